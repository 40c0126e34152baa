// Names the call that makes two drivers differ.
#pragma once

#include "analysis/diff/driver_pair.h"

namespace glw::replay {

struct BisectOptions {
  struct Pixel {
    format::FrameNumber frame = 1;
    GLint x = 0;
    GLint y = 0;
  };

  // In a trace with very many draws, only some of those well before the culprit are looked at one by one,
  // unless this is set.
  bool every_draw = false;
  FrameRange frames;
  // Seek only the cause of this pixel.
  std::optional<Pixel> pixel;
};

struct Bisection {
  // Its first difference is the cause of the first wrong frame, if there is one. An earlier one may follow.
  Verdict verdict;
  std::optional<pb::ImageName> image;  // of the first difference, if it has one
};

// Throws UsageError if the trace has no such frame or pixel.
Bisection bisect(const format::Trace& trace, const PairOptions& options, const BisectOptions& wanted = {});

}  // namespace glw::replay
