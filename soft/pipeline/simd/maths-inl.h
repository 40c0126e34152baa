// Elementary functions made of exactly rounded operations alone, so that every machine gives the same bits.
// The polynomials are Taylor series, cut where the rest is below a float's precision.
#if defined(GLW_SIMD_MATHS) == defined(HWY_TARGET_TOGGLE)
#ifdef GLW_SIMD_MATHS
#undef GLW_SIMD_MATHS
#else
#define GLW_SIMD_MATHS
#endif

#include <limits>

#include "soft/pipeline/simd/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace glw::soft::pipeline::HWY_NAMESPACE {

inline constexpr float kInfinity = std::numeric_limits<float>::infinity();
inline constexpr std::int64_t kSignBit = 0x80000000;
inline constexpr int kMantissaBits = 23;
inline constexpr int kExponentBias = 127;

// Coefficients come from the constant term on.
template <typename... Rest>
HWY_INLINE Floats polynomial(Floats x, float constant, Rest... rest) {
  if constexpr (sizeof...(rest) == 0) {
    return floats(constant);
  } else {
    return polynomial(x, rest...) * x + constant;
  }
}

HWY_INLINE Floats fract(Floats x) { return minimum(floats(0x1.fffffep-1F), x - floor(x)); }

// Results too small for a normal float become 0.
HWY_INLINE Floats exp2(Floats x) {
  const Floats limited = minimum(floats(kExponentBias + 1), maximum(floats(-kExponentBias), x));
  const Floats shifted = limited + (kRounder + kExponentBias);
  const Floats rest = limited - (shifted - (kRounder + kExponentBias));
  const Floats power = as_floats(as_ints(shifted) << kMantissaBits);
  return polynomial(rest, 1.0F, 0.693147181F, 0.240226507F, 0.0555041087F, 0.00961812911F, 0.00133335581F,
                    0.000154035304F) *
         power;
}

// With m near 1 and s = (m - 1) / (m + 1), log2(m) is 2 / ln(2) * (s + s^3 / 3 + s^5 / 5 + ...).
HWY_INLINE Floats log2(Floats x) {
  const Ints exponent =
      shift_right_signed(as_ints(x) - std::bit_cast<std::int32_t>(0.707106781F), kMantissaBits);
  const Floats mantissa = as_floats(subtract(as_ints(x), exponent << kMantissaBits));
  const Floats s = (mantissa - 1) / (mantissa + 1);
  const Floats result =
      polynomial(s * s, 2.88539008F, 0.961796694F, 0.577078016F, 0.412198583F) * s + to_floats(exponent);
  const Mask ordinary = less(0, x) & less(x, kInfinity);
  if (HWY_LIKELY(all(ordinary))) return result;
  const Floats special =
      select(equal(x, floats(kInfinity)), x, floats(std::numeric_limits<float>::quiet_NaN()));
  return select(ordinary, result, select(equal(x, floats(0)), floats(-kInfinity), special));
}

// 0 to the power of 0 is 1, as fixed-function lighting needs.
HWY_INLINE Floats pow(Floats x, Floats y) {
  return select(equal(y, floats(0)), floats(1), exp2(log2(x) * y));
}

// The sine of x + quarter_turns * pi / 2.
HWY_INLINE Floats sine(Floats x, int quarter_turns) {
  const Floats shifted = x * 0.636619772F + kRounder;
  const Floats turns = shifted - kRounder;
  // Pi / 2 in three parts, whose first two multiply exactly.
  const Floats rest = x - turns * 1.5703125F - turns * 4.83751297e-4F - turns * 7.54978995e-8F;
  const Floats square = minimum(floats(1), rest * rest);
  const Floats odd = polynomial(square, 1.0F, -1.0F / 6, 1.0F / 120, -1.0F / 5040, 1.0F / 362880) * rest;
  const Floats even = polynomial(square, 1.0F, -1.0F / 2, 1.0F / 24, -1.0F / 720, 1.0F / 40320);
  const Ints quadrant = as_ints(shifted) + quarter_turns;
  return as_floats(as_ints(select(negative(quadrant << 31), even, odd)) ^ ((quadrant & 2) << 30));
}

HWY_INLINE Ints float_to_int(Floats x) {
  const Ints in_range = truncate(clamp(x, -0x1p31F, 0x1.fffffep30F));
  return select(less(x, 0x1p31F), in_range, select(equal(x, x), ints(0x7fffffff), ints(0)));
}

HWY_INLINE Ints float_to_uint(Floats x) {
  const Mask low = less(x, 0x1p31F);
  return select(low, float_to_int(x), float_to_int(x - 0x1p31F) | kSignBit);
}

HWY_INLINE Floats uint_to_float(Ints x) { return to_floats(x >> 16) * 65536 + to_floats(x & 0xffff); }

// Floats of 16, 11 and 10 bits all have 5 bits of exponent. Only the first has a sign.
HWY_INLINE int small_mantissa_bits(int bits) { return bits == 16 ? 10 : bits - 5; }

HWY_INLINE Floats from_small_float(Ints raw, int bits) {
#if HWY_TARGET == HWY_AVX3
  if (bits == 16)
    return Floats{_mm512_maskz_cvtph_ps(kAllLanes, _mm512_maskz_cvtepi32_epi16(kAllLanes, raw.raw))};
#endif
  const int mantissa_bits = small_mantissa_bits(bits);
  const Ints size = (raw & ((32 << mantissa_bits) - 1)) << (kMantissaBits - mantissa_bits);
  const Ints exponent = size >> kMantissaBits;
  const Floats normal = as_floats(size + ((kExponentBias - 15) << kMantissaBits));
  const Floats tiny = as_floats(as_ints(normal) + (1 << kMantissaBits)) - 0x1p-14F;
  const Ints quiet = hn::IfThenElseZero(ints(31 << kMantissaBits) < size, ints(1 << (kMantissaBits - 1)));
  const Ints magnitude = select(exponent == ints(31), size | quiet | 0x7f800000,
                                as_ints(select(exponent == ints(0), tiny, normal)));
  return as_floats(bits == 16 ? magnitude | ((raw & 0x8000) << 16) : magnitude);
}

// Rounds to even, or towards zero. What is too large becomes the largest number; but infinity, if it is
// rounded to even and has 16 bits.
template <bool kTruncates>
HWY_INLINE Ints to_small_float(Floats x, int bits) {
#if HWY_TARGET == HWY_AVX3
  if (bits == 16) {
    const __m256i halves =
        _mm512_maskz_cvtps_ph(kAllLanes, x.raw, kTruncates ? _MM_FROUND_TO_ZERO : _MM_FROUND_TO_NEAREST_INT);
    const Ints result = {_mm512_maskz_cvtepu16_epi32(kAllLanes, halves)};
    return select(equal(x, x), result, result & 0xfe00);
  }
#endif
  const int mantissa_bits = small_mantissa_bits(bits);
  const int dropped = kMantissaBits - mantissa_bits;
  const int infinity = 31 << mantissa_bits;
  const Floats size = bits == 16 ? hn::Abs(x) : maximum(x, floats(0));
  const Ints rebiased = as_ints(size) - ((kExponentBias - 15) << kMantissaBits);
  const Ints normal =
      (kTruncates ? rebiased : add(rebiased + ((1 << (dropped - 1)) - 1), (rebiased >> dropped) & 1)) >>
      dropped;
  const Floats steps = size * static_cast<float>(1 << (14 + mantissa_bits));
  const Ints tiny = round_small(kTruncates ? floor(steps) : steps);
  const int largest = bits == 16 && !kTruncates ? infinity : infinity - 1;
  Ints result = select(less(size, 0x1p-14F), tiny, hn::Min(normal, ints(largest)));
  result = select(less(size, kInfinity), result, ints(infinity));
  result = select(equal(x, x), result, ints(infinity | 1 << (mantissa_bits - 1)));
  return bits == 16 ? result | ((as_ints(x) >> 16) & 0x8000) : result;
}

HWY_INLINE Floats linear_to_srgb(Floats linear) {
  const Floats curve = exp2(log2(maximum(linear, floats(0.003F))) * (1 / 2.4F)) * 1.055F - 0.055F;
  return select(less(linear, 0.0031308F), linear * 12.92F, curve);
}

}  // namespace glw::soft::pipeline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
