// Samples two-dimensional images of 8-bit components in fixed point, with two components in each lane.
#include "replay/soft/pipeline/kernels.h"

#define HWY_TARGET_INCLUDE "replay/soft/pipeline/simd/sample_packed.cpp"
#include <hwy/foreach_target.h>

#include "replay/soft/pipeline/simd/entries-inl.h"
#include "replay/soft/pipeline/simd/footprint-inl.h"
#include "replay/soft/pipeline/simd/texel-inl.h"

HWY_BEFORE_NAMESPACE();
namespace glw::soft::pipeline::HWY_NAMESPACE {
namespace {

constexpr int kWeightBits = 8;
constexpr int kWhole = 1 << kWeightBits;
constexpr std::int64_t kEvenBytes = 0x00ff00ff;

// Bytes 0 and 2 of a texel, and bytes 1 and 3, each in the low half of 16 bits.
struct Pairs {
  Ints even;
  Ints odd;
};

HWY_INLINE Pairs split(Ints texels) { return {texels & kEvenBytes, (texels >> 8) & kEvenBytes}; }

// Borrows between the halves cancel out, because each half of the sum fits.
HWY_INLINE Ints mix(Ints a, Ints b, Ints weight) {
  return (add((a << kWeightBits) + 0x00800080, multiply(subtract(b, a), weight)) >> kWeightBits) & kEvenBytes;
}

HWY_INLINE Pairs mix(const Pairs& a, const Pairs& b, Ints weight) {
  return {mix(a.even, b.even, weight), mix(a.odd, b.odd, weight)};
}

// The position along one axis in texels, between -1 and size + 1.
HWY_INLINE Floats wrap_position(const TextureUnit& unit, const CallLanes& lanes, Floats coordinate, int axis,
                                int size) {
  const auto extent = static_cast<float>(size);
  const GLenum wrap = unit.sampler->wrap[axis];
  if (HWY_UNLIKELY(lanes.call.offset[axis] != ir::kNoRegister)) {
    coordinate = coordinate +
                 to_floats(as_ints(lanes.operand(lanes.call.offset[axis]))) / (unit.normalized ? extent : 1);
  }
  if (wrap == GL_REPEAT) return maximum(coordinate - floor(coordinate), floats(0)) * extent;
  const float margin = wrap == GL_CLAMP_TO_BORDER ? 1 : 0;
  return clamp(coordinate * (unit.normalized ? extent : 1), -margin, extent + margin);
}

struct Span {
  Ints first;
  Ints second;
  Ints weight;
  Mask first_outside;
  Mask second_outside;
};

HWY_INLINE Span find_span(Floats position, GLenum wrap, int size) {
  constexpr float kNoFraction = 0x1p23F;
  // Two texels are added to keep the number positive while it is rounded.
  const Ints fixed = as_ints(position * kWhole + (kNoFraction + 1.5F * kWhole)) -
                     (std::bit_cast<std::int32_t>(kNoFraction) + 2 * kWhole);
  const Ints first = shift_right_signed(fixed, kWeightBits);
  const Ints second = first + 1;
  const Ints last = ints(size - 1);
  Span span = {first, second, fixed & (kWhole - 1), less_unsigned(last, first), less_unsigned(last, second)};
  if (wrap == GL_REPEAT) {
    span.first = select(span.first_outside, last, first);
    span.second = select(span.second_outside, ints(0), second);
  } else {
    span.first = clamp(first, 0, size - 1);
    span.second = clamp(second, 0, size - 1);
  }
  if (wrap != GL_CLAMP && wrap != GL_CLAMP_TO_BORDER)
    span.first_outside = span.second_outside = every_lane(false);
  return span;
}

HWY_INLINE Pairs nearest(const TextureUnit& unit, const Image& image, Floats u, Floats v) {
  const Ints x = round_small(floor(u));
  const Ints y = round_small(floor(v));
  const Ints column = clamp(x, 0, image.width - 1);
  const Ints row = clamp(y, 0, image.height - 1);
  Ints texels =
      gather(image.data, add(column * unit.codec.bytes, row * static_cast<std::int64_t>(image.row_stride)));
  if (unit.sampler->wrap[0] == GL_CLAMP_TO_BORDER)
    texels = select(x == column, texels, ints(unit.packed_border));
  if (unit.sampler->wrap[1] == GL_CLAMP_TO_BORDER)
    texels = select(y == row, texels, ints(unit.packed_border));
  return split(texels);
}

HWY_INLINE Pairs bilinear(const TextureUnit& unit, const Image& image, Floats u, Floats v) {
  const Span x = find_span(u, unit.sampler->wrap[0], image.width);
  const Span y = find_span(v, unit.sampler->wrap[1], image.height);
  const Ints left = x.first * unit.codec.bytes;
  const Ints right = x.second * unit.codec.bytes;
  const auto mix_row = [&](Ints row, Mask outside) HWY_ATTR {
    const Ints start = row * static_cast<std::int64_t>(image.row_stride);
    const Ints border = ints(unit.packed_border);
    return mix(split(select(outside | x.first_outside, border, gather(image.data, add(start, left)))),
               split(select(outside | x.second_outside, border, gather(image.data, add(start, right)))),
               x.weight);
  };
  return mix(mix_row(y.first, y.first_outside), mix_row(y.second, y.second_outside), y.weight);
}

HWY_INLINE Pairs filter(const TextureUnit& unit, const CallLanes& lanes, const Footprint& footprint,
                        Ints level) {
  Pairs result = {ints(0), ints(0)};
  const Ints images = unit.cube ? add(level * 6, footprint.face) : level;
  for_each_key(filter_key(images, footprint.linear), [&](int key, Mask same) HWY_ATTR {
    const Image& image = unit.images[key >> 1];
    const Floats u = wrap_position(unit, lanes, footprint.coordinates[0], 0, image.width);
    const Floats v = wrap_position(unit, lanes, footprint.coordinates[1], 1, image.height);
    const Pairs part = (key & 1) != 0 ? bilinear(unit, image, u, v) : nearest(unit, image, u, v);
    result = {select(same, part.even, result.even), select(same, part.odd, result.odd)};
  });
  return result;
}

}  // namespace

HWY_FLATTEN void sample_packed(const TextureUnit& unit, const ir::TextureCall& call, float* registers,
                               int first, int end) {
  for (int lane = first; lane < end; lane += kWidth) {
    const CallLanes lanes = {call, registers, lane};
    const Footprint footprint = find_footprint(unit, lanes);
    const Ints blend = round_small(footprint.blend * kWhole);
    const Mask between = ints(0) < blend;
    Pairs color = filter(unit, lanes, footprint, footprint.level);
    if (any(between))
      color =
          mix(color, filter(unit, lanes, footprint, subtract(footprint.level, as_booleans(between))), blend);
    const Ints texels = color.even | (color.odd << 8);
    for (int i = 0; i < 4; ++i) {
      if (call.results[i] == ir::kNoRegister) continue;
      const int pick = unit.picks[i];
      const Floats value = pick < 4 ? byte_to_float(texels, unit.codec.fields[pick].shift)
                                    : floats(pick == TextureUnit::kOne ? 1 : 0);
      store(value, registers + call.results[i] + lane);
    }
  }
}

}  // namespace glw::soft::pipeline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
