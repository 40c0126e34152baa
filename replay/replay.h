// Replays a trace on one driver and compares what it does with the recorded evidence.
#pragma once

#include "replay/compare/verdict.h"
#include "replay/worker/worker.h"

namespace glw::replay {

struct ReplayOptions {
  DriverChoice driver = choose_driver("native");
  bool check = true;
  bool inject = false;
  std::optional<double> tolerance;
  Seconds timeout = kDefaultTimeout;
  bool stop_at_first = false;  // of the differences
  std::size_t differences_with_pictures = 1;
  format::FrameNumber pictures_from = 0;  // the first frame for `on_picture`; 0 for none
  std::function<void(const pb::Picture&)> on_picture;
  std::function<void(format::CallNumber)> on_progress;
  FrameRange frames;  // to judge; the replay ends with them
  std::vector<pb::ShaderEdit> shader_edits;
};

// Throws UsageError if the trace has none of the frames.
Verdict replay(const format::Trace& trace, const ReplayOptions& options);

// A verdict of "same" on nothing, with what is known before any call has run.
Verdict begin_verdict(const format::Trace& trace);

// Adds how a worker's run ended: a crash, a hang, damage, or a driver that cannot go on.
void add_ending(Verdict& verdict, const format::Trace& trace, const Worker& worker, const pb::Paused& paused);

}  // namespace glw::replay
