// Reads words of texels with AVX-512. The texels that a block of pixels needs mostly lie close together, and
// it is faster to load a window of them and shuffle it than to gather.
#if defined(GLW_SIMD_TEXEL_WINDOW) == defined(HWY_TARGET_TOGGLE)
#ifdef GLW_SIMD_TEXEL_WINDOW
#undef GLW_SIMD_TEXEL_WINDOW
#else
#define GLW_SIMD_TEXEL_WINDOW
#endif

#include "soft/pipeline/image.h"
#include "soft/pipeline/simd/block-inl.h"

HWY_BEFORE_NAMESPACE();
namespace glw::soft::pipeline::HWY_NAMESPACE {

#if HWY_TARGET == HWY_AVX3
// Positions are as in Corners. Bytes beyond a texel's own are arbitrary.
class TexelSource {
 public:
  HWY_INLINE TexelSource(const Image& image, const std::byte* layer, int bytes)
      : data_(layer),
        stride_(static_cast<std::int64_t>(image.row_stride)),
        bytes_(bytes),
        size_shift_(std::countr_zero(static_cast<unsigned>(bytes))),
        width_(image.width),
        height_(image.height) {}

  // For texels of up to four bytes.
  [[nodiscard]] HWY_INLINE Ints read(Ints x, Ints y) const {
    if (has_windows()) {
      const auto [left, bottom] = window_for(x, y, kBlockSize);
      const Ints column = x - left;
      const Ints row = y - bottom;
      if (all(less_unsigned(column | row, ints(kBlockSize)))) {
        const BlockWords window = {const_cast<std::byte*>(window_start(left, bottom)),
                                   static_cast<std::size_t>(stride_)};
        return hn::TableLookupLanes(window.load(0), hn::IndicesFromVec(IntTag(), column | (row << 2)));
      }
    }
    return gather_texels(x, y);
  }

  // Where read_corners will look first.
  [[nodiscard]] HWY_INLINE std::pair<int, int> window_of(Ints x0, Ints y0) const {
    return window_for(x0, y0, kWindow);
  }

  // In the order (x0, y0), (x1, y0), (x0, y1), (x1, y1).
  [[nodiscard]] HWY_INLINE Words read_corners(Ints x0, Ints x1, Ints y0, Ints y1,
                                              std::pair<int, int> window) const {
    if (has_windows()) {
      const auto [left, bottom] = window;
      const Ints columns[2] = {x0 - left, x1 - left};
      const Ints rows[2] = {y0 - bottom, y1 - bottom};
      if (all(less_unsigned(columns[0] | columns[1] | rows[0] | rows[1], ints(kWindow)))) {
        return pick_corners(load_window(window_start(left, bottom)), columns, rows);
      }
      // Gathering two neighbours takes hardly longer than gathering one.
      if (all(less_unsigned(subtract(x1, x0), ints(2)))) {
        const Mask moves = x0 < x1;
        const Words lower = gather_pairs(add(x0 << 2, y0 * stride_));
        const Words upper = gather_pairs(add(x0 << 2, y1 * stride_));
        return {{lower[0], select(moves, lower[1], lower[0]), upper[0], select(moves, upper[1], upper[0])}};
      }
    }
    return {{gather_texels(x0, y0), gather_texels(x1, y0), gather_texels(x0, y1), gather_texels(x1, y1)}};
  }

  // The same two, for one word of texels of any size.
  [[nodiscard]] HWY_INLINE Ints read(Ints x, Ints y, int word) const {
    if (bytes_ <= 4) return read(x, y);
    if (has_wide_windows()) {
      const auto [left, bottom] = window_for(x, y, kBlockSize);
      const Ints column = x - left;
      const Ints row = y - bottom;
      if (all(less_unsigned(column | row, ints(kBlockSize)))) {
        const std::byte* first = window_start(left, bottom);
        return pick(two_rows(first), two_rows(first + 2 * stride_), (column << 1) | (row << 3) | word);
      }
    }
    return gather_words(x, y, word);
  }

  [[nodiscard]] HWY_INLINE Words read_corners(Ints x0, Ints x1, Ints y0, Ints y1, std::pair<int, int> window,
                                              int word) const {
    if (bytes_ <= 4) return read_corners(x0, x1, y0, y1, window);
    if (has_wide_windows()) {
      const auto [left, bottom] = window;
      const Ints columns[2] = {x0 - left, x1 - left};
      const Ints rows[2] = {y0 - bottom, y1 - bottom};
      if (all(less_unsigned(columns[0] | columns[1] | rows[0] | rows[1], ints(kWindow))))
        return pick_corners(load_wide_window(window_start(left, bottom), word), columns, rows);
    }
    return {{gather_words(x0, y0, word), gather_words(x1, y0, word), gather_words(x0, y1, word),
             gather_words(x1, y1, word)}};
  }

 private:
  static constexpr int kWindow = 8;

  [[nodiscard]] bool has_wide_windows() const {
    return bytes_ == 8 && width_ >= kWindow && height_ >= kWindow;
  }

  [[nodiscard]] HWY_INLINE Ints gather_words(Ints x, Ints y, int word) const {
    return gather(data_ + std::ptrdiff_t{4} * word, add(x * bytes_, y * stride_));
  }

  [[nodiscard]] bool has_windows() const {
    return size_shift_ == 2 && width_ >= kWindow && height_ >= kWindow;
  }

  [[nodiscard]] HWY_INLINE Ints gather_texels(Ints x, Ints y) const {
    return gather(data_, add(x << size_shift_, y * stride_));
  }

  // A window starts at the lowest column and row that the four corner pixels of the block need.
  [[nodiscard]] HWY_INLINE std::pair<int, int> window_for(Ints x, Ints y, int size) const {
    const __m512i pairs = (x | (y << 16)).raw;
    const __m128i ends = _mm_min_epu16(_mm512_castsi512_si128(pairs), _mm512_extracti32x4_epi32(pairs, 3));
    const int lowest = _mm_cvtsi128_si32(_mm_min_epu16(ends, _mm_srli_si128(ends, 12)));
    return {std::min(lowest & 0xffff, width_ - size), std::min(lowest >> 16, height_ - size)};
  }

  [[nodiscard]] HWY_INLINE const std::byte* window_start(int left, int bottom) const {
    return data_ + bottom * stride_ + std::ptrdiff_t{left} * bytes_;
  }

  // Of the 32 words in two vectors.
  static HWY_INLINE Ints pick(Ints first, Ints second, Ints index) {
    return Ints{_mm512_permutex2var_epi32(first.raw, index.raw, second.raw)};
  }

  // The word at each offset, and the next.
  [[nodiscard]] HWY_INLINE Words gather_pairs(Ints offsets) const {
    const Ints first{_mm512_i32gather_epi64(_mm512_castsi512_si256(offsets.raw), data_, 1)};
    const Ints second{_mm512_i32gather_epi64(_mm512_extracti64x4_epi64(offsets.raw, 1), data_, 1)};
    return {{pick(first, second, lane_numbers(0) << 1), pick(first, second, (lane_numbers(0) << 1) | 1)}};
  }

  [[nodiscard]] HWY_INLINE Ints two_rows(const std::byte* lower) const {
    const hn::Half<IntTag> half;
    return hn::Combine(IntTag(), hn::LoadU(half, reinterpret_cast<const std::int32_t*>(lower + stride_)),
                       hn::LoadU(half, reinterpret_cast<const std::int32_t*>(lower)));
  }

  // A window is four vectors of two rows each.
  [[nodiscard]] HWY_INLINE Words load_window(const std::byte* first) const {
    return {{two_rows(first), two_rows(first + 2 * stride_), two_rows(first + 4 * stride_),
             two_rows(first + 6 * stride_)}};
  }

  [[nodiscard]] HWY_INLINE Words load_wide_window(const std::byte* first, int word) const {
    const auto row = [&](int index) HWY_ATTR {
      return hn::LoadU(IntTag(), reinterpret_cast<const std::int32_t*>(first + index * stride_));
    };
    const Ints wanted = (lane_numbers(0) << 1) | word;
    return {{pick(row(0), row(1), wanted), pick(row(2), row(3), wanted), pick(row(4), row(5), wanted),
             pick(row(6), row(7), wanted)}};
  }

  static HWY_INLINE Words pick_corners(const Words& window, const Ints (&columns)[2], const Ints (&rows)[2]) {
    Words corners;
#pragma GCC unroll 4
    for (int i = 0; i < 4; ++i) {
      const Ints index = columns[i % 2] | (rows[i / 2] << 3);
      corners[i] = select(rows[i / 2] < ints(kWindow / 2), pick(window[0], window[1], index),
                          pick(window[2], window[3], index));
    }
    return corners;
  }

  const std::byte* data_;
  std::int64_t stride_;
  int bytes_;
  int size_shift_;
  int width_;
  int height_;
};
#endif

}  // namespace glw::soft::pipeline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
