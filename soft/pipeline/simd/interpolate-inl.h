// A primitive's depth, and its share of each pixel, within a block.
#if defined(GLW_SIMD_INTERPOLATE) == defined(HWY_TARGET_TOGGLE)
#ifdef GLW_SIMD_INTERPOLATE
#undef GLW_SIMD_INTERPOLATE
#else
#define GLW_SIMD_INTERPOLATE
#endif

#include "soft/pipeline/planes.h"
#include "soft/pipeline/simd/block-inl.h"

HWY_BEFORE_NAMESPACE();
namespace glw::soft::pipeline::HWY_NAMESPACE {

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
  return {to_floats(lane_columns(lane)) + (to_floats(ints(place.x)) + within[0] - planes.origin_x),
          to_floats(lane_rows(lane)) + (to_floats(ints(place.y)) + within[1] - planes.origin_y)};
}

HWY_INLINE Floats depth_at(const Planes& planes, const Offset& offset) {
  return offset.times(planes.depth_gradient) + planes.depth;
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
