// The register machine. Each instruction is a short loop over all lanes of its registers.
#include "soft/pipeline/kernels.h"
#include "soft/pipeline/routines.h"

#define HWY_TARGET_INCLUDE "soft/pipeline/simd/execute.cpp"
#include <hwy/foreach_target.h>

#include "soft/pipeline/simd/entries-inl.h"
#include "soft/pipeline/simd/maths-inl.h"

HWY_BEFORE_NAMESPACE();
namespace glw::soft::pipeline::HWY_NAMESPACE {
namespace {

using ir::Form;
using ir::Instruction;
using ir::Op;

// An operand, which gives the vector that starts at a lane.
struct InRegister {
  const float* lanes;
  HWY_INLINE Floats operator()(int lane) const { return load(lanes + lane); }
};

struct InTable {
  Floats value;
  HWY_INLINE Floats operator()(int /*lane*/) const { return value; }
};

template <Op kOp>
HWY_INLINE Floats unary(Floats a) {
  switch (kOp) {
    case Op::kFloor: return floor(a);
    case Op::kCeil: return ceil(a);
    case Op::kTrunc: return trunc(a);
    case Op::kRoundEven: return round(a);
    case Op::kFract: return fract(a);
    case Op::kSaturate: return saturate(a);
    case Op::kSqrt: return hn::Sqrt(a);
    case Op::kInverseSqrt: return 1 / hn::Sqrt(a);
    case Op::kFloatToInt: return as_floats(float_to_int(a));
    case Op::kFloatToUint: return as_floats(float_to_uint(a));
    case Op::kIntToFloat: return to_floats(as_ints(a));
    case Op::kUintToFloat: return uint_to_float(as_ints(a));
    case Op::kFloatToHalf: return as_floats(to_small_float<false>(a, 16));
    default: return from_small_float(as_ints(a), 16);
  }
}

template <Op kOp>
HWY_INLINE Ints on_bits(Ints a, Ints b) {
  switch (kOp) {
    case Op::kIntAdd: return add(a, b);
    case Op::kIntSub: return subtract(a, b);
    case Op::kIntMul: return multiply(a, b);
    case Op::kIntMin: return hn::Min(a, b);
    case Op::kIntMax: return hn::Max(a, b);
    case Op::kUintMin: return as_ints(hn::Min(as_uints(a), as_uints(b)));
    case Op::kUintMax: return as_ints(hn::Max(as_uints(a), as_uints(b)));
    case Op::kIntEqual: return as_booleans(a == b);
    case Op::kIntLess: return as_booleans(a < b);
    case Op::kUintLess: return as_booleans(less_unsigned(a, b));
    case Op::kAnd: return a & b;
    case Op::kOr: return a | b;
    case Op::kXor: return a ^ b;
    case Op::kAndNot: return hn::AndNot(b, a);
    case Op::kShiftLeft: return as_ints(hn::Shl(as_uints(a), as_uints(b & 31)));
    case Op::kShiftRight: return as_ints(hn::Shr(as_uints(a), as_uints(b & 31)));
    default: return hn::Shr(a, b & 31);
  }
}

template <Op kOp>
HWY_INLINE Floats binary(Floats a, Floats b) {
  if constexpr (kOp >= Op::kIntAdd) return as_floats(on_bits<kOp>(as_ints(a), as_ints(b)));
  switch (kOp) {
    case Op::kAdd: return a + b;
    case Op::kSub: return a - b;
    case Op::kMul: return a * b;
    case Op::kDiv: return a / b;
    case Op::kMin: return minimum(a, b);
    case Op::kMax: return maximum(a, b);
    case Op::kEqual: return as_floats(as_booleans(equal(a, b)));
    case Op::kNotEqual: return as_floats(as_booleans(~equal(a, b)));
    case Op::kLess: return as_floats(as_booleans(less(a, b)));
    default: return as_floats(as_booleans(less_equal(a, b)));
  }
}

// The register that an instruction writes, and how many of its lanes count.
struct Target {
  float* values;
  int lanes;
};

// Unrolled, this is two branches that always go the same way. With narrow vectors that would only cost build
// time.
#if HWY_TARGET == HWY_AVX3
#define GLW_EACH_VECTOR(count)                                                                  \
  _Pragma("GCC unroll 8") for (int lane = 0; lane < kLanes;                                     \
                               lane += kWidth) if ((lane == kFewLanes || lane == kHalfLanes) && \
                                                   HWY_UNLIKELY(lane == (count))) break;        \
  else
#elif HWY_TARGET == HWY_AVX2
#define GLW_EACH_VECTOR(count)                             \
  for (int start = 0; start < (count); start += kFewLanes) \
  _Pragma("GCC unroll 2") for (int lane = start; lane < start + kFewLanes; lane += kWidth)
#else
#define GLW_EACH_VECTOR(count) for (int lane = 0; lane < (count); lane += kWidth)
#endif

template <Op kOp>
HWY_INLINE void apply(Target to, InRegister a) {
  GLW_EACH_VECTOR(to.lanes) store(unary<kOp>(a(lane)), to.values + lane);
}

template <Op kOp, typename A, typename B>
HWY_INLINE void apply(Target to, A a, B b) {
  GLW_EACH_VECTOR(to.lanes) store(binary<kOp>(a(lane), b(lane)), to.values + lane);
}

template <typename A>
HWY_INLINE void copy(Target to, A a) {
  GLW_EACH_VECTOR(to.lanes) store(a(lane), to.values + lane);
}

template <typename B, typename C>
HWY_INLINE void multiply_add(Target to, InRegister a, B b, C c) {
  GLW_EACH_VECTOR(to.lanes) store(a(lane) * b(lane) + c(lane), to.values + lane);
}

template <typename Factor>
HWY_INLINE void add_products(Target to, InRegister a, Factor b, InRegister c, Factor d) {
  GLW_EACH_VECTOR(to.lanes) store(a(lane) * b(lane) + c(lane) * d(lane), to.values + lane);
}

HWY_INLINE void choose(Target to, InRegister mask, InRegister a, InRegister b) {
  GLW_EACH_VECTOR(to.lanes)
  store(merge_bits(as_ints(mask(lane)), as_ints(a(lane)), as_ints(b(lane))), to.values + lane);
}

// `kStep` is the distance between neighbouring lanes: 1 in a row, and 4 in a column.
template <int kStep>
HWY_INLINE void differentiate(Target to, const float* a) {
  GLW_EACH_VECTOR(to.lanes)
  store(in_quad<~0, kStep>(a, lane) - in_quad<~kStep, 0>(a, lane), to.values + lane);
}

HWY_INLINE bool any_lane(const float* mask, int lanes) {
  if (sign_bits(load_ints(mask)) != 0) return true;
  Ints all_masks = ints(0);
  GLW_EACH_VECTOR(lanes) all_masks = all_masks | load_ints(mask + lane);
  return any(negative(all_masks));
}

#undef GLW_EACH_VECTOR

// It may compute more lanes than count. A register has room for them.
template <Op kOp>
HWY_NOINLINE void apply_series(Target to, InRegister a, InRegister b) {
  constexpr int kCount = 4;
  for (int first = 0; first < to.lanes; first += kCount * kWidth) {
    const auto x = Several<kCount>::of([&](int i) GLW_INLINE_LAMBDA { return a(first + i * kWidth); });
    const auto y = Several<kCount>::of([&](int i) GLW_INLINE_LAMBDA { return b(first + i * kWidth); });
    const Several<kCount> result = kOp == Op::kExp2   ? exp2(x)
                                   : kOp == Op::kLog2 ? log2(x)
                                   : kOp == Op::kPow  ? pow(x, y)
                                                      : sine(x, kOp == Op::kCos ? 1 : 0);
#pragma GCC unroll 4
    for (std::ptrdiff_t i = 0; i < kCount; ++i) store(result[i], to.values + first + i * kWidth);
  }
}

// As in Direct3D, dividing by zero gives all ones.
HWY_NOINLINE void divide(Op op, Target to, const float* a, const float* b) {
  const bool is_signed = op == Op::kIntDiv || op == Op::kIntRem;
  const auto widen = [is_signed](float bits) {
    return is_signed ? std::int64_t{std::bit_cast<std::int32_t>(bits)} : std::bit_cast<std::uint32_t>(bits);
  };
  for (int lane = 0; lane < to.lanes; ++lane) {
    const std::int64_t x = widen(a[lane]);
    const std::int64_t y = widen(b[lane]);
    const std::int64_t result = y == 0 ? -1 : op == Op::kIntDiv || op == Op::kUintDiv ? x / y : x % y;
    to.values[lane] = std::bit_cast<float>(static_cast<std::uint32_t>(result));
  }
}

HWY_NOINLINE void load_uniform(const Invocation& invocation, const Instruction& instruction) {
  const Target to = {invocation.registers + instruction.to, invocation.lanes};
  const float* offsets = invocation.registers + instruction.a;
  const Bytes buffer =
      instruction.c < invocation.buffers.size() ? invocation.buffers[instruction.c] : Bytes();
  if (buffer.size() < sizeof(float)) return copy(to, InTable{floats(0)});
  const auto end =
      static_cast<std::uint32_t>(std::min<std::size_t>(buffer.size(), 1U << 31) - sizeof(float) + 1);
  if (const auto offset = common_index(offsets, invocation.registers + instruction.b, to.lanes)) {
    float value = 0;
    if (*offset < end) std::memcpy(&value, &buffer[*offset], sizeof value);
    return copy(to, InTable{floats(value)});
  }
  for (int lane = 0; lane < to.lanes; lane += kWidth) {
    const Ints inside = as_booleans(less_unsigned(load_ints(offsets + lane), ints(end)));
    store(gather(buffer.data(), load_ints(offsets + lane) & inside) & inside, to.values + lane);
  }
}

HWY_INLINE void call_routine(const Invocation& invocation, const ir::RoutineCall& call) {
  ir::uses_memory(call.routine) ? access_memory(invocation, call) : run_routine(invocation, call);
}

HWY_NOINLINE void access_element(float* registers, int lanes, const Instruction& instruction) {
  const bool loads = instruction.code == ir::kLoadElement;
  float* value = registers + instruction.to;
  const float* indices = registers + instruction.a;
  const float* mask = registers + instruction.b;
  const auto element = [&](std::uint32_t index) {
    return registers + instruction.c + std::size_t{std::min(index, instruction.d - 1)} * kLanes;
  };
  if (const auto index = common_index(indices, mask, lanes)) {
    float* shared = element(*index);
    return loads ? copy({value, lanes}, InRegister{shared})
                 : choose({shared, lanes}, {mask}, {value}, {shared});
  }
  for (int lane = 0; lane < lanes; ++lane) {
    float& own = element(std::bit_cast<std::uint32_t>(indices[lane]))[lane];
    if (loads) {
      value[lane] = own;
    } else if (std::bit_cast<std::uint32_t>(mask[lane]) != 0) {
      own = value[lane];
    }
  }
}

}  // namespace

#define GLW_V(operand) (InRegister{registers + instruction.operand})
#define GLW_S(operand) (InTable{floats(scalars[instruction.operand])})
#define GLW_UNARY(op)            \
  case ir::opcode(Op::op):       \
    apply<Op::op>(to, GLW_V(a)); \
    break
#define GLW_FORM(op, A, B)                              \
  case ir::opcode(Op::op, Form::k##A##B):               \
    static_assert(ir::has_form(Op::op, Form::k##A##B)); \
    apply<Op::op>(to, GLW_##A(a), GLW_##B(b));          \
    break
#define GLW_ONE_FORM(op) GLW_FORM(op, V, V)
#define GLW_TWO_FORMS(op) \
  GLW_FORM(op, V, V);     \
  GLW_FORM(op, V, S)
#define GLW_THREE_FORMS(op) \
  GLW_TWO_FORMS(op);        \
  GLW_FORM(op, S, V)

bool execute(const Invocation& invocation, const Instruction* code) {
  if (invocation.program->endless.load(std::memory_order_relaxed)) return false;
  float* const registers = invocation.registers;
  float* const scalars = invocation.scalars;
  const int lanes = invocation.lanes;
  const std::byte* const machine_code =
      invocation.program->machine_lanes == kWidth ? invocation.program->machine_code.get() : nullptr;
  Suspension* const suspension = invocation.suspension;
  std::int64_t budget = suspension != nullptr ? suspension->loop_budget : kLoopBudget;
  for (const Instruction* next = suspension != nullptr ? std::exchange(suspension->resume_at, nullptr) : code;
       ;) {
    if (next->run_length != 0 && machine_code != nullptr) {
      std::bit_cast<ir::RunFunction>(machine_code + next->run_offset)(registers, scalars, lanes);
      next += next->run_length;
      continue;
    }
    const Instruction& instruction = *next++;
    const Target to = {registers + instruction.to, lanes};
    switch (instruction.code) {
      // clang-format off
      GLW_UNARY(kFloor); GLW_UNARY(kCeil); GLW_UNARY(kTrunc); GLW_UNARY(kRoundEven); GLW_UNARY(kFract);
      GLW_UNARY(kSaturate); GLW_UNARY(kSqrt); GLW_UNARY(kInverseSqrt);
      GLW_UNARY(kFloatToInt); GLW_UNARY(kFloatToUint); GLW_UNARY(kIntToFloat); GLW_UNARY(kUintToFloat);
      GLW_UNARY(kFloatToHalf); GLW_UNARY(kHalfToFloat);
      GLW_THREE_FORMS(kSub); GLW_THREE_FORMS(kDiv); GLW_THREE_FORMS(kLess); GLW_THREE_FORMS(kLessEqual);
      GLW_TWO_FORMS(kAdd); GLW_TWO_FORMS(kMul); GLW_TWO_FORMS(kMin); GLW_TWO_FORMS(kMax);
      GLW_TWO_FORMS(kIntAdd); GLW_TWO_FORMS(kIntEqual); GLW_TWO_FORMS(kIntLess);
      GLW_TWO_FORMS(kAnd); GLW_TWO_FORMS(kXor);
      GLW_ONE_FORM(kEqual); GLW_ONE_FORM(kNotEqual);
      GLW_ONE_FORM(kIntSub); GLW_ONE_FORM(kIntMul); GLW_ONE_FORM(kUintLess);
      GLW_ONE_FORM(kIntMin); GLW_ONE_FORM(kIntMax); GLW_ONE_FORM(kUintMin); GLW_ONE_FORM(kUintMax);
      GLW_ONE_FORM(kOr); GLW_ONE_FORM(kAndNot);
      GLW_ONE_FORM(kShiftLeft); GLW_ONE_FORM(kShiftRight); GLW_ONE_FORM(kShiftRightSigned);
      // clang-format on
      case ir::opcode(Op::kExp2): apply_series<Op::kExp2>(to, GLW_V(a), GLW_V(a)); break;
      case ir::opcode(Op::kLog2): apply_series<Op::kLog2>(to, GLW_V(a), GLW_V(a)); break;
      case ir::opcode(Op::kSin): apply_series<Op::kSin>(to, GLW_V(a), GLW_V(a)); break;
      case ir::opcode(Op::kCos): apply_series<Op::kCos>(to, GLW_V(a), GLW_V(a)); break;
      case ir::opcode(Op::kPow): apply_series<Op::kPow>(to, GLW_V(a), GLW_V(b)); break;
      case ir::opcode(Op::kIntDiv):
      case ir::opcode(Op::kUintDiv):
      case ir::opcode(Op::kIntRem):
      case ir::opcode(Op::kUintRem):
        divide(ir::op_of(instruction.code), to, registers + instruction.a, registers + instruction.b);
        break;
      case ir::opcode(Op::kDerivativeX): differentiate<1>(to, registers + instruction.a); break;
      case ir::opcode(Op::kDerivativeY): differentiate<kBlockSize>(to, registers + instruction.a); break;
      case ir::opcode(Op::kSelect): choose(to, GLW_V(a), GLW_V(b), GLW_V(c)); break;
      case ir::kMulAddVVV: multiply_add(to, GLW_V(a), GLW_V(b), GLW_V(c)); break;
      case ir::kMulAddVSV: multiply_add(to, GLW_V(a), GLW_S(b), GLW_V(c)); break;
      case ir::kMulAddVVS: multiply_add(to, GLW_V(a), GLW_V(b), GLW_S(c)); break;
      case ir::kMulAddVSS: multiply_add(to, GLW_V(a), GLW_S(b), GLW_S(c)); break;
      case ir::kMulMulAddVV: add_products(to, GLW_V(a), GLW_V(b), GLW_V(c), GLW_V(d)); break;
      case ir::kMulMulAddVS: add_products(to, GLW_V(a), GLW_S(b), GLW_V(c), GLW_S(d)); break;
      case ir::kMove: copy(to, GLW_V(a)); break;
      case ir::kSplat: copy(to, GLW_S(a)); break;
      case ir::kExtract: scalars[instruction.b] = registers[instruction.a]; break;
      case ir::kZero: std::memset(to.values, 0, sizeof(float) * kLanes * instruction.a); break;
      case ir::kLoadUniform: load_uniform(invocation, instruction); break;
      case ir::kLoadElement:
      case ir::kStoreElement: access_element(registers, lanes, instruction); break;
      case ir::kTexture:
        run_texture_call(invocation, invocation.program->texture_calls[instruction.a]);
        break;
      case ir::kCall: call_routine(invocation, invocation.program->routine_calls[instruction.a]); break;
      case ir::kBarrier:
        if (suspension == nullptr || !any_lane(registers + instruction.a, lanes)) break;
        *suspension = {.resume_at = next, .loop_budget = budget};
        return true;
      case ir::kSkipIfNone:
        if (!any_lane(registers + instruction.a, lanes)) next = code + instruction.b;
        break;
      case ir::kRepeatIfAny:
        if (!any_lane(registers + instruction.a, lanes)) break;
        next = code + instruction.b;
        budget -= instruction.c;
        if (budget > 0) break;
        invocation.program->endless = true;
        return false;
      case ir::kEmitVertex:
        invocation.geometry->emit_vertex(registers + instruction.a, static_cast<int>(instruction.b));
        break;
      case ir::kEndPrimitive: invocation.geometry->end_primitive(registers + instruction.a); break;
      default: return true;
    }
  }
}

}  // namespace glw::soft::pipeline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
