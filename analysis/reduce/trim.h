// Cuts a trace down to a range of frames or calls, and what those depend on.
#pragma once

#include "replay/worker/worker.h"

namespace glw::replay {

// What stands for the calls before the range.
enum class Setup : std::uint8_t {
  kAuto,
  kCalls,     // those of them that the range depends on
  kSnapshot,  // the state that they lead to on the driver
};

struct TrimOptions {
  std::uint64_t first = 1;
  std::uint64_t last = UINT64_MAX;
  bool counts_calls = false;  // and not frames
  Setup setup = Setup::kAuto;
  DriverChoice driver;  // on which the result is checked
  Seconds timeout = kDefaultTimeout;
  std::function<void(format::CallNumber done, format::CallNumber total)> on_progress;
};

struct Trimmed {
  format::Trace trace;
  std::string range;              // that was kept, by its old numbers: "frames 3-4"
  std::uint64_t setup_calls = 0;  // from before the range
  // If set, why all the frames before the range had to stay.
  std::string obstacle;
  bool is_from_snapshot = false;
  bool has_rendered_setup = false;  // the snapshot holds pixels that the driver drew
};

// The kept frames keep their evidence, and count from 1. Throws UsageError if the trace has none of them.
Trimmed trim(const format::Trace& trace, const TrimOptions& options);

}  // namespace glw::replay
