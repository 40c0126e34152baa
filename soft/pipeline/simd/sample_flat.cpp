// Samples two-dimensional images, arrays of them and cubes where sample_packed.cpp cannot: floats, depth and
// sRGB, as in the buffers of a deferred renderer, and with offsets. It gives the same bits as sample.cpp, but
// reads only the fields that are wanted, and leaves to that file the vectors that touch a border.
#include "soft/pipeline/kernels.h"

#define HWY_TARGET_INCLUDE "soft/pipeline/simd/sample_flat.cpp"
#include <hwy/foreach_target.h>

#include "soft/pipeline/simd/entries-inl.h"
#include "soft/pipeline/simd/footprint-inl.h"
#include "soft/pipeline/simd/texel_window-inl.h"

HWY_BEFORE_NAMESPACE();
namespace glw::soft::pipeline::HWY_NAMESPACE {
namespace {

// The texels on either side of a coordinate.
struct Sides {
  Ints first;
  Ints second;
  Floats weight;  // of the second
  Mask in_border;
};

// `position` is in texels.
template <bool kLinear>
HWY_INLINE Sides sides_of(Floats position, GLenum wrap, int size) {
  position = clamp(position, -kFarthestTexel / 2, kFarthestTexel / 2);
  if (kLinear) position = position - 0.5F;
  const Floats first = floor(position);
  const Ints whole = round_small(first);
  const Mask inside = less_unsigned(whole, ints(kLinear ? size - 1 : size));
  if (all(inside)) return {whole, whole + 1, position - first, mask_of(0)};
  const auto extent = static_cast<float>(size);
  const auto wrapped = [&](Floats texel) HWY_ATTR {
    if (wrap == GL_REPEAT) texel = texel - floor((texel + 0.5F) / extent) * extent;
    return clamp(round_small(texel), 0, size - 1);
  };
  return {wrapped(first), kLinear ? wrapped(first + 1) : whole, position - first,
          wrap == GL_CLAMP_TO_BORDER ? ~inside : mask_of(0)};
}

HWY_INLINE Floats between(Floats near, Floats far, Floats weight) {
  return select(less(0, weight), near + (far - near) * weight, near);
}

// Samples one vector of lanes. A method that returns false has met a border.
class FlatSampler {
 public:
  // `wanted` has a bit for each field.
  HWY_INLINE FlatSampler(const TextureUnit& unit, const CallLanes& lanes, unsigned wanted, Mask running)
      : unit_(unit), lanes_(lanes), wanted_(wanted), running_(running) {}

  HWY_INLINE bool filter(Color& color) const {
    if (!unit_.needs_lod() && !unit_.cube && !unit_.layered) {
      const Vector3 at = lanes_.operands(lanes_.call.coordinates);
      return unit_.mag_linear ? filter_image<true>(unit_.images[0], 0, at, running_, color)
                              : filter_image<false>(unit_.images[0], 0, at, running_, color);
    }
    const Footprint footprint = find_footprint(unit_, lanes_);
    if (!filter_levels(footprint, footprint.level, running_, color)) return false;
    const Mask has_next = less(0, footprint.blend) & running_;
    if (!any(has_next)) return true;
    Color next = color;
    if (!filter_levels(footprint, footprint.level + 1, has_next, next)) return false;
    for (int i = 0; i < 4; ++i) color[i] = between(color[i], next[i], footprint.blend);
    return true;
  }

  // Also returns false if the lanes differ in level or layer, or if one is outside the texture.
  HWY_INLINE bool fetch(Color& color) const {
    const auto position = [&](int axis) HWY_ATTR {
      return add(as_ints(lanes_.operand(lanes_.call.coordinates[axis])),
                 as_ints(lanes_.operand(lanes_.call.offset[axis])));
    };
    const Ints levels = as_ints(lanes_.operand(lanes_.call.lod));
    const int level = hn::GetLane(levels);
    const int layer = hn::GetLane(position(2));
    if (level < 0 || level >= unit_.levels || layer < 0 || layer >= unit_.images[0].depth) return false;
    const Image& image = unit_.images[static_cast<std::ptrdiff_t>(level) * unit_.images_per_level];
    const Ints x = clamp(position(0), 0, image.width - 1);
    const Ints y = clamp(position(1), 0, image.height - 1);
    const Mask plain =
        (levels == ints(level)) & (position(2) == ints(layer)) & (x == position(0)) & (y == position(1));
    if (any(running_ & ~plain)) return false;
    read_nearest(TexelSource(image, unit_.codec, layer), x, y, color);
    return true;
  }

 private:
  // Calls `use` with a function that decodes the field, so that the choice is made once for all taps.
  template <typename Use>
  [[nodiscard]] HWY_INLINE Floats with_decoder(int index, Use use) const {
    const TexelCodec& codec = unit_.codec;
    const FieldCodec field = codec.fields[index];
    if (field.encoding == gl::Encoding::kFloat && field.bits == 16)
      return use([=](Ints word) HWY_ATTR { return from_small_float(word >> field.shift, 16); });
    if (codec.srgb && index != gl::kAlpha) {
      const float* table = srgb_table();
      return use([=](Ints word) HWY_ATTR { return srgb_to_linear(table, word >> field.shift); });
    }
    if (codec.plain_bytes) return use([=](Ints word) HWY_ATTR { return byte_to_float(word, field.shift); });
    const bool compares = unit_.compares && lanes_.call.reference != ir::kNoRegister && index == gl::kDepth;
    return use([&](Ints word) HWY_ATTR {
      const Floats value = decode_field(field, word);
      return compares ? compare_depth(unit_, lanes_, value) : value;
    });
  }

  HWY_INLINE void read_nearest(const TexelSource& texels, Ints x, Ints y, Color& color) const {
    Ints tap = ints(0);
    int word = -1;
    for (unsigned rest = wanted_; rest != 0; rest &= rest - 1) {
      const int index = std::countr_zero(rest);
      if (std::exchange(word, unit_.codec.fields[index].word) != unit_.codec.fields[index].word)
        tap = texels.read(x, y, word);
      color[index] = with_decoder(index, [&](auto decoded) HWY_ATTR { return decoded(tap); });
    }
  }

  HWY_INLINE void read_linear(const TexelSource& texels, const Sides& x, const Sides& y, Color& color) const {
    Words taps = {{ints(0), ints(0), ints(0), ints(0)}};
    int word = -1;
    for (unsigned rest = wanted_; rest != 0; rest &= rest - 1) {
      const int index = std::countr_zero(rest);
      if (std::exchange(word, unit_.codec.fields[index].word) != unit_.codec.fields[index].word)
        taps = texels.read_corners(x.first, x.second, y.first, y.second, word);
      color[index] = with_decoder(index, [&](auto decoded) HWY_ATTR {
        return between(between(decoded(taps[0]), decoded(taps[2]), y.weight),
                       between(decoded(taps[1]), decoded(taps[3]), y.weight), x.weight);
      });
    }
  }

  template <bool kLinear>
  HWY_NOINLINE bool filter_image(const Image& image, int layer, const Vector3& at, Mask needed,
                                 Color& color) const {
    const auto along = [&](int axis, int size) HWY_ATTR {
      Floats position = unit_.normalized ? at[axis] * static_cast<float>(size) : at[axis];
      if (const ir::Register offset = lanes_.call.offset[axis]; offset != ir::kNoRegister)
        position = position + to_floats(as_ints(lanes_.operand(offset)));
      // The next face is a kind of border.
      const GLenum of_seamless = kLinear ? GL_CLAMP_TO_BORDER : GL_CLAMP_TO_EDGE;
      return sides_of<kLinear>(
          position, unit_.cube && unit_.sampler->seamless ? of_seamless : unit_.packed_wrap[axis], size);
    };
    const Sides x = along(0, image.width);
    const Sides y = along(1, image.height);
    if (any((x.in_border | y.in_border) & needed)) return false;
    const TexelSource texels(image, unit_.codec, layer);
    // Copies and image filters hit the centres of texels.
    kLinear&& any(less(0, x.weight) | less(0, y.weight)) ? read_linear(texels, x, y, color)
                                                         : read_nearest(texels, x.first, y.first, color);
    return true;
  }

  HWY_INLINE bool filter_levels(const Footprint& footprint, Ints levels, Mask needed, Color& color) const {
    constexpr int kLayerShift = 8;
    Ints keys = filter_key(unit_.cube ? add(levels * 6, footprint.face) : levels, footprint.linear);
    if (unit_.layered)
      keys = keys | (layer_at(footprint.coordinates[2], unit_.images[0].depth) << kLayerShift);
    bool done = true;
    const auto visit = [&](int key, Mask same) HWY_ATTR {
      const Image& image = unit_.images[key % (1 << kLayerShift) / 2];
      const int layer = key >> kLayerShift;
      same = same & needed;
      Color part = color;
      done = done && (key % 2 != 0 ? filter_image<true>(image, layer, footprint.coordinates, same, part)
                                   : filter_image<false>(image, layer, footprint.coordinates, same, part));
      for (int i = 0; i < 4; ++i) color[i] = select(same, part[i], color[i]);
    };
    for_each_key(keys, visit, bits_of(needed));
    return done;
  }

  const TextureUnit& unit_;
  const CallLanes& lanes_;
  const unsigned wanted_;
  const Mask running_;
};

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
    const CallLanes vector = {call, registers, lane};
    const FlatSampler sampler(unit, vector, wanted, running);
    Color fields = {{floats(0), floats(0), floats(0), floats(0)}};
    if (any(running) &&
        !(call.op == ir::TextureOp::kFetch ? sampler.fetch(fields) : sampler.filter(fields))) {
      sample_vector(unit, call, registers, lane);
      continue;
    }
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
