// One of the program's threads, and the records that it writes to the journal. Only that thread may use it.
// Once the journal has stopped, records are dropped.
#pragma once

#include <memory>
#include <string>

#include "capture/buffers/watched_memory.h"
#include "capture/readable.h"
#include "format/journal/layout.h"

namespace glw::capture {

class Recording;
struct Context;

class Thread {
 public:
  // Made at the thread's first call, and dropped when it ends.
  static Thread& current();
  ~Thread();

  // Before any call: notes that it comes after those that other threads have numbered meanwhile.
  void catch_up(Recording& recording);

  void write_plain(Recording& recording, const gl::Command& command, const gl::Word* words);
  void write_header(Recording& recording, format::Bytes encoded);

  // Adds data to the next part.
  void add_item(Recording& recording, std::uint32_t slot, format::Bytes bytes, format::ImageShape shape);
  // Writes one half of a call, with the items added since the last one. A kEnd whose `sequence` is not 0
  // takes its number here.
  void write_part(Recording& recording, format::journal::Frame::Kind kind, format::journal::Part part,
                  format::Bytes row, format::Bytes notes);

  // Memory of earlier images, for the next ones: fresh memory costs a page fault for each 4 KB.
  std::string spare_image();
  void keep_spare_image(std::string image);

  std::shared_ptr<Context> context;  // the current one, if it was made current under capture
  ReadableMemory memory;
  // Kept for their memory.
  std::string encoded_notes;
  std::vector<Use> uses;

 private:
  Thread();
  // Null if the journal has stopped.
  char* reserve(Recording& recording, std::size_t bytes);
  void write_frame(Recording& recording, format::journal::Frame::Kind kind,
                   std::span<const format::Bytes> body);

  format::ThreadNumber number_;
  Recording* last_recording_ = nullptr;
  std::string items_;
  std::vector<std::string> spare_images_;
  std::uint32_t item_count_ = 0;
};

}  // namespace glw::capture
