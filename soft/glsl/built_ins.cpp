// GLSL's built-in functions, written with the IR's few operations.
#include <spirv/unified1/GLSL.std.450.h>

#include <numbers>

#include "soft/glsl/operations.h"

namespace glw::soft::glsl {
namespace {

using namespace shader;
using ir::Op;

constexpr std::size_t kFirstArgument = 2;  // After the instruction set and the function's number.
constexpr float kDegreesPerRadian = 180 / std::numbers::pi_v<float>;

constexpr std::pair<GLSLstd450, Op> kDirect[] = {{GLSLstd450Floor, Op::kFloor},
                                                 {GLSLstd450Ceil, Op::kCeil},
                                                 {GLSLstd450Trunc, Op::kTrunc},
                                                 {GLSLstd450Round, Op::kRoundEven},
                                                 {GLSLstd450RoundEven, Op::kRoundEven},
                                                 {GLSLstd450Fract, Op::kFract},
                                                 {GLSLstd450Sqrt, Op::kSqrt},
                                                 {GLSLstd450InverseSqrt, Op::kInverseSqrt},
                                                 {GLSLstd450Exp2, Op::kExp2},
                                                 {GLSLstd450Log2, Op::kLog2},
                                                 {GLSLstd450Sin, Op::kSin},
                                                 {GLSLstd450Cos, Op::kCos},
                                                 {GLSLstd450Pow, Op::kPow},
                                                 {GLSLstd450FMin, Op::kMin},
                                                 {GLSLstd450FMax, Op::kMax},
                                                 {GLSLstd450NMin, Op::kMin},
                                                 {GLSLstd450NMax, Op::kMax},
                                                 {GLSLstd450SMin, Op::kIntMin},
                                                 {GLSLstd450SMax, Op::kIntMax},
                                                 {GLSLstd450UMin, Op::kUintMin},
                                                 {GLSLstd450UMax, Op::kUintMax}};

Real integer(Real any, int value) { return {any.builder, any.builder->integer(value)}; }

Real with_sign_of(Real source, Real magnitude) { return select(source < 0, -magnitude, magnitude); }

Real hyperbolic_tangent(Real x) {
  const Real decay = exp(abs(x) * -2);
  return with_sign_of(x, (1 - decay) / (decay + 1));
}

Real smooth_step(Real low, Real high, Real x) {
  const Real t = saturate((x - low) / (high - low));
  return t * t * (3 - t * 2);
}

Real call(ir::Routine routine, Real x) { return {x.builder, x.builder->call(routine, {x.value, x.high})[0]}; }

// Floats go by way of doubles, which hold each of them as a normal number.
Real widened(Real x) { return x.high ? x : call_for_double(*x.builder, ir::Routine::kWiden, {x.value}); }
Real as_wide_as(Real model, Real wide) { return model.high ? wide : call(ir::Routine::kNarrow, wide); }

Real times_power_of_two(Real x, Real exponent) {
  const Real wide = widened(x);
  return as_wide_as(
      x, call_for_double(*x.builder, ir::Routine::kScale, {wide.value, wide.high, exponent.value}));
}

Real fused_multiply_add(Real a, Real b, Real c) {
  if (!a.high) return a * b + c;
  return call_for_double(*a.builder, ir::Routine::kDoubleFma,
                         {a.value, a.high, b.value, b.high, c.value, c.high});
}

// modf and frexp: the first result of each component, and then the second.
Reals take_apart(const Reals& numbers, bool by_exponent) {
  Reals parts(2 * numbers.size());
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    const Real x = numbers[i];
    if (by_exponent) {
      const Real wide = widened(x);
      const auto split = x.builder->call(ir::Routine::kSplit, {wide.value, wide.high});
      parts[i] = as_wide_as(x, {.builder = x.builder, .value = split[0], .high = split[1]});
      parts[numbers.size() + i] = {x.builder, split[2]};
    } else {
      parts[numbers.size() + i] = x.apply(Op::kTrunc);
      parts[i] = x - parts[numbers.size() + i];
    }
  }
  return parts;
}

// The functions are numbered from 1: the least, the greatest and the middle one, each of floats, of unsigned
// integers and of signed ones.
Reals choose_of_three(const Operation& operation) {
  constexpr Op kLeast[] = {Op::kMin, Op::kUintMin, Op::kIntMin};
  constexpr Op kGreatest[] = {Op::kMax, Op::kUintMax, Op::kIntMax};
  const std::uint32_t function = operation.instruction.operands[1] - 1;
  const Op least = kLeast[function % 3];
  const Op greatest = kGreatest[function % 3];
  Reals result = operation.numbers(kFirstArgument);
  for (std::size_t i = 0; i < result.size(); ++i) {
    const Real b = operation.numbers(kFirstArgument + 1).at(i);
    const Real c = operation.numbers(kFirstArgument + 2).at(i);
    const Real low = result[i].apply(least, b);
    const Real high = result[i].apply(greatest, b);
    result[i] = function < 3   ? low.apply(least, c)
                : function < 6 ? high.apply(greatest, c)
                               : low.apply(greatest, high.apply(least, c));
  }
  return result;
}

Real apply_to_component(const Operation& operation, GLSLstd450 function, std::size_t component) {
  const auto argument = [&](std::size_t index) {
    return operation.numbers(kFirstArgument + index).at(component);
  };
  const Real x = argument(0);
  for (const auto& [direct, op] : kDirect) {
    if (direct == function) return ir::operand_count(op) == 1 ? x.apply(op) : x.apply(op, argument(1));
  }
  switch (function) {
    case GLSLstd450FAbs: return abs(x);
    case GLSLstd450SAbs: return x.apply(Op::kIntMax, integer(x, 0).apply(Op::kIntSub, x));
    case GLSLstd450FSign: return select(x > 0, x.constant(1), select(x < 0, x.constant(-1), x.constant(0)));
    case GLSLstd450SSign: return x.apply(Op::kIntMax, integer(x, -1)).apply(Op::kIntMin, integer(x, 1));
    case GLSLstd450NClamp:
    case GLSLstd450FClamp: return min(max(x, argument(1)), argument(2));
    case GLSLstd450SClamp: return x.apply(Op::kIntMax, argument(1)).apply(Op::kIntMin, argument(2));
    case GLSLstd450UClamp: return x.apply(Op::kUintMax, argument(1)).apply(Op::kUintMin, argument(2));
    case GLSLstd450FMix: return mix(x, argument(1), argument(2));
    case GLSLstd450Step: return select(argument(1) < x, x.constant(0), x.constant(1));
    case GLSLstd450SmoothStep: return smooth_step(x, argument(1), argument(2));
    case GLSLstd450Fma: return fused_multiply_add(x, argument(1), argument(2));
    case GLSLstd450Ldexp: return times_power_of_two(x, argument(1));
    case GLSLstd450FindILsb: return call(ir::Routine::kLowestBit, x);
    case GLSLstd450FindUMsb: return call(ir::Routine::kHighestBit, x);
    case GLSLstd450FindSMsb:
      return call(ir::Routine::kHighestBit,
                  x.apply(Op::kXor, x.apply(Op::kShiftRightSigned, integer(x, 31))));
    case GLSLstd450Radians: return x * (1 / kDegreesPerRadian);
    case GLSLstd450Degrees: return x * kDegreesPerRadian;
    case GLSLstd450Exp: return exp(x);
    case GLSLstd450Log: return log(x);
    case GLSLstd450Tan: return x.apply(Op::kSin) / x.apply(Op::kCos);
    case GLSLstd450Asin: return arc_tangent(x, sqrt((1 - x) * (x + 1)));
    case GLSLstd450Acos: return arc_tangent(sqrt((1 - x) * (x + 1)), x);
    case GLSLstd450Atan: return arc_tangent(x, x.constant(1));
    case GLSLstd450Atan2: return arc_tangent(x, argument(1));
    case GLSLstd450Sinh: return (exp(x) - exp(-x)) * 0.5F;
    case GLSLstd450Cosh: return (exp(x) + exp(-x)) * 0.5F;
    case GLSLstd450Tanh: return hyperbolic_tangent(x);
    case GLSLstd450Asinh: return with_sign_of(x, log(abs(x) + sqrt(x * x + 1)));
    case GLSLstd450Acosh: return log(x + sqrt(x * x - 1));
    case GLSLstd450Atanh: return log((x + 1) / (1 - x)) * 0.5F;
    default: lack("GLSL.std.450 function " + std::to_string(function));
  }
}

Real length(RealSpan vector) { return vector.size() == 1 ? abs(vector[0]) : sqrt(dot(vector, vector)); }

Reals cross(RealSpan a, RealSpan b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

Reals refract(RealSpan incident, RealSpan normal, Real ratio) {
  const Real cosine = dot(normal, incident);
  const Real discriminant = 1 - ratio * ratio * (1 - cosine * cosine);
  Reals result = difference(scaled(incident, ratio), scaled(normal, ratio * cosine + sqrt(discriminant)));
  for (Real& component : result) component = select(discriminant < 0, ratio.constant(0), component);
  return result;
}

Real determinant(RealSpan matrix, int size);

Real cofactor(RealSpan matrix, int size, int row, int column) {
  Reals minor;
  for (int index = 0; index < size * size; ++index) {
    if (index % size != row && index / size != column) minor.push_back(matrix[index]);
  }
  const Real value = determinant(minor, size - 1);
  return (row + column) % 2 == 0 ? value : -value;
}

Real determinant(RealSpan matrix, int size) {
  if (size == 1) return matrix[0];
  Reals cofactors;
  for (int row = 0; row < size; ++row) cofactors.push_back(cofactor(matrix, size, row, 0));
  return dot(cofactors, matrix);
}

Reals inverse(RealSpan matrix, int size) {
  Reals adjugate;
  for (int index = 0; index < size * size; ++index)
    adjugate.push_back(cofactor(matrix, size, index / size, index % size));
  return scaled(adjugate, 1 / determinant(matrix, size));
}

enum class Packing : std::uint8_t { kUnorm, kSnorm, kHalf };

float largest_field(Packing packing, int bits) {
  return static_cast<float>((1 << (packing == Packing::kSnorm ? bits - 1 : bits)) - 1);
}

Reals pack(const Reals& fields, Packing packing) {
  const int bits = 32 / static_cast<int>(fields.size());
  Real word = integer(fields[0], 0);
  for (int i = 0; i < std::ssize(fields); ++i) {
    const Real x = fields[i];
    const Real range = packing == Packing::kUnorm ? saturate(x) : min(max(x, x.constant(-1)), x.constant(1));
    const Real field =
        packing == Packing::kHalf
            ? x.apply(Op::kFloatToHalf)
            : (range * largest_field(packing, bits)).apply(Op::kRoundEven).apply(Op::kFloatToInt);
    word = word.apply(
        Op::kOr,
        field.apply(Op::kAnd, integer(x, (1 << bits) - 1)).apply(Op::kShiftLeft, integer(x, i * bits)));
  }
  return {word};
}

Reals unpack(Real word, int count, Packing packing) {
  const int bits = 32 / count;
  Reals fields;
  for (int i = 1; i <= count; ++i) {
    const Real field = word.apply(Op::kShiftLeft, integer(word, 32 - i * bits))
                           .apply(packing == Packing::kSnorm ? Op::kShiftRightSigned : Op::kShiftRight,
                                  integer(word, 32 - bits));
    fields.push_back(packing == Packing::kHalf
                         ? field.apply(Op::kHalfToFloat)
                         : max(field.apply(Op::kIntToFloat) / word.constant(largest_field(packing, bits)),
                               word.constant(-1)));
  }
  return fields;
}

Reals compute(const Operation& operation) {
  const auto function = static_cast<GLSLstd450>(operation.instruction.operands[1]);
  const auto argument = [&](std::size_t index) { return operation.numbers(kFirstArgument + index); };
  const Reals x = argument(0);
  const int rows = operation.module.type_of_value(operation.instruction.operands[kFirstArgument]).rows();
  switch (function) {
    case GLSLstd450Length: return {length(x)};
    case GLSLstd450Distance: return {length(difference(x, argument(1)))};
    case GLSLstd450Normalize: return normalize(x);
    case GLSLstd450Cross: return cross(x, argument(1));
    case GLSLstd450FaceForward:
      return scaled(x, select(dot(argument(2), argument(1)) < 0, x[0].constant(1), x[0].constant(-1)));
    case GLSLstd450Reflect: return reflect(x, argument(1));
    case GLSLstd450Refract: return refract(x, argument(1), argument(2)[0]);
    case GLSLstd450Determinant: return {determinant(x, rows)};
    case GLSLstd450MatrixInverse: return inverse(x, rows);
    case GLSLstd450Modf:
    case GLSLstd450ModfStruct: return take_apart(x, false);
    case GLSLstd450Frexp:
    case GLSLstd450FrexpStruct: return take_apart(x, true);
    case GLSLstd450PackSnorm4x8:
    case GLSLstd450PackSnorm2x16: return pack(x, Packing::kSnorm);
    case GLSLstd450PackUnorm4x8:
    case GLSLstd450PackUnorm2x16: return pack(x, Packing::kUnorm);
    case GLSLstd450PackHalf2x16: return pack(x, Packing::kHalf);
    case GLSLstd450UnpackSnorm4x8: return unpack(x[0], 4, Packing::kSnorm);
    case GLSLstd450UnpackSnorm2x16: return unpack(x[0], 2, Packing::kSnorm);
    case GLSLstd450UnpackUnorm4x8: return unpack(x[0], 4, Packing::kUnorm);
    case GLSLstd450UnpackUnorm2x16: return unpack(x[0], 2, Packing::kUnorm);
    case GLSLstd450UnpackHalf2x16: return unpack(x[0], 2, Packing::kHalf);
    case GLSLstd450PackDouble2x32:
    case GLSLstd450UnpackDouble2x32: return x;
    default: break;
  }
  Scalars result;
  for (std::size_t component = 0; component < x.size(); ++component)
    result.push_back(apply_to_component(operation, function, component));
  return result;
}

}  // namespace

Scalars apply_built_in(const Operation& operation) {
  return words_of(operation.module.is_trinary_set(operation.instruction.operands[0])
                      ? choose_of_three(operation)
                      : compute(operation));
}

}  // namespace glw::soft::glsl
