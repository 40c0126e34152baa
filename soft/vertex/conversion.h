// How the numbers of a vertex attribute become floats, one attribute at a time. Whole arrays are the
// pipeline's work.
#pragma once

#include <algorithm>
#include <bit>
#include <cstring>
#include <limits>
#include <type_traits>

#include "soft/vertex/state.h"

namespace glw::soft {

enum class Conversion : std::uint8_t { kPlain, kNormalized, kInteger, kFixedPoint, kHalf };

float from_half(std::uint16_t half);

template <Conversion kConversion, typename T>
float to_component(T number) {
  if constexpr (kConversion == Conversion::kInteger) {
    return std::bit_cast<float>(static_cast<std::uint32_t>(static_cast<std::int64_t>(number)));
  } else if constexpr (kConversion == Conversion::kHalf) {
    return from_half(number);
  } else if constexpr (kConversion == Conversion::kFixedPoint) {
    return static_cast<float>(number) / 65536;
  } else if constexpr (kConversion == Conversion::kNormalized && std::is_integral_v<T>) {
    // The rule of OpenGL 4.2 and ES 3, under which zero is exact; arrays follow it too.
    return std::max(static_cast<float>(number) / static_cast<float>(std::numeric_limits<T>::max()), -1.0F);
  } else {
    return static_cast<float>(number);
  }
}

// `numbers` need not be aligned. Missing components are those of (0, 0, 0, 1).
template <Conversion kConversion, typename T>
Vec4 to_vec4(const T* numbers, int count) {
  Vec4 value = {0, 0, 0, kConversion == Conversion::kInteger ? std::bit_cast<float>(1) : 1};
  for (int i = 0; i < count; ++i) {
    T number;
    std::memcpy(&number, reinterpret_cast<const char*>(numbers) + i * sizeof(T), sizeof(T));
    value[i] = to_component<kConversion>(number);
  }
  return value;
}

constexpr bool is_packed(GLenum type) {
  return type == GL_INT_2_10_10_10_REV || type == GL_UNSIGNED_INT_2_10_10_10_REV;
}
constexpr int component_count(const VertexFormat& format) { return format.size == GL_BGRA ? 4 : format.size; }
int element_bytes(const VertexFormat& format);

// `element` holds element_bytes(format) bytes.
Vec4 decode_element(const VertexFormat& format, const void* element);

}  // namespace glw::soft
