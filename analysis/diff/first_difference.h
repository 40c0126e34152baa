// Finds the first call after which two drivers differ, whether or not that ever shows.
#pragma once

#include "analysis/diff/driver_pair.h"
#include "analysis/diff/stops.h"

namespace glw::replay {

struct FirstDifference {
  std::optional<Mismatch> mismatch;  // placed at the call
  std::string unstable;              // instead, a driver that disagrees with itself
  std::vector<std::string> remarks;

  // The first frame that is wrong, if one is.
  struct WrongFrame {
    format::FrameNumber number = 0;
    pb::TexelName worst;
    bool is_explained = false;  // it comes right when the first difference is mended
  };
  std::optional<WrongFrame> frame;
};

// What differed before `frames` is left out for as long as it stays unchanged.
FirstDifference find_first_difference(const format::Trace& trace, const Stops& stops, DriverPair& pair,
                                      FrameRange frames, bool every_draw);

}  // namespace glw::replay
