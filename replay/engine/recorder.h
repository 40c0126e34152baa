// Records the evidence of one call afresh, as capture would, for a trace from which calls have been removed.
#pragma once

#include "replay/engine/step.h"

namespace glw::replay {

class Recorder {
 public:
  void before(Step& step);
  // The call's copies, observations and errors, with the names of the trace.
  pb::Notes after(Step& step);

 private:
  void record_copy(Step& step, pb::Notes& notes);

  ErrorSpan earlier_;
  std::optional<pb::Observation> early_source_;
};

}  // namespace glw::replay
