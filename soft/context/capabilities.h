// What glEnable turns on and off.
#pragma once

#include "soft/context/context.h"

namespace glw::soft {

void initialize_capabilities(Context& ctx);

// Nothing if the context's dialect has no such capability or vertex array.
std::optional<bool> query_capability(Context& ctx, GLenum name);

// The capabilities that belong to the attribute groups in `mask`.
Restore save_capabilities(Context& ctx, GLbitfield mask);

}  // namespace glw::soft
