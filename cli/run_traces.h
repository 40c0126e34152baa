// The traces of one capture: the one that was asked for, and a sibling for each other process that used GL.
#pragma once

#include <cstdint>
#include <filesystem>
#include <set>
#include <vector>

#include "format/trace.h"

namespace glw::cli {

class RunTraces {
 public:
  // `run` is as in the header of each trace.
  RunTraces(std::filesystem::path output, std::uint64_t run) : output_(std::move(output)), run_(run) {}

  // Those that exist, with the one that was asked for first.
  [[nodiscard]] std::vector<std::filesystem::path> paths() const;

  // Whether a process has finished its trace with that many frames.
  bool any_has_frames(std::uint64_t frames);

  // Engines and browsers first start a process that only asks the driver about itself. If such a probe has
  // taken the name that was asked for, the trace that drew most gets it instead.
  void put_drawing_first() const;

 private:
  std::filesystem::path output_;
  std::uint64_t run_;
  std::set<std::filesystem::path> too_short_;
};

// If nothing is drawn in this trace, warns of another beside it, from the same run, in which something is.
void point_to_drawing_sibling(const format::Trace& opened);

}  // namespace glw::cli
