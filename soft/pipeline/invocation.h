// What a program needs in order to run on one batch of lanes.
#pragma once

#include <algorithm>
#include <bit>
#include <cstring>
#include <utility>

#include "soft/ir/program.h"
#include "soft/pipeline/draw.h"
#include "soft/pipeline/texture_unit.h"

namespace glw::soft::pipeline {

using ir::kFewLanes;
using ir::kLanes;
inline constexpr int kHalfLanes = kLanes / 2;

// Stands in for a register that a program lacks.
alignas(64) inline constexpr std::array<float, kLanes> kZeroLanes{};

// One thread's registers. They are typed as floats, and hold any bits.
class RegisterFile {
 public:
  // Invalidates what an earlier call returned.
  float* reserve(const ir::Program& program) {
    if (registers_.size() * kLanes <= program.register_words)
      registers_.resize(program.register_words / kLanes + 1);
    return registers_[0].lanes;
  }

 private:
  struct alignas(64) Register {
    float lanes[kLanes];
  };
  std::vector<Register> registers_;
};

// Receives a geometry program's calls, each with the mask of the lanes that make it.
class GeometryOutput {
 public:
  virtual ~GeometryOutput() = default;
  virtual void emit_vertex(const float* mask, int stream) = 0;
  virtual void end_primitive(const float* mask) = 0;
};

// Loops may repeat this many instructions for one batch. That takes about half a second.
inline constexpr std::int64_t kLoopBudget = std::int64_t{1} << 27;

// How far a batch of a workgroup has come, while the others catch up with its barrier.
struct Suspension {
  const ir::Instruction* resume_at = nullptr;  // null before the start and after the end
  std::int64_t loop_budget = kLoopBudget;
};

struct Invocation {
  const ir::Program* program = nullptr;
  float* registers = nullptr;
  float* scalars = nullptr;  // only the prologue writes them
  std::span<const Bytes> buffers;
  std::span<const TextureUnit> textures;
  GeometryOutput* geometry = nullptr;
  int lanes = kFewLanes;  // that are computed: kFewLanes, kHalfLanes or kLanes
  const ShaderMemory* memory = nullptr;
  const std::array<std::span<std::byte>, ir::memory::kFirstBound>* own_memory = nullptr;
  Suspension* suspension = nullptr;  // without one, the batch is the whole group and no barrier waits
  Accesses* accesses = nullptr;      // if someone wants to know

  // Gives `count` lanes, from `first` on, a system value, if the program reads it.
  void set(ir::System which, std::size_t first, std::size_t count, std::uint32_t bits) const {
    const ir::Register target = program->system_register(which);
    if (target != ir::kNoRegister) std::fill_n(registers + target + first, count, std::bit_cast<float>(bits));
  }

  // The lanes from `count` on do not run.
  void use_lanes(int count) {
    lanes = count <= kFewLanes ? kFewLanes : count <= kHalfLanes ? kHalfLanes : kLanes;
    if (program->active == ir::kNoRegister || count == lanes) return;
    std::memset(registers + program->active + count, 0, (lanes - count) * sizeof(float));
  }

  // Exactly the lanes below `count` run.
  void activate_lanes(int count) {
    use_lanes(count);
    if (program->active != ir::kNoRegister)
      std::memset(registers + program->active, 0xff, count * sizeof(float));
  }
};

}  // namespace glw::soft::pipeline
