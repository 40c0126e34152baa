// Reads texels of up to four bytes from a two-dimensional image. The texels that a block of pixels needs
// mostly lie close together, and with 16 lanes it is faster to load a window of them and shuffle it than to
// gather.
#if defined(GLW_SIMD_TEXEL_WINDOW) == defined(HWY_TARGET_TOGGLE)
#ifdef GLW_SIMD_TEXEL_WINDOW
#undef GLW_SIMD_TEXEL_WINDOW
#else
#define GLW_SIMD_TEXEL_WINDOW
#endif

#include "soft/pipeline/image.h"
#include "soft/pipeline/simd/block-inl.h"
#include "soft/pipeline/simd/texel-inl.h"

HWY_BEFORE_NAMESPACE();
namespace glw::soft::pipeline::HWY_NAMESPACE {

// Positions must be inside the image. Bytes beyond a texel's own are arbitrary.
class TexelSource {
 public:
  HWY_INLINE TexelSource(const Image& image, const TexelCodec& codec)
      : data_(image.data),
        stride_(static_cast<std::int64_t>(image.row_stride)),
        size_shift_(std::countr_zero(codec.bytes)),
        width_(image.width),
        height_(image.height) {}

  [[nodiscard]] HWY_INLINE Ints read(Ints x, Ints y) const {
#if HWY_TARGET == HWY_AVX3
    if (has_windows()) {
      const auto [left, bottom] = window_for(x, y, kBlockSize);
      const Ints column = x - left;
      const Ints row = y - bottom;
      if (all(less_unsigned(column | row, ints(kBlockSize)))) {
        const BlockWords window = {window_start(left, bottom), static_cast<std::size_t>(stride_)};
        return hn::TableLookupLanes(window.load(0), hn::IndicesFromVec(IntTag(), column | (row << 2)));
      }
    }
#endif
    return gather_texels(x, y);
  }

  // In the order (x0, y0), (x1, y0), (x0, y1), (x1, y1).
  [[nodiscard]] HWY_INLINE Words read_corners(Ints x0, Ints x1, Ints y0, Ints y1) const {
#if HWY_TARGET == HWY_AVX3
    if (has_windows()) {
      const auto [left, bottom] = window_for(x0, y0, kWindow);
      const Ints columns[2] = {x0 - left, x1 - left};
      const Ints rows[2] = {y0 - bottom, y1 - bottom};
      if (all(less_unsigned(columns[0] | columns[1] | rows[0] | rows[1], ints(kWindow)))) {
        return read_window(window_start(left, bottom), columns, rows);
      }
    }
#endif
    return {{gather_texels(x0, y0), gather_texels(x1, y0), gather_texels(x0, y1), gather_texels(x1, y1)}};
  }

 private:
  static constexpr int kWindow = 8;

  [[nodiscard]] bool has_windows() const {
    return size_shift_ == 2 && width_ >= kWindow && height_ >= kWindow;
  }

  [[nodiscard]] HWY_INLINE Ints gather_texels(Ints x, Ints y) const {
    return gather(data_, add(x << size_shift_, y * stride_));
  }

#if HWY_TARGET == HWY_AVX3
  // A window starts at the lowest column and row that the four corner pixels of the block need.
  [[nodiscard]] HWY_INLINE std::pair<int, int> window_for(Ints x, Ints y, int size) const {
    const __m512i pairs = (x | (y << 16)).raw;
    const __m128i ends = _mm_min_epu16(_mm512_castsi512_si128(pairs), _mm512_extracti32x4_epi32(pairs, 3));
    const int lowest = _mm_cvtsi128_si32(_mm_min_epu16(ends, _mm_srli_si128(ends, 12)));
    return {std::min(lowest & 0xffff, width_ - size), std::min(lowest >> 16, height_ - size)};
  }

  [[nodiscard]] HWY_INLINE std::byte* window_start(int left, int bottom) const {
    return data_ + bottom * stride_ + std::ptrdiff_t{left} * 4;
  }

  [[nodiscard]] HWY_INLINE Words read_window(const std::byte* first, const Ints (&columns)[2],
                                             const Ints (&rows)[2]) const {
    const hn::Half<IntTag> half;
    Ints row_pairs[4];
#pragma GCC unroll 4
    for (int i = 0; i < 4; ++i) {
      const std::byte* lower = first + stride_ * 2 * i;
      row_pairs[i] =
          hn::Combine(IntTag(), hn::LoadU(half, reinterpret_cast<const std::int32_t*>(lower + stride_)),
                      hn::LoadU(half, reinterpret_cast<const std::int32_t*>(lower)));
    }
    Words corners;
#pragma GCC unroll 4
    for (int i = 0; i < 4; ++i) {
      const Ints index = columns[i % 2] | (rows[i / 2] << 3);
      corners[i] = select(rows[i / 2] < ints(kWindow / 2),
                          Ints{_mm512_permutex2var_epi32(row_pairs[0].raw, index.raw, row_pairs[1].raw)},
                          Ints{_mm512_permutex2var_epi32(row_pairs[2].raw, index.raw, row_pairs[3].raw)});
    }
    return corners;
  }
#endif

  std::byte* data_;
  std::int64_t stride_;
  int size_shift_;
  int width_;
  int height_;
};

}  // namespace glw::soft::pipeline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
