// The vectors and 4x4 matrices of the fixed-function transform.
#pragma once

#include <array>

namespace glw::soft {

using Vec3 = std::array<float, 3>;
using Vec4 = std::array<float, 4>;

// Column-major, as OpenGL has it. Starts as the identity.
struct Matrix {
  std::array<float, 16> elements = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};

  [[nodiscard]] float at(int row, int column) const { return elements[column * 4 + row]; }
  float& at(int row, int column) { return elements[column * 4 + row]; }
  bool operator==(const Matrix&) const = default;
};

struct ViewVolume {
  double left, right, bottom, top, near, far;
};

Matrix operator*(const Matrix& left, const Matrix& right);
Vec4 operator*(const Matrix& matrix, const Vec4& column);
Vec4 operator*(const Vec4& row, const Matrix& matrix);

Matrix transposed(const Matrix& matrix);
// The identity if the matrix is singular, where OpenGL leaves the result undefined.
Matrix inverted(const Matrix& matrix);

Matrix translation(float x, float y, float z);
Matrix scaling(float x, float y, float z);
Matrix rotation(float degrees, float x, float y, float z);
Matrix perspective(const ViewVolume& volume);
Matrix orthographic(const ViewVolume& volume);

// The same bits on every machine, which the C library does not promise.
double cosine_of_degrees(double degrees);
Vec3 normalized(const Vec3& vector);

}  // namespace glw::soft
