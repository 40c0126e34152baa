// Makes a symptom from a good side and a bad one.
#pragma once

#include "analysis/symptom/symptom.h"
#include "replay/compare/frame_set.h"

namespace glw::replay::symptom {

struct SearchOptions {
  // Nothing stands for the trace's own evidence.
  std::optional<DriverChoice> good;
  std::optional<DriverChoice> bad;
  FrameRange frames;
  std::optional<gl::Rect> region;  // of the window
  std::optional<double> tolerance;
  Seconds timeout = kDefaultTimeout;
  std::function<void(format::CallNumber)> on_progress;
};

struct Finding {
  std::optional<Symptom> symptom;
  gl::Rect bounds;      // of its samples, in pixels
  std::string failure;  // why there is no symptom
  bool cannot_run = false;
};

// Takes the first of these that there is: a crash of the bad side; the frame that differs most; the copy,
// readback or texture that differs most; a GL error. With a region, only a frame will do. Each side that is a
// driver is then held to the symptom once more, so that one which varies from run to run gives none.
Finding search(const format::Trace& trace, const SearchOptions& options);

}  // namespace glw::replay::symptom
