// The places in a trace where two drivers can be stopped and compared.
#pragma once

#include <replay/worker/worker.proto.h>

#include "format/trace.h"

namespace glw::replay {

// A stop is a number of calls that have run.
struct Stops {
  using Flags = std::uint8_t;
  static constexpr Flags kAskable = 1U << 0;  // and the last call may have changed something
  static constexpr Flags kAfterWrite = 1U << 1;
  static constexpr Flags kAfterEvidence = 1U << 2;  // a copy or a readback
  static constexpr Flags kFrameDone = 1U << 3;
  static constexpr Flags kBeforeErasing = 1U << 4;  // the last write before a clear

  struct Frame {
    format::CallNumber stop = 0;  // just before the call that shows it
    pb::ImageName shown;
  };

  // As far as the trace is sound.
  static Stops survey(const format::Trace& trace);

  std::vector<Flags> flags{0};  // for each stop
  std::vector<Frame> frames;    // frame 1 comes first
};

}  // namespace glw::replay
