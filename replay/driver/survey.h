// Asks a driver what it offers.
#pragma once

#include <format/trace.proto.h>

#include "gl/dialect.h"
#include "replay/driver/selection.h"

namespace glw::replay {

struct DriverSurvey {
  std::string name;
  std::optional<pb::Driver> driver;   // absent if it makes no context at all
  std::vector<gl::Dialect> dialects;  // the latest of each kind
  std::string problem;
  std::vector<std::string> libraries;
  std::vector<std::string> devices;  // the renderer of each, or why it has none, if there are several
};

DriverSurvey survey(const DriverChoice& driver);

}  // namespace glw::replay
