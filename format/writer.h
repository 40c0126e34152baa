// Writes a trace, call by call. One thread at a time.
#pragma once

#include <functional>
#include <map>
#include <tuple>

#include "format/blob_writer.h"

namespace glw::format {

class Writer {
 public:
  // Gathers the calls of one name, signature and set of marks.
  struct Column {
    pb::Function function;
    std::size_t row_bytes = 0;
    std::uint32_t place = 0;  // among the functions of the block, while `function.count` is not 0
    std::uint32_t with_extras = 0;
  };

  // Starts a trace in an empty file, or goes on after `existing`. The file must outlive this.
  explicit Writer(const File& file, int level = kCaptureLevel, Contents existing = {});

  void add_header(const pb::Header& header);

  // Stays valid as long as the writer. Throws Error if the signature is malformed.
  Column& column(const std::string& name, const std::string& signature, Marks marks);

  // Data belongs to the next call that is added.
  void add_data(std::uint32_t slot, Bytes bytes, ImageShape shape = {});
  // The same for data too large to hold: read(offset, count, into) fetches a part of it.
  void add_data(std::uint32_t slot, std::uint64_t size, ImageShape shape,
                const std::function<void(std::uint64_t, std::size_t, char*)>& read);

  // `row` has the column's row_bytes. `notes` is an encoded pb::Notes.
  void add_call(Column& column, ThreadNumber thread, const char* row, Bytes notes);

  // The same for a call that has neither data nor notes.
  void add_plain_call(Column& column, ThreadNumber thread, const char* row) {
    if (column.function.count == 0 || thread != thread_ || run_ == 0) [[unlikely]]
      begin_run(column, thread);
    ++column.function.count;
    ++run_;
    column.function.rows.append(row, column.row_bytes);
    if (column.place < 0x80) {
      block_.order.push_back(static_cast<char>(column.place));
    } else {
      append_place(column);
    }
    block_bytes_ += column.row_bytes + 1;
    if (++block_calls_ >= call_limit_ || block_bytes_ >= kBlockBytes) [[unlikely]]
      flush();
  }

  // Writes out all calls so far. A file that ends here reads as a trace that was cut short.
  void flush();
  void finish();

  [[nodiscard]] std::uint64_t file_size() const { return frames_.contents().sound_bytes; }
  [[nodiscard]] CallNumber calls() const { return first_call_ + block_calls_; }

 private:
  static constexpr std::size_t kBlockBytes = std::size_t{6} << 20U;

  struct Item {
    std::uint32_t slot;
    std::uint64_t size;
    ImageShape shape;
    std::string inline_bytes;
    std::vector<Extent> extents;
  };

  void begin_run(Column& column, ThreadNumber thread);
  void end_run();
  void append_place(const Column& column);
  void append_item(pb::Function& function, const Item& item);

  FrameWriter frames_;
  BlobWriter blobs_;
  std::map<std::tuple<std::string, std::string, Marks>, Column> columns_;
  std::vector<Column*> used_;
  pb::Block block_;
  std::vector<Item> items_;
  ThreadNumber thread_ = 0;
  std::uint32_t run_ = 0;
  std::size_t block_calls_ = 0;
  std::size_t block_bytes_ = 0;
  std::uint64_t block_copies_ = 0;
  CallNumber first_call_ = 0;
  std::uint64_t next_blob_ = 0;
  // The first blocks are small, so that even a short trace that is cut keeps its beginning.
  std::size_t call_limit_ = 64;
};

}  // namespace glw::format
