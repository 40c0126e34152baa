// What the compiler must know of a whole program before it goes through it: how its constructs nest, and
// where each variable lives.
#pragma once

#include <optional>

#include "soft/ir/code.h"

namespace glw::soft::ir {

// A variable that is indexed at run time is an array of registers. All other mutable state is made of cells,
// which exist only in the compiler.
struct Home {
  bool is_array = false;
  std::uint32_t first = 0;
  std::uint32_t size = 0;
};

struct Outline {
  // The cells start with one for each output slot.
  static constexpr std::uint32_t kDiscardedCell = slot::kCount;

  std::vector<std::uint32_t> closer;     // by position: the kElse or kEnd that closes what opens there
  std::vector<std::uint32_t> left_cell;  // by the position of a block or loop: which lanes have left it
  std::vector<Home> homes;               // by variable
  std::vector<int> output_slots;         // sorted
  std::uint32_t cell_count = kDiscardedCell + 1;
  std::uint32_t array_registers = 0;
};

// Empty if the code is malformed, too large or too deeply nested.
std::optional<Outline> outline_of(const Code& code);

}  // namespace glw::soft::ir
