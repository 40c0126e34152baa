// Coordinates are computed in fixed point. That makes 1 - x exact, so patches that share an edge agree on its
// points whichever way they run along it.
#include "soft/pipeline/tessellator.h"

#include <cmath>
#include <unordered_map>

#include "soft/pipeline/topology.h"

namespace glw::soft::pipeline {
namespace {

constexpr int kOne = 1 << 20;

// The points along an edge, from 0 to kOne.
using Cuts = std::vector<int>;
// Points of the patch, in anticlockwise order.
using Chain = std::vector<std::uint16_t>;

// With a fractional spacing two segments are shorter than the rest. They lie next to the middle.
Cuts cut_edge(GLenum spacing, float level) {
  const float lowest = spacing == GL_FRACTIONAL_EVEN ? 2 : 1;
  const float highest = kMaxTessLevel - (spacing == GL_FRACTIONAL_ODD ? 1 : 0);
  level = level > lowest ? std::min(level, highest) : lowest;
  int segments = static_cast<int>(std::ceil(level));
  if (spacing != GL_EQUAL && (segments % 2 == 0) != (spacing == GL_FRACTIONAL_EVEN)) ++segments;
  const double length = 1.0 / (spacing == GL_EQUAL ? segments : double{level});

  Cuts cuts(segments + 1);
  for (int i = 0; 2 * i <= segments; ++i) {
    const double before_middle = segments % 2 == 0 ? 0.5 : 0.5 - length / 2;
    const double place = i != 0 && i == segments / 2 ? before_middle : i * length;
    cuts[i] = static_cast<int>(std::lrint(place * kOne));
    cuts[segments - i] = kOne - cuts[i];
  }
  return cuts;
}

int segments_of(const Cuts& cuts) { return static_cast<int>(cuts.size()) - 1; }

class Tessellator {
 public:
  Tessellator(const Tessellation& how, const TessLevels& levels) : how_(how), levels_(levels) {}

  TessellatedPatch run() {
    const int edges = how_.domain == GL_QUADS ? 4 : how_.domain == GL_TRIANGLES ? 3 : 2;
    if (!std::all_of(levels_.begin(), levels_.begin() + edges, [](float level) { return level > 0; }))
      return {};
    if (how_.domain == GL_ISOLINES) cut_lines();
    if (how_.domain == GL_TRIANGLES) cut_triangle();
    if (how_.domain == GL_QUADS) cut_square();
    if (how_.points) {
      patch_.corner_count = 1;
      patch_.primitives.clear();
      for (std::size_t i = 0; i < patch_.points.size(); ++i) add({static_cast<std::uint16_t>(i)});
    }
    return std::move(patch_);
  }

 private:
  static constexpr int kInner = ir::memory::kInnerLevelSlot;

  [[nodiscard]] Cuts cuts_of(int level) const { return cut_edge(how_.spacing, levels_[level]); }
  // Unless the whole patch is one piece, an inner level of 1 counts as a little more.
  [[nodiscard]] Cuts inner_cuts(int axis) const {
    const float level = levels_[kInner + axis];
    return cut_edge(how_.spacing, level > 1 ? level : 1 + 0x1p-12F);
  }
  [[nodiscard]] bool is_one_piece(std::initializer_list<int> levels) const {
    return std::ranges::all_of(levels, [this](int level) { return segments_of(cuts_of(level)) == 1; });
  }

  std::uint16_t point(int u, int v) {
    const auto [entry, is_new] = numbers_.try_emplace(std::int64_t{u} << 32 | v, patch_.points.size());
    const auto real = [](int fixed) { return static_cast<float>(fixed) / kOne; };
    if (is_new)
      patch_.points.push_back({real(u), real(v), how_.domain == GL_TRIANGLES ? real(kOne - u - v) : 0});
    return entry->second;
  }

  void add(const std::array<std::uint16_t, 6>& corners) {
    patch_.primitives.push_back({.vertices = corners, .flags = kAllEdges | kResetsStipple});
  }
  void triangle(std::uint16_t a, std::uint16_t b, std::uint16_t c) {
    add({a, how_.clockwise ? c : b, how_.clockwise ? b : c});
  }

  // Fills the band between a side of one ring and the same side of the next ring in.
  void stitch(const Chain& outer, const Chain& inner) {
    const std::size_t outer_steps = outer.size() - 1;
    const std::size_t inner_steps = inner.size() - 1;
    for (std::size_t i = 0, j = 0; i < outer_steps || j < inner_steps;) {
      const bool outer_lags = (2 * i + 1) * (inner_steps + 2) <= (2 * j + 3) * outer_steps;
      if (j == inner_steps || (i < outer_steps && outer_lags)) {
        triangle(outer[i], outer[i + 1], inner[j]);
        ++i;
      } else {
        triangle(outer[i], inner[j + 1], inner[j]);
        ++j;
      }
    }
  }

  void cut_lines() {
    patch_.corner_count = 2;
    const Cuts lines = cut_edge(GL_EQUAL, levels_[0]);
    const Cuts cuts = cuts_of(1);
    for (int line = 0; line < segments_of(lines); ++line) {
      for (int i = 0; i < segments_of(cuts); ++i)
        add({point(cuts[i], lines[line]), point(cuts[i + 1], lines[line])});
    }
  }

  // Side 0 has v = 0, side 1 has w = 0 and side 2 has u = 0. An inner ring's points are where the
  // perpendiculars through the cuts meet it.
  Chain triangle_side(const Cuts& cuts, int ring, int side) {
    const int shift = cuts[ring] / 3;
    const int last = segments_of(cuts) - ring;
    if (ring == last) return {point(kOne / 3, kOne / 3)};
    Chain chain;
    for (int i = ring; i <= last; ++i) {
      const int inwards = 2 * shift;
      const int ahead = i == ring ? inwards : i == last ? kOne - 2 * inwards : cuts[i] - shift;
      const int behind = kOne - inwards - ahead;
      chain.push_back(side == 0   ? point(ahead, inwards)
                      : side == 1 ? point(behind, ahead)
                                  : point(inwards, behind));
    }
    return chain;
  }

  void cut_triangle() {
    if (is_one_piece({0, 1, 2, kInner})) return triangle(point(0, 0), point(kOne, 0), point(0, kOne));
    const Cuts inner = inner_cuts(0);
    const int rings = segments_of(inner) / 2;
    for (int ring = 1; ring <= rings; ++ring) {
      for (int side = 0; side < 3; ++side) {
        const Chain outer = triangle_side(ring == 1 ? cuts_of((side + 1) % 3) : inner, ring - 1, side);
        stitch(outer, triangle_side(inner, ring, side));
      }
    }
    if (segments_of(inner) % 2 == 0) return;
    const auto corner = [&](int side) { return triangle_side(inner, rings, side)[0]; };
    triangle(corner(0), corner(1), corner(2));
  }

  // Sides run anticlockwise from the one with v = 0. `inwards` is the distance from that side.
  Chain square_side(std::span<const int> cuts, int inwards, int side) {
    Chain chain;
    for (const int cut : cuts) {
      const std::array<std::array<int, 2>, 4> places = {
          {{cut, inwards}, {kOne - inwards, cut}, {kOne - cut, kOne - inwards}, {inwards, kOne - cut}}};
      chain.push_back(point(places[side][0], places[side][1]));
    }
    return chain;
  }

  void cell(int left, int bottom, int right, int top) {
    const Chain corners = {point(left, bottom), point(right, bottom), point(right, top), point(left, top)};
    triangle(corners[0], corners[1], corners[2]);
    triangle(corners[0], corners[2], corners[3]);
  }

  void cut_square() {
    if (is_one_piece({0, 1, 2, 3, kInner, kInner + 1})) return cell(0, 0, kOne, kOne);
    const std::array inner = {inner_cuts(0), inner_cuts(1)};
    for (int side = 0; side < 4; ++side) {
      const std::span<const int> along = inner[side % 2];
      const Chain outer = square_side(cuts_of((side + 1) % 4), 0, side);
      stitch(outer, square_side(along.subspan(1, along.size() - 2), inner[1 - side % 2][1], side));
    }
    const auto& [columns, rows] = inner;
    for (int y = 1; y + 1 < segments_of(rows); ++y) {
      for (int x = 1; x + 1 < segments_of(columns); ++x)
        cell(columns[x], rows[y], columns[x + 1], rows[y + 1]);
    }
  }

  const Tessellation& how_;
  const TessLevels& levels_;
  TessellatedPatch patch_;
  std::unordered_map<std::int64_t, std::uint16_t> numbers_;
};

}  // namespace

TessellatedPatch tessellate(const Tessellation& how, const TessLevels& levels) {
  return Tessellator(how, levels).run();
}

}  // namespace glw::soft::pipeline
