#include "soft/pipeline/setup.h"

#include <cmath>

namespace glw::soft::pipeline {
namespace {

int subpixels(float pixels) { return static_cast<int>(std::lrint(pixels * kSubpixels)); }

// Not-a-number becomes `lowest`.
float limited(float value, float lowest, float highest) {
  return value > lowest ? std::min(value, highest) : lowest;
}

int whole_width(float width) { return std::max(1, static_cast<int>(std::lround(width))); }

// The diamond-exit rule (OpenGL 3.3, 3.5.1) for a line that runs towards higher `major`: the first column
// whose diamond it has not yet left at this point.
int first_column_ahead(int major, int minor) {
  constexpr int kHalf = kSubpixels / 2;
  const int past_centre = (major & (kSubpixels - 1)) - kHalf;
  const int off_centre = std::abs((minor & (kSubpixels - 1)) - kHalf);
  return (major >> kSubpixelBits) + (past_centre > 0 && past_centre + off_centre >= kHalf ? 1 : 0);
}

}  // namespace

struct Setup::Segment {
  Vertex from;
  Vertex to;
  const Traits& traits;
  float width;
};

void Setup::add_quad(Primitive& primitive, const std::array<std::array<float, 2>, 4>& corners) {
  for (int i = 0; i < 4; ++i) {
    primitive.x[i] = subpixels(corners[i][0]);
    primitive.y[i] = subpixels(corners[i][1]);
  }
  const auto [left, right] = std::minmax_element(primitive.x.begin(), primitive.x.end());
  const auto [bottom, top] = std::minmax_element(primitive.y.begin(), primitive.y.end());
  primitive.edge_count = 4;
  primitive.box = state_.bounds & pixels_in({*left, *bottom, *right, *top});
  if (!primitive.box.empty()) scene_.add(&primitive);
}

void Setup::point(Vertex centre, float size, const Traits& traits) {
  const bool smooth = raster_.point_smooth && !raster_.point_sprite && !state_.multisample;
  size = limited(limited(size, raster_.point_size_min, raster_.point_size_max), 1, kMaxPointSize);
  Primitive& primitive =
      make(smooth ? Shape::kSmoothPoint : Shape::kPoint, {}, {centre, centre, centre}, traits);
  primitive.size = size;
  if (smooth || raster_.point_sprite || state_.multisample) {
    const float x = centre[row::kWindowX];
    const float y = centre[row::kWindowY];
    const float half = smooth ? size / 2 + 0.5F : size / 2;
    add_quad(primitive,
             {{{x - half, y - half}, {x + half, y - half}, {x + half, y + half}, {x - half, y + half}}});
    return;
  }
  // OpenGL 2.1, 3.3.1. A size that ends in a half is rounded down, as in llvmpipe.
  const int width = static_cast<int>(std::ceil(size - 0.5F));
  const auto first = [&](int subpixel) { return (subpixel - (width - 1) * kSubpixels / 2) >> kSubpixelBits; };
  const int left = first(centre.integer(row::kFixedX));
  const int bottom = first(centre.integer(row::kFixedY));
  primitive.box = state_.bounds & Box{left, bottom, left + width, bottom + width};
  if (!primitive.box.empty()) scene_.add(&primitive);
}

// Calls `dash(first, end)` for each run of the line's `length` pixels that the stipple lets through.
template <typename Dash>
void Setup::for_each_dash(int length, std::uint64_t& stipple_position, Dash dash) const {
  if (length <= 0) return;
  if (raster_.line_stipple == 0xffff) return dash(0, length);
  const auto factor = static_cast<std::uint64_t>(std::max(raster_.line_stipple_factor, 1));
  int first = 0;
  for (int i = 0; i <= length; ++i) {
    if (i < length && (raster_.line_stipple >> ((stipple_position + i) / factor % 16) & 1)) continue;
    if (first < i) dash(first, i);
    first = i + 1;
  }
  stipple_position += length;
}

// A band between two edges, which a box cuts to the columns that the line lights.
void Setup::aliased_line(const Segment& segment, std::uint64_t& stipple_position) {
  const std::array from = {segment.from.integer(row::kFixedX), segment.from.integer(row::kFixedY)};
  const std::array to = {segment.to.integer(row::kFixedX), segment.to.integer(row::kFixedY)};
  const int major = std::abs(to[0] - from[0]) >= std::abs(to[1] - from[1]) ? 0 : 1;
  const int minor = 1 - major;
  const int direction = to[major] >= from[major] ? 1 : -1;
  const int start = first_column_ahead(direction * from[major], from[minor]);
  const int length = first_column_ahead(direction * to[major], to[minor]) - start;

  const int half = whole_width(segment.width) * kSubpixels / 2;
  const int to_the_left = (major == 0 ? half : -half) * direction;
  std::array<std::array<std::int32_t, 4>, 2> corners;
  corners[major] = {from[major], to[major], to[major], from[major]};
  corners[minor] = {from[minor] - to_the_left, to[minor] - to_the_left, to[minor] + to_the_left,
                    from[minor] + to_the_left};
  const int lowest = ((std::min(from[minor], to[minor]) - half) >> kSubpixelBits) - 1;
  const int highest = ((std::max(from[minor], to[minor]) + half) >> kSubpixelBits) + 2;

  for_each_dash(length, stipple_position, [&](int first, int end) {
    const int low = direction > 0 ? start + first : -(start + end);
    const int high = low + end - first;
    const Box box =
        state_.bounds & (major == 0 ? Box{low, lowest, high, highest} : Box{lowest, low, highest, high});
    if (box.empty()) return;
    Primitive& primitive = make(Shape::kLine, box, {segment.from, segment.to, segment.from}, segment.traits);
    primitive.edge_count = 2;
    primitive.corner_step = 2;
    primitive.x = corners[0];
    primitive.y = corners[1];
    scene_.add(&primitive);
  });
}

// A smooth line is half a pixel larger all round, for the pixels that it covers in part.
void Setup::rectangular_line(const Segment& segment, std::uint64_t& stipple_position) {
  const float x = segment.from[row::kWindowX];
  const float y = segment.from[row::kWindowY];
  const float dx = segment.to[row::kWindowX] - x;
  const float dy = segment.to[row::kWindowY] - y;
  const float length = std::sqrt(dx * dx + dy * dy);
  if (length < 1.0F / kSubpixels) return;
  const bool smooth = !state_.multisample;
  const float margin = smooth ? 0.5F : 0;
  const float half = segment.width / 2 + margin;
  const auto corner = [&](float along, float across) {
    return std::array{x + (dx * along - dy * across) / length, y + (dy * along + dx * across) / length};
  };
  const int steps = static_cast<int>(std::ceil(length));
  for_each_dash(steps, stipple_position, [&](int first, int end) {
    const float near = first == 0 ? -margin : static_cast<float>(first);
    const float far = end == steps ? length + margin : static_cast<float>(end);
    Primitive& primitive = make(smooth ? Shape::kSmoothLine : Shape::kLine, {},
                                {segment.from, segment.to, segment.from}, segment.traits);
    primitive.size = segment.width;
    add_quad(primitive, {corner(near, -half), corner(far, -half), corner(far, half), corner(near, half)});
  });
}

void Setup::line(Vertex from, Vertex to, const Traits& traits, std::uint64_t& stipple_position) {
  const Segment segment = {from, to, traits, limited(raster_.line_width, 1, kMaxLineWidth)};
  if (raster_.line_smooth || state_.multisample) {
    rectangular_line(segment, stipple_position);
  } else {
    aliased_line(segment, stipple_position);
  }
}

}  // namespace glw::soft::pipeline
