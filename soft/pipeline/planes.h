// How a primitive's quantities change across the window.
#pragma once

#include <cmath>

#include "soft/pipeline/primitive.h"

namespace glw::soft::pipeline {

struct Gradient {
  float x = 0;
  float y = 0;
};

// Positions are measured from the first vertex, where the weights of the other two are 0.
struct Planes {
  float origin_x;
  float origin_y;
  std::array<Gradient, 2> weights;
  float depth;
  Gradient depth_gradient;
  std::array<float, 3> inverse_w;
  bool has_perspective;
};

// A smooth line reaches half a pixel beyond each end. Its values must not, least of all on a short line.
inline void stretch_over_margins(Planes& planes, const Gradient& line, float length) {
  const Gradient direction = {line.x / length, line.y / length};
  planes.origin_x -= direction.x / 2;
  planes.origin_y -= direction.y / 2;
  planes.weights[0] = {direction.x / (length + 1), direction.y / (length + 1)};
}

[[gnu::always_inline]] inline Planes planes_of(const Primitive& primitive) {
  const auto& [a, b, c] = primitive.vertices;
  Planes planes = {.origin_x = a[row::kWindowX],
                   .origin_y = a[row::kWindowY],
                   .depth = a[row::kWindowZ] + primitive.depth_offset,
                   .inverse_w = {a[row::kInverseW], b[row::kInverseW], c[row::kInverseW]}};
  const Gradient ab = {b[row::kWindowX] - planes.origin_x, b[row::kWindowY] - planes.origin_y};
  const Gradient ac = {c[row::kWindowX] - planes.origin_x, c[row::kWindowY] - planes.origin_y};
  if (primitive.shape == Shape::kTriangle) {
    const float area = ab.x * ac.y - ac.x * ab.y;
    const float scale = area != 0 ? 1 / area : 0;
    planes.weights = {{{ac.y * scale, -ac.x * scale}, {-ab.y * scale, ab.x * scale}}};
  } else if (const float squared_length = ab.x * ab.x + ab.y * ab.y; squared_length > 0) {
    planes.weights[0] = {ab.x / squared_length, ab.y / squared_length};
    if (primitive.shape == Shape::kSmoothLine) stretch_over_margins(planes, ab, std::sqrt(squared_length));
  }
  const float rise_b = b[row::kWindowZ] - a[row::kWindowZ];
  const float rise_c = c[row::kWindowZ] - a[row::kWindowZ];
  planes.depth_gradient = {rise_b * planes.weights[0].x + rise_c * planes.weights[1].x,
                           rise_b * planes.weights[0].y + rise_c * planes.weights[1].y};
  planes.has_perspective =
      planes.inverse_w[0] != planes.inverse_w[1] || planes.inverse_w[0] != planes.inverse_w[2];
  return planes;
}

// The entry of a PixelSource's arrays for each lane of a block.
std::array<std::size_t, kBlockLanes> source_pixels(const PixelSource& source, const BlockPlace& place);

}  // namespace glw::soft::pipeline
