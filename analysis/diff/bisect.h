// Finds the first call after which two drivers differ.
#pragma once

#include "analysis/diff/driver_pair.h"

namespace glw::replay {

struct Bisection {
  Verdict verdict;                     // with one difference at most
  std::optional<pb::ImageName> image;  // that differs, if one does
};

// In a trace with very many draws, only some of those well before the culprit are looked at one by one,
// unless `every_draw` is set.
Bisection bisect(const format::Trace& trace, const PairOptions& options, bool every_draw);

}  // namespace glw::replay
