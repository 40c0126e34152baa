// A compiled program: instructions for a register machine whose registers hold kLanes invocations each, so
// that one dispatch pays for many vertices or pixels. pipeline/simd/execute.cpp runs it.
#pragma once

#include <atomic>
#include <memory>

#include "soft/ir/code.h"

namespace glw::soft::ir {

inline constexpr int kLanes = 128;
inline constexpr int kFewLanes = 16;  // the fewest that are computed

// Where a register starts in the register file, counted in 32-bit words.
using Register = std::uint32_t;
inline constexpr Register kNoRegister = ~0U;

// Values that are the same for a whole draw live in a table of scalars. An operand that is marked S here is
// an index into that table, and one marked V is a register.
enum class Form : std::uint8_t { kVV, kVS, kSV };

constexpr std::uint32_t opcode(Op op, Form form = Form::kVV) {
  return static_cast<std::uint32_t>(op) * 3 + static_cast<std::uint32_t>(form);
}

constexpr Op op_of(std::uint32_t code) { return static_cast<Op>(code / 3); }

// Rare operations have only the form kVV, which keeps the executor small.
constexpr bool has_form(Op op, Form form) {
  switch (op) {
    case Op::kSub:
    case Op::kDiv:
    case Op::kLess:
    case Op::kLessEqual: return true;
    case Op::kAdd:
    case Op::kMul:
    case Op::kMin:
    case Op::kMax:
    case Op::kIntAdd:
    case Op::kIntEqual:
    case Op::kIntLess:
    case Op::kAnd:
    case Op::kXor: return form != Form::kSV;
    default: return form == Form::kVV;
  }
}

// The opcodes that are not an Op.
enum Action : std::uint32_t {
  kMulAddVVV = opcode(Op::kSelect) + 1,  // a * b + c, rounded twice
  kMulAddVSV,
  kMulAddVVS,
  kMulAddVSS,
  kMulMulAddVV,  // a * b + c * d
  kMulMulAddVS,  // b and d are scalars
  kMove,
  kSplat,         // scalar a into every lane
  kExtract,       // lane 0 of a into scalar b
  kZero,          // a registers, from `to` on
  kLoadUniform,   // at byte offsets a, under mask b, from buffer c
  kLoadElement,   // at indices a, under mask b, from the d registers that start at c
  kStoreElement,  // the same, reading `to`
  kTexture,       // Program::texture_calls[a]
  kCall,          // Program::routine_calls[a]
  kBarrier,       // unless mask a is empty, wait for the rest of the workgroup
  kSkipIfNone,    // if mask a is empty, go to instruction b
  kRepeatIfAny,   // unless mask a is empty, go back to instruction b; c: what a round costs
  kEmitVertex,    // under mask a, to stream b
  kEndPrimitive,
  kStop,
};

struct Instruction {
  std::uint32_t code = kStop;
  std::uint32_t to = 0;
  std::uint32_t a = 0;
  std::uint32_t b = 0;
  std::uint32_t c = 0;
  std::uint32_t d = 0;
  // If not 0, a RunFunction at this offset of Program::machine_code can do so many instructions from here.
  std::uint32_t run_length = 0;
  std::uint32_t run_offset = 0;
};

// `lanes` is a multiple of kFewLanes.
using RunFunction = void (*)(float* registers, const float* scalars, int lanes);

// A TextureRequest in registers. No result shares a register with an operand.
struct TextureCall {
  TextureOp op = TextureOp::kSample;
  std::uint32_t unit = 0;
  Register mask = kNoRegister;
  std::array<Register, 3> coordinates{};
  Register cube_layer = kNoRegister;
  Register reference = kNoRegister;
  Register lod = kNoRegister;
  std::array<Register, 3> ddx{};
  std::array<Register, 3> ddy{};
  std::array<Register, 3> offset{};
  std::array<Register, 4> results{};
  std::uint32_t component = 0;
  bool of_causes = false;
};

// A RoutineRequest in registers, likewise.
struct RoutineCall {
  Routine routine = Routine::kBarrier;
  std::uint8_t detail = 0;
  bool has_one_memory = false;  // the first operand is the same for a whole draw
  Register mask = kNoRegister;
  std::array<Register, kMaxRoutineOperands> operands{};
  std::array<Register, 4> results{};
};

struct Input {
  Register target = 0;
  std::uint16_t slot = 0;   // for an attribute, index * 4 + component
  std::uint8_t detail = 0;  // the Interpolation, or a geometry program's vertex
  bool centroid = false;
};

struct Output {
  Register source = 0;
  std::uint16_t slot = 0;
};

struct UniformLoad {
  std::uint32_t buffer = 0;
  std::uint32_t byte_offset = 0;
};

// Each slot can be read in each way of interpolating, at the centre and at the centroid.
inline constexpr int kMaxFragmentInputs = slot::kCount * 8;
inline constexpr int kFragmentSystemCount = static_cast<int>(System::kVertexId);
inline constexpr int kSystemCount = static_cast<int>(System::kGroupCountZ) + 1;

struct Program {
  Stage stage = Stage::kVertex;
  std::size_t register_words = 0;

  // The table of scalars has the constants, then the loads, then what the prologue computes from them.
  std::vector<std::uint32_t> constants;
  std::vector<UniformLoad> loads;
  std::size_t scalar_count = 0;
  std::vector<Instruction> prologue;  // empty if there is nothing to compute
  std::uint64_t indexed_buffers = 0;  // a bit for each buffer that `body` reads

  std::vector<Instruction> body;
  std::shared_ptr<const std::byte> machine_code;
  int machine_lanes = 0;  // the width of its vectors
  std::vector<TextureCall> texture_calls;
  std::vector<RoutineCall> routine_calls;
  bool uses_memory = false;
  bool has_effects = false;
  bool votes = false;
  bool follows_doubts = false;

  // The caller fills these registers. kNoRegister marks what the program does not use.
  std::vector<Input> inputs;  // sorted by slot
  std::array<Register, kSystemCount> system{};
  Register active = kNoRegister;  // the mask of the lanes that hold an invocation

  std::vector<Output> outputs;                            // sorted by slot
  std::array<std::int16_t, slot::kCount> output_index{};  // by slot: the place in `outputs`, or -1
  Register discarded = kNoRegister;

  // Set when a loop is stopped as endless. The program is not run again.
  mutable std::atomic<bool> endless = false;
  // Set when its workgroups have been seen to share memory, so that threads are no use.
  mutable std::atomic<bool> needs_one_thread = false;

  [[nodiscard]] Register system_register(System which) const { return system[static_cast<int>(which)]; }
  [[nodiscard]] Register output_register(int slot) const {
    return output_index[slot] < 0 ? kNoRegister : outputs[output_index[slot]].source;
  }
};

}  // namespace glw::soft::ir
