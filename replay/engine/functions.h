// Finds the driver's function for a command. A trace is judged by the calls that it makes, not by the version
// that its context happened to have.
#pragma once

#include "replay/engine/context.h"

namespace glw::replay {

// The command's own function, or that of an alias that the driver has instead. Null if it has none.
void* find_function(const Driver& driver, const Context& context, const gl::Command& command);

// Whether a call can be left out on a driver that lacks it: it changes no pixel, or did nothing under
// capture.
bool can_do_without(const Context& context, const gl::Command& command);

// Why a driver that lacks the command cannot go on, and what to do.
std::string lack_of(const Driver& driver, const Context& context, const gl::Command& command);

}  // namespace glw::replay
