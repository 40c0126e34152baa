// KHR_debug: messages, groups and labels.
#pragma once

#include "soft/context/context.h"

namespace glw::soft {

void initialize_debug(Context& ctx);

// Sends a message about a GL error, if debug output is on.
void report_error(Context& ctx, GLenum code);

// GL_DEBUG_CALLBACK_FUNCTION or GL_DEBUG_CALLBACK_USER_PARAM.
const void* debug_pointer(const Context& ctx, GLenum name);

}  // namespace glw::soft
