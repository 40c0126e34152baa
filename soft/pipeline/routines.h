// Runs the IR's routines, one lane after the other: arithmetic on doubles and on bits, and the accesses to
// buffers and images. The order of the lanes is what makes side effects the same on every machine.
#pragma once

#include "soft/pipeline/invocation.h"

namespace glw::soft::pipeline {

using RoutineOperands = std::array<std::uint32_t, ir::kMaxRoutineOperands>;
using RoutineResults = std::array<std::uint32_t, 4>;

// Empty if nothing is bound.
std::span<std::byte> buffer_of(const Invocation& invocation, std::uint32_t number);

// The lanes that do not run get zeros. Routine::kLoad has no order to keep, and is left to the vector code.
void run_routine(const Invocation& invocation, const ir::RoutineCall& call);

// One lane of a routine that uses no memory.
RoutineResults compute_routine(const ir::RoutineCall& call, const RoutineOperands& operands);

}  // namespace glw::soft::pipeline
