// Samples two-dimensional images, arrays of them and cubes where sample_packed.cpp cannot: floats, depth and
// sRGB, as in the buffers of a deferred renderer, and with offsets. It gives the same bits as sample.cpp, but
// reads only the fields that are wanted, and leaves to that file the vectors that touch a border.
#include "soft/pipeline/kernels.h"

#define HWY_TARGET_INCLUDE "soft/pipeline/simd/sample_flat.cpp"
#include <hwy/foreach_target.h>

#include "soft/pipeline/simd/entries-inl.h"
#include "soft/pipeline/simd/footprint-inl.h"
#include "soft/pipeline/simd/places-inl.h"

HWY_BEFORE_NAMESPACE();
namespace glw::soft::pipeline::HWY_NAMESPACE {
namespace {

enum class Reading : std::uint8_t { kNearest, kLinear, kGather };

// For the chosen vectors, the texels on either side of a coordinate.
struct Sides {
  Ints first[kVectors];
  Ints second[kVectors];
  Floats weight[kVectors];  // of the second
};

HWY_INLINE Floats between(Floats near, Floats far, Floats weight) {
  return select(less(0, weight), near + (far - near) * weight, near);
}

// For each field that is wanted, all its lanes.
using Fields = std::array<float*, 4>;

HWY_INLINE void clear_fields(const Fields& fields, int lanes) {
  for (float* field : fields) {
    if (field != nullptr) clear_lanes(field, lanes);
  }
}

class FlatSampler {
 public:
  HWY_INLINE FlatSampler(const TextureUnit& unit, const ir::TextureCall& call, float* registers, int lanes)
      : unit_(unit), call_(call), registers_(registers), lanes_(lanes), mask_(registers + call.mask) {}

  HWY_INLINE void filter(const Fields& fields) {
    Lookups lookups(lanes_);
    find_lookups(unit_, call_, registers_, lanes_, 0, lookups);
    filter_level(lookups, false, fields);
    if (!lookups.has_next) return;
    alignas(64) float room[4][kLanes];
    Fields next{};
    for (int i = 0; i < 4; ++i) next[i] = fields[i] != nullptr ? room[i] : nullptr;
    filter_level(lookups, true, next);
    for (int i = 0; i < 4; ++i) {
      float* const field = fields[i];
      for (int lane = 0; field != nullptr && lane < lanes_; lane += kWidth)
        store(between(load(field + lane), load(room[i] + lane), load(lookups.blends + lane)), field + lane);
    }
  }

  // What lies outside the texture is 0.
  HWY_NOINLINE void fetch(const Fields& fields) {
    const float* const levels = operand(call_.lod);
    const std::optional<std::uint32_t> common_level = common_index(levels, mask_, lanes_);
    Chosen chosen;
    if (common_level && *common_level < static_cast<unsigned>(unit_.levels) &&
        call_.coordinates[2] == ir::kNoRegister) {
      choose_running(mask_, lanes_, static_cast<int>(*common_level), chosen);
      return fetch_from_image(chosen, true, fields);
    }
    clear_fields(fields, lanes_);
    const float* const layers = operand(call_.coordinates[2]);
    const float* const offsets = operand(call_.offset[2]);
    Keys keys(lanes_);
    for (int lane = 0; lane < lanes_; lane += kWidth) {
      const Ints level = load_ints(levels + lane);
      const Ints layer = add(load_ints(layers + lane), load_ints(offsets + lane));
      const Mask exists =
          less_unsigned(level, ints(unit_.levels)) & less_unsigned(layer, ints(unit_.images[0].depth));
      keys.set(lane, level | (layer << kLayerShift) | hn::Not(as_booleans(exists) & load_ints(mask_ + lane)));
    }
    while (!keys.empty()) {
      keys.choose(chosen);
      fetch_from_image(chosen, false, fields);
    }
  }

  // The results are the texels at the upper left, upper right, lower right and lower left.
  HWY_NOINLINE void gather(int field, const Fields& results) {
    clear_fields(results, lanes_);
    Chosen chosen;
    choose_running(mask_, lanes_, 0, chosen);
    const Image& image = unit_.images[0];
    find_sides<Reading::kGather>(0, image.width, operand(call_.coordinates[0]), chosen, x_);
    find_sides<Reading::kGather>(1, image.height, operand(call_.coordinates[1]), chosen, y_);
    Places places(image, 0, unit_.codec, chosen.count);
    places.neighbours = {.right = true, .upper = true};
    locate(places);
    Taps taps[4];
    const int word = unit_.codec.fields[field].word;
    read_texels(places, 1U << word, taps);
    with_decoder(field, [&](auto decode_tap) HWY_ATTR {
      constexpr std::array kCorners = {2, 3, 1, 0};
      for (int k = 0; k < 4; ++k) {
        if (results[k] == nullptr) continue;
        chosen.keep(results[k], [&](int i) HWY_ATTR {
          return as_ints(decode_tap(taps[word][i][kCorners[k]], chosen.firsts[i]));
        });
      }
    });
  }

  // Call last.
  HWY_INLINE void redo_borders() const {
    for (int lane = 0; has_borders_ && lane < lanes_; lane += kWidth) {
      if (meets_border_[lane / kWidth]) sample_vector(unit_, call_, registers_, lane);
    }
  }

  [[nodiscard]] bool compares() const { return unit_.compares && call_.reference != ir::kNoRegister; }

 private:
  [[nodiscard]] const float* operand(ir::Register source) const {
    return source != ir::kNoRegister ? registers_ + source : kZeroLanes.data();
  }

  // `clears` says to clear the lanes that get no texel.
  HWY_NOINLINE void fetch_from_image(Chosen& chosen, bool clears, const Fields& fields) {
    const Image& image =
        unit_.images[std::ptrdiff_t{chosen.key % (1 << kLayerShift)} * unit_.images_per_level];
    if (chosen.key >> kLayerShift >= image.depth) return;
    const std::array at = {operand(call_.coordinates[0]), operand(call_.coordinates[1])};
    const std::array offsets = {operand(call_.offset[0]), operand(call_.offset[1])};
    const Ints last_column = ints(image.width - 1);
    const Ints last_row = ints(image.height - 1);
    Mask inside[kVectors];
    Mask all_inside = every_lane(true);
    Places places(image, chosen.key >> kLayerShift, unit_.codec, chosen.count);
    places.locate<false>([&](int i) GLW_INLINE_LAMBDA {
      const int lane = chosen.firsts[i];
      const Ints x = add(load_ints(at[0] + lane), load_ints(offsets[0] + lane));
      const Ints y = add(load_ints(at[1] + lane), load_ints(offsets[1] + lane));
      const Ints column = min_unsigned(x, last_column);
      const Ints row = min_unsigned(y, last_row);
      all_inside = all_inside & (inside[i] = (x == column) & (y == row));
      return Corners{column, column, row, row};
    });
    if (!all(all_inside)) {
      for (int i = 0; i < chosen.count; ++i) chosen.masks[i] = chosen.mask(i) & inside[i];
      chosen.is_whole = false;
    }
    if (clears && !chosen.is_whole) clear_fields(fields, lanes_);
    read(places, chosen, fields);
  }

  // Calls `use` with a function that decodes the field, so that the choice is made once for all taps.
  template <typename Use>
  HWY_INLINE void with_decoder(int index, Use use) const {
    const TexelCodec& codec = unit_.codec;
    const FieldCodec field = codec.fields[index];
    if (field.encoding == gl::Encoding::kFloat && field.bits == 16)
      return use([=](Ints word, int) GLW_INLINE_LAMBDA { return from_small_float(word >> field.shift, 16); });
    if (codec.srgb && index != gl::kAlpha) {
      const float* table = srgb_table();
      return use([=](Ints word, int)
                     GLW_INLINE_LAMBDA { return srgb_to_linear(table, word >> field.shift); });
    }
    if (codec.plain_bytes)
      return use([byte = ByteField(field.shift)](Ints word, int)
                     GLW_INLINE_LAMBDA { return byte.to_float(word); });
    if (!compares() || index != gl::kDepth)
      return use([=](Ints word, int) GLW_INLINE_LAMBDA { return decode_field(field, word); });
    use([field, compare = DepthComparison(unit_), references = operand(call_.reference)](Ints word, int lane)
            GLW_INLINE_LAMBDA { return compare(load(references + lane), decode_field(field, word)); });
  }

  HWY_INLINE void locate(Places& places) const {
    const auto corners_of = [&](int i) HWY_ATTR {
      return Corners{x_.first[i], x_.second[i], y_.first[i], y_.second[i]};
    };
    places.neighbours.right ? places.locate<true>(corners_of) : places.locate<false>(corners_of);
  }

  [[nodiscard]] bool has_four_halves() const {
    const FieldCodec& red = unit_.codec.fields[gl::kRed];
    return unit_.codec.bytes == 8 && red.encoding == gl::Encoding::kFloat && red.bits == 16;
  }

  // Filters with the weights of x_ and y_ if the places have neighbours.
  HWY_NOINLINE void read(const Places& places, const Chosen& chosen, const Fields& fields) const {
#if HWY_TARGET == HWY_AVX2
    if (places.neighbours.right && places.are_adjacent && has_four_halves()) {
      Color colors[kVectors];
      filter_halves(places, x_.weight, y_.weight, colors);
      for (int index = 0; index < 4; ++index) {
        if (fields[index] != nullptr)
          chosen.keep(fields[index], [&](int i) HWY_ATTR { return as_ints(colors[i][index]); });
      }
      return;
    }
#endif
    unsigned words = 0;
    for (int index = 0; index < 4; ++index)
      words |= fields[index] != nullptr ? 1U << unit_.codec.fields[index].word : 0;
    Taps all_taps[4];
    read_texels(places, words, all_taps);
    for (int index = 0; index < 4; ++index) {
      if (fields[index] == nullptr) continue;
      const Taps& taps = all_taps[unit_.codec.fields[index].word];
      with_decoder(index, [&](auto decode_tap) HWY_ATTR {
        const auto tap = [&](int i, int corner)
                             GLW_INLINE_LAMBDA { return decode_tap(taps[i][corner], chosen.firsts[i]); };
        if (!places.neighbours.right)
          return chosen.keep(fields[index], [&](int i) GLW_INLINE_LAMBDA { return as_ints(tap(i, 0)); });
        chosen.keep(fields[index], [&](int i) GLW_INLINE_LAMBDA {
          return as_ints(between(between(tap(i, 0), tap(i, 2), y_.weight[i]),
                                 between(tap(i, 1), tap(i, 3), y_.weight[i]), x_.weight[i]));
        });
      });
    }
  }

  // Returns whether any weight is more than 0.
  template <Reading kReading>
  HWY_NOINLINE bool find_sides(int axis, int size, const float* coordinates, const Chosen& chosen,
                               Sides& sides) {
    constexpr bool kHasSecond = kReading != Reading::kNearest;
    const float scale = unit_.normalized ? static_cast<float>(size) : 1;
    const float* const offsets =
        call_.offset[axis] != ir::kNoRegister ? operand(call_.offset[axis]) : nullptr;
    auto farthest = as_uints(ints(0));
    Floats heaviest = floats(0);
    for (int i = 0, count = chosen.count; i < count; ++i) {
      const int lane = chosen.firsts[i];
      Floats position = load(coordinates + lane) * scale;
      if (offsets != nullptr) position = position + to_floats(load_ints(offsets + lane));
      position = clamp(position, -kFarthestTexel / 2, kFarthestTexel / 2);
      if (kHasSecond) position = position - 0.5F;
      const Floats first = floor(position);
      farthest = hn::Max(farthest, as_uints(sides.first[i] = truncate(first)));
      if (!kHasSecond) continue;
      sides.second[i] = truncate(first) + 1;
      heaviest = maximum(heaviest, sides.weight[i] = position - first);
    }
    if (all(less_unsigned(as_ints(farthest), ints(kHasSecond ? size - 1 : size))))
      return any(less(0, heaviest));
    return wrap_sides<kReading>(axis, size, chosen, sides);
  }

  template <Reading kReading>
  HWY_INLINE bool wrap_sides(int axis, int size, const Chosen& chosen, Sides& sides) {
    constexpr bool kHasSecond = kReading != Reading::kNearest;
    // The next face is a kind of border.
    const GLenum of_seamless = kHasSecond ? GL_CLAMP_TO_BORDER : GL_CLAMP_TO_EDGE;
    const GLenum wrap = unit_.cube && unit_.sampler->seamless ? of_seamless : unit_.packed_wrap[axis];
    const auto extent = static_cast<float>(size);
    const auto wrapped = [&](Ints texel) HWY_ATTR {
      if (wrap == GL_REPEAT)
        texel = truncate(to_floats(texel) - floor((to_floats(texel) + 0.5F) / extent) * extent);
      return clamp(texel, 0, size - 1);
    };
    Floats heaviest = floats(0);
    for (int i = 0; i < chosen.count; ++i) {
      const Mask outside = ~less_unsigned(sides.first[i], ints(kHasSecond ? size - 1 : size));
      if (wrap == GL_CLAMP_TO_BORDER && any(outside & chosen.mask(i)))
        has_borders_ = meets_border_[chosen.firsts[i] / kWidth] = true;
      sides.first[i] = wrapped(sides.first[i]);
      if (!kHasSecond) continue;
      sides.second[i] = wrapped(sides.second[i]);
      if (kReading == Reading::kGather) continue;
      const Mask is_one_texel = sides.first[i] == sides.second[i];
      heaviest = maximum(heaviest, sides.weight[i] = select(is_one_texel, floats(0), sides.weight[i]));
      // With no weight any column will do, and the next is the quickest to read.
      if (axis == 0) sides.second[i] = subtract(sides.second[i], as_booleans(is_one_texel));
    }
    return any(less(0, heaviest));
  }

  HWY_NOINLINE void filter_image(const Chosen& chosen, const Lookups& lookups, const Fields& fields) {
    const Image& image = unit_.images[chosen.key % (1 << kLayerShift) / 2];
    const auto find = chosen.key % 2 == 0 ? &FlatSampler::find_sides<Reading::kNearest>
                                          : &FlatSampler::find_sides<Reading::kLinear>;
    const bool blends_across = (this->*find)(0, image.width, lookups.coordinates[0], chosen, x_);
    const bool blends_up = (this->*find)(1, image.height, lookups.coordinates[1], chosen, y_);
    Places places(image, chosen.key >> kLayerShift, unit_.codec, chosen.count);
    // Copies and image filters hit the centres of texels.
    places.neighbours.right = places.neighbours.upper = blends_across || blends_up;
    locate(places);
    read(places, chosen, fields);
  }

  HWY_INLINE void filter_level(Lookups& lookups, bool is_next, const Fields& fields) {
    lookups.for_each_image(
        is_next, mask_, lanes_, [&]() HWY_ATTR { clear_fields(fields, lanes_); },
        [&](const Chosen& chosen) HWY_ATTR { filter_image(chosen, lookups, fields); });
  }

  const TextureUnit& unit_;
  const ir::TextureCall& call_;
  float* const registers_;
  const int lanes_;
  const float* const mask_;
  Sides x_;
  Sides y_;
  bool has_borders_ = false;
  std::array<bool, kVectors> meets_border_{};
};

}  // namespace

void sample_flat(const TextureUnit& unit, const ir::TextureCall& call, float* registers, int lanes) {
  FlatSampler sampler(unit, call, registers, lanes);
  Fields results{};
  for (int i = 0; i < 4; ++i)
    results[i] = call.results[i] != ir::kNoRegister ? registers + call.results[i] : nullptr;
  std::array picks = unit.picks;
  Fields fields{};
  if (call.op == ir::TextureOp::kGather) {
    picks.fill(sampler.compares() ? gl::kDepth : unit.picks[call.component % 4]);
    if (picks[0] < TextureUnit::kZero) {
      sampler.gather(picks[0], results);
      return sampler.redo_borders();
    }
  } else {
    for (int i = 0; i < 4; ++i) {
      if (results[i] != nullptr && picks[i] < TextureUnit::kZero) fields[picks[i]] = results[i];
    }
    call.op == ir::TextureOp::kFetch ? sampler.fetch(fields) : sampler.filter(fields);
  }
  const Ints one = unit.codec.is_integer() ? ints(1) : as_ints(floats(1));
  for (int i = 0; i < 4; ++i) {
    float* const result = results[i];
    if (result == nullptr) continue;
    if (picks[i] >= TextureUnit::kZero) {
      const Ints constant = picks[i] == TextureUnit::kOne ? one : ints(0);
      const float* const mask = registers + call.mask;
      for_each_vector(lanes,
                      [&](int lane) HWY_ATTR { store(load_ints(mask + lane) & constant, result + lane); });
    } else if (fields[picks[i]] != result) {
      std::copy_n(fields[picks[i]], lanes, result);
    }
  }
  sampler.redo_borders();
}

}  // namespace glw::soft::pipeline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
