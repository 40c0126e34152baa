// Takes primitives of shaded vertices through transform feedback, clipping, culling and the polygon mode, to
// the setup or to the draw's sink.
#pragma once

#include "soft/pipeline/clip.h"
#include "soft/pipeline/setup.h"

namespace glw::soft::pipeline {

// A primitive, by the places of its vertices in a VertexGroups.
struct Assembled {
  std::array<std::uint16_t, 6> vertices;
  std::uint32_t flags;  // as in Corners
  std::uint32_t id;
};

// What lasts for a whole draw, while scenes come and go.
struct DrawProgress {
  DrawResult result;
  std::uint64_t stipple_position = 0;
};

class PrimitiveStage {
 public:
  // `program` is the one that wrote the vertices. Without a job, nothing is rasterised.
  PrimitiveStage(const Draw& draw, const PreparedState& state, const ir::Program& program, Scene& scene,
                 const FragmentJob* job, DrawProgress& progress);

  void run(const VertexGroups& vertices, std::span<const Assembled> primitives, int corner_count, int stream);

 private:
  void feed_back(const VertexGroups& vertices, std::span<const Assembled> primitives, int corner_count,
                 int stream);
  [[nodiscard]] std::vector<Assembled> not_culled(const VertexGroups& vertices,
                                                  std::span<const Assembled> primitives,
                                                  int corner_count) const;
  [[nodiscard]] Traits traits_of(Vertex provoking, const Assembled& primitive) const;
  [[nodiscard]] bool culls(bool front) const { return front ? culls_front_ : culls_back_; }
  [[nodiscard]] float depth_offset(Vertex a, Vertex b, Vertex c) const;

  void fill_triangles(const VertexGroups& vertices, std::span<const Assembled> primitives);
  void clip_triangle(const VertexGroups& vertices, const Assembled& primitive);
  void clip_line(Vertex from, Vertex to, const Assembled& primitive);
  void draw_polygon(const Polygon& polygon, Traits traits);
  void draw_triangle(Vertex a, Vertex b, Vertex c, const Traits& traits);
  void draw_line(Vertex from, Vertex to, const Traits& traits);
  void draw_point(Vertex centre, const Traits& traits);
  void report(std::initializer_list<Vertex> vertices, const Traits& traits);

  const Draw& draw_;
  const RasterState& raster_;
  const ir::Program& program_;
  DrawProgress& progress_;
  Clipper clipper_;
  std::optional<Setup> setup_;
  bool culls_front_;
  bool culls_back_;
  bool only_fills_;
  int id_row_;
  int layer_row_;
  bool stipple_is_reset_ = false;
};

}  // namespace glw::soft::pipeline
