// Shaded vertices. They are stored in groups of 16, with a row for each quantity, as vector code writes them.
#pragma once

#include <algorithm>
#include <bit>

#include "soft/ir/program.h"
#include "soft/pipeline/arena.h"
#include "soft/pipeline/render_state.h"

namespace glw::soft::pipeline {

inline constexpr int kGroupSize = 16;
inline constexpr int kSubpixels = 1 << kSubpixelBits;

namespace row {
inline constexpr int kWindowX = 0;
inline constexpr int kWindowY = 1;
inline constexpr int kWindowZ = 2;
inline constexpr int kInverseW = 3;
inline constexpr int kFixedX = 4;  // integers, in subpixels
inline constexpr int kFixedY = 5;
inline constexpr int kOutside = 6;      // the outside:: bits
inline constexpr int kFirstOutput = 7;  // then Program::outputs, which start with the position
}  // namespace row

// The planes that a vertex is outside of. Plane 2 * axis is -w <= v, and the next is v <= w.
namespace outside {
inline constexpr unsigned kSides = 0b001111;
inline constexpr unsigned kNearOrFar = 0b110000;
inline constexpr int kNearPlane = 4;
inline constexpr int kFirstUserPlane = 6;
inline constexpr int kEyePlane = 14;  // w is not positive
inline constexpr unsigned kPlanes = (2U << kEyePlane) - 1;
// Too far out for the integer edge functions, or not a number.
inline constexpr unsigned kGuardBand = 1U << 15;
}  // namespace outside

inline constexpr float kSmallestW = 1e-30F;
inline constexpr float kGuardBandPixels = 16000;  // from the centre of the viewport

class Vertex {
 public:
  Vertex() = default;
  explicit Vertex(const float* first_row) : first_row_(first_row) {}

  [[nodiscard]] const float* address(std::ptrdiff_t row) const { return first_row_ + row * kGroupSize; }
  float operator[](int row) const { return *address(row); }
  void prefetch(int row) const { __builtin_prefetch(address(row)); }
  [[nodiscard]] std::int32_t integer(int row) const { return std::bit_cast<std::int32_t>((*this)[row]); }
  [[nodiscard]] unsigned outside() const { return std::bit_cast<unsigned>((*this)[row::kOutside]); }
  [[nodiscard]] float clip(int axis) const { return (*this)[row::kFirstOutput + axis]; }

 private:
  const float* first_row_;
};

inline int row_count(const ir::Program& program) {
  return row::kFirstOutput + static_cast<int>(program.outputs.size());
}

// -1 if the program does not write the slot.
inline int row_of(const ir::Program& program, int slot) {
  return program.output_index[slot] < 0 ? -1 : row::kFirstOutput + program.output_index[slot];
}

struct VertexGroups {
  float* data = nullptr;
  unsigned rows = 0;

  [[nodiscard]] float* address(unsigned index) const {
    return data + static_cast<std::size_t>((index & ~(kGroupSize - 1U)) * rows) + index % kGroupSize;
  }
  Vertex operator[](unsigned index) const { return Vertex(address(index)); }
};

inline VertexGroups allocate_vertices(Arena& arena, const ir::Program& program, std::size_t count) {
  const auto rows = static_cast<unsigned>(row_count(program));
  const std::size_t places = (count + kGroupSize - 1) / kGroupSize * kGroupSize;
  return {arena.allocate<float>(places * rows, Arena::kLineBytes), rows};
}

// From clip coordinates to window coordinates.
struct Projection {
  std::array<float, 3> scale{};
  std::array<float, 3> centre{};
  bool clips_depth = true;
  bool depth_zero_to_one = false;  // the near plane is z = 0
  std::uint8_t clip_distances = 0;

  Projection() = default;
  explicit Projection(const RasterState& raster)
      : clips_depth(!raster.depth_clamp),
        depth_zero_to_one(raster.depth_zero_to_one),
        clip_distances(raster.clip_distances) {
    const Viewport& viewport = raster.viewport;
    const auto half = [](float size) { return std::clamp<float>(size, 0, kMaxImageSize) / 2; };
    const auto limited = [](float corner) {
      return std::clamp<float>(corner, -2 * kMaxImageSize, 2 * kMaxImageSize);
    };
    const float depth = raster.depth_far - raster.depth_near;
    scale = {half(viewport.width), half(viewport.height), depth_zero_to_one ? depth : depth / 2};
    centre = {limited(viewport.x) + scale[0], limited(viewport.y) + scale[1],
              depth_zero_to_one ? raster.depth_near : (raster.depth_far + raster.depth_near) / 2};
    if (raster.flips_y) scale[1] = -scale[1];
  }
};

}  // namespace glw::soft::pipeline
