// The passes that shrink a finished graph.
#pragma once

#include "soft/ir/graph.h"

namespace glw::soft::ir {

// Turns into kNothing each node that no output and no side effect depends on.
void remove_dead_nodes(Graph& graph);

// Joins an addition with the multiplications that only it uses. The rounding stays the same.
void fuse_multiplications(Graph& graph);

}  // namespace glw::soft::ir
