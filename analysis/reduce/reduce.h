// Shrinks a trace to the few calls that make it fail on one driver and pass on another.
#pragma once

#include "replay/compare/verdict.h"
#include "replay/worker/worker.h"

namespace glw::replay {

struct ReduceOptions {
  DriverChoice driver;
  std::vector<DriverChoice> references;  // the first that shows a failure is used
  Seconds timeout = kDefaultTimeout;
  std::function<bool()> should_stop;
  // Gets each trace that is smaller than the one before, with its evidence recorded on the reference.
  std::function<void(const format::Trace&)> on_better;
  std::function<void(std::uint64_t calls_left, std::uint64_t trials)> on_progress;
};

struct Reduction {
  std::optional<format::Trace> trace;  // absent if no failure was found
  Verdict search;                      // of the last search for a failure
  std::string reference;
  std::uint64_t trials = 0;
  bool is_minimal = false;  // no single call can be taken away
};

Reduction reduce(const format::Trace& trace, const ReduceOptions& options);

}  // namespace glw::replay
