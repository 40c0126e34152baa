// Which vertices make up each primitive of a drawing mode (OpenGL 3.3, 2.6.1). Vertices come in an order that
// keeps the winding, and has the provoking one first or last, as the convention says.
#pragma once

#include <glad/gl.h>

#include <array>
#include <cstdint>

namespace glw::soft::pipeline {

// Bit i: the edge from vertex i to the next is one of the polygon's own, and no diagonal.
inline constexpr unsigned kAllEdges = 0b111;
inline constexpr unsigned kResetsStipple = 0b1000;

struct Corners {
  std::array<std::uint32_t, 6> vertices;
  unsigned flags = kAllEdges | kResetsStipple;
};

class Topology {
 public:
  // Without a geometry program, adjacent vertices are left out.
  Topology(GLenum mode, bool first_provokes, bool keeps_adjacency);

  [[nodiscard]] int corner_count() const { return corner_count_; }
  // Quads and polygons count as the triangles that they are cut into.
  [[nodiscard]] std::uint32_t primitive_count(std::uint32_t vertex_count) const;
  // Which of the program's own primitives holds primitive `i`.
  [[nodiscard]] std::uint32_t id_of(std::uint32_t i) const {
    return mode_ == GL_POLYGON ? 0 : mode_ == GL_QUADS || mode_ == GL_QUAD_STRIP ? i / 2 : i;
  }

  // Primitive `i` of `count`.
  [[nodiscard]] Corners corners(std::uint32_t i, std::uint32_t count) const {
    const unsigned continued = kAllEdges | (i == 0 ? kResetsStipple : 0);
    const std::uint32_t odd = i % 2;
    switch (mode_) {
      case GL_POINTS: return {{i}};
      case GL_LINES: return {{2 * i, 2 * i + 1}};
      case GL_LINE_STRIP: return {{i, i + 1}, continued};
      case GL_LINE_LOOP: return {{i, i + 1 == count ? 0 : i + 1}, continued};
      case GL_TRIANGLES: return {{3 * i, 3 * i + 1, 3 * i + 2}};
      case GL_TRIANGLE_STRIP:
        return first_provokes_ ? Corners{{i, i + 1 + odd, i + 2 - odd}}
                               : Corners{{i + odd, i + 1 - odd, i + 2}};
      case GL_TRIANGLE_FAN: return first_provokes_ ? Corners{{i + 1, i + 2, 0}} : Corners{{0, i + 1, i + 2}};
      case GL_QUADS: {
        const std::uint32_t first = i / 2 * 4;
        return half_of_quad({first, first + 1, first + 2, first + 3}, odd);
      }
      case GL_QUAD_STRIP: {
        const std::uint32_t first = i - odd;
        return first_provokes_ ? half_of_quad({first, first + 1, first + 3, first + 2}, odd)
                               : half_of_quad({first + 2, first, first + 1, first + 3}, odd);
      }
      case GL_POLYGON: return part_of_polygon(i, count);
      default: return with_adjacency(i, count);
    }
  }

 private:
  [[nodiscard]] Corners half_of_quad(const std::array<std::uint32_t, 4>& quad, bool second) const {
    if (first_provokes_) {
      return second ? Corners{{quad[0], quad[2], quad[3]}, 0b110}
                    : Corners{{quad[0], quad[1], quad[2]}, 0b011 | kResetsStipple};
    }
    return second ? Corners{{quad[1], quad[2], quad[3]}, 0b011}
                  : Corners{{quad[0], quad[1], quad[3]}, 0b101 | kResetsStipple};
  }
  [[nodiscard]] Corners part_of_polygon(std::uint32_t i, std::uint32_t count) const;
  [[nodiscard]] Corners with_adjacency(std::uint32_t i, std::uint32_t count) const;

  GLenum mode_;
  bool first_provokes_;
  bool keeps_adjacency_;
  int corner_count_;
};

}  // namespace glw::soft::pipeline
