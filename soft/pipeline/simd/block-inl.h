// Reads and writes blocks of a surface as vectors.
#if defined(GLW_SIMD_BLOCK) == defined(HWY_TARGET_TOGGLE)
#ifdef GLW_SIMD_BLOCK
#undef GLW_SIMD_BLOCK
#else
#define GLW_SIMD_BLOCK
#endif

#include "soft/pipeline/prepared_state.h"
#include "soft/pipeline/simd/texel-inl.h"

HWY_BEFORE_NAMESPACE();
namespace glw::soft::pipeline::HWY_NAMESPACE {

inline constexpr std::array<float, 2> kPixelCentre = {0.5F, 0.5F};

HWY_INLINE Ints lane_columns(int lane) { return lane_numbers(lane) & (kBlockSize - 1); }
HWY_INLINE Ints lane_rows(int lane) { return lane_numbers(lane) >> 2; }

// One element for each pixel of a block, widened to 32 bits in vectors.
template <typename Element>
struct BlockElements {
  std::byte* first;
  std::size_t stride;

  [[nodiscard]] HWY_INLINE Element* address(int lane) const {
    return reinterpret_cast<Element*>(first + lane / kBlockSize * stride) + lane % kBlockSize;
  }

  [[nodiscard]] HWY_INLINE Ints load(int lane) const {
    if constexpr (sizeof(Element) == 4) {
      return load_rows(IntTag(), lane);
    } else {
      return hn::PromoteTo(IntTag(), load_rows(Narrow(), lane));
    }
  }

  // The values must fit.
  HWY_INLINE void store(Ints values, int lane) const {
    if constexpr (sizeof(Element) == 4) {
      store_rows(IntTag(), values, lane);
    } else {
      store_rows(Narrow(), hn::DemoteTo(Narrow(), values), lane);
    }
  }

 private:
  using Narrow = hn::Rebind<Element, IntTag>;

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
  HWY_INLINE void store_rows(Tag tag, hn::Vec<Tag> values, int lane) const {
    if constexpr (constexpr int kCount = hn::MaxLanes(Tag()); kCount > kBlockSize) {
      const hn::Half<Tag> half;
      store_rows(half, LowerHalf(half, values), lane);
      store_rows(half, UpperHalf(half, values), lane + kCount / 2);
    } else {
      hn::StoreU(values, tag, address(lane));
    }
  }
};

using BlockWords = BlockElements<std::int32_t>;

// The texels of a block that lies wholly inside its surface. They have 1, 2, 4 or 8 bytes.
template <int kBytes>
struct BlockTexels {
  static constexpr int kWords = (kBytes + 3) / 4;

  std::byte* first;
  std::size_t stride;

  [[nodiscard]] HWY_INLINE Words load(int lane) const {
    if constexpr (kBytes < 8) {
      return {{Elements{first, stride}.load(lane), ints(0), ints(0), ints(0)}};
    } else {
      const Words mixed = {{part(0, lane).load(lane), part(1, lane).load(lane)}};
      return interleaved(interleaved(mixed));
    }
  }

  HWY_INLINE void store(const Words& words, int lane) const {
    if constexpr (kBytes < 8) {
      Elements{first, stride}.store(words[0], lane);
    } else {
      const Words mixed = interleaved(words);
      part(0, lane).store(mixed[0], lane);
      part(1, lane).store(mixed[1], lane);
    }
  }

 private:
  using Elements =
      BlockElements<std::conditional_t<kBytes == 1, std::uint8_t,
                                       std::conditional_t<kBytes == 2, std::uint16_t, std::int32_t>>>;

#if HWY_TARGET == HWY_SCALAR
  [[nodiscard]] BlockWords part(int word, int lane) const {
    return {first + 4 * (word + lane % kBlockSize), stride};
  }
  static Words interleaved(const Words& words) { return words; }
#else
  // The left or the right half of each row.
  [[nodiscard]] HWY_INLINE BlockWords part(std::ptrdiff_t half, int /*lane*/) const {
    return {first + 16 * half, stride};
  }

  // Within each row. Doing this three times changes nothing.
  static HWY_INLINE Words interleaved(const Words& words) {
    return {{hn::InterleaveLower(IntTag(), words[0], words[1]),
             hn::InterleaveUpper(IntTag(), words[0], words[1]), ints(0), ints(0)}};
  }
#endif
};

// For blocks that lie wholly inside the first layer of a surface with one sample.
template <int kBytes>
struct DirectSurface {
  std::byte* data;
  std::size_t stride;

  explicit DirectSurface(const Surface& surface)
      : data(surface.image.data), stride(surface.image.row_stride) {}

  [[nodiscard]] HWY_INLINE BlockTexels<kBytes> at(unsigned x, unsigned y) const {
    return {data + y * stride + std::size_t{x} * kBytes, stride};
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
    stage<true>();
  }

  [[nodiscard]] HWY_INLINE BlockWords word(int index) {
    if (HWY_LIKELY(direct_)) return {surface_.address(place_, sample_), surface_.image.row_stride};
    return {reinterpret_cast<std::byte*>(staged_.words[index]), kBlockSize * sizeof(std::uint32_t)};
  }

  HWY_INLINE void commit() {
    if (HWY_LIKELY(direct_)) return;
    stage<false>();
  }

 private:
  // Copies the block to `staged_`, or back.
  template <bool kReads>
  HWY_NOINLINE void stage() {
    const int bytes = inside_ ? surface_.codec.bytes : 0;
    if (bytes == 1) return stage_whole<kReads, 1>();
    if (bytes == 2) return stage_whole<kReads, 2>();
    if (bytes == 8) return stage_whole<kReads, 8>();
    kReads ? staged_.read(surface_, place_, sample_) : staged_.write(surface_, place_, sample_);
  }

  template <bool kReads, int kBytes>
  HWY_INLINE void stage_whole() {
    const BlockTexels<kBytes> texels = {surface_.address(place_, sample_), surface_.image.row_stride};
    for_each_vector([&](int lane) GLW_INLINE_LAMBDA {
      if constexpr (kReads) {
        const Words words = texels.load(lane);
        for (int i = 0; i < texels.kWords; ++i) store(words[i], staged_.words[i] + lane);
      } else {
        texels.store(
            {{load_ints(staged_.words[0] + lane), load_ints(staged_.words[texels.kWords - 1] + lane)}}, lane);
      }
    });
  }

  const Surface& surface_;
  const BlockPlace& place_;
  const int sample_;
  const bool inside_;
  const bool direct_;
  StagedBlock staged_;
};

}  // namespace glw::soft::pipeline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
