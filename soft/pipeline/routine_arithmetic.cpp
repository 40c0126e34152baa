// The routines that only compute. Each operation on doubles is exactly rounded, so all machines agree.
#include <cmath>
#include <limits>

#include "soft/pipeline/routines.h"

namespace glw::soft::pipeline {
namespace {

using ir::Op;
using ir::Routine;

double double_at(const RoutineOperands& in, int first) {
  return std::bit_cast<double>(std::uint64_t{in[first + 1]} << 32 | in[first]);
}

// Processors differ in the NaN that they make.
RoutineResults halves(double value) {
  const auto bits =
      std::bit_cast<std::uint64_t>(std::isnan(value) ? std::numeric_limits<double>::quiet_NaN() : value);
  return {static_cast<std::uint32_t>(bits), static_cast<std::uint32_t>(bits >> 32)};
}

RoutineResults truth(bool value) { return {value ? ~0U : 0U}; }
RoutineResults integer(std::int64_t value) { return {static_cast<std::uint32_t>(value)}; }

template <typename T>
RoutineResults truncated(double value) {
  if (std::isnan(value)) return {};
  return integer(static_cast<T>(
      std::clamp<double>(value, std::numeric_limits<T>::min(), std::numeric_limits<T>::max())));
}

RoutineResults on_doubles(Op op, const RoutineOperands& in) {
  const double a = double_at(in, 0);
  const double b = double_at(in, 2);
  switch (op) {
    case Op::kFloor: return halves(std::floor(a));
    case Op::kCeil: return halves(std::ceil(a));
    case Op::kTrunc: return halves(std::trunc(a));
    case Op::kRoundEven: return halves(std::rint(a));
    case Op::kFract: return halves(a - std::floor(a));
    case Op::kSaturate: return halves(a > 0 ? std::min(a, 1.0) : 0);
    case Op::kSqrt: return halves(std::sqrt(a));
    case Op::kInverseSqrt: return halves(1 / std::sqrt(a));
    case Op::kFloatToInt: return truncated<std::int32_t>(a);
    case Op::kFloatToUint: return truncated<std::uint32_t>(a);
    case Op::kIntToFloat: return halves(std::bit_cast<std::int32_t>(in[0]));
    case Op::kUintToFloat: return halves(in[0]);
    case Op::kAdd: return halves(a + b);
    case Op::kSub: return halves(a - b);
    case Op::kMul: return halves(a * b);
    case Op::kDiv: return halves(a / b);
    case Op::kMin: return halves(a < b ? a : b);
    case Op::kMax: return halves(b < a ? a : b);
    case Op::kEqual: return truth(a == b);
    case Op::kNotEqual: return truth(a != b);
    case Op::kLess: return truth(a < b);
    case Op::kLessEqual: return truth(a <= b);
    default: return {};
  }
}

RoutineResults split(double value) {
  int exponent = 0;
  RoutineResults results = halves(std::isfinite(value) ? std::frexp(value, &exponent) : value);
  results[2] = static_cast<std::uint32_t>(exponent);
  return results;
}

std::uint32_t reversed(std::uint32_t bits) {
  std::uint32_t result = 0;
  for (int i = 0; i < 32; ++i, bits >>= 1) result = result << 1 | (bits & 1);
  return result;
}

}  // namespace

RoutineResults compute_routine(const ir::RoutineCall& call, const RoutineOperands& operands) {
  const std::uint32_t first = operands[0];
  switch (call.routine) {
    case Routine::kDouble: return on_doubles(static_cast<Op>(call.detail), operands);
    case Routine::kDoubleFma:
      return halves(std::fma(double_at(operands, 0), double_at(operands, 2), double_at(operands, 4)));
    case Routine::kWiden: return halves(std::bit_cast<float>(first));
    case Routine::kNarrow: return {std::bit_cast<std::uint32_t>(static_cast<float>(double_at(operands, 0)))};
    case Routine::kScale:
      return halves(std::ldexp(double_at(operands, 0), std::bit_cast<std::int32_t>(operands[2])));
    case Routine::kSplit: return split(double_at(operands, 0));
    case Routine::kBitCount: return integer(std::popcount(first));
    case Routine::kBitReverse: return {reversed(first)};
    case Routine::kLowestBit: return integer(first == 0 ? -1 : std::countr_zero(first));
    case Routine::kHighestBit: return integer(31 - std::countl_zero(first));
    case Routine::kHighProduct:
      if (call.detail == 0) return {static_cast<std::uint32_t>(std::uint64_t{first} * operands[1] >> 32)};
      return integer(
          std::int64_t{std::bit_cast<std::int32_t>(first)} * std::bit_cast<std::int32_t>(operands[1]) >> 32);
    default: return {};
  }
}

}  // namespace glw::soft::pipeline
