#include "replay/compare/frame_set.h"

#include <fmt/core.h>

namespace glw::replay {

void FrameSet::add(format::FrameNumber frame) {
  if (!ranges_.empty() && frame <= ranges_.back().last) return;
  ++size_;
  if (!ranges_.empty() && frame == ranges_.back().last + 1) {
    ranges_.back().last = frame;
  } else {
    ranges_.push_back({.first = frame, .last = frame});
  }
}

std::string FrameSet::text() const {
  constexpr std::size_t kLeading = 6;
  std::string text = size_ == 1 ? "frame " : "frames ";
  for (std::size_t index = 0; index < ranges_.size(); ++index) {
    const bool is_last = index + 1 == ranges_.size();
    if (index == kLeading && !is_last) text += " ...";
    if (index >= kLeading && !is_last) continue;
    if (index != 0) text += is_last ? " and " : ", ";
    const FrameRange& range = ranges_[index];
    text += range.first == range.last ? std::to_string(range.first)
                                      : fmt::format("{}-{}", range.first, range.last);
  }
  return text;
}

}  // namespace glw::replay
