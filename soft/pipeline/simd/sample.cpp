// Samples textures of every target and format. sample_packed.cpp and sample_flat.cpp are faster for the
// common ones.
#include "soft/pipeline/kernels.h"

#define HWY_TARGET_INCLUDE "soft/pipeline/simd/sample.cpp"
#include <hwy/foreach_target.h>

#include "soft/pipeline/simd/entries-inl.h"
#include "soft/pipeline/simd/footprint-inl.h"
#include "soft/pipeline/simd/texel-inl.h"

HWY_BEFORE_NAMESPACE();
namespace glw::soft::pipeline::HWY_NAMESPACE {
namespace {

HWY_INLINE void merge(Color& color, Mask mask, const Color& other) {
  for (int i = 0; i < 4; ++i) color[i] = select(mask, other[i], color[i]);
}

HWY_INLINE Color black() { return {{floats(0), floats(0), floats(0), floats(0)}}; }

// The position must be inside the image.
Color read_texels(const TextureUnit& unit, const Image& image, Ints x, Ints y, Ints plane_offset) {
  const Ints offsets =
      add(add(x * unit.codec.bytes, y * static_cast<std::int64_t>(image.row_stride)), plane_offset);
  Words words;
  for (int i = 0; i < 4; ++i)
    words[i] = i < unit.codec.words ? gather(image.data + std::ptrdiff_t{4} * i, offsets) : ints(0);
  return decode(unit.codec, words);
}

// The texels on either side of a coordinate. For the nearest texel, only the first counts.
struct Span {
  Ints texels[2];
  Mask outside[2];  // in the border
  Floats weight;    // of the second
};

bool mirrors_once(GLenum wrap) {
  return wrap == GL_MIRROR_CLAMP_EXT || wrap == GL_MIRROR_CLAMP_TO_EDGE ||
         wrap == GL_MIRROR_CLAMP_TO_BORDER_EXT;
}

// OpenGL 3.3, table 3.22. `texel` is a whole number.
HWY_INLINE Floats repeat(Floats texel, GLenum wrap, float size) {
  if (wrap != GL_REPEAT && wrap != GL_MIRRORED_REPEAT)
    return mirrors_once(wrap) ? maximum(texel, floats(0)) : texel;
  const float period = wrap == GL_REPEAT ? size : 2 * size;
  const Floats inside = texel - floor((texel + 0.5F) / period) * period;
  return wrap == GL_REPEAT ? inside : minimum(inside, (period - 1) - inside);
}

// `position` is in texels.
Span find_span(Floats position, GLenum wrap, int size, bool linear) {
  const auto extent = static_cast<float>(size);
  const bool half_border = wrap == GL_CLAMP || wrap == GL_MIRROR_CLAMP_EXT;
  const bool has_border =
      wrap == GL_CLAMP_TO_BORDER || wrap == GL_MIRROR_CLAMP_TO_BORDER_EXT || (half_border && linear);
  if (mirrors_once(wrap)) position = hn::Abs(position);
  position =
      half_border ? clamp(position, 0, extent) : clamp(position, -kFarthestTexel / 2, kFarthestTexel / 2);
  if (linear) position = position - 0.5F;
  const Floats first = floor(position);
  Span span;
  span.weight = position - first;
  for (int i = 0; i < 2; ++i) {
    const Ints texel = round_small(repeat(first + static_cast<float>(i), wrap, extent));
    span.texels[i] = clamp(texel, 0, size - 1);
    span.outside[i] = every_lane(has_border) & ~(texel == span.texels[i]);
  }
  // Mixing an infinite texel with itself would give not-a-number.
  span.weight = select((span.texels[0] == span.texels[1]) & ~(span.outside[0] | span.outside[1]), floats(0),
                       span.weight);
  return span;
}

// Filters one vector of lanes.
class Filter {
 public:
  Filter(const TextureUnit& unit, const CallLanes& lanes)
      : unit_(unit), lanes_(lanes), footprint_(find_footprint(unit, lanes)) {}

  Color run() {
    Color color = levels(footprint_.level);
    const Mask between = less(0, footprint_.blend);
    if (!any(between)) return color;
    const Color next = levels(subtract(footprint_.level, as_booleans(between)));
    for (int i = 0; i < 4; ++i)
      color[i] = select(between, color[i] + (next[i] - color[i]) * footprint_.blend, color[i]);
    return color;
  }

  // The texels come in the order upper left, upper right, lower right, lower left.
  [[nodiscard]] Color gather_field(int field) const {
    Span spans[3];
    Color taps[8];
    read_taps(0, true, spans, taps);
    return {{taps[2][field], taps[3][field], taps[1][field], taps[0][field]}};
  }

 private:
  Color levels(Ints level) {
    Color color = black();
    for_each_key(filter_key(level, footprint_.linear), [&](int key, Mask same) HWY_ATTR {
      merge(color, same, filter_level(key / 2, key % 2 != 0));
    });
    return color;
  }

  [[nodiscard]] Span span_of(int axis, int size, bool linear) const {
    Floats position = footprint_.coordinates[axis];
    if (unit_.normalized) position = position * static_cast<float>(size);
    position = position + to_floats(as_ints(lanes_.operand(lanes_.call.offset[axis])));
    if (!unit_.cube || !unit_.sampler->seamless)
      return find_span(position, unit_.sampler->wrap[axis], size, linear);
    return find_span(position, linear ? GL_CLAMP_TO_BORDER : GL_CLAMP_TO_EDGE, size, linear);
  }

  // `z` is the slice or the layer, of cubes too.
  [[nodiscard]] Color read(int level, Ints face, Ints x, Ints y, Ints z) const {
    const Image* images = unit_.images + static_cast<std::ptrdiff_t>(level) * unit_.images_per_level;
    if (unit_.images_per_level == 1) {
      const Ints plane = unit_.cube ? add(z * 6, face) : z;
      return read_texels(unit_, *images, x, y, plane * static_cast<std::int64_t>(images->layer_stride));
    }
    Color color = black();
    for_each_key(face, [&](int key, Mask same)
                           HWY_ATTR { merge(color, same, read_texels(unit_, images[key], x, y, ints(0))); });
    return color;
  }

  // Reads a texel that may lie one beyond its face from the face next to it. Its centre, on the plane of the
  // face, is a direction that picks that other face.
  [[nodiscard]] Color read_seamless(int level, int size, const Span (&spans)[3], int i, int j) const {
    const auto beyond = [size](const Span& span, int side) HWY_ATTR {
      const Ints texel = select(span.outside[side], ints(side == 0 ? -1 : size), span.texels[side]);
      return (to_floats(texel) + 0.5F) * (2.0F / static_cast<float>(size)) - 1;
    };
    const Floats s = beyond(spans[0], i);
    const Floats t = beyond(spans[1], j);
    const Floats sign = select(negative(footprint_.face << 31), floats(-1), floats(1));
    const Mask along_x = footprint_.face < ints(2);
    const Mask along_z = ints(3) < footprint_.face;
    const Vector3 direction = {{select(along_x, sign, select(along_z, s * sign, s)),
                                select(along_x | along_z, hn::Neg(t), sign),
                                select(along_x, hn::Neg(s * sign), select(along_z, sign, t * sign))}};
    const CubeFace face(direction);
    const Vector3 at = face.turn(direction);
    const auto texel = [&](int axis) HWY_ATTR {
      return clamp(round_small(floor((at[axis] / at[2] + 1) * (static_cast<float>(size) / 2))), 0, size - 1);
    };
    return read(level, face.number(), texel(0), texel(1), spans[2].texels[0]);
  }

  // Bit i of `corner` chooses the side along axis i.
  [[nodiscard]] Color tap(int level, int size, const Span (&spans)[3], int corner) const {
    const int i = corner & 1;
    const int j = corner >> 1 & 1;
    const int k = corner >> 2;
    const Mask outside = spans[0].outside[i] | spans[1].outside[j] | spans[2].outside[k];
    Color color = read(level, footprint_.face, spans[0].texels[i], spans[1].texels[j], spans[2].texels[k]);
    if (any(outside)) {
      const std::array<float, 4>& border = unit_.border;
      merge(color, outside,
            unit_.cube && unit_.sampler->seamless
                ? read_seamless(level, size, spans, i, j)
                : Color{{floats(border[0]), floats(border[1]), floats(border[2]), floats(border[3])}});
    }
    if (unit_.compares && lanes_.call.reference != ir::kNoRegister)
      color[gl::kDepth] = DepthComparison(unit_)(lanes_.operand(lanes_.call.reference), color[gl::kDepth]);
    return color;
  }

  // A cube has no texel beyond a corner, so the mean of the three that meet there stands in for it.
  static void fill_cube_corners(Color (&taps)[8], const Span (&spans)[3]) {
    for (int corner = 0; corner < 4; ++corner) {
      const Mask missing = spans[0].outside[corner & 1] & spans[1].outside[corner >> 1];
      for (int i = 0; i < 4 && any(missing); ++i) {
        const Floats mean = (taps[corner ^ 1][i] + taps[corner ^ 2][i] + taps[corner ^ 3][i]) / 3;
        taps[corner][i] = select(missing, mean, taps[corner][i]);
      }
    }
  }

  HWY_INLINE void read_taps(int level, bool linear, Span (&spans)[3], Color (&taps)[8]) const {
    const Image& image = unit_.images[static_cast<std::ptrdiff_t>(level) * unit_.images_per_level];
    const std::array sizes = {image.width, image.height,
                              unit_.cube && unit_.layered ? image.depth / 6 : image.depth};
    for (int axis = 0; axis < 3; ++axis) {
      if (axis < unit_.axes) {
        spans[axis] = span_of(axis, sizes[axis], linear);
      } else {
        spans[axis].texels[0] = unit_.layered && axis == unit_.axes
                                    ? layer_at(footprint_.coordinates[axis], sizes[axis])
                                    : ints(0);
        spans[axis].outside[0] = every_lane(false);
      }
    }
    for (int corner = 0; corner < (linear ? 1 << unit_.axes : 1); ++corner)
      taps[corner] = tap(level, image.width, spans, corner);
    if (linear && unit_.cube && unit_.sampler->seamless) fill_cube_corners(taps, spans);
  }

  [[nodiscard]] Color filter_level(int level, bool linear) const {
    Span spans[3];
    Color taps[8];
    read_taps(level, linear, spans, taps);
    for (int axis = unit_.axes - 1; axis >= 0 && linear; --axis) {
      const Floats weight = spans[axis].weight;
      for (int corner = 0; corner < 1 << axis; ++corner) {
        Color& near = taps[corner];
        const Color& far = taps[corner + (1 << axis)];
        for (int i = 0; i < 4; ++i)
          near[i] = select(less(0, weight), near[i] + (far[i] - near[i]) * weight, near[i]);
      }
    }
    return taps[0];
  }

  const TextureUnit& unit_;
  const CallLanes& lanes_;
  const Footprint footprint_;
};

// What lies outside the texture reads as 0.
Color fetch_texels(const TextureUnit& unit, const CallLanes& lanes) {
  const bool multisampled = unit.images[0].samples > 1;
  const Ints detail = as_ints(lanes.operand(lanes.call.lod));
  Color color = black();
  for_each_key(detail, [&](int key, Mask same) HWY_ATTR {
    if (key < 0 || key >= (multisampled ? unit.images[0].samples : unit.levels)) return;
    const Image& image = unit.images[multisampled ? 0 : key * unit.images_per_level];
    const std::array sizes = {image.width, image.height, image.depth};
    Ints position[3];
    for (int axis = 0; axis < 3; ++axis) {
      position[axis] = add(as_ints(lanes.operand(lanes.call.coordinates[axis])),
                           as_ints(lanes.operand(lanes.call.offset[axis])));
      same = same & less_unsigned(position[axis], ints(sizes[axis]));
      position[axis] = clamp(position[axis], 0, sizes[axis] - 1);
    }
    const Ints plane = position[2] * static_cast<std::int64_t>(image.layer_stride) +
                       static_cast<std::int64_t>(multisampled ? key * image.sample_stride : 0);
    merge(color, same, read_texels(unit, image, position[0], position[1], plane));
  });
  return color;
}

Color query_size(const TextureUnit& unit, Ints levels) {
  Color size = black();
  if (unit.images == nullptr) return size;
  for_each_key(levels, [&](int level, Mask same) HWY_ATTR {
    if (level < 0 || level >= unit.levels) return;
    const Image& image = unit.images[static_cast<std::ptrdiff_t>(level) * unit.images_per_level];
    const int depth = unit.cube && unit.layered ? image.depth / 6 : image.depth;
    merge(size, same,
          {{as_floats(ints(image.width)), as_floats(ints(image.height)), as_floats(ints(depth)), floats(0)}});
  });
  size[3] = as_floats(ints(unit.levels));
  return size;
}

// Nearly always all lanes ask about one level.
HWY_NOINLINE bool give_common_size(const TextureUnit& unit, const ir::TextureCall& call, float* registers,
                                   int lanes) {
  const float* const mask = registers + call.mask;
  const float* const levels = call.lod != ir::kNoRegister ? registers + call.lod : kZeroLanes.data();
  const std::optional<std::uint32_t> level = common_index(levels, mask, lanes);
  if (!level) return false;
  const Color size = query_size(unit, ints(*level));
  for (int i = 0; i < 4; ++i) {
    if (call.results[i] == ir::kNoRegister) continue;
    float* const result = registers + call.results[i];
    for_each_vector(
        lanes, [&](int lane) HWY_ATTR { store(load_ints(mask + lane) & as_ints(size[i]), result + lane); });
  }
  return true;
}

Color swizzle(const TextureUnit& unit, const Color& fields) {
  const Floats one = unit.codec.is_integer() ? as_floats(ints(1)) : floats(1);
  Color color;
  for (int i = 0; i < 4; ++i) {
    const int pick = unit.picks[i];
    color[i] = pick == TextureUnit::kOne ? one : pick == TextureUnit::kZero ? floats(0) : fields[pick];
  }
  return color;
}

HWY_NOINLINE Color gather_texels(const TextureUnit& unit, const CallLanes& lanes) {
  const bool compares = unit.compares && lanes.call.reference != ir::kNoRegister;
  const int pick = compares ? gl::kDepth : unit.picks[lanes.call.component % 4];
  if (pick < TextureUnit::kZero && unit.axes == 2) return Filter(unit, lanes).gather_field(pick);
  const Floats constant = swizzle(unit, black())[static_cast<int>(lanes.call.component % 4)];
  return {{constant, constant, constant, constant}};
}

// OpenGL 4.6, section 11.1.3.4.
HWY_NOINLINE Color query_lod(const TextureUnit& unit, const CallLanes& lanes) {
  if (unit.images == nullptr) return black();
  Floats step = maximum(flat_step<1>(unit, lanes), flat_step<kBlockSize>(unit, lanes));
  if (unit.cube) {
    const Vector3 direction = lanes.operands(lanes.call.coordinates);
    const CubeFace face(direction);
    const Vector3 at = face.turn(direction);
    step = maximum(cube_step<1>(unit, lanes, face, at), cube_step<kBlockSize>(unit, lanes, face, at));
  }
  const Floats lod = log2(Several<1>{step})[0] * 0.5F + unit.sampler->lod_bias;
  const Levels levels = LevelRule(unit).choose(clamp(lod, unit.sampler->min_lod, unit.sampler->max_lod));
  return {{to_floats(levels.level) + levels.blend, lod, floats(0), floats(0)}};
}

HWY_NOINLINE void give_facts(const TextureUnit& unit, const ir::TextureCall& call, float* registers,
                             int lanes) {
  const auto truth = [](bool holds) { return holds ? ~0U : 0U; };
  const std::array facts = {unit.doubts != nullptr ? unit.doubts->mark : 0,
                            truth(unit.doubts != nullptr && !unit.doubts->causes.images.empty()),
                            truth(unit.needs_lod()), truth(unit.images != nullptr)};
  for (std::size_t i = 0; i < facts.size(); ++i) {
    for (int lane = 0; call.results[i] != ir::kNoRegister && lane < lanes; lane += kWidth)
      store(ints(facts[i]), registers + call.results[i] + lane);
  }
}

Color evaluate(const TextureUnit& unit, const CallLanes& lanes) {
  if (lanes.call.op == ir::TextureOp::kGather) return gather_texels(unit, lanes);
  if (lanes.call.op == ir::TextureOp::kQueryLod) return query_lod(unit, lanes);
  if (lanes.call.op == ir::TextureOp::kSamples)
    return {{as_floats(ints(unit.images != nullptr ? unit.images[0].samples : 0)), floats(0), floats(0),
             floats(0)}};
  if (lanes.call.op == ir::TextureOp::kSize) return query_size(unit, as_ints(lanes.operand(lanes.call.lod)));
  if (unit.images == nullptr) return swizzle(unit, black());
  return swizzle(
      unit, lanes.call.op == ir::TextureOp::kFetch ? fetch_texels(unit, lanes) : Filter(unit, lanes).run());
}

}  // namespace

// Idle lanes get zeros, whether or not others in their vector run.
void sample_vector(const TextureUnit& unit, const ir::TextureCall& call, float* registers, int lane) {
  const Mask running = negative(load_ints(registers + call.mask + lane));
  const Color color = any(running) ? evaluate(unit, {call, registers, lane}) : black();
  for (int i = 0; i < 4; ++i) {
    if (call.results[i] != ir::kNoRegister)
      store(select(running, color[i], floats(0)), registers + call.results[i] + lane);
  }
}

namespace {

HWY_INLINE void sample(const Invocation& invocation, const TextureUnit& unit, const ir::TextureCall& call) {
  const bool is_plain = call.op < ir::TextureOp::kFetch && call.offset[0] == ir::kNoRegister &&
                        call.coordinates[0] != ir::kNoRegister &&
                        call.coordinates[unit.axes - 1] != ir::kNoRegister;
  float* const registers = invocation.registers;
  if (unit.packed && is_plain) {
    const bool is_anisotropic = unit.anisotropy > 1 && call.op != ir::TextureOp::kLod;
    return (is_anisotropic ? sample_anisotropic : sample_packed)(unit, call, registers, invocation.lanes);
  }
  const bool is_flat = call.op == ir::TextureOp::kFetch    ? unit.fetches_flat
                       : call.op == ir::TextureOp::kGather ? unit.flat && !unit.cube && !unit.layered
                                                           : unit.flat && call.op < ir::TextureOp::kFetch;
  if (is_flat) return sample_flat(unit, call, registers, invocation.lanes);
  if (call.op == ir::TextureOp::kSize && give_common_size(unit, call, registers, invocation.lanes)) return;
  for (int lane = 0; lane < invocation.lanes; lane += kWidth) sample_vector(unit, call, registers, lane);
}

HWY_NOINLINE void sample_causes(const Invocation& invocation, const TextureDoubts& doubts,
                                const ir::TextureCall& call) {
  sample(invocation, TextureUnit(doubts.causes), call);
}

}  // namespace

void run_texture_call(const Invocation& invocation, const ir::TextureCall& call) {
  static constexpr TextureUnit kIncomplete;
  const TextureUnit& unit =
      call.unit < invocation.textures.size() ? invocation.textures[call.unit] : kIncomplete;
  if (call.op == ir::TextureOp::kFacts) return give_facts(unit, call, invocation.registers, invocation.lanes);
  if (call.of_causes && unit.doubts != nullptr) return sample_causes(invocation, *unit.doubts, call);
  sample(invocation, unit, call);
}

}  // namespace glw::soft::pipeline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
