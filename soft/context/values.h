// The answer to a query, and its conversion to the type that the program asked for (OpenGL 4.6, 2.2.2).
#pragma once

#include <glad/gl.h>

#include <array>
#include <initializer_list>
#include <span>
#include <type_traits>
#include <vector>

namespace glw::soft {

class Values {
 public:
  // Implicit, so that a query can return a plain number or an array.
  template <typename T, typename = std::enable_if_t<std::is_arithmetic_v<T>>>
  Values(T number) : Values({static_cast<double>(number)}) {}
  template <typename T, std::size_t N>
  Values(const std::array<T, N>& numbers) : numbers_(numbers.begin(), numbers.end()) {}
  Values(std::initializer_list<double> numbers);
  explicit Values(std::vector<double> numbers);
  Values(Values&&) noexcept = default;
  ~Values();

  // Colours, normals and depths: as integers, -1 to 1 is spread over the whole range.
  friend Values normalized(Values values);
  // Enums, which the fixed-point queries of ES 1 do not scale.
  friend Values enumerated(Values values);

  // These do nothing if `out` is null.
  void store(GLboolean* out) const;
  void store(GLint* out) const;
  void store(GLuint* out) const;
  void store(GLint64* out) const;
  void store(GLfloat* out) const;
  void store(GLdouble* out) const;
  void store_fixed(GLfixed* out) const;

  [[nodiscard]] std::span<const double> numbers() const { return numbers_; }

 private:
  enum class Kind { kPlain, kNormalized, kEnumerated };
  std::vector<double> numbers_;
  Kind kind_ = Kind::kPlain;
};

Values normalized(Values values);
Values enumerated(Values values);

}  // namespace glw::soft
