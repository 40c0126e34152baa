// Samples plain two-dimensional textures of the formats that sample_packed.cpp leaves: floats, depth and
// sRGB, as in the buffers of a deferred renderer. It gives the same bits as sample.cpp, but reads only the
// fields that are wanted.
#include "soft/pipeline/kernels.h"

#define HWY_TARGET_INCLUDE "soft/pipeline/simd/sample_flat.cpp"
#include <hwy/foreach_target.h>

#include "soft/pipeline/simd/entries-inl.h"
#include "soft/pipeline/simd/footprint-inl.h"
#include "soft/pipeline/simd/texel-inl.h"

HWY_BEFORE_NAMESPACE();
namespace glw::soft::pipeline::HWY_NAMESPACE {
namespace {

// The texels on either side of a coordinate, as offsets in bytes.
struct Sides {
  Ints first;
  Ints second;
  Floats weight;  // of the second
};

template <bool kLinear>
HWY_INLINE Sides sides_of(Floats coordinate, GLenum wrap, int size, std::int64_t stride) {
  const auto extent = static_cast<float>(size);
  Floats position = clamp(coordinate * extent, -kFarthestTexel / 2, kFarthestTexel / 2);
  if (kLinear) position = position - 0.5F;
  const Floats first = floor(position);
  const auto offset_of = [&](Floats texel) HWY_ATTR {
    if (wrap == GL_REPEAT) texel = texel - floor((texel + 0.5F) / extent) * extent;
    return clamp(round_small(texel), 0, size - 1) * stride;
  };
  return {offset_of(first), kLinear ? offset_of(first + 1) : ints(0), position - first};
}

HWY_INLINE Floats between(Floats near, Floats far, Floats weight) {
  return select(less(0, weight), near + (far - near) * weight, near);
}

// Calls `use` with a function that decodes the field, so that the choice is made once for all taps.
template <typename Use>
HWY_INLINE Floats with_decoder(const TexelCodec& codec, int index, Use use) {
  const FieldCodec field = codec.fields[index];
  if (codec.srgb && index != gl::kAlpha) {
    const float* table = srgb_table();
    return use([=](Ints word)
                   HWY_ATTR { return as_floats(gather(table, ((word >> field.shift) & 0xff) << 2)); });
  }
  if (field.encoding == gl::Encoding::kFloat && field.bits == 16)
    return use([=](Ints word) HWY_ATTR { return from_small_float(word >> field.shift, 16); });
  if (field.encoding == gl::Encoding::kFloat && field.bits < 16)
    return use([=](Ints word) HWY_ATTR { return from_small_float(word >> field.shift, field.bits); });
  return use([=](Ints word) HWY_ATTR { return decode_field(field, word); });
}

// `wanted` has a bit for each field.
template <bool kLinear>
HWY_INLINE void filter(const TextureUnit& unit, const Image& image, const Vector3& at, unsigned wanted,
                       Color& color) {
  const TexelCodec& codec = unit.codec;
  const Sides x = sides_of<kLinear>(at[0], unit.packed_wrap[0], image.width, codec.bytes);
  const Sides y = sides_of<kLinear>(at[1], unit.packed_wrap[1], image.height,
                                    static_cast<std::int64_t>(image.row_stride));
  Ints taps[4] = {ints(0), ints(0), ints(0), ints(0)};
  for (int word = -1; wanted != 0; wanted &= wanted - 1) {
    const int index = std::countr_zero(wanted);
    if (std::exchange(word, codec.fields[index].word) != codec.fields[index].word) {
      const std::byte* data = image.data + std::ptrdiff_t{4} * word;
      taps[0] = gather(data, add(x.first, y.first));
      if (kLinear) {
        taps[1] = gather(data, add(x.second, y.first));
        taps[2] = gather(data, add(x.first, y.second));
        taps[3] = gather(data, add(x.second, y.second));
      }
    }
    color[index] = with_decoder(codec, index, [&](auto decoded) HWY_ATTR {
      if (!kLinear) return decoded(taps[0]);
      return between(between(decoded(taps[0]), decoded(taps[2]), y.weight),
                     between(decoded(taps[1]), decoded(taps[3]), y.weight), x.weight);
    });
  }
}

HWY_NOINLINE Color filter_levels(const TextureUnit& unit, const Footprint& footprint, Ints levels,
                                 unsigned wanted) {
  Color color = {{floats(0), floats(0), floats(0), floats(0)}};
  for_each_key(filter_key(levels, footprint.linear), [&](int key, Mask same) HWY_ATTR {
    Color part = color;
    key % 2 != 0 ? filter<true>(unit, unit.images[key / 2], footprint.coordinates, wanted, part)
                 : filter<false>(unit, unit.images[key / 2], footprint.coordinates, wanted, part);
    for (int i = 0; i < 4; ++i) color[i] = select(same, part[i], color[i]);
  });
  return color;
}

HWY_INLINE Color sample(const TextureUnit& unit, const CallLanes& lanes, unsigned wanted) {
  if (!unit.needs_lod()) {
    Color color = {{floats(0), floats(0), floats(0), floats(0)}};
    const Vector3 at = lanes.operands(lanes.call.coordinates);
    unit.mag_linear ? filter<true>(unit, unit.images[0], at, wanted, color)
                    : filter<false>(unit, unit.images[0], at, wanted, color);
    return color;
  }
  const Footprint footprint = find_footprint(unit, lanes);
  Color color = filter_levels(unit, footprint, footprint.level, wanted);
  const Mask has_next = less(0, footprint.blend);
  if (!any(has_next)) return color;
  const Color next = filter_levels(unit, footprint, subtract(footprint.level, as_booleans(has_next)), wanted);
  for (int i = 0; i < 4; ++i) color[i] = between(color[i], next[i], footprint.blend);
  return color;
}

}  // namespace

void sample_flat(const TextureUnit& unit, const ir::TextureCall& call, float* registers, int lanes) {
  unsigned wanted = 0;
  for (int i = 0; i < 4; ++i) {
    if (call.results[i] != ir::kNoRegister && unit.picks[i] < TextureUnit::kZero)
      wanted |= 1U << unit.picks[i];
  }
  const Floats one = unit.codec.is_integer() ? as_floats(ints(1)) : floats(1);
  for (int lane = 0; lane < lanes; lane += kWidth) {
    const Mask running = negative(load_ints(registers + call.mask + lane));
    const Color fields = sample(unit, {call, registers, lane}, any(running) ? wanted : 0);
    for (int i = 0; i < 4; ++i) {
      if (call.results[i] == ir::kNoRegister) continue;
      const int pick = unit.picks[i];
      const Floats value = pick == TextureUnit::kOne    ? one
                           : pick == TextureUnit::kZero ? floats(0)
                                                        : fields[pick];
      store(select(running, value, floats(0)), registers + call.results[i] + lane);
    }
  }
}

}  // namespace glw::soft::pipeline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
