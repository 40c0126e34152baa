// Samples flat images of 8-bit components in fixed point.
#include "soft/pipeline/kernels.h"

#define HWY_TARGET_INCLUDE "soft/pipeline/simd/sample_packed.cpp"
#include <hwy/foreach_target.h>

#include "soft/pipeline/simd/entries-inl.h"
#include "soft/pipeline/simd/places-inl.h"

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

// mix() gives a + (b - a) * weight / 256 in each half, rounded. The weight is the lowest byte of `fixed`.
#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128
HWY_INLINE Ints weight_of(Ints fixed) { return fixed & (kWhole - 1); }
HWY_INLINE Ints mix(Ints a, Ints b, Ints weight) {
  // Borrows between the halves cancel out, because each half of the sum fits.
  return (add((a << kWeightBits) | 0x00800080, multiply(subtract(b, a), weight)) >> kWeightBits) & kEvenBytes;
}
#else
HWY_INLINE Ints weight_of(Ints fixed) {
  const Ints into_odd_bytes = (lane_numbers(0) & 3) * 0x04000400 + 0x00800080;
  return hn::TableLookupBytesOr0(fixed, into_odd_bytes) >> 1;
}
HWY_INLINE Ints mix(Ints a, Ints b, Ints weight) {
  const hn::Repartition<std::int16_t, IntTag> halves;
  const auto from = hn::BitCast(halves, a);
  return hn::BitCast(IntTag(),
                     from + hn::MulFixedPoint15(hn::BitCast(halves, b) - from, hn::BitCast(halves, weight)));
}
#endif

HWY_INLINE Pairs mix(const Pairs& a, const Pairs& b, Ints weight) {
  return {mix(a.even, b.even, weight), mix(a.odd, b.odd, weight)};
}

// A position along an axis is `fixed`: the first of the two texels that it lies between, times kWhole, plus
// the weight of the second.
struct Axis {
  GLenum wrap;
  int size;
  float scale;  // from a coordinate to texels

  [[nodiscard]] bool has_border() const { return wrap == GL_CLAMP || wrap == GL_CLAMP_TO_BORDER; }

  // In texels times `unit`, a power of two. It lies between -1 and size + 1.
  [[nodiscard]] HWY_INLINE Floats position(Floats coordinate, float unit) const {
    const float extent = static_cast<float>(size) * unit;
    if (wrap == GL_REPEAT) return maximum(coordinate - floor(coordinate), floats(0)) * extent;
    if (wrap == GL_MIRRORED_REPEAT)
      return saturate(hn::Abs(coordinate - round(coordinate * 0.5F) * 2)) * extent;
    const float margin = wrap == GL_CLAMP_TO_BORDER ? unit : wrap == GL_CLAMP_TO_EDGE ? -unit / 2 : 0;
    return clamp(coordinate * (scale * unit), -margin, extent + margin);
  }

  [[nodiscard]] HWY_INLINE Ints fixed_linear(Floats coordinate) const {
    return round_large(position(coordinate, kWhole)) - kWhole / 2;
  }

  // A texel, which only with GL_CLAMP_TO_BORDER can be outside.
  [[nodiscard]] HWY_INLINE Ints nearest(Floats coordinate) const {
    const Floats texels = position(coordinate, 1);
    if (wrap == GL_CLAMP_TO_BORDER) return truncate(floor(texels));
    return wrap == GL_CLAMP_TO_EDGE ? truncate(texels) : hn::Min(truncate(texels), ints(size - 1));
  }

  [[nodiscard]] HWY_INLINE Ints first(Ints fixed) const {
    const Ints texel = shift_right_signed(fixed, kWeightBits);
    if (wrap == GL_CLAMP_TO_EDGE) return texel;
    return wrap == GL_REPEAT ? min_unsigned(texel, ints(size - 1)) : clamp(texel, 0, size - 1);
  }

  [[nodiscard]] HWY_INLINE Ints second(Ints fixed) const {
    const Ints texel = shift_right_signed(fixed, kWeightBits) + 1;
    if (wrap == GL_CLAMP_TO_EDGE) return hn::Min(texel, ints(size - 1));
    return wrap == GL_REPEAT ? min_unsigned(texel, texel - size) : clamp(texel, 0, size - 1);
  }

  // `side` is 0 for the first texel and 1 for the second.
  [[nodiscard]] HWY_INLINE Mask in_border(Ints fixed, int side) const {
    return every_lane(has_border()) &
           less_unsigned(ints(size - 1), shift_right_signed(fixed, kWeightBits) + side);
  }
};

// Of the chosen vectors.
struct Positions {
  Ints u[kVectors];
  Ints v[kVectors];
};

HWY_NOINLINE void put_in_border(Axis x, Axis y, const Positions& at, const Places& places, Ints border,
                                Taps& taps) {
  for (int corner = 0; corner < 4; ++corner) {
    if ((corner % 2 == 1 && !places.neighbours.right) || (corner / 2 == 1 && !places.neighbours.upper))
      continue;
    for (int i = 0; i < places.count; ++i) {
      const Mask outside = x.in_border(at.u[i], corner % 2) | y.in_border(at.v[i], corner / 2);
      taps[i][corner] = select(outside, border, taps[i][corner]);
    }
  }
}

HWY_NOINLINE void mix_taps(const Chosen& chosen, const Positions& at, Neighbours neighbours, const Taps& taps,
                           std::int32_t* texels) {
  const auto row = [&](int i, int first) HWY_ATTR {
    return mix(split(taps[i][first]), split(taps[i][first + 1]), weight_of(at.u[i]));
  };
  if (neighbours.right && neighbours.upper) {
    chosen.keep(texels, [&](int i) HWY_ATTR { return join(mix(row(i, 0), row(i, 2), weight_of(at.v[i]))); });
  } else if (neighbours.right) {
    chosen.keep(texels, [&](int i) HWY_ATTR { return join(row(i, 0)); });
  } else if (neighbours.upper) {
    chosen.keep(texels, [&](int i) HWY_ATTR {
      return join(mix(split(taps[i][0]), split(taps[i][2]), weight_of(at.v[i])));
    });
  } else {
    chosen.keep(texels, [&](int i) HWY_ATTR { return taps[i][0]; });
  }
}

// Engines bind a tiny white texture where a material has none.
HWY_INLINE bool has_one_color(const Image& image, std::size_t texel_bytes) {
  constexpr std::size_t kMostBytes = 256;
  const std::size_t bytes = image.row_stride * image.height;
  return bytes <= kMostBytes && image.row_stride == texel_bytes * image.width &&
         std::memcmp(image.data, image.data + texel_bytes, bytes - texel_bytes) == 0;
}

// `kWrap` is the wrap mode of both axes, or GL_NONE for any.
template <GLenum kWrap>
HWY_NOINLINE void filter_image(const TextureUnit& unit, const Chosen& chosen, const Lookups& lookups,
                               std::int32_t* texels) {
  const Image& image = unit.images[chosen.key >> 1];
  if (kWrap != GL_NONE && has_one_color(image, unit.codec.bytes)) {
    const Ints color = gather(image.data, ints(0));
    return chosen.keep(texels, [&](int /*i*/) HWY_ATTR { return color; });
  }
  const auto axis = [&unit](int index, int size) {
    return Axis{kWrap == GL_NONE ? unit.packed_wrap[index] : kWrap, size,
                static_cast<float>(unit.normalized ? size : 1)};
  };
  const Axis x = axis(0, image.width);
  const Axis y = axis(1, image.height);
  const float* const s = lookups.coordinates[0];
  const float* const t = lookups.coordinates[1];
  const int count = chosen.count;
  Positions at;
  Places places(image, 0, unit.codec, count);
  const auto corners_of = [&](int i) GLW_INLINE_LAMBDA {
    const Ints left = x.first(at.u[i]);
    // At the edge the texel beyond has no weight.
    return Corners{left, kWrap == GL_CLAMP_TO_EDGE ? left + 1 : x.second(at.u[i]), y.first(at.v[i]),
                   y.second(at.v[i])};
  };
  if (chosen.key % 2 != 0) {
    Ints all_u = ints(0);
    Ints all_v = ints(0);
    for (int i = 0; i < count; ++i) {
      all_u = all_u | (at.u[i] = x.fixed_linear(load(s + chosen.firsts[i])));
      all_v = all_v | (at.v[i] = y.fixed_linear(load(t + chosen.firsts[i])));
    }
    // Copies and image filters hit the centres of texels, along one axis or both.
    places.neighbours = {.right = !all((all_u & (kWhole - 1)) == ints(0)),
                         .upper = !all((all_v & (kWhole - 1)) == ints(0))};
    places.neighbours.right || places.neighbours.upper ? places.locate<true>(corners_of)
                                                       : places.locate<false>(corners_of);
  } else {
    places.locate<false>([&](int i) GLW_INLINE_LAMBDA {
      const Ints column = x.nearest(load(s + chosen.firsts[i]));
      const Ints row = y.nearest(load(t + chosen.firsts[i]));
      if (kWrap != GL_NONE) return Corners{column, column, row, row};
      at.u[i] = column << kWeightBits;
      at.v[i] = row << kWeightBits;
      return corners_of(i);
    });
  }
  Taps taps;
  read_texels(places, 1, &taps);
  if (x.has_border() || y.has_border()) put_in_border(x, y, at, places, ints(unit.packed_border), taps);
  mix_taps(chosen, at, places.neighbours, taps, texels);
}

HWY_INLINE void filter_level(const TextureUnit& unit, Lookups& lookups, bool is_next, const float* mask,
                             int lanes, std::int32_t* texels) {
  const GLenum wrap = unit.packed_wrap[0] == unit.packed_wrap[1] ? unit.packed_wrap[0] : GL_NONE;
  const auto filter = wrap == GL_REPEAT          ? filter_image<GL_REPEAT>
                      : wrap == GL_CLAMP_TO_EDGE ? filter_image<GL_CLAMP_TO_EDGE>
                                                 : filter_image<GL_NONE>;
  lookups.for_each_image(
      is_next, mask, lanes, [&]() HWY_ATTR { clear_lanes(texels, lanes); },
      [&](const Chosen& chosen) HWY_ATTR { filter(unit, chosen, lookups, texels); });
}

// For a call that wants four fields.
HWY_INLINE void unpack_all(const TextureUnit& unit, const ir::TextureCall& call, float* registers, int lanes,
                           const std::int32_t* texels) {
  const auto field = [&](int i)
                         GLW_INLINE_LAMBDA { return ByteField(unit.codec.fields[unit.picks[i]].shift); };
  const ByteField fields[4] = {field(0), field(1), field(2), field(3)};
  const auto [red, green, blue, alpha] = call.results;
  const std::array results = {registers + red, registers + green, registers + blue, registers + alpha};
  for_each_vector(lanes, [&](int lane) GLW_INLINE_LAMBDA {
    const Ints texel = load_ints(texels + lane);
#pragma GCC unroll 4
    for (int i = 0; i < 4; ++i) store(fields[i].to_float(texel), results[i] + lane);
  });
}

}  // namespace

void sample_packed(const TextureUnit& unit, const ir::TextureCall& call, float* registers, int lanes) {
  Lookups lookups(lanes);
  find_lookups(unit, call, registers, lanes, 0.5F / kWhole, lookups);
  alignas(64) std::int32_t texels[kLanes];
  filter_level(unit, lookups, false, registers + call.mask, lanes, texels);
  if (lookups.has_next) {
    alignas(64) std::int32_t next[kLanes];
    filter_level(unit, lookups, true, registers + call.mask, lanes, next);
    for (int lane = 0; lane < lanes; lane += kWidth) {
      const Ints blend = hn::Min(round_large(load(lookups.blends + lane) * kWhole), ints(kWhole - 1));
      store(join(mix(split(load_ints(texels + lane)), split(load_ints(next + lane)), weight_of(blend))),
            texels + lane);
    }
  }
  if (std::ranges::max(call.results) != ir::kNoRegister && std::ranges::max(unit.picks) < TextureUnit::kZero)
    return unpack_all(unit, call, registers, lanes, texels);
  for (int i = 0; i < 4; ++i) {
    if (call.results[i] == ir::kNoRegister) continue;
    float* const result = registers + call.results[i];
    if (const int pick = unit.picks[i]; pick < 4) {
      const ByteField field(unit.codec.fields[pick].shift);
      for_each_vector(
          lanes, [&](int lane) HWY_ATTR { store(field.to_float(load_ints(texels + lane)), result + lane); });
    } else {
      const Floats constant = floats(pick == TextureUnit::kOne ? 1 : 0);
      for_each_vector(lanes, [&](int lane) HWY_ATTR { store(constant, result + lane); });
    }
  }
}

}  // namespace glw::soft::pipeline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
