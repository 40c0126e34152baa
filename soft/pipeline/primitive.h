// What the vertex stage leaves in the bins for the fragment stage. All of it lives in a scene's arena.
#pragma once

#include "soft/pipeline/invocation.h"
#include "soft/pipeline/prepared_state.h"

namespace glw::soft::pipeline {

struct Probe;
struct TileFills;

struct Interpolant {
  ir::Register target = 0;
  int row = 0;  // -1: the vertices do not have it
  int slot = 0;
  bool perspective = true;
  bool centroid = false;
};

// Everything about a draw that its fragments need. Consecutive draws share one if they can.
struct FragmentJob {
  const PreparedState* state = nullptr;
  Invocation invocation;                 // without registers; without a program, if nothing needs shading
  std::span<const Interpolant> smooth;   // with perspective, at the centre
  std::span<const Interpolant> special;  // the other interpolated ones
  std::span<const Interpolant> flat;
  unsigned system_values = 0;  // a bit for each ir::System that the program reads
  // Whether depth and stencil can be settled before shading, or failing that, hidden pixels be dropped.
  bool tests_early = true;
  bool rejects_early = false;
  bool masks_late = false;  // the tests were forced early, and the program can still take samples away
  bool shades_samples = false;
  SampleCounter* samples_passed = nullptr;
  SampleCounter* fragments_shaded = nullptr;
  const Probe* probe = nullptr;  // if set, its primitives are those of pixel_watch.h
};

// Up to kPoint, the edges and the box say all there is about coverage.
enum class Shape : std::uint8_t { kTriangle, kLine, kPoint, kSmoothLine, kSmoothPoint, kPixels, kClear };

// The part of a PixelRectangle that fragments read.
struct PixelSource {
  std::array<float, 2> origin;
  std::array<float, 2> zoom;
  int width = 0;
  int first_row = 0;
  int rows = 0;
  int color_slot = 0;
  std::span<const std::array<float, 4>> colors;
  std::span<const float> depths;
  std::span<const std::uint8_t> coverage;
};

struct SurfaceFill {
  Surface surface;
  std::array<std::uint32_t, 4> pattern{};  // a texel, repeated to 16 bytes
  std::array<std::uint32_t, 4> mask{};
  TileFills* known = nullptr;
};

struct ClearJob {
  std::span<const SurfaceFill> fills;
  int layers = 1;
  int samples = 1;
};

// Covers what is both in `box` and to the left of each of its edges.
struct Primitive {
  const FragmentJob* job;
  Box box;
  Shape shape;
  bool front;
  std::uint8_t edge_count;
  std::uint8_t corner_step;  // edge i starts at corner i * corner_step, and ends at the corner after that
  int layer;
  std::array<std::int32_t, 4> x;  // corners, in subpixels
  std::array<std::int32_t, 4> y;
  std::array<Vertex, 3> vertices;
  Vertex provoking;
  float depth_offset;
  std::int32_t id;
  union {
    float size;  // of a point, or the width of a line
    const PixelSource* pixels;
    const ClearJob* clear;
  };
};

}  // namespace glw::soft::pipeline
