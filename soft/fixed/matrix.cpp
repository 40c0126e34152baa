#include "soft/fixed/matrix.h"

#include <cmath>
#include <numbers>

namespace glw::soft {

Matrix operator*(const Matrix& left, const Matrix& right) {
  Matrix product;
  for (int column = 0; column < 4; ++column) {
    for (int row = 0; row < 4; ++row) {
      product.at(row, column) = left.at(row, 0) * right.at(0, column) +
                                left.at(row, 1) * right.at(1, column) +
                                left.at(row, 2) * right.at(2, column) + left.at(row, 3) * right.at(3, column);
    }
  }
  return product;
}

Vec4 operator*(const Matrix& matrix, const Vec4& column) {
  Vec4 product;
  for (int row = 0; row < 4; ++row) {
    product[row] = matrix.at(row, 0) * column[0] + matrix.at(row, 1) * column[1] +
                   matrix.at(row, 2) * column[2] + matrix.at(row, 3) * column[3];
  }
  return product;
}

Vec4 operator*(const Vec4& row, const Matrix& matrix) { return transposed(matrix) * row; }

Matrix transposed(const Matrix& matrix) {
  Matrix result;
  for (int column = 0; column < 4; ++column) {
    for (int row = 0; row < 4; ++row) result.at(row, column) = matrix.at(column, row);
  }
  return result;
}

Matrix inverted(const Matrix& matrix) {
  // Laplace expansion along pairs of rows: the 2x2 minors of rows 0 and 1, and of rows 2 and 3.
  double minors[2][4][4];
  for (int half = 0; half < 2; ++half) {
    for (int a = 0; a < 4; ++a) {
      for (int b = a + 1; b < 4; ++b) {
        minors[half][a][b] = double{matrix.at(2 * half, a)} * matrix.at(2 * half + 1, b) -
                             double{matrix.at(2 * half, b)} * matrix.at(2 * half + 1, a);
      }
    }
  }
  constexpr int kOtherColumns[4][3] = {{1, 2, 3}, {0, 2, 3}, {0, 1, 3}, {0, 1, 2}};
  double cofactors[4][4];
  for (int row = 0; row < 4; ++row) {
    const auto& minor = minors[1 - row / 2];
    const int partner = row ^ 1;
    for (int column = 0; column < 4; ++column) {
      const auto [a, b, c] = kOtherColumns[column];
      const double value = matrix.at(partner, a) * minor[b][c] - matrix.at(partner, b) * minor[a][c] +
                           matrix.at(partner, c) * minor[a][b];
      cofactors[row][column] = (row + column) % 2 == 0 ? value : -value;
    }
  }
  double determinant = 0;
  for (int column = 0; column < 4; ++column) determinant += matrix.at(0, column) * cofactors[0][column];
  Matrix inverse;
  if (determinant == 0) return inverse;
  const double scale = 1 / determinant;
  for (int row = 0; row < 4; ++row) {
    for (int column = 0; column < 4; ++column) {
      inverse.at(row, column) = static_cast<float>(cofactors[column][row] * scale);
    }
  }
  return inverse;
}

Matrix translation(float x, float y, float z) { return {{1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, x, y, z, 1}}; }

Matrix scaling(float x, float y, float z) { return {{x, 0, 0, 0, 0, y, 0, 0, 0, 0, z, 0, 0, 0, 0, 1}}; }

Matrix rotation(float degrees, float x, float y, float z) {
  Matrix result;
  // An axis this short has no direction to speak of; other drivers leave the matrix alone too.
  constexpr float kShortestAxisSquared = 1e-8F;
  if (x * x + y * y + z * z <= kShortestAxisSquared) return result;
  const Vec3 axis = normalized(Vec3{x, y, z});
  const auto cosine = static_cast<float>(cosine_of_degrees(degrees));
  const auto sine = static_cast<float>(cosine_of_degrees(double{degrees} - 90));
  for (int row = 0; row < 3; ++row) {
    const int next = (row + 1) % 3;
    const float shared = axis[row] * axis[next] * (1 - cosine);
    const float turn = axis[(row + 2) % 3] * sine;
    const float square = axis[row] * axis[row];
    result.at(row, row) = square + (1 - square) * cosine;
    result.at(row, next) = shared - turn;
    result.at(next, row) = shared + turn;
  }
  return result;
}

Matrix perspective(const ViewVolume& volume) {
  const double width = volume.right - volume.left;
  const double height = volume.top - volume.bottom;
  const double depth = volume.far - volume.near;
  Matrix result;
  result.at(0, 0) = static_cast<float>(2 * volume.near / width);
  result.at(1, 1) = static_cast<float>(2 * volume.near / height);
  result.at(0, 2) = static_cast<float>((volume.right + volume.left) / width);
  result.at(1, 2) = static_cast<float>((volume.top + volume.bottom) / height);
  result.at(2, 2) = static_cast<float>(-(volume.far + volume.near) / depth);
  result.at(3, 2) = -1;
  result.at(2, 3) = static_cast<float>(-2 * volume.far * volume.near / depth);
  result.at(3, 3) = 0;
  return result;
}

Matrix orthographic(const ViewVolume& volume) {
  const double width = volume.right - volume.left;
  const double height = volume.top - volume.bottom;
  const double depth = volume.far - volume.near;
  Matrix result;
  result.at(0, 0) = static_cast<float>(2 / width);
  result.at(1, 1) = static_cast<float>(2 / height);
  result.at(2, 2) = static_cast<float>(-2 / depth);
  result.at(0, 3) = static_cast<float>(-(volume.right + volume.left) / width);
  result.at(1, 3) = static_cast<float>(-(volume.top + volume.bottom) / height);
  result.at(2, 3) = static_cast<float>(-(volume.far + volume.near) / depth);
  return result;
}

double cosine_of_degrees(double degrees) {
  // fmod is exact. Folding leaves the sine of an angle within 90 degrees of zero: a Taylor series.
  const double turn = std::fabs(degrees) < 360 ? std::fabs(degrees) : std::fmod(std::fabs(degrees), 360);
  const double radians = (std::fabs(turn - 180) - 90) * (std::numbers::pi / 180);
  static constexpr auto kCoefficients = [] {
    std::array<double, 10> coefficients = {1};
    for (int term = 1; term < 10; ++term)
      coefficients[term] = -coefficients[term - 1] / (2 * term * (2 * term + 1));
    return coefficients;
  }();
  double series = 0;
  for (std::size_t term = kCoefficients.size(); term-- > 0;)
    series = series * (radians * radians) + kCoefficients[term];
  return radians * series;
}

Vec3 normalized(const Vec3& vector) {
  const float length = std::sqrt(vector[0] * vector[0] + vector[1] * vector[1] + vector[2] * vector[2]);
  if (length == 0) return vector;
  return {vector[0] / length, vector[1] / length, vector[2] / length};
}

}  // namespace glw::soft
