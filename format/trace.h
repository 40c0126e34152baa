// An open trace: its header and its index. Any number of threads may read it, each through its own Cursor.
#pragma once

#include "format/container.h"

namespace glw::format {

class Trace {
 public:
  // Unpacks it if need be, and folds in its journal. Throws Error if nothing can be read. In glw_attachment.
  static Trace open(const std::string& path);
  explicit Trace(File file);

  [[nodiscard]] const File& file() const { return file_; }
  [[nodiscard]] const pb::Header& header() const { return header_; }
  [[nodiscard]] std::span<const pb::Entry> blocks() const { return blocks_; }
  [[nodiscard]] std::span<const pb::Entry> packs() const { return packs_; }
  [[nodiscard]] Ending ending() const { return ending_; }
  // A sentence on where and why the trace stops; empty if it is whole.
  [[nodiscard]] std::string ending_text() const;

  [[nodiscard]] std::uint64_t calls() const {
    return blocks_.empty() ? 0 : blocks_.back().first + blocks_.back().count;
  }
  // Those that ended.
  [[nodiscard]] std::uint64_t frames() const { return frames_before_.back(); }
  [[nodiscard]] std::uint64_t copies() const;
  // How many calls have this one mark.
  [[nodiscard]] std::uint64_t count(Marks one_mark) const;

  [[nodiscard]] std::uint64_t frames_before(std::size_t block) const { return frames_before_[block]; }
  [[nodiscard]] std::size_t block_of_call(CallNumber call) const;
  // The block in which frame `frame` ends; blocks().size() if it does not.
  [[nodiscard]] std::size_t block_of_frame_end(FrameNumber frame) const;

 private:
  File file_;
  pb::Header header_;
  std::vector<pb::Entry> blocks_;
  std::vector<pb::Entry> packs_;
  std::vector<std::uint64_t> frames_before_{0};
  Ending ending_ = Ending::kWhole;
  std::uint64_t sound_bytes_ = 0;
};

}  // namespace glw::format
