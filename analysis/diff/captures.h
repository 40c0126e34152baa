// Compares two captures: their calls, lined up whatever names and addresses they use, and then their
// evidence.
#pragma once

#include <functional>

#include "format/trace.h"
#include "replay/compare/verdict.h"

namespace glw::replay {

// A call that only one trace has, or that the two make with different arguments.
struct CallChange {
  std::optional<format::CallNumber> first;
  std::optional<format::CallNumber> second;
};

struct CaptureDiff {
  Verdict verdict;                  // its call numbers are those of the first trace
  std::vector<CallChange> changes;  // the earliest
  std::uint64_t change_count = 0;
};

CaptureDiff diff_captures(const format::Trace& first, const format::Trace& second,
                          std::optional<double> tolerance,
                          const std::function<void(format::CallNumber)>& on_progress);

}  // namespace glw::replay
