// Runs the IR's routines, one lane after the other: arithmetic on doubles and on bits, and atomics.
// The order of the lanes is what makes side effects the same on every machine.
#pragma once

#include "soft/pipeline/invocation.h"

namespace glw::soft::pipeline {

using RoutineOperands = std::array<std::uint32_t, ir::kMaxRoutineOperands>;
using RoutineResults = std::array<std::uint32_t, 4>;

// Empty if nothing is bound.
std::span<std::byte> buffer_of(const Invocation& invocation, std::uint32_t number);

// Null if nothing is bound.
const StorageImage* image_of(const Invocation& invocation, std::uint32_t number);

// The first operand of a routine on images that comes after the image, x, y, z and the sample.
inline constexpr int kImageValue = 5;

// Null if the texel is outside the image.
inline std::byte* texel_of(const StorageImage& unit, const std::array<std::uint32_t, 4>& place) {
  const Image& image = unit.image;
  const auto [x, y, z, sample] = place;
  if (std::cmp_greater_equal(x, image.width) || std::cmp_greater_equal(y, image.height) ||
      std::cmp_greater_equal(z, image.depth) || std::cmp_greater_equal(sample, image.samples))
    return nullptr;
  std::byte* plane = unit.faces[0] != nullptr ? unit.faces[z] : image.data + z * image.layer_stride;
  return plane + sample * image.sample_stride + y * image.row_stride + std::size_t{x} * unit.layout.bytes;
}

// The lanes that do not run get zeros. Loads and stores are left to simd/memory.cpp.
void run_routine(const Invocation& invocation, const ir::RoutineCall& call);

// One lane of a routine that uses no memory.
RoutineResults compute_routine(const ir::RoutineCall& call, const RoutineOperands& operands);

}  // namespace glw::soft::pipeline
