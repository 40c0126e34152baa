// Splits a graph into what is computed once a draw and what is computed for each batch of lanes, and gives
// each value a register.
#pragma once

#include <memory>

#include "soft/ir/graph.h"
#include "soft/ir/program.h"

namespace glw::soft::ir {

// Null if the program needs too many registers.
std::shared_ptr<const Program> schedule(Graph graph);

}  // namespace glw::soft::ir
