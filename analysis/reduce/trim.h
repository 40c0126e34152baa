// Cuts a trace down to a range of frames and the calls that they depend on.
#pragma once

#include "replay/worker/worker.h"

namespace glw::replay {

struct TrimOptions {
  format::FrameNumber first = 1;
  format::FrameNumber last = UINT64_MAX;
  DriverChoice driver;  // on which the result is checked
  Seconds timeout = kDefaultTimeout;
  std::function<void(format::CallNumber done, format::CallNumber total)> on_progress;
};

struct Trimmed {
  format::Trace trace;
  format::FrameNumber last = 0;   // the last frame that was kept, by its old number
  std::uint64_t setup_calls = 0;  // from before the range
  // If set, why all the frames before the range had to stay.
  std::string obstacle;
};

// The kept frames keep their evidence, and count from 1. Throws UsageError if the trace has none of them.
Trimmed trim(const format::Trace& trace, const TrimOptions& options);

}  // namespace glw::replay
