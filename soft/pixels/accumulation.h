// The accumulation buffer. Every surface has one, made when it is first used.
#pragma once

#include "soft/context/context.h"

namespace glw::soft {

// Does nothing if the draw framebuffer has none.
void clear_accumulation(Context& ctx);

}  // namespace glw::soft
