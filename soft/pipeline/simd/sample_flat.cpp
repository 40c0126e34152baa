// Samples two-dimensional images, arrays of them and cubes where sample_packed.cpp cannot: floats, depth and
// sRGB, as in the buffers of a deferred renderer, and with offsets. It gives the same bits as sample.cpp, but
// reads only the fields that are wanted, and leaves to that file the vectors that touch a border.
#include "soft/pipeline/kernels.h"

#define HWY_TARGET_INCLUDE "soft/pipeline/simd/sample_flat.cpp"
#include <hwy/foreach_target.h>

#include "soft/pipeline/simd/entries-inl.h"
#include "soft/pipeline/simd/footprint-inl.h"
#include "soft/pipeline/simd/keyed_lanes-inl.h"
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

// For each field that is wanted, all its lanes. They start as zeros.
using Fields = std::array<float*, 4>;

constexpr int kLayerShift = 8;  // in a key

class FlatSampler {
 public:
  HWY_INLINE FlatSampler(const TextureUnit& unit, const ir::TextureCall& call, float* registers, int lanes)
      : unit_(unit), call_(call), registers_(registers), lanes_(lanes), mask_(registers + call.mask) {}

  // For a texture in which every lane uses the same image and filter.
  HWY_INLINE void filter_base_level(const Fields& fields) {
    Chosen chosen;
    choose_running(mask_, lanes_, unit_.mag_linear ? 1 : 0, chosen);
    filter(chosen, {registers_ + call_.coordinates[0], registers_ + call_.coordinates[1]}, fields);
  }

  HWY_NOINLINE void filter_levels(const Fields& fields) {
    alignas(64) float coordinates[2][kLanes];
    alignas(64) float blends[kLanes];
    Keys keys(lanes_);
    Keys next_keys(lanes_);
    for (int lane = 0; lane < lanes_; lane += kWidth) {
      const Footprint footprint = find_footprint(unit_, {call_, registers_, lane});
      const Ints idle = hn::Not(load_ints(mask_ + lane));
      Ints key = filter_key(unit_.cube ? add(footprint.level * 6, footprint.face) : footprint.level,
                            footprint.linear);
      if (unit_.layered)
        key = key | (layer_at(footprint.coordinates[2], unit_.images[0].depth) << kLayerShift);
      keys.set(lane, key | idle);
      next_keys.set(
          lane, select(less(0, footprint.blend), (key + 2 * unit_.images_per_level) | idle, ints(kNoKey)));
      store(footprint.coordinates[0], coordinates[0] + lane);
      store(footprint.coordinates[1], coordinates[1] + lane);
      store(footprint.blend, blends + lane);
    }
    filter(keys, {coordinates[0], coordinates[1]}, fields);
    if (next_keys.empty()) return;
    alignas(64) float room[4][kLanes];
    Fields next{};
    for (int i = 0; i < 4; ++i) {
      if (fields[i] != nullptr) clear_lanes(next[i] = room[i], lanes_);
    }
    filter(next_keys, {coordinates[0], coordinates[1]}, next);
    for (int i = 0; i < 4; ++i) {
      for (int lane = 0; fields[i] != nullptr && lane < lanes_; lane += kWidth)
        store(between(load(fields[i] + lane), load(next[i] + lane), load(blends + lane)), fields[i] + lane);
    }
  }

  // What lies outside the texture stays 0.
  HWY_NOINLINE void fetch(const Fields& fields) {
    const auto position = [&](int axis, int lane) HWY_ATTR {
      const CallLanes lanes = {call_, registers_, lane};
      return add(as_ints(lanes.operand(call_.coordinates[axis])), as_ints(lanes.operand(call_.offset[axis])));
    };
    Keys keys(lanes_);
    for (int lane = 0; lane < lanes_; lane += kWidth) {
      const Ints level = as_ints(CallLanes{call_, registers_, lane}.operand(call_.lod));
      const Ints layer = position(2, lane);
      const Mask exists =
          less_unsigned(level, ints(unit_.levels)) & less_unsigned(layer, ints(unit_.images[0].depth));
      keys.set(lane, select(exists & negative(load_ints(mask_ + lane)), level | (layer << kLayerShift),
                            ints(kNoKey)));
    }
    for (Chosen chosen; !keys.empty();) {
      keys.choose(chosen);
      const Image& image =
          unit_.images[std::ptrdiff_t{chosen.key % (1 << kLayerShift)} * unit_.images_per_level];
      for (int i = 0; i < chosen.count; ++i) {
        const Ints x = position(0, chosen.firsts[i]);
        const Ints y = position(1, chosen.firsts[i]);
        x_[i].first = clamp(x, 0, image.width - 1);
        y_[i].first = clamp(y, 0, image.height - 1);
        chosen.lanes[i] = chosen.lanes[i] & (x == x_[i].first) & (y == y_[i].first);
      }
      read<false>(TexelSource(image, unit_.codec, chosen.key >> kLayerShift), chosen, fields);
    }
  }

  // Call last.
  HWY_INLINE void redo_borders() const {
    for (int lane = 0; has_borders_ && lane < lanes_; lane += kWidth) {
      if (meets_border_[lane / kWidth]) sample_vector(unit_, call_, registers_, lane);
    }
  }

 private:
  using Coordinates = std::array<const float*, 2>;

  // Calls `use` with a function that decodes the field, so that the choice is made once for all taps.
  template <typename Use>
  HWY_INLINE void with_decoder(int index, Use use) const {
    const TexelCodec& codec = unit_.codec;
    const FieldCodec field = codec.fields[index];
    if (field.encoding == gl::Encoding::kFloat && field.bits == 16)
      return use([=](Ints word, int) HWY_ATTR { return from_small_float(word >> field.shift, 16); });
    if (codec.srgb && index != gl::kAlpha) {
      const float* table = srgb_table();
      return use([=](Ints word, int) HWY_ATTR { return srgb_to_linear(table, word >> field.shift); });
    }
    if (codec.plain_bytes)
      return use([=](Ints word, int) HWY_ATTR { return byte_to_float(word, field.shift); });
    const bool compares = unit_.compares && call_.reference != ir::kNoRegister && index == gl::kDepth;
    use([&](Ints word, int lane) HWY_ATTR {
      const Floats value = decode_field(field, word);
      return compares ? compare_depth(unit_, {call_, registers_, lane}, value) : value;
    });
  }

  // Reads the texels that x_ and y_ name.
  template <bool kLinear>
  HWY_NOINLINE void read(const TexelSource source, const Chosen& chosen, const Fields& fields) const {
    Words taps[kVectors];
    const int count = chosen.count;
    int word = -1;
    for (int index = 0; index < 4; ++index) {
      if (fields[index] == nullptr) continue;
      const bool is_new =
          std::exchange(word, unit_.codec.fields[index].word) != unit_.codec.fields[index].word;
      for (int i = 0; is_new && i < count; ++i) {
        if constexpr (kLinear) {
          taps[i] = source.read_corners(x_[i].first, x_[i].second, y_[i].first, y_[i].second, word);
        } else {
          taps[i][0] = source.read(x_[i].first, y_[i].first, word);
        }
      }
      with_decoder(index, [&](auto decode_tap) HWY_ATTR {
        for (int i = 0; i < count; ++i) {
          const auto tap = [&](int corner) HWY_ATTR { return decode_tap(taps[i][corner], chosen.firsts[i]); };
          Floats value = tap(0);
          if constexpr (kLinear)
            value = between(between(value, tap(2), y_[i].weight), between(tap(1), tap(3), y_[i].weight),
                            x_[i].weight);
          chosen.keep(i, as_ints(value), fields[index]);
        }
      });
    }
  }

  template <bool kLinear>
  HWY_NOINLINE void find_sides(int axis, int size, const float* coordinates, const Chosen& chosen,
                               Sides* sides) {
    // The next face is a kind of border.
    const GLenum of_seamless = kLinear ? GL_CLAMP_TO_BORDER : GL_CLAMP_TO_EDGE;
    const GLenum wrap = unit_.cube && unit_.sampler->seamless ? of_seamless : unit_.packed_wrap[axis];
    const float scale = unit_.normalized ? static_cast<float>(size) : 1;
    const ir::Register offset = call_.offset[axis];
    for (int i = 0, count = chosen.count; i < count; ++i) {
      const int lane = chosen.firsts[i];
      Floats position = load(coordinates + lane) * scale;
      if (offset != ir::kNoRegister) position = position + to_floats(load_ints(registers_ + offset + lane));
      sides[i] = sides_of<kLinear>(position, wrap, size);
      if (wrap == GL_CLAMP_TO_BORDER && any(sides[i].in_border & chosen.lanes[i]))
        has_borders_ = meets_border_[lane / kWidth] = true;
    }
  }

  HWY_INLINE void filter(const Chosen& chosen, const Coordinates& at, const Fields& fields) {
    const Image& image = unit_.images[chosen.key % (1 << kLayerShift) / 2];
    const TexelSource source(image, unit_.codec, chosen.key >> kLayerShift);
    if (chosen.key % 2 == 0) {
      find_sides<false>(0, image.width, at[0], chosen, x_);
      find_sides<false>(1, image.height, at[1], chosen, y_);
      return read<false>(source, chosen, fields);
    }
    find_sides<true>(0, image.width, at[0], chosen, x_);
    find_sides<true>(1, image.height, at[1], chosen, y_);
    // Copies and image filters hit the centres of texels.
    Mask blends = mask_of(0);
    for (int i = 0; i < chosen.count; ++i) blends = blends | less(0, maximum(x_[i].weight, y_[i].weight));
    any(blends) ? read<true>(source, chosen, fields) : read<false>(source, chosen, fields);
  }

  HWY_INLINE void filter(Keys& keys, const Coordinates& at, const Fields& fields) {
    for (Chosen chosen; !keys.empty();) {
      keys.choose(chosen);
      filter(chosen, at, fields);
    }
  }

  const TextureUnit& unit_;
  const ir::TextureCall& call_;
  float* const registers_;
  const int lanes_;
  const float* const mask_;
  Sides x_[kVectors];  // of the chosen vectors
  Sides y_[kVectors];
  bool has_borders_ = false;
  std::array<bool, kVectors> meets_border_{};
};

}  // namespace

void sample_flat(const TextureUnit& unit, const ir::TextureCall& call, float* registers, int lanes) {
  Fields fields{};
  for (int i = 0; i < 4; ++i) {
    if (call.results[i] == ir::kNoRegister) continue;
    clear_lanes(registers + call.results[i], lanes);
    if (unit.picks[i] < TextureUnit::kZero) fields[unit.picks[i]] = registers + call.results[i];
  }
  FlatSampler sampler(unit, call, registers, lanes);
  if (call.op == ir::TextureOp::kFetch) {
    sampler.fetch(fields);
  } else if (unit.needs_lod() || unit.cube || unit.layered || call.coordinates[0] == ir::kNoRegister ||
             call.coordinates[1] == ir::kNoRegister) {
    sampler.filter_levels(fields);
  } else {
    sampler.filter_base_level(fields);
  }
  const Ints one = unit.codec.is_integer() ? ints(1) : as_ints(floats(1));
  for (int i = 0; i < 4; ++i) {
    if (call.results[i] == ir::kNoRegister || unit.picks[i] == TextureUnit::kZero) continue;
    float* const result = registers + call.results[i];
    if (unit.picks[i] == TextureUnit::kOne) {
      for (int lane = 0; lane < lanes; lane += kWidth)
        store(load_ints(registers + call.mask + lane) & one, result + lane);
    } else if (fields[unit.picks[i]] != result) {
      std::copy_n(fields[unit.picks[i]], lanes, result);
    }
  }
  sampler.redo_borders();
}

}  // namespace glw::soft::pipeline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
