#include "soft/shader/expression.h"

#include <bit>
#include <numbers>

namespace glw::soft::shader {

Real Real::narrowed() const {
  if (is_half) return *this;
  return {builder, builder->op(ir::Op::kHalfToFloat, builder->op(ir::Op::kFloatToHalf, value)), true};
}

Real Real::with_sign_word(ir::Value (ir::Builder::*change)(ir::Value)) const {
  Real changed = *this;
  ir::Value& word = high ? changed.high : changed.value;
  word = (builder->*change)(word);
  return changed;
}

Real call_for_double(ir::Builder& builder, ir::Routine routine, std::vector<ir::Value> operands, ir::Op op) {
  const auto results = builder.call(routine, std::move(operands), static_cast<std::uint8_t>(op));
  return {.builder = &builder, .value = results[0], .high = results[1]};
}

Real Real::constant(float number) const {
  if (high) {
    const auto words = std::bit_cast<std::array<std::uint32_t, 2>>(double{number});
    return {.builder = builder, .value = builder->bits(words[0]), .high = builder->bits(words[1])};
  }
  const Real result = {builder, builder->constant(number)};
  return is_half ? result.narrowed() : result;
}

Real Real::apply(ir::Op op) const { return apply(op, {}); }

Real Real::apply(ir::Op op, Real second) const {
  using enum ir::Op;
  if (high) {
    const Real wide =
        call_for_double(*builder, ir::Routine::kDouble, {value, high, second.value, second.high}, op);
    return op == kFloatToInt || op == kFloatToUint || op >= kEqual ? Real{builder, wide.value} : wide;
  }
  const Real result = {builder, builder->op(op, value, second.value)};
  if (!is_half) return result;
  if (op <= kSaturate || op == kMin || op == kMax) return {builder, result.value, true};
  return op <= kCos || (op >= kAdd && op <= kPow) ? result.narrowed() : result;
}

Real exp(Real a) { return (a * std::numbers::log2e_v<float>).apply(ir::Op::kExp2); }

Real log(Real a) { return a.apply(ir::Op::kLog2) * std::numbers::ln2_v<float>; }

Real arc_tangent(Real y, Real x) {
  constexpr float kPi = std::numbers::pi_v<float>;
  constexpr float kTangentOfEighthPi = std::numbers::sqrt2_v<float> - 1;
  const Real small = min(abs(x), abs(y));
  const Real large = max(max(abs(x), abs(y)), x.constant(1e-37F));
  // Symmetries bring the angle within pi/8 of zero, where seven terms of the Taylor series are enough.
  const ir::Value past_eighth = large * kTangentOfEighthPi < small;
  const Real tangent = select(past_eighth, small - large, small) / select(past_eighth, small + large, large);
  const Real square = tangent * tangent;
  Real series = x.constant(1.0F / 13);
  for (int power = 11; power > 0; power -= 2) series = 1.0F / static_cast<float>(power) - square * series;
  Real angle = tangent * series + select(past_eighth, x.constant(kPi / 4), x.constant(0));
  angle = select(abs(x) < abs(y), kPi / 2 - angle, angle);
  angle = select(x < 0, kPi - angle, angle);
  return select(y < 0, -angle, angle);
}

Real dot(RealSpan a, RealSpan b) {
  Real total = a[0] * b[0];
  for (std::size_t i = 1; i < a.size(); ++i) total = total + a[i] * b[i];
  return total;
}

Reals scaled(RealSpan vector, Real factor) {
  Reals result;
  for (const Real component : vector) result.push_back(component * factor);
  return result;
}

Reals sum(RealSpan a, RealSpan b) {
  Reals result;
  for (std::size_t i = 0; i < a.size(); ++i) result.push_back(a[i] + b[i]);
  return result;
}

Reals difference(RealSpan a, RealSpan b) {
  Reals result;
  for (std::size_t i = 0; i < a.size(); ++i) result.push_back(a[i] - b[i]);
  return result;
}

Reals normalize(RealSpan vector) { return scaled(vector, inverse_sqrt(dot(vector, vector))); }

Reals reflect(RealSpan incident, RealSpan normal) {
  return difference(incident, scaled(normal, dot(normal, incident) * 2));
}

Reals transform(RealSpan matrix, RealSpan vector) {
  const std::size_t rows = matrix.size() / vector.size();
  Reals result = scaled(matrix.first(rows), vector[0]);
  for (std::size_t column = 1; column < vector.size(); ++column) {
    result = sum(result, scaled(matrix.subspan(column * rows, rows), vector[column]));
  }
  return result;
}

}  // namespace glw::soft::shader
