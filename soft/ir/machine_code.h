// Compiles the runs of a program to x86-64, with Xbyak. The code does the same exactly rounded operations as
// the interpreter, so it gives the same bits.
#pragma once

#include "soft/ir/runs.h"

namespace glw::soft::ir {

// Leaves the program to the interpreter if the processor lacks AVX2, or the system refuses to run new code.
void add_machine_code(Program& program, const std::vector<Release>& releases);

}  // namespace glw::soft::ir
