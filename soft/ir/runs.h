// Finds the runs of plain arithmetic in a program's body, which machine_code.h compiles. Within a run a value
// can stay in a register of the processor, and one that nothing later reads need not be stored at all.
#pragma once

#include <optional>

#include "soft/ir/program.h"

namespace glw::soft::ir {

// From just before the instruction at `position`, nothing reads the value that the register holds.
struct Release {
  std::uint32_t position = 0;
  Register target = kNoRegister;
};

struct RunValue {
  enum class Source : std::uint8_t { kRegister, kScalar, kConstant, kStep };

  Source source = Source::kStep;
  std::uint32_t detail = 0;     // the index of a scalar, or the bits of a constant
  Register home = kNoRegister;  // none for what exists only within one instruction
  bool outlives_run = false;
};

// One operation of the processor's. `result` and `operands` index Run::values.
struct Step {
  std::optional<Op> op;  // none: a copy
  int result = 0;
  std::vector<int> operands;
};

struct Run {
  std::uint32_t first = 0;  // the instructions that it stands for
  std::uint32_t count = 0;
  std::vector<RunValue> values;
  std::vector<Step> steps;
};

// `releases` are sorted by position.
std::vector<Run> find_runs(const std::vector<Instruction>& body, const std::vector<Release>& releases);

}  // namespace glw::soft::ir
