// Gives points, lines and triangles in window coordinates their shape in pixels, and puts them into a scene.
#pragma once

#include "soft/pipeline/scene.h"

namespace glw::soft::pipeline {

// What all pieces of one primitive have in common.
struct Traits {
  Vertex provoking;
  std::int32_t id = 0;
  int layer = 0;
  bool front = true;
  float depth_offset = 0;
};

// Twice the area, in subpixels; positive if the corners run anticlockwise.
inline std::int64_t signed_area(Vertex a, Vertex b, Vertex c) {
  const auto difference = [a](Vertex other, int row) {
    return std::int64_t{other.integer(row)} - a.integer(row);
  };
  return difference(b, row::kFixedX) * difference(c, row::kFixedY) -
         difference(c, row::kFixedX) * difference(b, row::kFixedY);
}

class Setup {
 public:
  Setup(Scene& scene, const FragmentJob& job)
      : scene_(scene), job_(job), state_(*job.state), raster_(job.state->source->raster) {}

  void point(Vertex centre, float size, const Traits& traits);
  // `stipple_position` counts the pixels of a strip, and is moved on.
  void line(Vertex from, Vertex to, const Traits& traits, std::uint64_t& stipple_position);

  // The corners must run anticlockwise.
  void triangle(Vertex a, Vertex b, Vertex c, const Traits& traits) {
    const std::array x = {a.integer(row::kFixedX), b.integer(row::kFixedX), c.integer(row::kFixedX), 0};
    const std::array y = {a.integer(row::kFixedY), b.integer(row::kFixedY), c.integer(row::kFixedY), 0};
    const Box box =
        state_.viewport_bounds & pixels_in({std::min({x[0], x[1], x[2]}), std::min({y[0], y[1], y[2]}),
                                            std::max({x[0], x[1], x[2]}), std::max({y[0], y[1], y[2]})});
    if (box.empty()) return;
    Primitive& primitive = make(Shape::kTriangle, box, {a, b, c}, traits);
    primitive.edge_count = 3;
    primitive.x = x;
    primitive.y = y;
    scene_.add(&primitive);
  }

 private:
  struct Segment;

  // The pixels that have a sample in a box of subpixels.
  [[nodiscard]] Box pixels_in(const Box& subpixels) const {
    const int reach = state_.multisample ? kSubpixels / 2 : 0;
    const auto first_from = [](int subpixel) { return (subpixel + kSubpixels / 2 - 1) >> kSubpixelBits; };
    return {first_from(subpixels.left - reach), first_from(subpixels.bottom - reach),
            first_from(subpixels.right + reach), first_from(subpixels.top + reach)};
  }

  // Leaves the corners and the size to the caller.
  Primitive& make(Shape shape, const Box& box, const std::array<Vertex, 3>& vertices, const Traits& traits) {
    Primitive& primitive = *scene_.arena().allocate<Primitive>();
    primitive.job = &job_;
    primitive.box = box;
    primitive.shape = shape;
    primitive.front = traits.front;
    primitive.edge_count = 0;
    primitive.corner_step = 1;
    primitive.layer = traits.layer;
    primitive.vertices = vertices;
    primitive.provoking = traits.provoking;
    primitive.depth_offset = traits.depth_offset;
    primitive.id = traits.id;
    return primitive;
  }

  void add_quad(Primitive& primitive, const std::array<std::array<float, 2>, 4>& corners);
  void aliased_line(const Segment& segment, std::uint64_t& stipple_position);
  void rectangular_line(const Segment& segment, std::uint64_t& stipple_position);
  template <typename Dash>
  void for_each_dash(int length, std::uint64_t& stipple_position, Dash dash) const;

  Scene& scene_;
  const FragmentJob& job_;
  const PreparedState& state_;
  const RasterState& raster_;
};

}  // namespace glw::soft::pipeline
