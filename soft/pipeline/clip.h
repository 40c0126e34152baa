// Cuts lines and triangles to the view volume and the user's planes (OpenGL 3.3, 2.19).
#pragma once

#include <bitset>

#include "soft/pipeline/arena.h"
#include "soft/pipeline/vertex.h"

namespace glw::soft::pipeline {

struct Polygon {
  // Each plane adds one corner, or with bad rounding two.
  static constexpr int kMaxCorners = 3 + 2 * (outside::kEyePlane + 1);

  std::array<Vertex, kMaxCorners> corners;
  std::bitset<kMaxCorners> edges;  // whether to draw the edge that starts at each corner
  int count = 0;

  void add(Vertex corner, bool edge) {
    if (count == kMaxCorners) return;
    edges[count] = edge;
    corners[count++] = corner;
  }
};

// New vertices live in `arena`. All that come out are inside the guard band.
class Clipper {
 public:
  // `fragment` tells which outputs are interpolated without perspective, and may be null.
  Clipper(const Projection& projection, const ir::Program& program, const ir::Program* fragment, Arena& arena)
      : projection_(projection), program_(program), fragment_(fragment), arena_(arena) {}

  // `planes` has the outside:: bits to clip against. False if nothing is left.
  bool clip(Polygon& polygon, unsigned planes);
  bool clip(Vertex& from, Vertex& to, unsigned planes);

 private:
  [[nodiscard]] float distance(Vertex vertex, int plane) const;
  Vertex cut(Vertex inner, Vertex outer, int plane);
  void project(float* vertex) const;
  float* allocate();

  const Projection& projection_;
  const ir::Program& program_;
  const ir::Program* fragment_;
  Arena& arena_;
  float* group_ = nullptr;
  int group_used_ = kGroupSize;
};

}  // namespace glw::soft::pipeline
