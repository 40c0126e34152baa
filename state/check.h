// Holds the follower against the driver, for tests.
#pragma once

#include <string>

#include "state/context.h"

namespace glw::state {

// The first thing on which they disagree; empty if there is none. The context must be current and outside
// glBegin and glEnd. It expects a clear error flag, and leaves it so. A `thorough` check also visits every
// texture unit, vertex array and indexed binding that has been used. The window's buffers are checked if
// `double_buffered`.
struct CheckScope {
  bool thorough = false;
  bool double_buffered = false;
};
std::string find_disagreement(const Context& followed, const gl::Context& driver, CheckScope scope);

}  // namespace glw::state
