// Sixteen bytes at a time, in the compiler's own vector type, which suits any processor.
#pragma once

#include <cstdint>
#include <cstring>

namespace glw::format {

inline constexpr std::size_t kLanes = 16;
using Vector = std::uint8_t __attribute__((vector_size(kLanes)));

inline Vector load_vector(const void* bytes) {
  Vector vector;
  std::memcpy(&vector, bytes, sizeof vector);
  return vector;
}

inline void store_vector(void* bytes, Vector vector) { std::memcpy(bytes, &vector, sizeof vector); }

}  // namespace glw::format
