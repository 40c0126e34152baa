// Reads the calls of a trace in order, from any starting point, in memory that does not grow.
// Damage throws Error, with a message that says where the sound part ends.
#pragma once

#include <algorithm>

#include "format/blob_reader.h"
#include "format/byte_stream.h"
#include "format/columns.h"
#include "format/trace.h"

namespace glw::format {

class Cursor {
 public:
  // The trace must outlive this, and must not move.
  explicit Cursor(const Trace& trace) : trace_(trace), blobs_(trace.file(), trace.packs()) {}

  // Null at the end of the trace. The call lasts until the cursor moves again.
  const Call* next();

  // A faster way through the calls that give vertices and their attributes. For each of the next ones before
  // `until` that is of the last call's thread, calls take(number, command, words), where a word may have more
  // bits than its type. Stops before any other call, or one for which that gives false.
  template <typename Take>
  void take_attributes(CallNumber until, Take take) {
    const Bytes order =
        order_.rest().substr(0, std::min<CallNumber>(run_left_, std::min(until, block_end_) - position_));
    const std::span<Column> columns = std::span(columns_).first(std::min<std::size_t>(columns_.size(), 0x80));
    const CallNumber first = position_;
    std::size_t done = 0;
    for (; done < order.size(); ++done) {
      const auto place = static_cast<std::uint8_t>(order[done]);
      if (place >= columns.size() || !columns[place].is_attribute) break;
      Column& column = columns[place];
      const char* row = column.rows.peek();
      if (row == nullptr) break;
      std::array<gl::Word, gl::kMaxParams> words;
      gl::Word* word = words.data();
      for (const Signature::Field& field : column.function.signature.params) {
        std::memcpy(word, row + field.offset, sizeof *word);
        if (field.array_bytes != 0) *word = reinterpret_cast<gl::Word>(row + field.offset);
        ++word;
      }
      if (!take(first + done, *column.function.command, words.data())) break;
      column.rows.skip();
    }
    order_.take(done);
    run_left_ -= done;
    position_ += done;
  }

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
    std::string inline_bytes;
    bool has_extras = false;
    bool is_attribute = false;
    RowReader rows;
    ByteStream extras;
    ByteStream inline_data;
    ByteStream notes;
  };

  void load_block(std::size_t index);
  void step(bool decode_row);
  void decode_arguments(const Signature& signature, const char* row);
  void decode_extras(Column& column);
  void add_held_frame();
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
  Function with_held_frame_;
  std::string notes_with_held_frame_;
  std::vector<Data> data_;
  std::vector<Extent> extents_;
  alignas(16) std::array<char, kMaxRowBytes + 8 * gl::kMaxParams> arrays_{};
  std::vector<std::unique_ptr<char[]>> loaded_;
};

}  // namespace glw::format
