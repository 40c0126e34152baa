// Contexts and their surfaces, as a trace describes them.
#pragma once

#include <format/trace.proto.h>

#include "gl/context/context.h"

namespace glw::evidence {

pb::Driver describe_driver(const gl::Context& context);
pb::Context describe_context(const gl::Context& context);
gl::Dialect dialect_of(const pb::Context& context);

// Of the current draw surface. ES cannot tell whether that is double-buffered.
pb::Config describe_config(const gl::Context& context);
gl::Drawable drawable_of(const pb::Surface& surface);

}  // namespace glw::evidence
