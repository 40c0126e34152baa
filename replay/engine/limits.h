// Tells a driver's limits from its faults. OpenGL lets each driver choose how large, how many and which
// extensions; a call that fails because it asks for more shows that the driver cannot run the trace, and not
// that the driver is wrong.
#pragma once

#include <format/trace.proto.h>

#include "gl/context/context.h"

namespace glw::replay {

// The limit for which the call has just raised `error`; empty if none explains it. Only the values among the
// arguments are used. The error flag must be clear, and is left so.
std::string limit_behind(const gl::Context& context, const gl::Arguments& call, GLenum error);

// For GL_INVALID_ENUM from a driver that has less than the recorded one had; empty if it has no less.
std::string feature_behind(const gl::Context& context, const pb::Context& recorded,
                           const gl::Arguments& call);

// Whether a compiler's or a linker's log blames a limit, a version or an extension. No query tells that.
bool blames_a_limit(std::string log);

}  // namespace glw::replay
