// Anisotropic filtering of images with 8-bit components, by Heckbert's elliptical weighted average: a
// Gaussian over the ellipse that a pixel covers, in the level that suits the ellipse's short axis.
#include "soft/pipeline/kernels.h"

#define HWY_TARGET_INCLUDE "soft/pipeline/simd/sample_anisotropic.cpp"
#include <hwy/foreach_target.h>

#include "soft/pipeline/simd/entries-inl.h"
#include "soft/pipeline/simd/footprint-inl.h"
#include "soft/pipeline/simd/texel-inl.h"

HWY_BEFORE_NAMESPACE();
namespace glw::soft::pipeline::HWY_NAMESPACE {
namespace {

// In texels: how far one pixel to the right, and one pixel up, moves.
struct Steps {
  Floats ux;
  Floats vx;
  Floats uy;
  Floats vy;

  [[nodiscard]] HWY_INLINE Steps scaled(Floats u, Floats v) const { return {ux * u, vx * v, uy * u, vy * v}; }

  // The square of the shorter step, or of as short a one as the largest anisotropy allows.
  [[nodiscard]] HWY_INLINE Floats short_squared(float anisotropy) const {
    const Floats x = ux * ux + vx * vx;
    const Floats y = uy * uy + vy * vy;
    return maximum(minimum(x, y), maximum(x, y) / (anisotropy * anisotropy));
  }
};

// The offsets (u, v) with ((u - shear * v) / half_width)^2 + (v / half_height)^2 < 1.
struct Ellipse {
  Floats shear;
  Floats half_width;
  Floats half_height;
};

// Each axis is widened by a texel, which stands for the reconstruction filter.
HWY_INLINE Ellipse ellipse_of(Steps steps, float anisotropy) {
  // Where no level is small enough, the ellipse shrinks, which bounds the work.
  const Floats shrink = minimum(2 / hn::Sqrt(steps.short_squared(anisotropy)), floats(1));
  steps = steps.scaled(shrink, shrink);
  const float farthest = 2 * anisotropy;
  for (Floats* step : {&steps.ux, &steps.vx, &steps.uy, &steps.vy}) *step = clamp(*step, -farthest, farthest);
  const Floats uu = steps.ux * steps.ux + steps.uy * steps.uy + 1;
  const Floats vv = steps.vx * steps.vx + steps.vy * steps.vy + 1;
  const Floats uv = steps.ux * steps.vx + steps.uy * steps.vy;
  return {uv / vv, hn::Sqrt(maximum(uu - uv * uv / vv, floats(1))), hn::Sqrt(vv)};
}

HWY_INLINE Floats texel_position(Floats coordinate, GLenum wrap, int size) {
  return saturate(wrap == GL_REPEAT ? coordinate - floor(coordinate) : coordinate) *
             static_cast<float>(size) -
         0.5F;
}

HWY_INLINE Ints wrapped(Floats texel, GLenum wrap, int size) {
  const auto extent = static_cast<float>(size);
  if (wrap == GL_REPEAT) texel = texel - floor((texel + 0.5F) * (1 / extent)) * extent;
  return clamp(round_small(texel), 0, size - 1);
}

// By byte of the texel, from 0 to 1.
HWY_INLINE Color average(const TextureUnit& unit, const Image& image, const Vector3& at,
                         const Ellipse& ellipse, Mask wanted) {
  const std::array<GLenum, 2> wrap = unit.packed_wrap;
  const Floats u = texel_position(at[0], wrap[0], image.width);
  const Floats v = texel_position(at[1], wrap[1], image.height);
  const Floats per_column = 1 / ellipse.half_width;
  const Floats per_row = 1 / ellipse.half_height;
  Color sum = {{floats(0), floats(0), floats(0), floats(0)}};
  Floats total = floats(0);
  for (Floats row = ceil(v - ellipse.half_height); any(wanted & less(row - v, ellipse.half_height));
       row = row + 1) {
    const Floats across = (row - v) * per_row;
    const Floats middle = u + (row - v) * ellipse.shear;
    const Floats reach = hn::Sqrt(maximum(1 - across * across, floats(0))) * ellipse.half_width;
    const Ints row_start = wrapped(row, wrap[1], image.height) * static_cast<std::int64_t>(image.row_stride);
    for (Floats column = ceil(middle - reach);; column = column + 1) {
      const Mask inside = wanted & less(column - middle, reach) & less(row - v, ellipse.half_height);
      if (!any(inside)) break;
      const Floats along = (column - middle) * per_column;
      // Close to exp(-2 r^2), for r up to 1.
      const Floats weight = select(
          inside, polynomial(Several<1>{along * along + across * across}, 1.0F, -1.94F, 1.6F, -0.525F)[0],
          floats(0));
      const Ints texel =
          gather(image.data, add(row_start, wrapped(column, wrap[0], image.width) * unit.codec.bytes));
#pragma GCC unroll 4
      for (int i = 0; i < 4; ++i) sum[i] = sum[i] + to_floats((texel >> (8 * i)) & 0xff) * weight;
      total = total + weight;
    }
  }
  for (int i = 0; i < 4; ++i) sum[i] = sum[i] / (total * 255);
  return sum;
}

HWY_INLINE Ints choose_level(const TextureUnit& unit, const CallLanes& lanes, const Steps& steps) {
  if (unit.mip_filter == MipFilter::kNone) return ints(0);
  const Image& base = unit.images[0];
  const Steps texels =
      steps.scaled(floats(static_cast<float>(base.width)), floats(static_cast<float>(base.height)));
  const Floats lod =
      LevelRule(unit).level_of_detail(lanes.operand(lanes.call.lod), texels.short_squared(unit.anisotropy));
  return truncate(clamp(lod, 0, static_cast<float>(unit.levels - 1)));
}

}  // namespace

void sample_anisotropic(const TextureUnit& unit, const ir::TextureCall& call, float* registers,
                        int lane_count) {
  for (int lane = 0; lane < lane_count; lane += kWidth) {
    const CallLanes lanes = {call, registers, lane};
    const Steps steps = {lanes.change<1>(0), lanes.change<1>(1), lanes.change<kBlockSize>(0),
                         lanes.change<kBlockSize>(1)};
    const Ints idle = hn::Not(load_ints(registers + call.mask + lane));
    Color bytes = {{floats(0), floats(0), floats(0), floats(0)}};
    for_each_key(choose_level(unit, lanes, steps) | idle, [&](int level, Mask same) HWY_ATTR {
      if (level < 0) return;
      const Image& image = unit.images[level];
      const Steps texels =
          steps.scaled(floats(static_cast<float>(image.width)), floats(static_cast<float>(image.height)));
      const Color part =
          average(unit, image, lanes.operands(call.coordinates), ellipse_of(texels, unit.anisotropy), same);
      for (int i = 0; i < 4; ++i) bytes[i] = select(same, part[i], bytes[i]);
    });
    for (int i = 0; i < 4; ++i) {
      if (call.results[i] == ir::kNoRegister) continue;
      const int pick = unit.picks[i];
      store(pick < 4 ? bytes[unit.codec.fields[pick].shift / 8] : floats(pick == TextureUnit::kOne ? 1 : 0),
            registers + call.results[i] + lane);
    }
  }
}

}  // namespace glw::soft::pipeline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
