// Where the frames of a trace lie, and which of them have evidence.
#pragma once

#include "format/trace.h"
#include "replay/compare/frame_set.h"

namespace glw::replay {

struct CallRange {
  format::CallNumber first = 0;
  format::CallNumber end = 0;  // one past the last
};

// The calls after the last frame's end count as one more frame. Throws UsageError if the trace has none of
// them.
CallRange calls_of(const format::Trace& trace, FrameRange frames);

// Those that have neither a picture of the window nor a summary of it.
FrameSet frames_without_evidence(const format::Trace& trace);

// "frame 12", or "frames 12, 80"; empty if the trace has no marks.
std::string marks_text(const pb::Header& header);

}  // namespace glw::replay
