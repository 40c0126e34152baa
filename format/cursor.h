// Reads the calls of a trace in order, from any starting point, in memory that does not grow.
// Damage throws Error, with a message that says where the sound part ends.
#pragma once

#include "format/blob_reader.h"
#include "format/byte_stream.h"
#include "format/trace.h"

namespace glw::format {

class Cursor {
 public:
  // The trace must outlive this, and must not move.
  explicit Cursor(const Trace& trace) : trace_(trace), blobs_(trace.file(), trace.packs()) {}

  // Null at the end of the trace. The call lasts until the cursor moves again.
  const Call* next();

  // The call that next() will give.
  [[nodiscard]] CallNumber position() const { return position_; }
  void seek(CallNumber call);
  // To the first call of a frame.
  void seek_frame(FrameNumber frame);

  // The bytes of one of the current call's data. They are aligned for any type.
  Bytes load(Data& data);
  // Those of its first data in `slot`; empty if there is none.
  Bytes load(std::uint32_t slot);
  // The current call's notes.
  [[nodiscard]] pb::Notes notes() const;
  // Throws the Error for damage that the caller found in the current call.
  [[noreturn]] void reject(const char* cause) const { fail(call_.number, Error(cause)); }

 private:
  struct Column {
    Function function;
    std::string row_bytes;
    std::string inline_bytes;
    bool has_extras = false;
    ByteStream rows;
    ByteStream extras;
    ByteStream inline_data;
    ByteStream notes;
  };

  void load_block(std::size_t index);
  void step(bool decode_row);
  void decode_arguments(const Signature& signature, const char* row);
  void decode_extras(Column& column);
  char* allocate(std::size_t size);
  [[noreturn]] void fail(CallNumber call, const std::exception& cause) const;

  const Trace& trace_;
  BlobReader blobs_;
  pb::Block block_;
  std::vector<Column> columns_;
  ByteStream order_;
  CallNumber position_ = 0;
  CallNumber block_end_ = 0;
  FrameNumber frame_ = 1;
  std::size_t next_run_ = 0;
  std::uint32_t run_left_ = 0;
  std::uint64_t next_blob_ = 0;

  Call call_;
  std::vector<Data> data_;
  std::vector<Extent> extents_;
  alignas(16) std::array<char, kMaxRowBytes + 8 * gl::kMaxParams> arrays_{};
  std::vector<std::unique_ptr<char[]>> loaded_;
};

}  // namespace glw::format
