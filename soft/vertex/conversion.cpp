#include "soft/vertex/conversion.h"

#include <cmath>

#include "gl/pixels/convert.h"
#include "gl/pixels/format.h"

namespace glw::soft {
namespace {

template <typename T>
Vec4 decode_integers(const VertexFormat& format, const void* element) {
  const T* numbers = static_cast<const T*>(element);
  const int count = component_count(format);
  if (format.integer) return to_vec4<Conversion::kInteger>(numbers, count);
  return format.normalized ? to_vec4<Conversion::kNormalized>(numbers, count)
                           : to_vec4<Conversion::kPlain>(numbers, count);
}

Vec4 decode_packed(const VertexFormat& format, const void* element) {
  std::uint32_t word = 0;
  std::memcpy(&word, element, sizeof word);
  const bool is_signed = format.type == GL_INT_2_10_10_10_REV;
  Vec4 value = {0, 0, 0, 1};
  for (int i = 0; i < component_count(format); ++i) {
    const int range = i == 3 ? 4 : 1024;
    int field = static_cast<int>(word >> (10 * i)) & (range - 1);
    if (is_signed && field >= range / 2) field -= range;
    value[i] = static_cast<float>(field);
    if (format.normalized)
      value[i] = std::max(value[i] / static_cast<float>((is_signed ? range / 2 : range) - 1), -1.0F);
  }
  return value;
}

Vec4 decode_small_floats(const void* element) {
  gl::Texel texel;
  gl::decode_row(gl::find_format(GL_R11F_G11F_B10F)->storage, element, {&texel, 1});
  return to_vec4<Conversion::kPlain>(texel.data(), 3);
}

Vec4 decode_in_order(const VertexFormat& format, const void* element) {
  switch (format.type) {
    case GL_FLOAT: return to_vec4<Conversion::kPlain>(static_cast<const GLfloat*>(element), format.size);
    case GL_DOUBLE: return to_vec4<Conversion::kPlain>(static_cast<const GLdouble*>(element), format.size);
    case GL_FIXED: return to_vec4<Conversion::kFixedPoint>(static_cast<const GLfixed*>(element), format.size);
    case GL_HALF_FLOAT: return to_vec4<Conversion::kHalf>(static_cast<const GLushort*>(element), format.size);
    case GL_BYTE: return decode_integers<GLbyte>(format, element);
    case GL_UNSIGNED_BYTE: return decode_integers<GLubyte>(format, element);
    case GL_SHORT: return decode_integers<GLshort>(format, element);
    case GL_UNSIGNED_SHORT: return decode_integers<GLushort>(format, element);
    case GL_INT: return decode_integers<GLint>(format, element);
    case GL_UNSIGNED_INT: return decode_integers<GLuint>(format, element);
    case GL_UNSIGNED_INT_10F_11F_11F_REV: return decode_small_floats(element);
    default: return decode_packed(format, element);
  }
}

}  // namespace

float from_half(std::uint16_t half) {
  // Moved into a float's place, a half is too small by the difference of the exponents' biases.
  const std::uint32_t bits = (half & 0x8000U) << 16 | (half & 0x7fffU) << 13;
  const bool is_finite = (half & 0x7c00U) != 0x7c00U;
  return is_finite ? std::bit_cast<float>(bits) * 0x1p112F : std::bit_cast<float>(bits | 0x7f800000U);
}

int element_bytes(const VertexFormat& format) {
  switch (format.type) {
    case GL_BYTE:
    case GL_UNSIGNED_BYTE: return component_count(format);
    case GL_SHORT:
    case GL_UNSIGNED_SHORT:
    case GL_HALF_FLOAT: return 2 * format.size;
    case GL_DOUBLE: return 8 * format.size;
    case GL_UNSIGNED_INT_10F_11F_11F_REV: return 4;
    default: return is_packed(format.type) ? 4 : 4 * format.size;
  }
}

Vec4 decode_element(const VertexFormat& format, const void* element) {
  Vec4 value = decode_in_order(format, element);
  if (format.doubles)
    std::memcpy(value.data(), element, std::min<std::size_t>(element_bytes(format), sizeof value));
  if (format.size == GL_BGRA) std::swap(value[0], value[2]);
  return value;
}

}  // namespace glw::soft
