// Elementary functions made of exactly rounded operations alone, so that every machine gives the same bits.
// Most polynomials are Taylor series, cut where the rest is below a float's precision.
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

// These functions are long chains of steps that wait for each other, so they take several vectors in step.
template <int kCount>
struct Several {
  Floats vectors[kCount];

  const Floats& operator[](int i) const { return vectors[i]; }

  template <typename VectorOf>
  static HWY_INLINE Several of(VectorOf vector_of) {
    Several several;
#pragma GCC unroll 4
    for (int i = 0; i < kCount; ++i) several.vectors[i] = vector_of(i);
    return several;
  }
};

#define GLW_EACH(...) \
  Several<kCount>::of([&]([[maybe_unused]] int i) GLW_INLINE_LAMBDA { return __VA_ARGS__; })

// Coefficients come from the constant term on.
template <int kCount, typename... Rest>
HWY_INLINE Several<kCount> polynomial(const Several<kCount>& x, float constant, Rest... rest) {
  if constexpr (sizeof...(rest) == 0) {
    return GLW_EACH(floats(constant));
  } else {
    const Several<kCount> higher = polynomial(x, rest...);
    return GLW_EACH(higher[i] * x[i] + constant);
  }
}

HWY_INLINE Floats fract(Floats x) { return minimum(floats(0x1.fffffep-1F), x - floor(x)); }

// Results too small for a normal float become 0.
template <int kCount>
HWY_INLINE Several<kCount> exp2(const Several<kCount>& x) {
  const auto limited = GLW_EACH(minimum(floats(kExponentBias + 1), maximum(floats(-kExponentBias), x[i])));
  const auto shifted = GLW_EACH(limited[i] + (kRounder + kExponentBias));
  const auto rest = GLW_EACH(limited[i] - (shifted[i] - (kRounder + kExponentBias)));
  const auto series = polynomial(rest, 1.0F, 0.693147181F, 0.240226507F, 0.0555041087F, 0.00961812911F,
                                 0.00133335581F, 0.000154035304F);
  return GLW_EACH(series[i] * as_floats(as_ints(shifted[i]) << kMantissaBits));
}

// With m near 1 and s = (m - 1) / (m + 1), log2(m) is
// 2 / ln(2) * (s + s^3 / 3 + s^5 / 5 + ...).
template <int kCount>
HWY_INLINE Several<kCount> log2(const Several<kCount>& x) {
  const auto exponent = [&](int i) GLW_INLINE_LAMBDA {
    return shift_right_signed(as_ints(x[i]) - std::bit_cast<std::int32_t>(0.707106781F), kMantissaBits);
  };
  const auto mantissa = GLW_EACH(as_floats(subtract(as_ints(x[i]), exponent(i) << kMantissaBits)));
  const auto s = GLW_EACH((mantissa[i] - 1) / (mantissa[i] + 1));
  const auto series =
      polynomial(GLW_EACH(s[i] * s[i]), 2.88539008F, 0.961796694F, 0.577078016F, 0.412198583F);
  const auto result = GLW_EACH(series[i] * s[i] + to_floats(exponent(i)));
  const auto is_ordinary = [&](int i) GLW_INLINE_LAMBDA { return less(0, x[i]) & less(x[i], kInfinity); };
  Mask all_ordinary = every_lane(true);
#pragma GCC unroll 4
  for (int i = 0; i < kCount; ++i) all_ordinary = all_ordinary & is_ordinary(i);
  if (all(all_ordinary)) return result;
  const auto special =
      GLW_EACH(select(equal(x[i], floats(kInfinity)), x[i], floats(std::numeric_limits<float>::quiet_NaN())));
  return GLW_EACH(
      select(is_ordinary(i), result[i], select(equal(x[i], floats(0)), floats(-kInfinity), special[i])));
}

// 0 to the power of 0 is 1, as fixed-function lighting needs.
template <int kCount>
HWY_INLINE Several<kCount> pow(const Several<kCount>& x, const Several<kCount>& y) {
  const Several<kCount> logarithm = log2(x);
  const Several<kCount> power = exp2(GLW_EACH(logarithm[i] * y[i]));
  return GLW_EACH(select(equal(y[i], floats(0)), floats(1), power[i]));
}

// The sine of x + quarter_turns * pi / 2.
template <int kCount>
HWY_INLINE Several<kCount> sine(const Several<kCount>& x, int quarter_turns) {
  const auto shifted = GLW_EACH(x[i] * 0.636619772F + kRounder);
  const auto turns = GLW_EACH(shifted[i] - kRounder);
  // Pi / 2 in three parts, whose first two multiply exactly.
  const auto rest =
      GLW_EACH(x[i] - turns[i] * 1.5703125F - turns[i] * 4.83751297e-4F - turns[i] * 7.54978995e-8F);
  const auto square = GLW_EACH(minimum(floats(1), rest[i] * rest[i]));
  const auto odd = polynomial(square, 1.0F, -1.0F / 6, 1.0F / 120, -1.0F / 5040, 1.0F / 362880);
  const auto even = polynomial(square, 1.0F, -1.0F / 2, 1.0F / 24, -1.0F / 720, 1.0F / 40320);
  const auto quadrant = [&](int i) GLW_INLINE_LAMBDA { return as_ints(shifted[i]) + quarter_turns; };
  return GLW_EACH(as_floats(as_ints(select(negative(quadrant(i) << 31), even[i], odd[i] * rest[i])) ^
                            ((quadrant(i) & 2) << 30)));
}

// The values must lie between 0 and 1. The curve is a polynomial in the fourth root, fitted to be within
// 0.002 of an 8-bit step.
template <int kCount>
HWY_INLINE Several<kCount> linear_to_srgb(const Several<kCount>& linear) {
  const auto curve = polynomial(GLW_EACH(hn::Sqrt(hn::Sqrt(linear[i]))), -0.0613402935F, 0.162026878F,
                                1.25540272F, -0.57748079F, 0.289532235F, -0.0681473267F);
  return GLW_EACH(select(less(linear[i], 0.0031308F), linear[i] * 12.92F, curve[i]));
}

#undef GLW_EACH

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
#elif HWY_TARGET == HWY_AVX2
  if (bits == 16) {
    const __m256i words = (raw & 0xffff).raw;
    return Floats{
        _mm256_cvtph_ps(_mm_packus_epi32(_mm256_castsi256_si128(words), _mm256_extracti128_si256(words, 1)))};
  }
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
#if HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_AVX2
  if (bits == 16) {
    constexpr int kRounding = kTruncates ? _MM_FROUND_TO_ZERO : _MM_FROUND_TO_NEAREST_INT;
#if HWY_TARGET == HWY_AVX3
    const Ints result = {
        _mm512_maskz_cvtepu16_epi32(kAllLanes, _mm512_maskz_cvtps_ph(kAllLanes, x.raw, kRounding))};
#else
    const Ints result = {_mm256_cvtepu16_epi32(_mm256_cvtps_ph(x.raw, kRounding))};
#endif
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

}  // namespace glw::soft::pipeline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
