// Where the time of a trace goes on one driver.
#pragma once

#include <map>
#include "replay/replay.h"

namespace glw::replay {

struct Times {
  std::uint64_t cpu = 0;  // nanoseconds
  std::uint64_t gpu = 0;
  std::uint64_t calls = 0;  // that gave the GPU work
};

// A run of the timings, from `first` up to `end`.
struct TimedSpan {
  std::size_t first = 0;
  std::size_t end = 0;
  Times times;
};

struct Profile {
  std::vector<pb::Timing> timings;
  std::vector<TimedSpan> frames;
  std::vector<TimedSpan> passes;  // runs of calls that draw to the same images
  std::map<std::uint32_t, Times> programs;
  Verdict verdict;  // how the replay fared
};

// Takes the driver, the frames, the timeout and `on_progress` from the options.
Profile profile(const format::Trace& trace, const ReplayOptions& options);

}  // namespace glw::replay
