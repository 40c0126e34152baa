// Ranges and sets of frames.
#pragma once

#include "format/call.h"

namespace glw::replay {

struct FrameRange {
  format::FrameNumber first = 1;
  format::FrameNumber last = UINT64_MAX;

  [[nodiscard]] bool contains(format::FrameNumber frame) const { return frame >= first && frame <= last; }
  bool operator==(const FrameRange&) const = default;
};

class FrameSet {
 public:
  // Frames must come in order.
  void add(format::FrameNumber frame);

  [[nodiscard]] const std::vector<FrameRange>& ranges() const { return ranges_; }
  [[nodiscard]] std::uint64_t size() const { return size_; }
  // "frame 3", "frames 3, 5-7 and 9-15". The middle of a long list is left out.
  [[nodiscard]] std::string text() const;

 private:
  std::vector<FrameRange> ranges_;
  std::uint64_t size_ = 0;
};

}  // namespace glw::replay
