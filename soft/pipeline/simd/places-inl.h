// The texels that the chosen vectors of a batch read from one two-dimensional image. texels.cpp reads them.
#if defined(GLW_SIMD_PLACES) == defined(HWY_TARGET_TOGGLE)
#ifdef GLW_SIMD_PLACES
#undef GLW_SIMD_PLACES
#else
#define GLW_SIMD_PLACES
#endif

#include "soft/pipeline/simd/keyed_lanes-inl.h"
#include "soft/pipeline/simd/texel-inl.h"

HWY_BEFORE_NAMESPACE();
namespace glw::soft::pipeline::HWY_NAMESPACE {

// Inside the image, except that x1 may be one beyond its last column.
struct Corners {
  Ints x0;
  Ints x1;
  Ints y0;
  Ints y1;
};

// Which texels are read besides the one at (x0, y0).
struct Neighbours {
  bool right = false;
  bool upper = false;
};

// For each word of a texel and each vector: (x0, y0), (x1, y0), (x0, y1) and (x1, y1). Bytes beyond a texel's
// own are arbitrary.
using Taps = Words[kVectors];

struct Places {
  const Image& image;
  const std::byte* data;
  int bytes;
  int count;
  Neighbours neighbours;

  HWY_INLINE Places(const Image& source, std::size_t layer, const TexelCodec& codec, int vectors)
      : image(source), data(source.data + layer * source.layer_stride), bytes(codec.bytes), count(vectors) {}

#if HWY_TARGET == HWY_AVX3
  Corners corners[kVectors];

  template <bool kHasNeighbours, typename CornersOf>
  HWY_INLINE void locate(CornersOf corners_of) {
    for (int i = 0; i < count; ++i) corners[i] = corners_of(i);
  }
#else
  static constexpr int kRowBytes = 16;

  HWY_ALIGN std::int32_t offsets[2][kVectors][kWidth];  // of (x0, y0), and of (x0, y1)
  Ints to_right[kVectors];                              // x1 - x0
  bool are_adjacent = true;                             // whether that is always 1
  // Whether each row of a block reads within kRowBytes from its first texel, as in a copy or an image filter.
  bool are_in_rows = false;

  // `corners_of` takes the number of a vector.
  template <bool kHasNeighbours, typename CornersOf>
  HWY_INLINE void locate(CornersOf corners_of) {
    const Ints stride = ints(static_cast<std::int64_t>(image.row_stride));
    const Ints size = ints(bytes);
    auto reach = as_uints(ints(0));
    Ints irregular = ints(0);
    const auto put = [&](Ints offset, std::int32_t* target) HWY_ATTR {
      store(offset, target);
#if HWY_TARGET == HWY_AVX2
      reach = hn::Max(reach, as_uints(subtract(offset, hn::Broadcast<0>(offset))));
#endif
    };
    for (int i = 0, end = count; i < end; ++i) {
      const Corners at = corners_of(i);
      const Ints column = multiply(at.x0, size);
      put(add(column, multiply(at.y0, stride)), offsets[0][i]);
      if (!kHasNeighbours) continue;
      put(add(column, multiply(at.y1, stride)), offsets[1][i]);
      to_right[i] = subtract(at.x1, at.x0);
      irregular = irregular | (to_right[i] ^ ints(1));
    }
    are_adjacent = all(irregular == ints(0));
    // A buffer texture may lack kImageSlack.
    are_in_rows = HWY_TARGET == HWY_AVX2 && bytes <= 4 && image.height > 1 &&
                  all(less_unsigned(as_ints(reach), ints(kRowBytes - bytes + 1)));
  }
#endif
};

// Fills taps[word] for each word that has its bit in `words`, and perhaps for others of the texel.
void read_texels(const Places& places, unsigned words, Taps* taps);

#if HWY_TARGET == HWY_AVX2
// For adjacent texels of four half floats: their linear filter, with the bits of `between`, by field.
void filter_halves(const Places& places, const Floats* across, const Floats* up, Color* colors);
#endif

}  // namespace glw::soft::pipeline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
