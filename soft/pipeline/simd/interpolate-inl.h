// Fills a fragment program's input registers for one block of a primitive.
#if defined(GLW_SIMD_INTERPOLATE) == defined(HWY_TARGET_TOGGLE)
#ifdef GLW_SIMD_INTERPOLATE
#undef GLW_SIMD_INTERPOLATE
#else
#define GLW_SIMD_INTERPOLATE
#endif

#include "soft/pipeline/planes.h"
#include "soft/pipeline/simd/entries-inl.h"

HWY_BEFORE_NAMESPACE();
namespace glw::soft::pipeline::HWY_NAMESPACE {

HWY_INLINE Ints lane_columns(int lane) { return lane_numbers(lane) & (kBlockSize - 1); }
HWY_INLINE Ints lane_rows(int lane) { return lane_numbers(lane) >> 2; }

// From a primitive's first vertex.
struct Offset {
  Floats x;
  Floats y;

  [[nodiscard]] HWY_INLINE Floats times(const Gradient& gradient) const {
    return x * gradient.x + y * gradient.y;
  }
};

HWY_INLINE Offset offset_of(const Planes& planes, const BlockPlace& place, int lane,
                            const std::array<float, 2>& within) {
  return {to_floats(lane_columns(lane)) + (static_cast<float>(place.x) + within[0] - planes.origin_x),
          to_floats(lane_rows(lane)) + (static_cast<float>(place.y) + within[1] - planes.origin_y)};
}

inline constexpr std::array<float, 2> kPixelCentre = {0.5F, 0.5F};

HWY_INLINE Floats depth_at(const Planes& planes, const Offset& offset) {
  return offset.times(planes.depth_gradient) + planes.depth;
}

// Of the second and the third vertex.
struct Weights {
  Floats second;
  Floats third;
};

HWY_INLINE Weights screen_weights(const Planes& planes, const Offset& offset) {
  return {offset.times(planes.weights[0]), offset.times(planes.weights[1])};
}

HWY_INLINE Floats interpolate(float a, float b, float c, const Weights& weights) {
  const Floats first = floats(a);
  return (floats(b) - first) * weights.second + (floats(c) - first) * weights.third + first;
}

HWY_INLINE Floats inverse_w_at(const Planes& planes, const Weights& screen) {
  return interpolate(planes.inverse_w[0], planes.inverse_w[1], planes.inverse_w[2], screen);
}

HWY_INLINE Weights with_perspective(const Planes& planes, const Weights& screen) {
  if (!planes.has_perspective) return screen;
  const Floats w = 1 / inverse_w_at(planes, screen);
  return {screen.second * planes.inverse_w[1] * w, screen.third * planes.inverse_w[2] * w};
}

// One vector's share of a block.
struct Fragments {
  const Primitive& primitive;
  const Planes& planes;
  const Block& block;
  int lane;
  float* registers;  // moved on to these lanes

  // Where in each pixel the inputs are taken.
  [[nodiscard]] const std::array<float, 2>& within() const {
    return block.sample < 0 ? kPixelCentre : primitive.job->state->sample_positions[block.sample];
  }
};

// The centre of a pixel that is covered whole or not at all, and otherwise its first covered sample.
HWY_INLINE Offset centroid_of(const Fragments& fragments, Coverage covered) {
  const PreparedState& state = *fragments.primitive.job->state;
  const auto at = [&](const std::array<float, 2>& within) HWY_ATTR {
    return offset_of(fragments.planes, fragments.block.place, fragments.lane, within);
  };
  Coverage whole = covered;
  for (int sample = 1; sample < state.samples; ++sample) whole &= covered >> (sample * kBlockLanes);
  Offset centroid = at(kPixelCentre);
  for (int sample = state.samples - 1; sample >= 0; --sample) {
    const Mask moved =
        mask_of(static_cast<unsigned>((covered >> (sample * kBlockLanes) & ~whole) >> fragments.lane));
    const Offset position = at(state.sample_positions[sample]);
    centroid = {select(moved, position.x, centroid.x), select(moved, position.y, centroid.y)};
  }
  return centroid;
}

HWY_NOINLINE inline void fill_special_inputs(const Fragments& fragments, Coverage covered) {
  const std::array<Vertex, 3>& vertices = fragments.primitive.vertices;
  for (const Interpolant& input : fragments.primitive.job->special) {
    const Offset offset = input.centroid ? centroid_of(fragments, covered)
                                         : offset_of(fragments.planes, fragments.block.place, fragments.lane,
                                                     fragments.within());
    Weights weights = screen_weights(fragments.planes, offset);
    if (input.perspective) weights = with_perspective(fragments.planes, weights);
    store(interpolate(vertices[0][input.row], vertices[1][input.row], vertices[2][input.row], weights),
          fragments.registers + input.target);
  }
}

HWY_INLINE Ints sample_masks(const Fragments& fragments, Coverage covered) {
  const PreparedState& state = *fragments.primitive.job->state;
  if (state.source->fragment.post_depth_coverage) covered = fragments.block.coverage;
  Ints masks = ints(0);
  for (int sample = 0; sample < (state.multisample ? state.samples : 1); ++sample) {
    if (fragments.block.sample >= 0 && fragments.block.sample != sample) continue;
    const Mask has_sample =
        mask_of(static_cast<unsigned>(covered >> (sample * kBlockLanes + fragments.lane)));
    masks = masks | hn::IfThenElseZero(has_sample, ints(1 << sample));
  }
  return masks;
}

HWY_INLINE Floats system_value(ir::System which, const Fragments& fragments, Coverage covered) {
  const std::array<float, 2>& within = fragments.within();
  const Primitive& primitive = fragments.primitive;
  const PreparedState& state = *primitive.job->state;
  const BlockPlace& place = fragments.block.place;
  const Offset offset = offset_of(fragments.planes, place, fragments.lane, within);
  const bool is_point = primitive.shape == Shape::kPoint || primitive.shape == Shape::kSmoothPoint;
  switch (which) {
    case ir::System::kPrimitiveId: return as_floats(ints(primitive.id));
    case ir::System::kFragCoordX: return to_floats(lane_columns(fragments.lane) + place.x) + within[0];
    case ir::System::kFragCoordY: return to_floats(lane_rows(fragments.lane) + place.y) + within[1];
    case ir::System::kSampleId: return as_floats(ints(std::max(fragments.block.sample, 0)));
    case ir::System::kSampleX: return floats(within[0]);
    case ir::System::kSampleY: return floats(within[1]);
    case ir::System::kSampleMask: return as_floats(sample_masks(fragments, covered));
    case ir::System::kHelper:
      return as_floats(as_booleans(mask_of(~pixels_of(fragments.block.coverage) >> fragments.lane)));
    case ir::System::kFragCoordZ:
      return clamp(depth_at(fragments.planes, offset), state.lowest_depth, state.highest_depth);
    case ir::System::kFragCoordW:
      return inverse_w_at(fragments.planes, screen_weights(fragments.planes, offset));
    case ir::System::kFrontFacing: return as_floats(ints(primitive.front ? -1 : 0));
    case ir::System::kPointCoordX: return is_point ? offset.x / primitive.size + 0.5F : floats(0);
    case ir::System::kPointCoordY:
      if (!is_point) return floats(0);
      return offset.y / (state.source->raster.point_origin_upper_left ? -primitive.size : primitive.size) +
             0.5F;
    default: return floats(0);
  }
}

HWY_NOINLINE inline void fill_system_values(const Fragments& fragments, Coverage covered) {
  const ir::Program& program = *fragments.primitive.job->invocation.program;
#pragma GCC unroll 16
  for (int i = 0; i < ir::kFragmentSystemCount; ++i) {
    if (program.system[i] == ir::kNoRegister) continue;
    store(system_value(static_cast<ir::System>(i), fragments, covered),
          fragments.registers + program.system[i]);
  }
}

// All four pixels of a quad run if one does, so that there are derivatives.
constexpr unsigned whole_quads(unsigned pixels) {
  pixels |= pixels >> 1;
  pixels |= pixels >> kBlockSize;
  return (pixels & 0x0505) * 0x33;
}

// A smooth input of one primitive: its value at the first vertex, and its rise to each of the others.
struct Slope {
  float first;
  float to_second;
  float to_third;
  ir::Register target;
};

HWY_INLINE void find_slopes(const Primitive& primitive, Slope* slopes) {
  const auto [a, b, c] = primitive.vertices;
  for (const Interpolant& input : primitive.job->smooth) {
    const float first = a[input.row];
    *slopes++ = {first, b[input.row] - first, c[input.row] - first, input.target};
  }
}

// `covered` is the primitive's coverage before any test.
HWY_INLINE void fill_inputs(const Fragments& fragments, const Slope* slopes, Coverage covered) {
  const Primitive& primitive = fragments.primitive;
  const FragmentJob& job = *primitive.job;
  float* const registers = fragments.registers;
  if (!job.smooth.empty()) {
    const Offset offset = offset_of(fragments.planes, fragments.block.place, fragments.lane, kPixelCentre);
    const Weights weights = with_perspective(fragments.planes, screen_weights(fragments.planes, offset));
#pragma GCC unroll 2
    for (const Slope& slope : std::span(slopes, job.smooth.size())) {
      store(weights.second * slope.to_second + weights.third * slope.to_third + slope.first,
            registers + slope.target);
    }
  }
  for (const Interpolant& input : job.flat) {
    store(floats(input.row < 0 ? 0 : primitive.provoking[input.row]), registers + input.target);
  }
  if (!job.special.empty()) fill_special_inputs(fragments, covered);
  if (job.uses_system_values) fill_system_values(fragments, covered);
  if (const ir::Register active = job.invocation.program->active; active != ir::kNoRegister) {
    store(as_booleans(mask_of(whole_quads(pixels_of(fragments.block.coverage)) >> fragments.lane)),
          registers + active);
  }
}

// The share of each pixel that an antialiased point or line covers, estimated from the distance to its rim.
HWY_INLINE Floats smoothing_of(const Primitive& primitive, const Planes& planes, const Offset& offset) {
  const float radius = primitive.size / 2;
  if (primitive.shape == Shape::kSmoothPoint) {
    const Floats distance = hn::Sqrt(offset.x * offset.x + offset.y * offset.y);
    return saturate((radius + 0.5F) - distance);
  }
  const Gradient& forward = planes.weights[0];
  const float length = 1 / std::sqrt(forward.x * forward.x + forward.y * forward.y);
  const Floats from_end = 1 - hn::Abs(offset.times(forward) * 2 - 1);  // 1 in the middle
  const Floats across = offset.times({-forward.y, forward.x}) * length;
  // The length includes the margins. A line shorter than a pixel is fainter.
  return saturate((radius + 0.5F) - hn::Abs(across)) * saturate(from_end * std::min(length / 2, length - 1));
}

}  // namespace glw::soft::pipeline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
