// Blends whole texels of 8-bit components in fixed point. As in llvmpipe, each product is rounded by itself,
// which shows in programs that lay many faint layers over each other.
#if defined(GLW_SIMD_BLEND_BYTES) == defined(HWY_TARGET_TOGGLE)
#ifdef GLW_SIMD_BLEND_BYTES
#undef GLW_SIMD_BLEND_BYTES
#else
#define GLW_SIMD_BLEND_BYTES
#endif

#include "soft/pipeline/prepared_state.h"
#include "soft/pipeline/simd/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace glw::soft::pipeline::HWY_NAMESPACE {

#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128
template <typename Function>
HWY_INLINE Ints each_byte(Ints a, Ints b, Function function) {
  Ints result = ints(0);
  for (int shift = 0; shift < 32; shift += 8)
    result = result | (clamp(function((a >> shift) & 0xff, (b >> shift) & 0xff), 0, 255) << shift);
  return result;
}
inline Ints add_bytes(Ints a, Ints b) { return each_byte(a, b, add); }
inline Ints subtract_bytes(Ints a, Ints b) { return each_byte(a, b, subtract); }
inline Ints multiply_bytes(Ints a, Ints b) {
  return each_byte(a, b, [](Ints x, Ints y) { return ((multiply(x, y) + 128) * 257) >> 16; });
}
#else
HWY_INLINE Ints add_bytes(Ints a, Ints b) {
  const hn::Repartition<std::uint8_t, IntTag> bytes;
  return hn::BitCast(IntTag(), hn::SaturatedAdd(hn::BitCast(bytes, a), hn::BitCast(bytes, b)));
}
HWY_INLINE Ints subtract_bytes(Ints a, Ints b) {
  const hn::Repartition<std::uint8_t, IntTag> bytes;
  return hn::BitCast(IntTag(), hn::SaturatedSub(hn::BitCast(bytes, a), hn::BitCast(bytes, b)));
}
// a * b / 255, rounded.
HWY_INLINE Ints multiply_bytes(Ints a, Ints b) {
  const auto even = [](Ints x, Ints y) GLW_INLINE_LAMBDA {
    const hn::Repartition<std::uint16_t, IntTag> halves;
    const auto product = hn::BitCast(halves, x & 0x00ff00ff) * hn::BitCast(halves, y & 0x00ff00ff);
    return hn::BitCast(IntTag(), hn::MulHigh(product + hn::Set(halves, 128), hn::Set(halves, 257)));
  };
  return even(a, b) | (even(a >> 8, b >> 8) << 8);
}
#endif

struct ByteInputs {
  Ints source;
  Ints source_alpha;  // in all four bytes
  Ints destination;
};

HWY_INLINE Ints destination_alpha(const ColorOutput& output, const ByteInputs& inputs) {
  if (output.alpha_field < 0) return ints(-1);
  return ((inputs.destination >> output.surface.codec.fields[output.alpha_field].shift) & 0xff) * 0x01010101;
}

HWY_INLINE Ints byte_factor(GLenum factor, const ColorOutput& output, const ByteInputs& inputs) {
  // The usual ones come first, as comparisons are cheaper than a jump table.
  if (factor == GL_SRC_ALPHA) return inputs.source_alpha;
  if (factor == GL_ONE_MINUS_SRC_ALPHA) return hn::Not(inputs.source_alpha);
  if (factor == GL_ONE) return ints(-1);
  switch (factor) {
    case GL_SRC_COLOR: return inputs.source;
    case GL_ONE_MINUS_SRC_COLOR: return hn::Not(inputs.source);
    case GL_DST_COLOR: return inputs.destination;
    case GL_ONE_MINUS_DST_COLOR: return hn::Not(inputs.destination);
    case GL_DST_ALPHA: return destination_alpha(output, inputs);
    case GL_ONE_MINUS_DST_ALPHA: return hn::Not(destination_alpha(output, inputs));
    default: return ints(0);
  }
}

// For Blending::kInBytes, if it blends_by_alpha. A factor is the source's alpha or 0, perhaps inverted.
class ByteBlendByAlpha {
 public:
  ByteBlendByAlpha() = default;
  HWY_INLINE explicit ByteBlendByAlpha(const ColorOutput& output) {
    const std::uint32_t alpha_bits = output.surface.codec.fields[gl::kAlpha].mask();
    const auto where = [alpha_bits](GLenum rgb, GLenum alpha, GLenum name) HWY_ATTR {
      return ints((rgb == name || rgb == GL_ONE_MINUS_SRC_ALPHA ? ~alpha_bits : 0) |
                  (alpha == name || alpha == GL_ONE_MINUS_SRC_ALPHA ? alpha_bits : 0));
    };
    const Blend& blend = output.blend;
    source_keeps_ = where(blend.source_rgb, blend.source_alpha, GL_SRC_ALPHA);
    source_inverts_ = where(blend.source_rgb, blend.source_alpha, GL_ONE);
    destination_keeps_ = where(blend.destination_rgb, blend.destination_alpha, GL_SRC_ALPHA);
    destination_inverts_ = where(blend.destination_rgb, blend.destination_alpha, GL_ONE);
  }

  [[nodiscard]] HWY_INLINE Ints operator()(const ByteInputs& inputs) const {
    return add_bytes(multiply_bytes(inputs.source, (inputs.source_alpha & source_keeps_) ^ source_inverts_),
                     multiply_bytes(inputs.destination,
                                    (inputs.source_alpha & destination_keeps_) ^ destination_inverts_));
  }

 private:
  Ints source_keeps_;
  Ints source_inverts_;
  Ints destination_keeps_;
  Ints destination_inverts_;
};

// For Blending::kInBytes.
HWY_INLINE Ints blend_bytes(const ColorOutput& output, const ByteInputs& inputs) {
  const Blend& blend = output.blend;
  const auto factor = [&](GLenum rgb, GLenum alpha) GLW_INLINE_LAMBDA {
    const Ints for_colors = byte_factor(rgb, output, inputs);
    if (alpha == rgb) return for_colors;
    return merge_bits(ints(output.surface.codec.fields[gl::kAlpha].mask()),
                      byte_factor(alpha, output, inputs), for_colors);
  };
  const Ints source = multiply_bytes(inputs.source, factor(blend.source_rgb, blend.source_alpha));
  const Ints destination =
      multiply_bytes(inputs.destination, factor(blend.destination_rgb, blend.destination_alpha));
  if (blend.equation_rgb == GL_FUNC_ADD) return add_bytes(source, destination);
  return blend.equation_rgb == GL_FUNC_SUBTRACT ? subtract_bytes(source, destination)
                                                : subtract_bytes(destination, source);
}

}  // namespace glw::soft::pipeline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
