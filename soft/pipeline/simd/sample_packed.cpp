// Samples flat images of 8-bit components in fixed point.
#include "soft/pipeline/kernels.h"

#define HWY_TARGET_INCLUDE "soft/pipeline/simd/sample_packed.cpp"
#include <hwy/foreach_target.h>

#include "soft/pipeline/simd/entries-inl.h"
#include "soft/pipeline/simd/footprint-inl.h"
#include "soft/pipeline/simd/keyed_lanes-inl.h"
#include "soft/pipeline/simd/texel-inl.h"
#include "soft/pipeline/simd/texel_window-inl.h"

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
HWY_INLINE Ints join(const Pairs& pairs) { return pairs.even | (pairs.odd << 8); }

// a + (b - a) * weight / 256 in each half, rounded. The weight is below 256.
#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128
HWY_INLINE Ints mix(Ints a, Ints b, Ints weight) {
  // Borrows between the halves cancel out, because each half of the sum fits.
  return (add((a << kWeightBits) | 0x00800080, multiply(subtract(b, a), weight)) >> kWeightBits) & kEvenBytes;
}
#else
HWY_INLINE Ints mix(Ints a, Ints b, Ints weight) {
  const hn::Repartition<std::int16_t, IntTag> halves;
  const auto from = hn::BitCast(halves, a);
  const auto factor = hn::BitCast(halves, (weight << 7) | (weight << 23));
  return hn::BitCast(IntTag(), from + hn::MulFixedPoint15(hn::BitCast(halves, b) - from, factor));
}
#endif

HWY_INLINE Pairs mix(const Pairs& a, const Pairs& b, Ints weight) {
  return {mix(a.even, b.even, weight), mix(a.odd, b.odd, weight)};
}

// The texels on either side of a position.
struct Span {
  Ints first;
  Ints second;
  Ints weight;
  Mask first_outside;
  Mask second_outside;
};

struct Axis {
  GLenum wrap;
  int size;
  float scale;  // from a coordinate to texels

  [[nodiscard]] bool has_border() const { return wrap == GL_CLAMP || wrap == GL_CLAMP_TO_BORDER; }

  // In texels, between -1 and size + 1.
  [[nodiscard]] HWY_INLINE Floats position(Floats coordinate) const {
    const auto extent = static_cast<float>(size);
    if (wrap == GL_REPEAT) return maximum(coordinate - floor(coordinate), floats(0)) * extent;
    if (wrap == GL_MIRRORED_REPEAT)
      return saturate(hn::Abs(coordinate - round(coordinate * 0.5F) * 2)) * extent;
    const float margin = wrap == GL_CLAMP_TO_BORDER ? 1 : 0;
    return clamp(coordinate * scale, -margin, extent + margin);
  }

  [[nodiscard]] HWY_INLINE Span span(Floats coordinate) const {
    constexpr float kNoFraction = 0x1p23F;
    // Two texels are added to keep the number positive while it is rounded.
    const Ints fixed = as_ints(position(coordinate) * kWhole + (kNoFraction + 1.5F * kWhole)) -
                       (std::bit_cast<std::int32_t>(kNoFraction) + 2 * kWhole);
    const Ints first = shift_right_signed(fixed, kWeightBits);
    const Ints second = first + 1;
    const Ints last = ints(size - 1);
    const Ints weight = fixed & (kWhole - 1);
    const Mask none = mask_of(0);
    if (wrap == GL_REPEAT) {
      return {select(negative(first), last, first), select(last < second, ints(0), second), weight, none,
              none};
    }
    const Span span = {clamp(first, 0, size - 1), clamp(second, 0, size - 1), weight, none, none};
    if (!has_border()) return span;
    return {span.first, span.second, weight, less_unsigned(last, first), less_unsigned(last, second)};
  }
};

// One image, with all that filtering it needs close at hand.
struct Level {
  TexelSource texels;
  Axis x;
  Axis y;
  std::uint32_t border;

  [[nodiscard]] HWY_INLINE Ints nearest(Floats s, Floats t) const {
    const Ints column = round_small(floor(x.position(s)));
    const Ints row = round_small(floor(y.position(t)));
    const Ints inside_column = clamp(column, 0, x.size - 1);
    const Ints inside_row = clamp(row, 0, y.size - 1);
    Ints texel = texels.read(inside_column, inside_row);
    if (x.wrap == GL_CLAMP_TO_BORDER) texel = select(column == inside_column, texel, ints(border));
    if (y.wrap == GL_CLAMP_TO_BORDER) texel = select(row == inside_row, texel, ints(border));
    return texel;
  }
};

struct Pass {
  const float* s;
  const float* t;
  alignas(64) std::int32_t texels[kLanes];
  alignas(64) float on_face[2][kLanes];  // room for `s` and `t`, if they are not the call's own
};

HWY_INLINE void filter_nearest(const Level& level, const Chosen& chosen, Pass& pass) {
  for (int i = 0; i < chosen.count; ++i)
    chosen.keep(i, level.nearest(load(pass.s + chosen.firsts[i]), load(pass.t + chosen.firsts[i])),
                pass.texels);
}

HWY_INLINE void filter_bilinear(const Level& level, const Chosen& chosen, Pass& pass) {
  Span u[kVectors];
  Span v[kVectors];
  std::pair<int, int> windows[kVectors];
  Words corners[kVectors];
  const int count = chosen.count;
  Ints weights = ints(0);
  for (int i = 0; i < count; ++i) {
    u[i] = level.x.span(load(pass.s + chosen.firsts[i]));
    v[i] = level.y.span(load(pass.t + chosen.firsts[i]));
    weights = weights | u[i].weight | v[i].weight;
  }
  const Ints border = ints(level.border);
  // Copies and image filters hit the centres of texels.
  if (all(weights == ints(0))) {
    for (int i = 0; i < count; ++i) {
      const Ints texels = level.texels.read(u[i].first, v[i].first);
      chosen.keep(i, select(u[i].first_outside | v[i].first_outside, border, texels), pass.texels);
    }
    return;
  }
  for (int i = 0; i < count; ++i) windows[i] = level.texels.window_of(u[i].first, v[i].first);
  for (int i = 0; i < count; ++i)
    corners[i] = level.texels.read_corners(u[i].first, u[i].second, v[i].first, v[i].second, windows[i]);
  for (int i = 0; i < count && (level.x.has_border() || level.y.has_border()); ++i) {
    corners[i][0] = select(v[i].first_outside | u[i].first_outside, border, corners[i][0]);
    corners[i][1] = select(v[i].first_outside | u[i].second_outside, border, corners[i][1]);
    corners[i][2] = select(v[i].second_outside | u[i].first_outside, border, corners[i][2]);
    corners[i][3] = select(v[i].second_outside | u[i].second_outside, border, corners[i][3]);
  }
  for (int i = 0; i < count; ++i) {
    const Pairs lower = mix(split(corners[i][0]), split(corners[i][1]), u[i].weight);
    const Pairs upper = mix(split(corners[i][2]), split(corners[i][3]), u[i].weight);
    chosen.keep(i, join(mix(lower, upper, v[i].weight)), pass.texels);
  }
}

// `kWrap` is the wrap mode of both axes, or GL_NONE for any.
template <GLenum kWrap>
HWY_NOINLINE void filter_image(const TextureUnit& unit, const Chosen& chosen, Pass& pass) {
  const Image& image = unit.images[chosen.key >> 1];
  const auto axis = [&unit](int index, int size) {
    return Axis{kWrap == GL_NONE ? unit.packed_wrap[index] : kWrap, size,
                static_cast<float>(unit.normalized ? size : 1)};
  };
  const Level level = {TexelSource(image, unit.codec), axis(0, image.width), axis(1, image.height),
                       unit.packed_border};
  (chosen.key & 1) != 0 ? filter_bilinear(level, chosen, pass) : filter_nearest(level, chosen, pass);
}

HWY_INLINE void filter(const TextureUnit& unit, const Chosen& chosen, Pass& pass) {
  const GLenum wrap = unit.packed_wrap[0] == unit.packed_wrap[1] ? unit.packed_wrap[0] : GL_NONE;
  wrap == GL_REPEAT          ? filter_image<GL_REPEAT>(unit, chosen, pass)
  : wrap == GL_CLAMP_TO_EDGE ? filter_image<GL_CLAMP_TO_EDGE>(unit, chosen, pass)
                             : filter_image<GL_NONE>(unit, chosen, pass);
}

HWY_INLINE void filter(const TextureUnit& unit, Keys& keys, Pass& pass) {
  for (Chosen chosen; !keys.empty();) {
    keys.choose(chosen);
    filter(unit, chosen, pass);
  }
}

HWY_NOINLINE void filter_levels(const TextureUnit& unit, const ir::TextureCall& call, float* registers,
                                int lanes, Pass& pass) {
  auto& coordinates = pass.on_face;
  alignas(64) std::int32_t blends[kLanes];
  Pass next;
  next.s = pass.s = coordinates[0];
  next.t = pass.t = coordinates[1];
  Keys keys(lanes);
  Keys next_keys(lanes);
  for (int lane = 0; lane < lanes; lane += kWidth) {
    const Footprint footprint = find_footprint(unit, {call, registers, lane});
    const Ints image = unit.cube ? add(footprint.level * 6, footprint.face) : footprint.level;
    const Ints idle = hn::Not(load_ints(registers + call.mask + lane));
    const Ints key = filter_key(image, footprint.linear) | idle;
    const Ints blend = hn::Min(round_small(footprint.blend * kWhole), ints(kWhole - 1));
    keys.set(lane, key);
    next_keys.set(lane, select(ints(0) < blend, (key + 2 * unit.images_per_level) | idle, ints(kNoKey)));
    store(footprint.coordinates[0], coordinates[0] + lane);
    store(footprint.coordinates[1], coordinates[1] + lane);
    store(blend, blends + lane);
    store(ints(0), next.texels + lane);
  }
  filter(unit, keys, pass);
  if (next_keys.empty()) return;
  filter(unit, next_keys, next);
  for (int lane = 0; lane < lanes; lane += kWidth) {
    const Pairs mixed = mix(split(load_ints(pass.texels + lane)), split(load_ints(next.texels + lane)),
                            load_ints(blends + lane));
    store(join(mixed), pass.texels + lane);
  }
}

}  // namespace

void sample_packed(const TextureUnit& unit, const ir::TextureCall& call, float* registers, int lanes) {
  Pass pass;
  clear_lanes(pass.texels, lanes);
  if (unit.needs_lod() || unit.cube) {
    filter_levels(unit, call, registers, lanes, pass);
  } else {
    pass.s = registers + call.coordinates[0];
    pass.t = registers + call.coordinates[unit.axes - 1];
    Chosen chosen;
    choose_running(registers + call.mask, lanes, unit.mag_linear ? 1 : 0, chosen);
    filter(unit, chosen, pass);
  }
  for (int i = 0; i < 4; ++i) {
    if (call.results[i] == ir::kNoRegister) continue;
    float* const result = registers + call.results[i];
    if (const int pick = unit.picks[i]; pick < 4) {
      const int shift = unit.codec.fields[pick].shift;
      for (int lane = 0; lane < lanes; lane += kWidth)
        store(byte_to_float(load_ints(pass.texels + lane), shift), result + lane);
    } else {
      for (int lane = 0; lane < lanes; lane += kWidth)
        store(floats(pick == TextureUnit::kOne ? 1 : 0), result + lane);
    }
  }
}

}  // namespace glw::soft::pipeline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
