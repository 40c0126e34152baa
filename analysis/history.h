// All that one frame does to one pixel, on the software core.
#pragma once

#include "replay/replay.h"

namespace glw::replay {

struct HistoryOptions {
  format::FrameNumber frame = 1;
  // A window is the one that the frame shows, and needs only its `buffer`; any other image needs no owner or
  // target.
  pb::TexelName texel;
  Seconds timeout = kDefaultTimeout;
  std::function<void(format::CallNumber)> on_progress;
  std::vector<pb::ShaderEdit> shader_edits;
};

struct PixelHistory {
  pb::TexelName texel;  // with all of its image's name
  format::FrameNumber frame = 0;
  std::vector<pb::PixelEvent> events;
  std::vector<double> value;  // at the end of the frame
  Verdict verdict;            // how the replay fared
};

// Throws UsageError if the trace has no such frame, or the frame no such pixel.
PixelHistory pixel_history(const format::Trace& trace, const HistoryOptions& options);

}  // namespace glw::replay
