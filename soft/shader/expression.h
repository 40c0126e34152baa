// Floating-point arithmetic that writes IR as it is evaluated, so that formulas read as in the specification.
#pragma once

#include <span>
#include <vector>

#include "soft/ir/builder.h"

namespace glw::soft::shader {

struct Real {
  ir::Builder* builder = nullptr;
  ir::Value value;

  // Whether it has only the precision of a 16-bit float. The results of arithmetic on it then have too.
  bool is_half = false;
  ir::Value high;  // Only a double has it. `value` is then its low half.

  [[nodiscard]] Real constant(float number) const;
  [[nodiscard]] Real apply(ir::Op op) const;
  [[nodiscard]] Real apply(ir::Op op, Real second) const;
  [[nodiscard]] Real narrowed() const;
  // The same kind of number, with `change` applied to the word that has the sign.
  [[nodiscard]] Real with_sign_word(ir::Value (ir::Builder::*change)(ir::Value)) const;
};

using Reals = std::vector<Real>;
using RealSpan = std::span<const Real>;

inline Real operator+(Real a, Real b) { return a.apply(ir::Op::kAdd, b); }
inline Real operator-(Real a, Real b) { return a.apply(ir::Op::kSub, b); }
inline Real operator*(Real a, Real b) { return a.apply(ir::Op::kMul, b); }
inline Real operator/(Real a, Real b) { return a.apply(ir::Op::kDiv, b); }
inline Real operator+(Real a, float b) { return a + a.constant(b); }
inline Real operator-(Real a, float b) { return a - a.constant(b); }
inline Real operator*(Real a, float b) { return a * a.constant(b); }
inline Real operator-(float a, Real b) { return b.constant(a) - b; }
inline Real operator/(float a, Real b) { return b.constant(a) / b; }
inline Real operator-(Real a) { return a.with_sign_word(&ir::Builder::negate); }

// Comparisons give a Boolean for select().
inline ir::Value operator<(Real a, Real b) { return a.apply(ir::Op::kLess, b).value; }
inline ir::Value operator<(Real a, float b) { return a < a.constant(b); }
inline ir::Value operator>(Real a, float b) { return a.constant(b) < a; }
inline Real select(ir::Value condition, Real a, Real b) {
  return {a.builder, a.builder->select(condition, a.value, b.value), a.is_half && b.is_half,
          a.high ? a.builder->select(condition, a.high, b.high) : ir::Value()};
}

inline Real abs(Real a) { return a.with_sign_word(&ir::Builder::abs); }
inline Real min(Real a, Real b) { return a.apply(ir::Op::kMin, b); }
inline Real max(Real a, Real b) { return a.apply(ir::Op::kMax, b); }
inline Real saturate(Real a) { return a.apply(ir::Op::kSaturate); }
inline Real sqrt(Real a) { return a.apply(ir::Op::kSqrt); }
inline Real inverse_sqrt(Real a) { return a.apply(ir::Op::kInverseSqrt); }
inline Real mix(Real from, Real to, Real amount) { return from * (1 - amount) + to * amount; }
// The double that a routine gives.
Real call_for_double(ir::Builder& builder, ir::Routine routine, std::vector<ir::Value> operands,
                     ir::Op op = {});

Real exp(Real a);
Real log(Real a);
Real arc_tangent(Real y, Real x);

// Over as many components as `a` has.
Real dot(RealSpan a, RealSpan b);
Reals scaled(RealSpan vector, Real factor);
Reals sum(RealSpan a, RealSpan b);
Reals difference(RealSpan a, RealSpan b);
Reals normalize(RealSpan vector);
Reals reflect(RealSpan incident, RealSpan normal);
inline RealSpan xyz(RealSpan vector) { return vector.first(3); }

// A column-major matrix with as many columns as `vector` has components, times that vector.
// Both fixed function and GLSL use it, which makes ftransform() invariant.
Reals transform(RealSpan matrix, RealSpan vector);

}  // namespace glw::soft::shader
