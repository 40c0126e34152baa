#include "soft/pipeline/clip.h"

#include <cmath>

namespace glw::soft::pipeline {
namespace {

float& at(float* vertex, int row) { return vertex[static_cast<std::ptrdiff_t>(row) * kGroupSize]; }

bool is_drawable(Vertex vertex) { return (vertex.outside() & outside::kGuardBand) == 0; }

// Cutting near the eye makes vertices far out, so the sides come last, and then count too.
constexpr std::array<int, outside::kEyePlane + 1> kOrder = {4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 0, 1, 2, 3, 14};

}  // namespace

float Clipper::distance(Vertex vertex, int plane) const {
  if (plane == outside::kEyePlane) return vertex.clip(3) - kSmallestW;
  if (plane == outside::kNearPlane && projection_.depth_zero_to_one) return vertex.clip(2);
  if (plane >= outside::kFirstUserPlane) {
    return vertex[row_of(program_, ir::slot::kClipDistance + plane - outside::kFirstUserPlane)];
  }
  return plane % 2 == 0 ? vertex.clip(3) + vertex.clip(plane / 2) : vertex.clip(3) - vertex.clip(plane / 2);
}

float* Clipper::allocate() {
  if (group_used_ == kGroupSize) {
    group_ = arena_.allocate<float>(std::size_t{kGroupSize} * row_count(program_));
    group_used_ = 0;
  }
  return group_ + group_used_++;
}

void Clipper::project(float* vertex) const {
  const Vertex source(vertex);
  const float inverse_w = at(vertex, row::kInverseW) = 1 / source.clip(3);
  unsigned flags = inverse_w > 0 ? 0 : outside::kGuardBand;
  for (int axis = 0; axis < 3; ++axis) {
    const float offset = source.clip(axis) * inverse_w * projection_.scale[axis];
    const float window = at(vertex, row::kWindowX + axis) = offset + projection_.centre[axis];
    if (axis == 2) break;
    const bool in_band = std::abs(offset) <= kGuardBandPixels;
    if (!in_band) flags = outside::kGuardBand;
    at(vertex, row::kFixedX + axis) =
        std::bit_cast<float>(in_band ? static_cast<std::int32_t>(std::lrint(window * kSubpixels)) : 0);
  }
  at(vertex, row::kOutside) = std::bit_cast<float>(flags);
}

// Always going from the inner vertex to the outer makes triangles that share an edge share the new vertex.
Vertex Clipper::cut(Vertex inner, Vertex outer, int plane) {
  const double inner_distance = distance(inner, plane);
  const double t = inner_distance / (inner_distance - distance(outer, plane));
  float* vertex = allocate();
  const auto interpolate = [&](int row, double weight) {
    at(vertex, row) =
        static_cast<float>(inner[row] + weight * (static_cast<double>(outer[row]) - inner[row]));
  };
  for (int row = row::kFirstOutput; row < row_count(program_); ++row) interpolate(row, t);
  if (plane < outside::kFirstUserPlane) {
    const float w = Vertex(vertex).clip(3);
    at(vertex, row::kFirstOutput + plane / 2) = plane % 2 == 0 ? -w : w;
    if (plane == outside::kNearPlane && projection_.depth_zero_to_one) at(vertex, row::kFirstOutput + 2) = 0;
  }
  project(vertex);
  if (fragment_ != nullptr) {
    for (const ir::Input& input : fragment_->inputs) {
      const int row = row_of(program_, input.slot);
      if (static_cast<ir::Interpolation>(input.detail) == ir::Interpolation::kNoPerspective && row >= 0) {
        interpolate(row, t * outer.clip(3) * at(vertex, row::kInverseW));
      }
    }
  }
  return Vertex(vertex);
}

bool Clipper::clip(Polygon& polygon, unsigned planes) {
  for (const int plane : kOrder) {
    if (!(planes >> plane & 1)) continue;
    // As in other drivers, an outline shows where the user's planes cut it, but not where the view ends.
    const bool outlines_cut = plane >= outside::kFirstUserPlane && plane != outside::kEyePlane;
    Polygon kept;
    for (int i = 0; i < polygon.count; ++i) {
      const Vertex here = polygon.corners[i];
      const Vertex next = polygon.corners[i + 1 == polygon.count ? 0 : i + 1];
      const bool here_inside = distance(here, plane) >= 0;
      if (here_inside) kept.add(here, polygon.edges[i]);
      if (here_inside == (distance(next, plane) >= 0)) continue;
      kept.add(here_inside ? cut(here, next, plane) : cut(next, here, plane),
               here_inside ? outlines_cut : polygon.edges[i]);
    }
    if (kept.count < 3) return false;
    std::copy_n(kept.corners.begin(), kept.count, polygon.corners.begin());
    polygon.edges = kept.edges;
    polygon.count = kept.count;
  }
  return std::all_of(polygon.corners.begin(), polygon.corners.begin() + polygon.count, is_drawable);
}

bool Clipper::clip(Vertex& from, Vertex& to, unsigned planes) {
  for (const int plane : kOrder) {
    if (!(planes >> plane & 1)) continue;
    const bool from_inside = distance(from, plane) >= 0;
    const bool to_inside = distance(to, plane) >= 0;
    if (!from_inside && !to_inside) return false;
    if (!to_inside) to = cut(from, to, plane);
    if (!from_inside) from = cut(to, from, plane);
  }
  return is_drawable(from) && is_drawable(to);
}

}  // namespace glw::soft::pipeline
