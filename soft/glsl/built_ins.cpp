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

Real apply_to_component(const Operation& operation, GLSLstd450 function, std::size_t component) {
  const auto argument = [&](std::size_t index) {
    return operation.operand(kFirstArgument + index).at(component);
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
    case GLSLstd450FClamp: return min(max(x, argument(1)), argument(2));
    case GLSLstd450SClamp: return x.apply(Op::kIntMax, argument(1)).apply(Op::kIntMin, argument(2));
    case GLSLstd450UClamp: return x.apply(Op::kUintMax, argument(1)).apply(Op::kUintMin, argument(2));
    case GLSLstd450FMix: return mix(x, argument(1), argument(2));
    case GLSLstd450Step: return select(argument(1) < x, x.constant(0), x.constant(1));
    case GLSLstd450SmoothStep: return smooth_step(x, argument(1), argument(2));
    case GLSLstd450Modf: return x - x.apply(Op::kTrunc);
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

Real pack_half(GLSLstd450 function, Real x) {
  if (function == GLSLstd450PackHalf2x16) return x.apply(Op::kFloatToHalf);
  const Real range = function == GLSLstd450PackUnorm2x16 ? saturate(x) * 65535
                                                         : min(max(x, x.constant(-1)), x.constant(1)) * 32767;
  return range.apply(Op::kRoundEven).apply(Op::kFloatToInt).apply(Op::kAnd, integer(x, 0xffff));
}

// From the high 16 bits.
Real unpack_half(GLSLstd450 function, Real bits) {
  if (function == GLSLstd450UnpackSnorm2x16) {
    return max(
        bits.apply(Op::kShiftRightSigned, integer(bits, 16)).apply(Op::kIntToFloat) / bits.constant(32767),
        bits.constant(-1));
  }
  const Real half = bits.apply(Op::kShiftRight, integer(bits, 16));
  return function == GLSLstd450UnpackHalf2x16 ? half.apply(Op::kHalfToFloat)
                                              : half.apply(Op::kIntToFloat) / bits.constant(65535);
}

}  // namespace

Scalars apply_built_in(const Operation& operation) {
  const auto function = static_cast<GLSLstd450>(operation.instruction.operands[1]);
  const auto argument = [&](std::size_t index) -> const Scalars& {
    return operation.operand(kFirstArgument + index);
  };
  const Scalars& x = argument(0);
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
    case GLSLstd450PackSnorm2x16:
    case GLSLstd450PackUnorm2x16:
    case GLSLstd450PackHalf2x16:
      return {pack_half(function, x[1])
                  .apply(Op::kShiftLeft, integer(x[0], 16))
                  .apply(Op::kOr, pack_half(function, x[0]))};
    case GLSLstd450UnpackSnorm2x16:
    case GLSLstd450UnpackUnorm2x16:
    case GLSLstd450UnpackHalf2x16:
      return {unpack_half(function, x[0].apply(Op::kShiftLeft, integer(x[0], 16))),
              unpack_half(function, x[0])};
    default: break;
  }
  Scalars result;
  for (std::size_t component = 0; component < x.size(); ++component)
    result.push_back(apply_to_component(operation, function, component));
  return result;
}

}  // namespace glw::soft::glsl
