// The vector types of one instruction set, with the operations that give the same bits on all of them.
// Highway includes each *-inl.h once for each instruction set, which is what the odd guard is for.
#if defined(GLW_SIMD_VECTORS) == defined(HWY_TARGET_TOGGLE)
#ifdef GLW_SIMD_VECTORS
#undef GLW_SIMD_VECTORS
#else
#define GLW_SIMD_VECTORS
#endif

#include <hwy/highway.h>

#include <bit>
#include <cmath>
#include <cstring>
#include <optional>

// For a lambda that the compiler would otherwise call, passing its vectors through memory.
#define GLW_INLINE_LAMBDA HWY_ATTR __attribute__((always_inline))

HWY_BEFORE_NAMESPACE();
namespace glw::soft::pipeline::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using FloatTag = hn::CappedTag<float, 16>;
using IntTag = hn::RebindToSigned<FloatTag>;
using UintTag = hn::RebindToUnsigned<FloatTag>;
using Floats = hn::Vec<FloatTag>;
using Ints = hn::Vec<IntTag>;
using Mask = hn::Mask<IntTag>;

inline constexpr int kWidth = static_cast<int>(hn::MaxLanes(FloatTag()));
inline constexpr unsigned kAllLanes = (1U << kWidth) - 1;

struct Color {
  Floats components[4];

  Floats& operator[](int i) { return components[i]; }
  const Floats& operator[](int i) const { return components[i]; }
};

HWY_INLINE Floats floats(float value) { return hn::Set(FloatTag(), value); }
// The same from memory. The compiler would rather work on the scalars first, which takes more instructions.
HWY_INLINE Floats floats_at(const float* value) {
#if HWY_TARGET == HWY_AVX2
  return Floats{_mm256_broadcast_ss(value)};
#else
  return floats(*value);
#endif
}
HWY_INLINE Ints ints(std::int64_t value) { return hn::Set(IntTag(), static_cast<std::int32_t>(value)); }
HWY_INLINE Floats as_floats(Ints bits) { return hn::BitCast(FloatTag(), bits); }
HWY_INLINE Ints as_ints(Floats value) { return hn::BitCast(IntTag(), value); }
HWY_INLINE auto as_uints(Ints bits) { return hn::BitCast(UintTag(), bits); }
HWY_INLINE Ints as_ints(hn::Vec<UintTag> value) { return hn::BitCast(IntTag(), value); }

HWY_INLINE Ints lane_numbers(int first) {
  alignas(64) static constexpr std::int32_t kNumbers[] = {0, 1, 2,  3,  4,  5,  6,  7,
                                                          8, 9, 10, 11, 12, 13, 14, 15};
  return hn::Load(IntTag(), kNumbers) + ints(first);
}

// These need aligned memory.
HWY_INLINE Floats load(const float* memory) { return hn::Load(FloatTag(), memory); }
HWY_INLINE Ints load_ints(const void* memory) {
  return hn::Load(IntTag(), static_cast<const std::int32_t*>(memory));
}
HWY_INLINE void store(Floats value, float* memory) { hn::Store(value, FloatTag(), memory); }
HWY_INLINE void store(Ints value, void* memory) {
  hn::Store(value, IntTag(), static_cast<std::int32_t*>(memory));
}

// Calls `visit(lane)` with the first lane of each vector of a block's 16.
template <typename Visit>
HWY_INLINE void for_each_vector(Visit visit) {
#pragma GCC unroll 2
  for (int lane = 0; lane < 16; lane += kWidth) visit(lane);
}

// The same for a multiple of 16.
template <typename Visit>
HWY_INLINE void for_each_vector(int lanes, Visit visit) {
  for (int first = 0; first < lanes; first += 16)
    for_each_vector([&](int lane) GLW_INLINE_LAMBDA { visit(first + lane); });
}

// A plain loop would become a call of memset, which takes longer.
HWY_INLINE void clear_lanes(void* memory, int lanes) {
  for_each_vector(lanes, [&](int lane) HWY_ATTR {
    store(hn::Zero(IntTag()), static_cast<std::int32_t*>(memory) + lane);
    asm volatile("");
  });
}

#if HWY_TARGET == HWY_AVX2
template <typename Element>
HWY_INLINE __m256i in_all_lanes(const void* memory) {
  Element element;
  std::memcpy(&element, memory, sizeof element);
  return hn::Set(hn::Repartition<Element, IntTag>(), element).raw;
}
#endif

// The word at each byte offset, which need not be aligned. AVX2's own instruction for this takes longer than
// eight loads on most processors.
HWY_INLINE Ints gather(const void* base, const std::int32_t* offsets) {
  const auto at = [&](int lane) { return static_cast<const char*>(base) + offsets[lane]; };
#if HWY_TARGET == HWY_AVX2
  const auto two = [&](int lane) HWY_ATTR {
    return _mm256_blend_epi32(in_all_lanes<std::int32_t>(at(lane)), in_all_lanes<std::int32_t>(at(lane + 1)),
                              0xaa);
  };
  return Ints{_mm256_blend_epi32(_mm256_blend_epi32(two(0), two(2), 0xcc),
                                 _mm256_blend_epi32(two(4), two(6), 0xcc), 0xf0)};
#else
  HWY_ALIGN std::int32_t words[kWidth];
  for (int lane = 0; lane < kWidth; ++lane) std::memcpy(&words[lane], at(lane), sizeof words[lane]);
  return load_ints(words);
#endif
}

HWY_INLINE Ints gather(const void* base, Ints offsets) {
#if HWY_TARGET == HWY_AVX3
  return hn::GatherOffset(IntTag(), static_cast<const std::int32_t*>(base), offsets);
#else
  HWY_ALIGN std::int32_t lanes[kWidth];
  store(offsets, lanes);
  asm("" : "+m"(lanes));  // or the compiler takes each lane out of the vector, which is slower
  return gather(base, lanes);
#endif
}

HWY_INLINE Floats operator+(Floats a, float b) { return a + floats(b); }
HWY_INLINE Floats operator-(Floats a, float b) { return a - floats(b); }
HWY_INLINE Floats operator-(float a, Floats b) { return floats(a) - b; }
HWY_INLINE Floats operator*(Floats a, float b) { return a * floats(b); }
HWY_INLINE Floats operator/(Floats a, float b) { return a / floats(b); }
HWY_INLINE Floats operator/(float a, Floats b) { return floats(a) / b; }

// Integer arithmetic wraps.
HWY_INLINE Ints add(Ints a, Ints b) { return as_ints(as_uints(a) + as_uints(b)); }
HWY_INLINE Ints subtract(Ints a, Ints b) { return as_ints(as_uints(a) - as_uints(b)); }
HWY_INLINE Ints multiply(Ints a, Ints b) { return as_ints(as_uints(a) * as_uints(b)); }
HWY_INLINE Ints operator+(Ints a, std::int64_t b) { return add(a, ints(b)); }
HWY_INLINE Ints operator-(Ints a, std::int64_t b) { return subtract(a, ints(b)); }
HWY_INLINE Ints operator*(Ints a, std::int64_t b) { return multiply(a, ints(b)); }
HWY_INLINE Ints operator&(Ints a, std::int64_t b) { return a & ints(b); }
HWY_INLINE Ints operator|(Ints a, std::int64_t b) { return a | ints(b); }
HWY_INLINE Ints operator<<(Ints a, int bits) { return as_ints(hn::ShiftLeftSame(as_uints(a), bits)); }
HWY_INLINE Ints operator>>(Ints a, int bits) { return as_ints(hn::ShiftRightSame(as_uints(a), bits)); }
HWY_INLINE Ints shift_right_signed(Ints a, int bits) { return hn::ShiftRightSame(a, bits); }

HWY_INLINE Mask less(Floats a, Floats b) { return hn::RebindMask(IntTag(), a < b); }
HWY_INLINE Mask less(Floats a, float b) { return less(a, floats(b)); }
HWY_INLINE Mask less(float a, Floats b) { return less(floats(a), b); }
HWY_INLINE Mask less_equal(Floats a, Floats b) { return hn::RebindMask(IntTag(), a <= b); }
HWY_INLINE Mask equal(Floats a, Floats b) { return hn::RebindMask(IntTag(), a == b); }
HWY_INLINE Mask less_unsigned(Ints a, Ints b) { return hn::RebindMask(IntTag(), as_uints(a) < as_uints(b)); }
HWY_INLINE Ints min_unsigned(Ints a, Ints b) { return as_ints(hn::Min(as_uints(a), as_uints(b))); }
HWY_INLINE Mask negative(Ints a) { return a < ints(0); }
HWY_INLINE Mask operator&(Mask a, Mask b) { return hn::And(a, b); }
HWY_INLINE Mask operator|(Mask a, Mask b) { return hn::Or(a, b); }
HWY_INLINE Mask operator~(Mask a) { return hn::Not(a); }
HWY_INLINE Mask every_lane(bool value) { return negative(ints(value ? -1 : 0)); }
HWY_INLINE bool any(Mask mask) { return !hn::AllFalse(IntTag(), mask); }
HWY_INLINE bool all(Mask mask) { return hn::AllTrue(IntTag(), mask); }
HWY_INLINE Ints as_booleans(Mask mask) { return hn::VecFromMask(IntTag(), mask); }

HWY_INLINE unsigned bits_of(Mask mask) {
#if HWY_TARGET == HWY_AVX3
  return mask.raw;
#elif HWY_TARGET == HWY_AVX2
  return _mm256_movemask_ps(_mm256_castsi256_ps(mask.raw));
#else
  std::uint8_t bytes[8] = {};
  hn::StoreMaskBits(IntTag(), mask, bytes);
  return bytes[0];
#endif
}

// A bit for each lane that is negative.
HWY_INLINE unsigned sign_bits(Ints value) {
#if HWY_TARGET == HWY_AVX2
  return _mm256_movemask_ps(as_floats(value).raw);
#else
  return bits_of(negative(value));
#endif
}

// From the lowest kWidth bits.
HWY_INLINE Mask mask_of(unsigned bits) {
#if HWY_TARGET == HWY_AVX3
  return Mask{static_cast<std::uint16_t>(bits)};
#elif HWY_TARGET == HWY_AVX2
  return hn::TestBit(ints(bits), hn::Shl(ints(1), lane_numbers(0)));
#else
  const std::uint8_t bytes[8] = {static_cast<std::uint8_t>(bits & kAllLanes)};
  return hn::LoadMaskBits(IntTag(), bytes);
#endif
}

// From the bits that start at `first`.
HWY_INLINE Mask mask_of(unsigned bits, int first) {
#if HWY_TARGET == HWY_AVX2
  return hn::TestBit(ints(bits), hn::Shl(ints(1), lane_numbers(first)));
#else
  return mask_of(bits >> first);
#endif
}

HWY_INLINE Ints select(Mask mask, Ints a, Ints b) { return hn::IfThenElse(mask, a, b); }
HWY_INLINE Floats select(Mask mask, Floats a, Floats b) {
  return hn::IfThenElse(hn::RebindMask(FloatTag(), mask), a, b);
}
// The bits of `a` where `bits` has ones, and those of `b` elsewhere.
HWY_INLINE Ints merge_bits(Ints bits, Ints a, Ints b) { return (bits & a) | hn::AndNot(bits, b); }

// Both give `b` if either operand is not a number.
#if HWY_ARCH_X86 && HWY_TARGET != HWY_SCALAR && HWY_TARGET != HWY_EMU128
HWY_INLINE Floats minimum(Floats a, Floats b) { return hn::Min(a, b); }
HWY_INLINE Floats maximum(Floats a, Floats b) { return hn::Max(a, b); }
#else
HWY_INLINE Floats minimum(Floats a, Floats b) { return select(less(a, b), a, b); }
HWY_INLINE Floats maximum(Floats a, Floats b) { return select(less(b, a), a, b); }
#endif

// Not-a-number becomes `lowest`.
HWY_INLINE Floats clamp(Floats value, float lowest, float highest) {
  return minimum(maximum(value, floats(lowest)), floats(highest));
}
HWY_INLINE Floats saturate(Floats value) { return clamp(value, 0, 1); }
HWY_INLINE Ints clamp(Ints value, int lowest, int highest) {
  return hn::Min(hn::Max(value, ints(lowest)), ints(highest));
}

#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128
// Highway's portable versions lose the sign of zero.
template <typename Function>
HWY_INLINE Floats each_lane(Floats value, Function function) {
  HWY_ALIGN float lanes[kWidth];
  store(value, lanes);
  for (float& lane : lanes) lane = function(lane);
  return load(lanes);
}
HWY_INLINE Floats floor(Floats value) {
  return each_lane(value, [](float x) { return std::floor(x); });
}
HWY_INLINE Floats ceil(Floats value) {
  return each_lane(value, [](float x) { return std::ceil(x); });
}
HWY_INLINE Floats trunc(Floats value) {
  return each_lane(value, [](float x) { return std::trunc(x); });
}
HWY_INLINE Floats round(Floats value) {
  return each_lane(value, [](float x) { return std::rint(x); });
}
#else
HWY_INLINE Floats floor(Floats value) { return hn::Floor(value); }
HWY_INLINE Floats ceil(Floats value) { return hn::Ceil(value); }
HWY_INLINE Floats trunc(Floats value) { return hn::Trunc(value); }
HWY_INLINE Floats round(Floats value) { return hn::Round(value); }
#endif

HWY_INLINE Floats to_floats(Ints value) { return hn::ConvertTo(FloatTag(), value); }
// Towards zero. The value must fit.
HWY_INLINE Ints truncate(Floats value) {
#if HWY_TARGET == HWY_AVX2
  return Ints{_mm256_cvttps_epi32(value.raw)};
#else
  return hn::ConvertTo(IntTag(), value);
#endif
}

// Adding this to a number below 2^22 in size leaves it, rounded to even, in the lowest bits.
inline constexpr float kRounder = 0x1.8p23F;
HWY_INLINE Ints round_small(Floats value) {
  return as_ints(value + kRounder) - std::bit_cast<std::int32_t>(kRounder);
}
// The value must fit.
HWY_INLINE Ints round_large(Floats value) {
#if HWY_TARGET == HWY_AVX3
  return Ints{_mm512_cvtps_epi32(value.raw)};
#elif HWY_TARGET == HWY_AVX2
  return Ints{_mm256_cvtps_epi32(value.raw)};
#else
  return truncate(round(value));
#endif
}

// Calls `visit(key, mask)` for each different key among some lanes. Neighbouring pixels seldom have more than
// one.
template <typename Visit>
HWY_INLINE void for_each_key(Ints keys, Visit visit, unsigned among = kAllLanes) {
  HWY_ALIGN std::int32_t lanes[kWidth];
  store(keys, lanes);
  for (unsigned remaining = among; remaining != 0;) {
    const int key = lanes[std::countr_zero(remaining)];
    const Mask same = keys == ints(key);
    visit(key, same);
    remaining &= ~bits_of(same);
  }
}

HWY_INLINE bool all_run(const float* mask, int lanes) {
  Ints in_all = ints(-1);
  for_each_vector(lanes, [&](int lane) HWY_ATTR { in_all = in_all & load_ints(mask + lane); });
  return sign_bits(in_all) == kAllLanes;
}

// The index that all running lanes have, if they agree. They do in most loops.
HWY_INLINE std::optional<std::uint32_t> common_index(const float* indices, const float* mask, int lanes) {
  int first = 0;
  while (first < lanes && sign_bits(load_ints(mask + first)) == 0) first += kWidth;
  if (first == lanes) return 0;
  const auto index =
      std::bit_cast<std::uint32_t>(indices[first + std::countr_zero(sign_bits(load_ints(mask + first)))]);
  Ints differences = ints(0);
#pragma GCC unroll 4
  for (int lane = first; lane < lanes; lane += kWidth)
    differences = differences | ((load_ints(indices + lane) ^ ints(index)) & load_ints(mask + lane));
  return all(differences == ints(0)) ? std::optional(index) : std::nullopt;
}

// For the lanes from `first` on, the value of lane (lane & kKeep) | kSet. Only the bits that name a pixel
// within its 2 x 2 quad, 1 for the column and 4 for the row, may change.
template <int kKeep, int kSet>
HWY_INLINE Floats in_quad(const float* lanes, int first) {
  constexpr int kInVector = kWidth - 1;
  const Floats source = load(lanes + (((first & kKeep) | kSet) & ~kInVector));
#if HWY_TARGET == HWY_AVX2
  // Shuffles that stay within the halves, or move whole ones, are the quick ones.
  const __m256 rows = (kKeep & 4) != 0 && (kSet & 4) == 0
                          ? source.raw
                          : _mm256_permute2f128_ps(source.raw, source.raw, (kSet & 4) != 0 ? 0x11 : 0);
  return Floats{(kKeep & 1) != 0 && (kSet & 1) == 0 ? rows
                : (kSet & 1) != 0                   ? _mm256_movehdup_ps(rows)
                                                    : _mm256_moveldup_ps(rows)};
#else
  const Ints order = ((lane_numbers(0) & kKeep) | kSet) & kInVector;
  return hn::TableLookupLanes(source, hn::IndicesFromVec(FloatTag(), order));
#endif
}

}  // namespace glw::soft::pipeline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
