#include "soft/pipeline/topology.h"

#include <algorithm>

namespace glw::soft::pipeline {
namespace {

int corners_of(GLenum mode, bool keeps_adjacency) {
  switch (mode) {
    case GL_POINTS: return 1;
    case GL_LINES:
    case GL_LINE_STRIP:
    case GL_LINE_LOOP: return 2;
    case GL_LINES_ADJACENCY:
    case GL_LINE_STRIP_ADJACENCY: return keeps_adjacency ? 4 : 2;
    case GL_TRIANGLES_ADJACENCY:
    case GL_TRIANGLE_STRIP_ADJACENCY: return keeps_adjacency ? 6 : 3;
    default: return 3;
  }
}

// OpenGL 3.3, table 2.4, with corners and adjacent vertices taking turns.
Corners triangle_of_strip_with_adjacency(std::uint32_t i, std::uint32_t count, bool first_provokes) {
  const std::uint32_t base = 2 * i;
  const std::uint32_t before = i == 0 ? 1 : base - 2;
  const std::uint32_t after = i + 1 == count ? base + 5 : base + 6;
  if (i % 2 == 0) return {{base, before, base + 2, after, base + 4, base + 3}};
  Corners corners = {{base + 2, before, base, base + 3, base + 4, after}};
  if (first_provokes)
    std::rotate(corners.vertices.begin(), corners.vertices.begin() + 2, corners.vertices.end());
  return corners;
}

}  // namespace

Topology::Topology(GLenum mode, bool first_provokes, bool keeps_adjacency)
    : mode_(mode),
      first_provokes_(first_provokes),
      keeps_adjacency_(keeps_adjacency),
      corner_count_(corners_of(mode, keeps_adjacency)) {}

std::uint32_t Topology::primitive_count(std::uint32_t vertex_count) const {
  const auto beyond = [vertex_count](std::uint32_t first) {
    return vertex_count - std::min(first, vertex_count);
  };
  switch (mode_) {
    case GL_POINTS: return vertex_count;
    case GL_LINES: return vertex_count / 2;
    case GL_LINE_STRIP: return beyond(1);
    case GL_LINE_LOOP: return vertex_count < 2 ? 0 : vertex_count;
    case GL_TRIANGLES: return vertex_count / 3;
    case GL_TRIANGLE_STRIP:
    case GL_TRIANGLE_FAN:
    case GL_POLYGON: return beyond(2);
    case GL_QUADS: return vertex_count / 4 * 2;
    case GL_QUAD_STRIP: return beyond(2) / 2 * 2;
    case GL_LINES_ADJACENCY: return vertex_count / 4;
    case GL_LINE_STRIP_ADJACENCY: return beyond(3);
    case GL_TRIANGLES_ADJACENCY: return vertex_count / 6;
    case GL_TRIANGLE_STRIP_ADJACENCY: return beyond(4) / 2;
    default: return 0;
  }
}

// A polygon's first vertex provokes under either convention.
Corners Topology::part_of_polygon(std::uint32_t i, std::uint32_t count) const {
  const unsigned opens = i == 0;
  const unsigned closes = i + 1 == count;
  if (first_provokes_) return {{0, i + 1, i + 2}, opens | 0b010 | closes << 2 | opens * kResetsStipple};
  return {{i + 1, i + 2, 0}, 0b001 | closes << 1 | opens << 2 | opens * kResetsStipple};
}

Corners Topology::with_adjacency(std::uint32_t i, std::uint32_t count) const {
  if (mode_ == GL_LINES_ADJACENCY || mode_ == GL_LINE_STRIP_ADJACENCY) {
    const bool separate = mode_ == GL_LINES_ADJACENCY;
    const std::uint32_t first = (separate ? 4 * i : i) + (keeps_adjacency_ ? 0 : 1);
    return {{first, first + 1, first + 2, first + 3}, separate || i == 0 ? kResetsStipple : 0};
  }
  const Corners all = mode_ == GL_TRIANGLES_ADJACENCY
                          ? Corners{{6 * i, 6 * i + 1, 6 * i + 2, 6 * i + 3, 6 * i + 4, 6 * i + 5}}
                          : triangle_of_strip_with_adjacency(i, count, first_provokes_);
  return keeps_adjacency_ ? all : Corners{{all.vertices[0], all.vertices[2], all.vertices[4]}};
}

}  // namespace glw::soft::pipeline
