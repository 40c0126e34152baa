#include "replay/frames.h"

#include <fmt/core.h>

#include <algorithm>

#include "format/cursor.h"
#include "replay/driver/selection.h"

namespace glw::replay {

CallRange calls_of(const format::Trace& trace, FrameRange frames) {
  if (frames == FrameRange{}) return {.first = 0, .end = trace.calls()};
  format::Cursor cursor(trace);
  const auto start_of = [&](format::FrameNumber frame) {
    cursor.seek_frame(frame);
    return cursor.position();
  };
  const CallRange calls{.first = frames.first == 0 ? trace.calls() : start_of(frames.first),
                        .end = frames.last > trace.frames() ? trace.calls() : start_of(frames.last + 1)};
  if (calls.first == trace.calls()) {
    throw UsageError(
        fmt::format("there is no frame {}: the trace has {}, counted from 1", frames.first, trace.frames()));
  }
  return calls;
}

FrameSet frames_without_evidence(const format::Trace& trace) {
  const auto is_window = [](const pb::Observation& seen) {
    return seen.kind == pb::Observation::Kind::kFrame;
  };
  FrameSet frames;
  format::Cursor cursor(trace);
  while (const format::Call* call = cursor.next()) {
    if (!call->marked(format::mark::kFrameEnd)) continue;
    const pb::Notes notes = cursor.notes();
    if (!notes.summary && std::ranges::none_of(notes.observations, is_window)) frames.add(call->frame);
  }
  return frames;
}

std::string marks_text(const pb::Header& header) {
  FrameSet marked;
  for (const pb::Mark& mark : header.marks) marked.add(mark.frame);
  return marked.size() != 0 ? marked.text() : "";
}

}  // namespace glw::replay
