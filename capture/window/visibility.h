// Whether all of an X window is on the screen. Pixels that are not fail the ownership test (OpenGL 4.6,
// section 14.9.1), so a driver may give garbage for them, and they are no evidence. Any thread may call this.
#pragma once

#include <cstdint>

namespace glw::capture {

// True if the window is unmapped, or, with no compositor, partly covered or off the screen. False too if the
// X server does not know it, as for a Wayland surface.
bool is_partly_hidden(std::uintptr_t window);

}  // namespace glw::capture
