// Whether the driver that a worker has loaded is the one that was asked for. Loaders fall back in silence: to
// the system's libraries where a prefix lacks one, and to software where a GPU's driver does not start.
#pragma once

#include <format/trace.proto.h>

#include "replay/driver/selection.h"

namespace glw::replay {

// Why these loaded libraries are not the chosen driver's; empty if they are.
std::string wrong_origin(const DriverChoice& chosen, const std::vector<std::string>& libraries);

// A sentence if a prefix renders in software, where Mesa's variables or else `expected` name a GPU's driver.
std::string software_fallback(const DriverChoice& chosen, const pb::Driver& expected,
                              const pb::Driver& actual);

}  // namespace glw::replay
