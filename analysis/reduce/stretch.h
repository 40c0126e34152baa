// The calls that trim keeps, and what a replay shows of them.
#pragma once

#include "analysis/reduce/trim.h"

namespace glw::replay {

struct Stretch {
  format::CallNumber first = 0;
  format::CallNumber end = 0;
  format::FrameNumber first_frame = 1;
  format::FrameNumber last_frame = 1;
  bool starts_a_frame = true;
};

// A range of calls is widened so that it cuts no primitive and no display list. Throws UsageError if the
// trace has none of the range.
Stretch find_stretch(const format::Trace& trace, const TrimOptions& options);

// All that can be seen of a stretch of a replay, in terms that do not depend on where the stretch lies.
struct Behaviour {
  [[nodiscard]] bool is_like(const Behaviour& original) const {
    return hashes == original.hashes && ending.reason == original.ending.reason &&
           calls_left == original.calls_left && (original.setup_has_wrong_errors || !setup_has_wrong_errors);
  }

  std::vector<std::uint64_t> hashes;
  pb::Paused ending;
  bool matches_evidence = true;         // byte for byte
  bool setup_has_wrong_errors = false;  // before the stretch
  format::CallNumber calls_left = 0;
  pb::Needs needs;  // if the settings keep a ledger
};

Behaviour behaviour_of(const format::Trace& trace, const Stretch& stretch, const TrimOptions& options,
                       pb::Settings settings = {});

}  // namespace glw::replay
