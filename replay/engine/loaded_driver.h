// In the worker: which files the driver came from.
#pragma once

#include <string>

namespace glw::replay {

// The paths of the loaded libraries that are a driver's own, a line each, in the order of loading.
std::string driver_libraries();

}  // namespace glw::replay
