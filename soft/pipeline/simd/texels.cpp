// Reads the texels that Places name. Gathering a word for each lane is slow on every processor, so this loads
// neighbours together, and whole rows or windows where it can.
#include "soft/pipeline/kernels.h"

#define HWY_TARGET_INCLUDE "soft/pipeline/simd/texels.cpp"
#include <hwy/foreach_target.h>

#include "soft/pipeline/simd/places-inl.h"
#include "soft/pipeline/simd/texel_window-inl.h"

HWY_BEFORE_NAMESPACE();
namespace glw::soft::pipeline::HWY_NAMESPACE {

#if HWY_TARGET == HWY_AVX3

void read_texels(const Places& places, unsigned words, Taps* taps) {
  const TexelSource source(places.image, places.data, places.bytes);
  const Corners* const at = places.corners;
  const int count = places.count;
  for (; words != 0; words &= words - 1) {
    const int word = std::countr_zero(words);
    if (!places.neighbours.right && !places.neighbours.upper) {
      for (int i = 0; i < count; ++i) taps[word][i][0] = source.read(at[i].x0, at[i].y0, word);
      continue;
    }
    // Finding a window takes long, but in a loop of its own several overlap.
    std::pair<int, int> windows[kVectors];
    for (int i = 0; i < count; ++i) windows[i] = source.window_of(at[i].x0, at[i].y0);
    for (int i = 0; i < count; ++i)
      taps[word][i] = source.read_corners(at[i].x0, at[i].x1, at[i].y0, at[i].y1, windows[i], word);
  }
}

#else
namespace {

#if HWY_TARGET == HWY_AVX2
// 16 bytes from each address.
HWY_INLINE __m256 load_halves(const std::byte* low, const std::byte* high) {
  return _mm256_loadu2_m128(reinterpret_cast<const float*>(high), reinterpret_cast<const float*>(low));
}

// Turns four vectors of two elements each, in the order 0 and 4, 1 and 5 and so on, into one for each word.
HWY_INLINE Words transposed(__m256 a, __m256 b, __m256 c, __m256 d) {
  const __m256 parts[4] = {_mm256_unpacklo_ps(a, b), _mm256_unpacklo_ps(c, d), _mm256_unpackhi_ps(a, b),
                           _mm256_unpackhi_ps(c, d)};
  return {{as_ints(Floats{_mm256_shuffle_ps(parts[0], parts[1], 0x44)}),
           as_ints(Floats{_mm256_shuffle_ps(parts[0], parts[1], 0xee)}),
           as_ints(Floats{_mm256_shuffle_ps(parts[2], parts[3], 0x44)}),
           as_ints(Floats{_mm256_shuffle_ps(parts[2], parts[3], 0xee)})}};
}
#endif

// So many words from each offset on.
template <int kCount>
HWY_INLINE Words load_words(const std::byte* data, const std::int32_t* offsets) {
#if HWY_TARGET == HWY_AVX2
  const auto at = [&](int lane) { return data + static_cast<std::uint32_t>(offsets[lane]); };
  if constexpr (kCount == 2) {
    const auto pair = [&](int lane) GLW_INLINE_LAMBDA {
      return _mm256_castsi256_ps(in_all_lanes<std::int64_t>(at(lane)));
    };
    const auto four_pairs = [&](int first) GLW_INLINE_LAMBDA {
      return _mm256_blend_ps(_mm256_blend_ps(pair(first), pair(first + 1), 0xcc),
                             _mm256_blend_ps(pair(first + 4), pair(first + 5), 0xcc), 0xf0);
    };
    const __m256 a = four_pairs(0);
    const __m256 b = four_pairs(2);
    return {{as_ints(Floats{_mm256_shuffle_ps(a, b, 0x88)}), as_ints(Floats{_mm256_shuffle_ps(a, b, 0xdd)})}};
  } else if constexpr (kCount == 4) {
    return transposed(load_halves(at(0), at(4)), load_halves(at(1), at(5)), load_halves(at(2), at(6)),
                      load_halves(at(3), at(7)));
  }
#endif
  Words words;
#pragma GCC unroll 4
  for (int i = 0; i < kCount; ++i) words[i] = gather(data + std::ptrdiff_t{4} * i, offsets);
  return words;
}

// One vector's texels, for one corner.
template <int kWords>
HWY_INLINE void read_one(const std::byte* data, const std::int32_t* offsets, Taps* taps, int i, int corner) {
  const Words texels = load_words<kWords>(data, offsets);
#pragma GCC unroll 4
  for (int word = 0; word < kWords; ++word) taps[word][i][corner] = texels[word];
}

// `row` is 0 for the lower corners and 1 for the upper ones.
template <int kWords>
HWY_INLINE void read_left(const Places& places, int row, Taps* taps) {
  const std::byte* const data = places.data;
  for (int i = 0, count = places.count; i < count; ++i)
    read_one<kWords>(data, places.offsets[row][i], taps, i, 2 * row);
}

// Takes the right texels to follow the left ones in memory.
template <int kWords>
HWY_INLINE void read_pairs(const Places& places, int row, Taps* taps) {
  const std::byte* const data = places.data;
  const int bits = 8 * places.bytes;
  for (int i = 0, count = places.count; i < count; ++i) {
    const Words pair = load_words<2 * kWords>(data, places.offsets[row][i]);
#pragma GCC unroll 2
    for (int word = 0; word < kWords; ++word) {
      taps[word][i][2 * row] = pair[word];
      taps[word][i][2 * row + 1] = kWords == 1 && bits < 32 ? pair[0] >> bits : pair[kWords + word];
    }
  }
}

template <int kWords>
HWY_NOINLINE void read_right(const Places& places, int row, bool only_irregular, Taps* taps) {
  for (int i = 0; i < places.count; ++i) {
    if (only_irregular && all(places.to_right[i] == ints(1))) continue;
    HWY_ALIGN std::int32_t offsets[kWidth];
    store(add(load_ints(places.offsets[row][i]), places.to_right[i] * places.bytes), offsets);
    read_one<kWords>(places.data, offsets, taps, i, 2 * row + 1);
  }
}

#if HWY_TARGET == HWY_AVX2
template <bool kPairs>
HWY_INLINE void read_rows(const Places& places, int row, Taps* taps) {
  const std::byte* const data = places.data;
  const int bytes = places.bytes;
  const Ints first_bytes = (lane_numbers(0) & 3) * 0x04040404;
  for (int i = 0, count = places.count; i < count; ++i) {
    const std::int32_t* const offsets = places.offsets[row][i];
    const Ints into_row = subtract(load_ints(offsets), hn::Broadcast<0>(load_ints(offsets)));
    const Ints picks = hn::TableLookupBytes(into_row, first_bytes) + 0x03020100;
    const std::byte* const low = data + offsets[0];
    const std::byte* const high = data + offsets[kBlockSize];
    taps[0][i][2 * row] = hn::TableLookupBytes(as_ints(Floats{load_halves(low, high)}), picks);
    if (kPairs)
      taps[0][i][2 * row + 1] =
          hn::TableLookupBytes(as_ints(Floats{load_halves(low + bytes, high + bytes)}), picks);
  }
}
#endif

template <int kWords>
HWY_NOINLINE void read_row(const Places& places, int row, Taps* taps) {
  const bool has_pairs = kWords <= 2 && places.neighbours.right;
#if HWY_TARGET == HWY_AVX2
  if (kWords == 1 && places.are_in_rows) {
    has_pairs ? read_rows<true>(places, row, taps) : read_rows<false>(places, row, taps);
  } else
#endif
  {
    has_pairs ? read_pairs<std::min(kWords, 2)>(places, row, taps) : read_left<kWords>(places, row, taps);
  }
  if (places.neighbours.right && !(has_pairs && places.are_adjacent))
    read_right<kWords>(places, row, has_pairs, taps);
}

// A pass over a whole render target will soon want the rows above, and finds none of them in the caches.
HWY_INLINE void prefetch_above(const Places& places) {
  constexpr std::size_t kCachedBytes = 512 << 10;
  const std::size_t stride = places.image.row_stride;
  if (stride * places.image.height < kCachedBytes) return;
  const std::int32_t* const offsets = places.offsets[0][0];
  const auto above = reinterpret_cast<std::uintptr_t>(places.data) + kBlockSize * stride;
  for (int first = 0; first + kBlockLanes <= places.count * kWidth; first += 2 * kBlockLanes) {
#pragma GCC unroll 4
    for (int lane = 0; lane < kBlockLanes; lane += kBlockSize)
      __builtin_prefetch(std::bit_cast<const void*>(above + offsets[first + lane]));
  }
}

}  // namespace

void read_texels(const Places& places, unsigned /*words*/, Taps* taps) {
  prefetch_above(places);
  const auto read = places.bytes <= 4    ? read_row<1>
                    : places.bytes == 8  ? read_row<2>
                    : places.bytes == 12 ? read_row<3>
                                         : read_row<4>;
  read(places, 0, taps);
  if (places.neighbours.upper) read(places, 1, taps);
}

#if HWY_TARGET == HWY_AVX2
// Two texels side by side fill a vector, so nothing needs sorting by field until the end.
void filter_halves(const Places& places, const Floats* across, const Floats* up, Color* colors) {
  // The sign says to keep `near` as it is.
  const auto signed_weights = [](Floats weights) GLW_INLINE_LAMBDA {
    return select(less(0, weights), weights, floats(-0.0F));
  };
  const auto mix = [](__m256 near, __m256 far, __m256 weight) GLW_INLINE_LAMBDA {
    return _mm256_blendv_ps(near + (far - near) * weight, near, weight);
  };
  prefetch_above(places);
  const std::byte* const data = places.data;
  HWY_ALIGN float upwards[kVectors][kWidth];
  for (int i = 0; i < places.count; ++i) store(signed_weights(up[i]), upwards[i]);
  for (int i = 0, count = places.count; i < count; ++i) {
    const auto columns_of = [&](int lane) GLW_INLINE_LAMBDA {
      const auto row = [&](int side) GLW_INLINE_LAMBDA {
        return _mm256_cvtph_ps(_mm_loadu_si128(reinterpret_cast<const __m128i*>(
            data + static_cast<std::uint32_t>(places.offsets[side][i][lane]))));
      };
      return mix(row(0), row(1), _mm256_broadcast_ss(&upwards[i][lane]));
    };
    const auto two_lanes = [&](int lane, __m256 weight) GLW_INLINE_LAMBDA {
      const __m256 low = columns_of(lane);
      const __m256 high = columns_of(lane + 4);
      return mix(_mm256_insertf128_ps(low, _mm256_castps256_ps128(high), 1),
                 _mm256_permute2f128_ps(low, high, 0x31), weight);
    };
    const __m256 weights = signed_weights(across[i]).raw;
    const Words fields = transposed(
        two_lanes(0, _mm256_permute_ps(weights, 0x00)), two_lanes(1, _mm256_permute_ps(weights, 0x55)),
        two_lanes(2, _mm256_permute_ps(weights, 0xaa)), two_lanes(3, _mm256_permute_ps(weights, 0xff)));
    colors[i] = {{as_floats(fields[0]), as_floats(fields[1]), as_floats(fields[2]), as_floats(fields[3])}};
  }
}
#endif
#endif

}  // namespace glw::soft::pipeline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
