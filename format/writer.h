// Writes a trace, call by call. One thread at a time.
#pragma once

#include <cstring>
#include <functional>
#include <map>
#include <tuple>

#include "format/blob_writer.h"

namespace glw::format {

class Writer {
 public:
  // Gathers the calls of one name, signature and set of marks.
  struct Column {
    pb::Function function;  // without its rows
    std::size_t row_bytes = 0;
    std::uint32_t place = 0;  // among the functions of the block, while `function.count` is not 0
    std::uint32_t with_extras = 0;
    // The rows lie in stretches of the writer's store. The last one has room for `room` more, at `next`.
    std::vector<Bytes> stretches;
    char* next = nullptr;
    std::size_t room = 0;
  };

  struct Row {
    Column* column = nullptr;
    const char* bytes = nullptr;  // the column's row_bytes
  };

  // Starts a trace in an empty file, or goes on after `existing`. The file must outlive this.
  explicit Writer(const File& file, int level = kCaptureLevel, Contents existing = {});

  void add_header(const pb::Header& header);
  // `frame` gets its extents here.
  void add_held_frame(pb::HeldFrame frame, Bytes texels, ImageShape shape);

  // Stays valid as long as the writer. Throws Error if the signature is malformed.
  Column& column(const std::string& name, const std::string& signature, Marks marks);

  // Data belongs to the next call that is added.
  void add_data(std::uint32_t slot, Bytes bytes, ImageShape shape = {});
  // The same for data too large to hold: read(offset, count, into) fetches a part of it.
  void add_data(std::uint32_t slot, std::uint64_t size, ImageShape shape,
                const std::function<void(std::uint64_t, std::size_t, char*)>& read);

  // `row` has the column's row_bytes. `notes` is an encoded pb::Notes.
  void add_call(Column& column, ThreadNumber thread, const char* row, Bytes notes);
  // The same for a call with just one datum, which is no image.
  struct Datum {
    std::uint32_t slot = 0;
    Bytes bytes;
  };
  void add_call(Column& column, ThreadNumber thread, const char* row, Datum datum, Bytes notes);

  // Adds calls that have neither data nor notes, for as long as next() gives a Row with a column.
  template <typename Next>
  void add_plain_calls(ThreadNumber thread, Next next) {
    constexpr std::size_t kBatch = 4096;
    for (Row row = next(); row.column != nullptr;) {
      add_row(row, thread);
      // The same as add_row, for rows that need nothing new, with all its counts in registers.
      const std::size_t start = order_.size();
      const std::size_t most =
          thread == thread_ && run_ != 0 ? std::min(kBatch, call_limit_ - block_calls_ - 1) : 0;
      char* const order = order_.extend(most);
      std::size_t done = 0;
      for (row = next();
           done < most && row.column != nullptr && row.column->room != 0 && row.column->place < 0x80;
           row = next()) {
        order[done++] = static_cast<char>(row.column->place);
        store(row);
      }
      order_.truncate(start + done);
      run_ += done;
      block_calls_ += done;
    }
  }

  // While this is on, calls are dropped, and only headers are written.
  void set_discarding(bool discards);

  // Writes out all calls so far. A file that ends here reads as a trace that was cut short.
  void flush();
  void finish();

  [[nodiscard]] std::uint64_t file_size() const { return frames_.contents().sound_bytes; }
  [[nodiscard]] CallNumber calls() const { return first_call_ + block_calls_; }

 private:
  // Its bytes are the next of `inline_bytes_`, or its extents the next of `extents_`.
  struct Item {
    std::uint32_t slot = 0;
    std::uint64_t size = 0;
    ImageShape shape;
    std::size_t extents = 0;
  };

  static void store(Row row) {
    Column& column = *row.column;
    const std::size_t size = column.row_bytes;
    char* const to = std::exchange(column.next, column.next + size);
    --column.room;
    ++column.function.count;
    // Most rows are of this size, and need no call.
    if (size >= 8 && size <= 16) {
      std::memcpy(to, row.bytes, 8);
      std::memcpy(to + size - 8, row.bytes + size - 8, 8);
    } else {
      std::copy_n(row.bytes, size, to);
    }
  }

  void add_row(Row row, ThreadNumber thread);
  void add_stretch(Column& column);
  void end_run();
  void add_item(Item item);
  void append_items(pb::Function& function);
  void count_copies(Bytes notes);
  Bytes encode_block();

  FrameWriter frames_;
  BlobWriter blobs_;
  std::map<std::tuple<std::string, std::string, Marks>, Column> columns_;
  std::vector<Column*> used_;
  pb::Block block_;  // without its functions and its order
  ByteBuffer order_;
  ByteBuffer store_;
  ByteBuffer scratch_;
  std::vector<Item> items_;
  std::string inline_bytes_;
  std::vector<Extent> extents_;
  std::vector<Extent> item_extents_;
  ThreadNumber thread_ = 0;
  std::uint32_t run_ = 0;
  std::size_t block_calls_ = 0;
  std::size_t extra_bytes_ = 0;
  std::uint64_t block_copies_ = 0;
  CallNumber first_call_ = 0;
  bool discards_ = false;
  std::uint64_t next_blob_ = 0;
  // The first blocks are small, so that even a short trace that is cut keeps its beginning.
  std::size_t call_limit_ = 64;
};

}  // namespace glw::format
