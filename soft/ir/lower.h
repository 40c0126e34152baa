// Turns structured control flow into lane masks, and variables into values.
#pragma once

#include "soft/ir/graph.h"

namespace glw::soft::ir {

// Empty if the code is malformed, too large or too deeply nested.
std::optional<Graph> lower(const Code& code);

}  // namespace glw::soft::ir
