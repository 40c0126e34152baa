#include "soft/pipeline/primitive_stage.h"

#include <cmath>
#include <cstring>
#include <utility>

#include "soft/pipeline/topology.h"

namespace glw::soft::pipeline {
namespace {

// Triangles that merely cross the sides of the view are cut by the rasteriser's box.
constexpr unsigned kNeedsClipping = ~outside::kSides;

unsigned planes_to_clip(unsigned outside_any) {
  return outside_any == 0 ? 0 : (outside_any & outside::kPlanes) | outside::kSides;
}

WindowVertex window_vertex(Vertex vertex, const ir::Program& program) {
  WindowVertex result = {
      {vertex[row::kWindowX], vertex[row::kWindowY], vertex[row::kWindowZ], vertex.clip(3)}, {}};
  for (const ir::Output& output : program.outputs)
    result.slots[output.slot] = vertex[row_of(program, output.slot)];
  return result;
}

// The smallest difference that the depth buffer is sure to keep near `depth` (OpenGL 3.3, 3.6.4).
float depth_resolution(const Attachment& buffer, float depth) {
  const gl::Field field = buffer.layout.fields[gl::kDepth];
  if (field.encoding == gl::Encoding::kFloat) {
    return std::bit_cast<float>(std::bit_cast<std::uint32_t>(depth) & 0x7f800000) * 0x1p-23F;
  }
  return field.bits == 16 ? 0x1p-15F : 0x1p-23F;
}

}  // namespace

PrimitiveStage::PrimitiveStage(const Draw& draw, const PreparedState& state, const ir::Program& program,
                               Scene& scene, const FragmentJob* job, DrawProgress& progress)
    : draw_(draw),
      raster_(state.source->raster),
      program_(program),
      progress_(progress),
      clipper_(state.projection, program, draw.fragment.program.get(), scene.arena()),
      culls_front_(raster_.cull == GL_FRONT || raster_.cull == GL_FRONT_AND_BACK),
      culls_back_(raster_.cull == GL_BACK || raster_.cull == GL_FRONT_AND_BACK),
      only_fills_((culls_front_ || raster_.front_mode == GL_FILL) &&
                  (culls_back_ || raster_.back_mode == GL_FILL)),
      id_row_(row_of(program, ir::slot::kPrimitiveId)),
      layer_row_(row_of(program, ir::slot::kLayer)) {
  if (job != nullptr) setup_.emplace(scene, *job);
}

void PrimitiveStage::run(const VertexGroups& vertices, std::span<const Assembled> primitives,
                         int corner_count, int stream) {
  progress_.result.streams[stream].primitives_generated += primitives.size();
  if (!draw_.feedback.empty()) feed_back(vertices, primitives, corner_count, stream);
  if (stream != 0 || (!setup_ && draw_.sink == nullptr)) return;
  std::vector<Assembled> kept;
  if (row_of(program_, ir::slot::kCullDistance) >= 0)
    primitives = kept = not_culled(vertices, primitives, corner_count);
  if (corner_count == 3 && setup_ && only_fills_) return fill_triangles(vertices, primitives);

  for (const Assembled& primitive : primitives) {
    if (primitive.flags & kResetsStipple) {
      progress_.stipple_position = 0;
      stipple_is_reset_ = true;
    }
    const Vertex first = vertices[primitive.vertices[0]];
    if (corner_count == 3) {
      clip_triangle(vertices, primitive);
    } else if (corner_count == 2) {
      clip_line(first, vertices[primitive.vertices[1]], primitive);
    } else if (first.outside() == 0) {
      draw_point(first, traits_of(first, primitive));
    }
  }
}

std::vector<Assembled> PrimitiveStage::not_culled(const VertexGroups& vertices,
                                                  std::span<const Assembled> primitives,
                                                  int corner_count) const {
  std::vector<Assembled> kept(primitives.begin(), primitives.end());
  for (int plane = 0; plane < ir::slot::kClipDistanceCount; ++plane) {
    const int row = row_of(program_, ir::slot::kCullDistance + plane);
    if (row < 0) continue;
    std::erase_if(kept, [&](const Assembled& primitive) {
      return std::ranges::all_of(std::span(primitive.vertices).first(corner_count),
                                 [&](unsigned corner) { return vertices[corner][row] < 0; });
    });
  }
  return kept;
}

void PrimitiveStage::feed_back(const VertexGroups& vertices, std::span<const Assembled> primitives,
                               int corner_count, int stream) {
  if (std::ranges::count(draw_.feedback, stream, &FeedbackBuffer::stream) == 0) return;
  StreamResult& result = progress_.result.streams[stream];
  const auto has_room = [&](const FeedbackBuffer& buffer) {
    return buffer.stream != stream ||
           (result.vertices_written + corner_count) * buffer.slots.size() * sizeof(float) <=
               buffer.space.size();
  };
  for (const Assembled& primitive : primitives) {
    if (!std::all_of(draw_.feedback.begin(), draw_.feedback.end(), has_room)) return;
    for (int corner = 0; corner < corner_count; ++corner, ++result.vertices_written) {
      const Vertex vertex = vertices[primitive.vertices[corner]];
      for (const FeedbackBuffer& buffer : draw_.feedback) {
        for (std::size_t i = 0; i < buffer.slots.size() && buffer.stream == stream; ++i) {
          if (buffer.slots[i] < 0) continue;
          const int row = row_of(program_, buffer.slots[i]);
          const float value = row < 0 ? 0 : vertex[row];
          const std::size_t place = result.vertices_written * buffer.slots.size() + i;
          std::memcpy(&buffer.space[place * sizeof value], &value, sizeof value);
        }
      }
    }
    ++result.primitives_written;
  }
}

inline Traits PrimitiveStage::traits_of(Vertex provoking, const Assembled& primitive) const {
  Traits traits = {provoking, static_cast<std::int32_t>(primitive.id)};
  if (id_row_ >= 0) traits.id = provoking.integer(id_row_);
  if (layer_row_ >= 0)
    traits.layer = std::clamp(provoking.integer(layer_row_), 0, std::max(draw_.state->target.layers - 1, 0));
  return traits;
}

float PrimitiveStage::depth_offset(Vertex a, Vertex b, Vertex c) const {
  const auto from_a = [a](Vertex other) {
    return std::array{other[row::kWindowX] - a[row::kWindowX], other[row::kWindowY] - a[row::kWindowY],
                      other[row::kWindowZ] - a[row::kWindowZ]};
  };
  const auto u = from_a(b);
  const auto v = from_a(c);
  const float area = std::abs(u[0] * v[1] - u[1] * v[0]);
  const float rise = std::max(std::abs(u[2] * v[1] - u[1] * v[2]), std::abs(u[0] * v[2] - u[2] * v[0]));
  const float deepest = std::max({a[row::kWindowZ], b[row::kWindowZ], c[row::kWindowZ]});
  const float offset = (area > 0 ? rise / area * raster_.offset_factor : 0) +
                       depth_resolution(draw_.state->target.depth, deepest) * raster_.offset_units;
  const float limit = raster_.offset_clamp;
  return limit > 0 ? std::min(offset, limit) : limit < 0 ? std::max(offset, limit) : offset;
}

// The short way, for nearly all triangles.
void PrimitiveStage::fill_triangles(const VertexGroups& vertices, std::span<const Assembled> primitives) {
  for (const Assembled& primitive : primitives) {
    const Vertex a = vertices[primitive.vertices[0]];
    const Vertex b = vertices[primitive.vertices[1]];
    const Vertex c = vertices[primitive.vertices[2]];
    if (a.outside() & b.outside() & c.outside() & outside::kPlanes) continue;
    if ((a.outside() | b.outside() | c.outside()) & kNeedsClipping) {
      clip_triangle(vertices, primitive);
      continue;
    }
    const std::int64_t area = signed_area(a, b, c);
    const bool front = (area > 0) == raster_.front_is_ccw;
    if (area == 0 || culls(front)) continue;
    Traits traits = traits_of(raster_.first_vertex_provokes ? a : c, primitive);
    traits.front = front;
    if (raster_.offset_fill) traits.depth_offset = depth_offset(a, b, c);
    setup_->triangle(a, area > 0 ? b : c, area > 0 ? c : b, traits);
  }
}

void PrimitiveStage::clip_triangle(const VertexGroups& vertices, const Assembled& primitive) {
  const int flag_row = row_of(program_, ir::slot::kEdgeFlag);
  // Edge flags belong to separate triangles, quads and polygons alone (OpenGL 2.1, 2.6.2).
  const bool has_flags =
      flag_row >= 0 && (draw_.mode == GL_TRIANGLES || draw_.mode == GL_QUADS || draw_.mode == GL_POLYGON);
  Polygon polygon;
  unsigned outside_any = 0;
  unsigned outside_all = outside::kPlanes;
  for (int i = 0; i < 3; ++i) {
    const Vertex corner = vertices[primitive.vertices[i]];
    polygon.add(corner, (primitive.flags >> i & 1) && (!has_flags || corner[flag_row] != 0));
    outside_any |= corner.outside();
    outside_all &= corner.outside();
  }
  const Traits traits = traits_of(polygon.corners[raster_.first_vertex_provokes ? 0 : 2], primitive);
  if (outside_all == 0 && clipper_.clip(polygon, planes_to_clip(outside_any))) draw_polygon(polygon, traits);
}

void PrimitiveStage::clip_line(Vertex from, Vertex to, const Assembled& primitive) {
  if (from.outside() & to.outside() & outside::kPlanes) return;
  const Traits traits = traits_of(raster_.first_vertex_provokes ? from : to, primitive);
  const unsigned planes = planes_to_clip(from.outside() | to.outside());
  if (planes == 0 || clipper_.clip(from, to, planes)) draw_line(from, to, traits);
}

void PrimitiveStage::draw_polygon(const Polygon& polygon, Traits traits) {
  const auto& corners = polygon.corners;
  std::int64_t area = 0;  // of the largest triangle of the fan, which gives the best slope
  int largest = 2;
  for (int i = 2; i < polygon.count; ++i) {
    const std::int64_t part = signed_area(corners[0], corners[i - 1], corners[i]);
    if (std::abs(part) <= std::abs(area)) continue;
    area = part;
    largest = i;
  }
  traits.front = area != 0 && (area > 0) == raster_.front_is_ccw;
  if (culls(traits.front)) return;
  const GLenum mode = traits.front ? raster_.front_mode : raster_.back_mode;
  if (mode == GL_FILL ? raster_.offset_fill : mode == GL_LINE ? raster_.offset_line : raster_.offset_point) {
    traits.depth_offset = depth_offset(corners[0], corners[largest - 1], corners[largest]);
  }
  if (mode == GL_FILL) {
    for (int i = 2; i < polygon.count; ++i) draw_triangle(corners[0], corners[i - 1], corners[i], traits);
    return;
  }
  // Starting with the closing edge takes the stipple round a quad or a polygon without a jump.
  for (int next = 0, i = polygon.count - 1; next < polygon.count; i = next++) {
    if (mode == GL_LINE && polygon.edges[i]) draw_line(corners[i], corners[next], traits);
    if (mode == GL_POINT && polygon.edges[next]) draw_point(corners[next], traits);
  }
}

void PrimitiveStage::draw_triangle(Vertex a, Vertex b, Vertex c, const Traits& traits) {
  if (!setup_) return report({a, b, c}, traits);
  const std::int64_t area = signed_area(a, b, c);
  if (area != 0) setup_->triangle(a, area > 0 ? b : c, area > 0 ? c : b, traits);
}

void PrimitiveStage::draw_line(Vertex from, Vertex to, const Traits& traits) {
  if (!setup_) return report({from, to}, traits);
  setup_->line(from, to, traits, progress_.stipple_position);
}

void PrimitiveStage::draw_point(Vertex centre, const Traits& traits) {
  if (!setup_) return report({centre}, traits);
  const int size_row = raster_.program_point_size ? row_of(program_, ir::slot::kPointSize) : -1;
  setup_->point(centre, size_row < 0 ? raster_.point_size : centre[size_row], traits);
}

void PrimitiveStage::report(std::initializer_list<Vertex> vertices, const Traits& traits) {
  std::array<WindowVertex, 3> converted;
  std::size_t count = 0;
  for (const Vertex vertex : vertices) converted[count++] = window_vertex(vertex, program_);
  draw_.sink->primitive({converted.data(), count}, window_vertex(traits.provoking, program_), traits.front,
                        std::exchange(stipple_is_reset_, false));
}

}  // namespace glw::soft::pipeline
