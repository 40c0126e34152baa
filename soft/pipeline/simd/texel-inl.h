// Converts between the words of texels and their values. Integers keep their bits.
#if defined(GLW_SIMD_TEXEL) == defined(HWY_TARGET_TOGGLE)
#ifdef GLW_SIMD_TEXEL
#undef GLW_SIMD_TEXEL
#else
#define GLW_SIMD_TEXEL
#endif

#include "soft/pipeline/codec.h"
#include "soft/pipeline/simd/maths-inl.h"

HWY_BEFORE_NAMESPACE();
namespace glw::soft::pipeline::HWY_NAMESPACE {

struct Words {
  Ints words[4];

  Ints& operator[](int i) { return words[i]; }
  const Ints& operator[](int i) const { return words[i]; }
};

HWY_INLINE Floats byte_to_float(Ints word, int shift) {
  return to_floats((word >> shift) & 0xff) * (1.0F / 255);
}

// Does the same for many vectors, in fewer steps.
class ByteField {
 public:
#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128
  HWY_INLINE explicit ByteField(int shift) : shift_(shift) {}
  [[nodiscard]] HWY_INLINE Floats to_float(Ints word) const { return byte_to_float(word, shift_); }

 private:
  int shift_;
#else
  HWY_INLINE explicit ByteField(int shift)
      : picks_(((lane_numbers(0) & 3) << 2) + (0x80808000 + shift / 8)) {}
  [[nodiscard]] HWY_INLINE Floats to_float(Ints word) const {
    return to_floats(hn::TableLookupBytesOr0(word, picks_)) * (1.0F / 255);
  }

 private:
  Ints picks_;
#endif
};

// `table` is srgb_table(), and the code is the lowest byte.
HWY_INLINE Floats srgb_to_linear(const float* table, Ints code) {
#if HWY_TARGET == HWY_AVX3
  // Shuffling the whole table is faster than gathering from it.
  const auto from = [&](int first) HWY_ATTR {
    return Floats{_mm512_permutex2var_ps(_mm512_loadu_ps(table + first), code.raw,
                                         _mm512_loadu_ps(table + first + 16))};
  };
  const auto by = [&](int bit, Floats clear, Floats set)
                      HWY_ATTR { return select(hn::TestBit(code, ints(bit)), set, clear); };
  return by(128, by(64, by(32, from(0), from(32)), by(32, from(64), from(96))),
            by(64, by(32, from(128), from(160)), by(32, from(192), from(224))));
#else
  return as_floats(gather(table, (code & 0xff) << 2));
#endif
}

HWY_INLINE Floats decode_field(const FieldCodec& field, Ints word) {
  const Ints topmost = word << (32 - field.shift - field.bits);
  const int spare = 32 - field.bits;
  switch (field.encoding) {
    case gl::Encoding::kUnorm: return to_floats(topmost >> (32 - field.depth_bits())) / field.depth_scale();
    case gl::Encoding::kSnorm:
      return maximum(to_floats(shift_right_signed(topmost, spare)) / static_cast<float>(field.largest() >> 1),
                     floats(-1));
    case gl::Encoding::kFloat:
      return field.bits == 32 ? as_floats(word) : from_small_float(topmost >> spare, field.bits);
    case gl::Encoding::kInt: return as_floats(shift_right_signed(topmost, spare));
    default: return as_floats(topmost >> spare);
  }
}

// By field; absent ones are 0. This and encode_in_place are for a codec that the compiler knows.
HWY_INLINE Color decode_in_place(const TexelCodec& codec, const Words& words) {
  Color color;
#pragma GCC unroll 4
  for (int i = 0; i < 4; ++i) {
    const FieldCodec& field = codec.fields[i];
    if (field.bits == 0) {
      color[i] = floats(0);
    } else if (codec.srgb && i != gl::kAlpha) {
      color[i] = srgb_to_linear(srgb_table(), words[0] >> field.shift);
    } else if (codec.shared_exponent) {
      const Floats scale = as_floats(((words[0] >> 27) + (kExponentBias - 15 - field.bits)) << kMantissaBits);
      color[i] = to_floats((words[0] >> field.shift) & field.largest()) * scale;
    } else if (codec.plain_bytes) {
      color[i] = byte_to_float(words[0], field.shift);
    } else {
      color[i] = decode_field(field, words[field.word]);
    }
  }
  return color;
}

HWY_INLINE Ints encode_field(const FieldCodec& field, Floats value) {
  const auto largest_signed = static_cast<int>(field.largest() / 2);
  switch (field.encoding) {
    case gl::Encoding::kUnorm: return round_small(saturate(value) * static_cast<float>(field.largest()));
    case gl::Encoding::kSnorm: return round_small(clamp(value, -1, 1) * static_cast<float>(largest_signed));
    case gl::Encoding::kFloat:
      return field.bits == 32 ? as_ints(value) : to_small_float<true>(value, field.bits);
    case gl::Encoding::kInt: return clamp(as_ints(value), -largest_signed - 1, largest_signed);
    default: return as_ints(hn::Min(as_uints(as_ints(value)), as_uints(ints(field.largest()))));
  }
}

HWY_INLINE Words encode_in_place(const TexelCodec& codec, Color color) {
  if (codec.srgb) {
    const auto curved =
        linear_to_srgb(Several<3>{saturate(color[0]), saturate(color[1]), saturate(color[2])});
    color = {{curved[0], curved[1], curved[2], color[gl::kAlpha]}};
  }
  Words words = {{ints(0), ints(0), ints(0), ints(0)}};
#pragma GCC unroll 4
  for (int i = 0; i < 4; ++i) {
    const FieldCodec& field = codec.fields[i];
    if (field.bits == 0) continue;
    words[field.word] =
        words[field.word] | ((encode_field(field, color[i]) & field.largest()) << field.shift);
  }
  return words;
}

HWY_NOINLINE inline Color decode(const TexelCodec& codec, const Words& words) {
  return decode_in_place(codec, words);
}
HWY_NOINLINE inline Words encode(const TexelCodec& codec, const Color& color) {
  return encode_in_place(codec, color);
}

}  // namespace glw::soft::pipeline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
