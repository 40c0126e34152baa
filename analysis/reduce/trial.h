// Tells whether a trace fails at its last call on one driver and not on another, and records its evidence.
#pragma once

#include "analysis/diff/state.h"
#include "replay/compare/verdict.h"

namespace glw::replay {

struct Experiment {
  DriverChoice tested;
  DriverChoice reference;
  Seconds timeout = kDefaultTimeout;
  // If set, the last call ends a frame, and this image is its evidence. Otherwise the call itself is.
  std::optional<pb::ImageName> image;
};

struct Symptom {
  Difference::Kind kind = Difference::Kind::kTexture;
  std::string detail;            // the copy rule that is broken, the GL errors, or how the driver died
  bool is_plain_to_see = false;  // beyond the tolerance between renderers
};

// What is wrong with a trace on the reference driver. A reduction must not add to it.
struct Blemishes {
  bool errors = false;
  bool dropped_calls = false;
  std::size_t warnings = 0;
  bool undefined_texels = false;  // in what the last call reads, or in the image that is its evidence

  [[nodiscard]] bool exceed(const Blemishes& allowed) const {
    return (errors && !allowed.errors) || (dropped_calls && !allowed.dropped_calls) ||
           warnings > allowed.warnings || (undefined_texels && !allowed.undefined_texels);
  }
};

struct Failure {
  Symptom symptom;
  Blemishes blemishes;
  pb::Notes evidence;  // of the last call, from the reference driver
  pb::Driver reference;
};

// Nothing if the trace does not fail, or not in the same way as `like`. Its last call must have an Errors
// note.
std::optional<Failure> try_trace(const format::Trace& trace, const Experiment& experiment,
                                 const Failure* like);

}  // namespace glw::replay
