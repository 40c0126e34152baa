// The depth test of one block.
#if defined(GLW_SIMD_DEPTH) == defined(HWY_TARGET_TOGGLE)
#ifdef GLW_SIMD_DEPTH
#undef GLW_SIMD_DEPTH
#else
#define GLW_SIMD_DEPTH
#endif

#include "soft/pipeline/simd/block-inl.h"
#include "soft/pipeline/usual_depth.h"

HWY_BEFORE_NAMESPACE();
namespace glw::soft::pipeline::HWY_NAMESPACE {

// A bit for each lane in which `a` compares with `b` as asked.
HWY_INLINE unsigned compare_unsigned(const Comparison& comparison, Ints a, Ints b) {
  unsigned passes = 0;
  if (comparison.less) passes |= bits_of(less_unsigned(a, b));
  if (comparison.equal) passes |= bits_of(a == b);
  if (comparison.greater) passes |= bits_of(less_unsigned(b, a));
  return passes;
}

// `depth` lies between 0 and 1. Such floats order as their bits do.
HWY_INLINE Ints encode_depth(const FieldCodec& field, Floats depth) {
  if (field.encoding == gl::Encoding::kFloat) return as_ints(depth);
  const Ints fixed = round_large(depth * field.depth_scale());
  return field.bits == 32 ? (fixed << 8) | (fixed >> 16) : fixed << field.shift;
}

// Returns which of the `pixels` pass, for one sample.
HWY_INLINE unsigned test_depth(const DepthTest& test, const BlockPlace& place, int sample,
                               const float* depths, unsigned pixels, bool writes) {
  const FieldCodec& field = test.surface.codec.fields[gl::kDepth];
  BlockAccess access(test.surface, place, sample);
  const BlockWords memory = access.word(field.word);
  const Ints field_mask = ints(field.mask());
  unsigned passed = 0;
  for (int lane = 0; lane < kBlockLanes; lane += kWidth) {
    const Ints stored = memory.load(lane);
    const Ints incoming = encode_depth(field, load(depths + lane));
    const unsigned passes =
        compare_unsigned(test.comparison, incoming, stored & field_mask) & (pixels >> lane);
    if (writes && passes != 0)
      memory.store(select(mask_of(passes), merge_bits(field_mask, incoming, stored), stored), lane);
    passed |= passes << lane;
  }
  if (writes && passed != 0) access.commit();
  return passed;
}

// For a DirectSurface. It copies what it needs, so that this can stay in the processor's registers from block
// to block.
template <UsualDepth::Storage kStorage, bool kWrites>
class UsualDepthTest {
 public:
  HWY_INLINE UsualDepthTest(const UsualDepth& rule, const Surface& surface)
      : surface_(surface),
        shift_(as_uints(ints(rule.shift))),
        largest_(ints(rule.largest)),
        scale_(floats(rule.scale)),
        bias_(ints(rule.bias)),
        limit_(ints(rule.limit)) {}

  // Returns which of the `pixels` pass. `depth_of` takes the first lane of a vector.
  template <typename DepthOf>
  [[nodiscard]] HWY_INLINE unsigned run(int x, int y, unsigned pixels, DepthOf depth_of) const {
    const auto memory = surface_.at(x, y);
    unsigned passed = 0;
    for_each_vector([&](int lane) GLW_INLINE_LAMBDA {
      const Floats depth = depth_of(lane);
      const Ints word = memory.load(lane)[0];
      const Ints incoming = kStorage == UsualDepth::kFloat ? as_ints(depth) : round_large(depth * scale_);
      const Ints rise = subtract(incoming, depth_in(word));
      const Mask passes = hn::AndNot(limit_ < add(rise, bias_), mask_of(pixels, lane));
      if (kWrites) memory.store({{select(passes, word_for(incoming, word, rise), word)}}, lane);
      passed |= bits_of(passes) << lane;
    });
    return passed;
  }

 private:
  [[nodiscard]] HWY_INLINE Ints depth_in(Ints word) const {
    if (kStorage == UsualDepth::kField) return as_ints(hn::Shr(as_uints(word), shift_)) & largest_;
    return kStorage == UsualDepth::kSpread ? word >> 8 : word;
  }

  [[nodiscard]] HWY_INLINE Ints word_for(Ints depth, Ints word, Ints rise) const {
    if (kStorage == UsualDepth::kField) return add(word, as_ints(hn::Shl(as_uints(rise), shift_)));
    return kStorage == UsualDepth::kSpread ? (depth << 8) | (depth >> 16) : depth;
  }

  DirectSurface<kStorage == UsualDepth::kShort ? 2 : 4> surface_;
  hn::Vec<UintTag> shift_;
  Ints largest_;
  Floats scale_;
  Ints bias_;
  Ints limit_;
};

// Calls `use` with the test that suits.
template <bool kWrites, typename Use>
HWY_INLINE void with_depth_test(const UsualDepth& rule, const Surface& surface, Use use) {
  if (rule.storage == UsualDepth::kField)
    return use(UsualDepthTest<UsualDepth::kField, kWrites>(rule, surface));
  if (rule.storage == UsualDepth::kShort)
    return use(UsualDepthTest<UsualDepth::kShort, kWrites>(rule, surface));
  if (rule.storage == UsualDepth::kSpread)
    return use(UsualDepthTest<UsualDepth::kSpread, kWrites>(rule, surface));
  use(UsualDepthTest<UsualDepth::kFloat, kWrites>(rule, surface));
}

}  // namespace glw::soft::pipeline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
