#include "soft/context/values.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace glw::soft {
namespace {

template <typename T>
void store_rounded(std::span<const double> numbers, double scale, T* out) {
  using Limits = std::numeric_limits<T>;
  if (out == nullptr) return;
  for (const double number : numbers) {
    const double rounded = std::isnan(number) ? 0 : std::round(number * scale);
    const bool too_large = rounded >= static_cast<double>(Limits::max());
    *out++ = too_large ? Limits::max() : static_cast<T>(std::max<double>(rounded, Limits::min()));
  }
}

constexpr double kLargestInt = std::numeric_limits<GLint>::max();

}  // namespace

Values::Values(std::initializer_list<double> numbers) : numbers_(numbers) {}
Values::Values(std::vector<double> numbers) : numbers_(std::move(numbers)) {}
Values::~Values() = default;

Values normalized(Values values) {
  values.kind_ = Values::Kind::kNormalized;
  return values;
}

Values enumerated(Values values) {
  values.kind_ = Values::Kind::kEnumerated;
  return values;
}

void Values::store(GLboolean* out) const {
  if (out != nullptr)
    std::transform(numbers_.begin(), numbers_.end(), out, [](double number) { return number != 0; });
}

void Values::store(GLint* out) const {
  store_rounded(numbers_, kind_ == Kind::kNormalized ? kLargestInt : 1, out);
}

void Values::store(GLuint* out) const {
  store_rounded(numbers_, kind_ == Kind::kNormalized ? kLargestInt : 1, out);
}

void Values::store(GLint64* out) const {
  store_rounded(numbers_, kind_ == Kind::kNormalized ? kLargestInt : 1, out);
}

void Values::store(GLfloat* out) const {
  if (out != nullptr) std::copy(numbers_.begin(), numbers_.end(), out);
}

void Values::store(GLdouble* out) const {
  if (out != nullptr) std::copy(numbers_.begin(), numbers_.end(), out);
}

void Values::store_fixed(GLfixed* out) const {
  store_rounded(numbers_, kind_ == Kind::kEnumerated ? 1 : 65536, out);
}

}  // namespace glw::soft
