// Reads and writes blocks of a surface as vectors, and tests their depth.
#if defined(GLW_SIMD_BLOCK) == defined(HWY_TARGET_TOGGLE)
#ifdef GLW_SIMD_BLOCK
#undef GLW_SIMD_BLOCK
#else
#define GLW_SIMD_BLOCK
#endif

#include "soft/pipeline/prepared_state.h"
#include "soft/pipeline/simd/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace glw::soft::pipeline::HWY_NAMESPACE {

// One 32-bit word for each pixel of a block.
struct BlockWords {
  std::byte* first;
  std::size_t stride;

  [[nodiscard]] HWY_INLINE std::int32_t* address(int lane) const {
    return reinterpret_cast<std::int32_t*>(first + lane / kBlockSize * stride) + lane % kBlockSize;
  }

  [[nodiscard]] HWY_INLINE Ints load(int lane) const { return load_rows(IntTag(), lane); }
  HWY_INLINE void store(Ints words, int lane) const { store_rows(IntTag(), words, lane); }

 private:
  template <typename Tag>
  [[nodiscard]] HWY_INLINE hn::Vec<Tag> load_rows(Tag tag, int lane) const {
    if constexpr (constexpr int kCount = hn::MaxLanes(Tag()); kCount > kBlockSize) {
      const hn::Half<Tag> half;
      return Combine(tag, load_rows(half, lane + kCount / 2), load_rows(half, lane));
    } else {
      return hn::LoadU(tag, address(lane));
    }
  }

  template <typename Tag>
  HWY_INLINE void store_rows(Tag tag, hn::Vec<Tag> words, int lane) const {
    if constexpr (constexpr int kCount = hn::MaxLanes(Tag()); kCount > kBlockSize) {
      const hn::Half<Tag> half;
      store_rows(half, LowerHalf(half, words), lane);
      store_rows(half, UpperHalf(half, words), lane + kCount / 2);
    } else {
      hn::StoreU(words, tag, address(lane));
    }
  }
};

// For texels of four bytes, and blocks that lie wholly inside the first layer of a surface with one sample.
struct DirectSurface {
  std::byte* data;
  std::size_t stride;

  explicit DirectSurface(const Surface& surface)
      : data(surface.image.data), stride(surface.image.row_stride) {}

  [[nodiscard]] HWY_INLINE BlockWords at(unsigned x, unsigned y) const {
    return {data + y * stride + std::size_t{x} * 4, stride};
  }
};

// Works on the surface itself if it can, and on a staged copy otherwise.
class BlockAccess {
 public:
  HWY_INLINE BlockAccess(const Surface& surface, const BlockPlace& place, int sample)
      : surface_(surface),
        place_(place),
        sample_(sample),
        inside_(place.x + kBlockSize <= surface.image.width && place.y + kBlockSize <= surface.image.height),
        direct_(surface.codec.bytes == 4 && inside_) {
    if (HWY_LIKELY(direct_)) return;
    surface.codec.bytes == 8 && inside_ ? move_pairs<true>() : staged_.read(surface, place, sample);
  }

  [[nodiscard]] HWY_INLINE BlockWords word(int index) {
    if (HWY_LIKELY(direct_)) return {surface_.address(place_, sample_), surface_.image.row_stride};
    return {reinterpret_cast<std::byte*>(staged_.words[index]), kBlockSize * sizeof(std::uint32_t)};
  }

  HWY_INLINE void commit() {
    if (HWY_LIKELY(direct_)) return;
    surface_.codec.bytes == 8 && inside_ ? move_pairs<false>() : staged_.write(surface_, place_, sample_);
  }

 private:
  // Stages a whole block of texels of two words, such as GL_RGBA16F's, or puts it back.
  template <bool kReads>
  HWY_NOINLINE void move_pairs() {
    const hn::CappedTag<std::uint32_t, kBlockSize> tag;
    std::byte* const first = surface_.address(place_, sample_);
    const std::size_t stride = surface_.image.row_stride;
    for (std::size_t lane = 0; lane < kBlockLanes; lane += hn::Lanes(tag)) {
      auto* memory =
          reinterpret_cast<std::uint32_t*>(first + lane / kBlockSize * stride) + lane % kBlockSize * 2;
      if constexpr (kReads) {
        auto low = hn::Zero(tag);
        auto high = hn::Zero(tag);
        hn::LoadInterleaved2(tag, memory, low, high);
        hn::Store(low, tag, staged_.words[0] + lane);
        hn::Store(high, tag, staged_.words[1] + lane);
      } else {
        hn::StoreInterleaved2(hn::Load(tag, staged_.words[0] + lane), hn::Load(tag, staged_.words[1] + lane),
                              tag, memory);
      }
    }
  }

  const Surface& surface_;
  const BlockPlace& place_;
  const int sample_;
  const bool inside_;
  const bool direct_;
  StagedBlock staged_;
};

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

}  // namespace glw::soft::pipeline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
