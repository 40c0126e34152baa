// Finds where a program relies on what OpenGL leaves undefined, by a replay on the software core.
#pragma once

#include "replay/replay.h"

namespace glw::replay {

// One cause, however often it shows.
struct Finding {
  pb::Finding first;  // its first showing
  pb::Place place;    // of the call that broke the rule
  std::vector<std::string> stack;
  std::uint64_t frames = 0;  // in which it shows
  format::FrameNumber last_frame = 0;
};

struct CheckOptions {
  FrameRange frames;  // in which to report; those before are run too
  Seconds timeout = kDefaultTimeout;
  std::function<void(format::CallNumber)> on_progress;
};

struct Check {
  std::vector<Finding> findings;  // in the order in which they show
  Verdict verdict;                // how the replay fared

  // 1 if there are findings, even if the replay did not get to the end.
  [[nodiscard]] int exit_code() const;
};

// Throws UsageError if the trace has none of the frames.
Check check(const format::Trace& trace, const CheckOptions& options);

// "pow(x, y) has x < 0, in line 12 of the fragment shader"
std::string sentence_of(const pb::Finding& finding);

// If the worst texel of the verdict's first difference is undefined, this blames the program for it. `image`
// is the one that differs; without it, only a frame is looked at. It gives up after `patience`, and says so.
void blame_program(const format::Trace& trace, Verdict& verdict, const std::optional<pb::ImageName>& image,
                   Seconds patience);

}  // namespace glw::replay
