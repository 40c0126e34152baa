// Lists the blocks of a tile that a primitive covers.
#if defined(GLW_SIMD_COVERAGE) == defined(HWY_TARGET_TOGGLE)
#ifdef GLW_SIMD_COVERAGE
#undef GLW_SIMD_COVERAGE
#else
#define GLW_SIMD_COVERAGE
#endif

#include "soft/pipeline/primitive.h"
#include "soft/pipeline/simd/block-inl.h"

HWY_BEFORE_NAMESPACE();
namespace glw::soft::pipeline::HWY_NAMESPACE {

// A sample is inside if per_column * x + per_row * y + at_corner[sample] is not negative, with x and y
// counted in pixels from the corner of the blocks that are being walked.
template <int kSamples>
struct Edge {
  std::int32_t per_column = 0;
  std::int32_t per_row = 0;
  std::array<std::int32_t, kSamples> at_corner{};
};

// Across a tile an edge's value changes by less than 2^30, so one that is larger keeps its sign when cut.
inline constexpr std::int64_t kFarFromEdge = std::int64_t{1} << 30;

// Samples on a left or a bottom edge are inside.
template <int kSamples>
HWY_INLINE Edge<kSamples> edge_of(const Primitive& primitive, int index, int left, int bottom) {
  const int from = index * primitive.corner_step;
  const int to = from + 1 == primitive.edge_count * primitive.corner_step ? 0 : from + 1;
  Edge<kSamples> edge = {primitive.y[from] - primitive.y[to], primitive.x[to] - primitive.x[from]};
  const bool inclusive = (edge.per_column > 0) | ((edge.per_column == 0) & (edge.per_row > 0));
  for (int sample = 0; sample < kSamples; ++sample) {
    const std::array<float, 2>& within =
        kSamples == 1 ? kPixelCentre : primitive.job->state->sample_positions[sample];
    const std::int64_t x = left * kSubpixels + static_cast<int>(within[0] * kSubpixels) - primitive.x[from];
    const std::int64_t y = bottom * kSubpixels + static_cast<int>(within[1] * kSubpixels) - primitive.y[from];
    const std::int64_t value = (edge.per_column * x + edge.per_row * y - !inclusive) >> kSubpixelBits;
    edge.at_corner[sample] = static_cast<std::int32_t>(std::clamp(value, -kFarFromEdge, kFarFromEdge));
  }
  return edge;
}

// A bit for each number from `first` up to `end`, which is at most 64.
constexpr std::uint64_t bits_between(int first, int end) {
  return (~std::uint64_t{0} >> (64 - end + first)) << first;
}

// The lanes of a block's columns, or of its rows, from a bit for each.
constexpr unsigned lanes_of_columns(std::uint64_t columns) { return (columns & 0xf) * 0x1111; }
constexpr unsigned lanes_of_rows(std::uint64_t rows) {
  return ((rows & 1) | (rows & 2) << 3 | (rows & 4) << 6 | (rows & 8) << 9) * 0xf;
}

struct CoveredBlock {
  int x;
  int y;
  unsigned pixels;
};

inline constexpr int kTileBlocks = kTileSize * kTileSize / kBlockLanes;

// What an edge adds for each pixel of a block.
template <int kSamples>
HWY_INLINE Ints steps_in_block(const Edge<kSamples>& edge, int lane) {
  const Ints first = add(lane_columns(0) * edge.per_column, lane_rows(0) * edge.per_row);
  return first + (edge.per_column * (lane % kBlockSize) + edge.per_row * (lane / kBlockSize));
}

// Most tiles of a large triangle are all inside it, or all outside. Gives the number of blocks if so.
template <int kEdges>
HWY_INLINE std::optional<int> cover_tile(const Edge<1> (&edges)[kEdges], const Box& tile,
                                         CoveredBlock* blocks) {
  int lowest = 0;
#pragma GCC unroll 4
  for (const Edge<1>& edge : edges) {
    const auto at_corner = [&](auto choose) {
      return edge.at_corner[0] + (kTileSize - 1) * (choose(edge.per_column) + choose(edge.per_row));
    };
    if (at_corner([](int step) { return std::max(step, 0); }) < 0) return 0;
    lowest = std::min(lowest, at_corner([](int step) { return std::min(step, 0); }));
  }
  if (lowest != 0) return std::nullopt;
  for (int y = tile.bottom; y < tile.top; y += kBlockSize) {
    for (int x = tile.left; x < tile.right; x += kBlockSize) *blocks++ = {x, y, kWholeBlock};
  }
  return kTileBlocks;
}

// For a target with one sample. Returns the number of blocks; `blocks` has room for one more.
//
// It takes 4 x 4 blocks at a time, and first tests each at the pixel that is farthest inside an edge, just as
// it then tests the 4 x 4 pixels of those that pass. Without `kCuts`, the box only says which blocks to look
// at.
template <int kEdges, bool kCuts>
HWY_INLINE int find_blocks(const Primitive& primitive, const Box& box, CoveredBlock* blocks) {
  constexpr int kSquare = kBlockSize * kBlockSize;
  constexpr int kParts = kBlockLanes / kWidth;
  const int left = box.left & ~(kBlockSize - 1);
  const int bottom = box.bottom & ~(kBlockSize - 1);
  Edge<1> edges[kEdges];
  Ints in_block[kEdges][kParts];
  Ints in_square[kEdges][kParts];
#pragma GCC unroll 4
  for (int i = 0; i < kEdges; ++i) {
    if (kEdges == 3 || i < primitive.edge_count) edges[i] = edge_of<1>(primitive, i, left, bottom);
    const int inmost = (kBlockSize - 1) * (std::max(edges[i].per_column, 0) + std::max(edges[i].per_row, 0));
    for_each_vector([&](int lane) GLW_INLINE_LAMBDA {
      const Ints steps = steps_in_block(edges[i], lane);
      in_block[i][lane / kWidth] = steps - inmost;
      in_square[i][lane / kWidth] = (steps << 2) + (edges[i].at_corner[0] + inmost);
    });
  }
  if (box.right - box.left == kTileSize && box.top - box.bottom == kTileSize) {
    if (const std::optional<int> count = cover_tile(edges, box, blocks)) return *count;
  }
  const auto inside = [&](auto value_of) GLW_INLINE_LAMBDA {
    unsigned outside = 0;
    for_each_vector([&](int lane) GLW_INLINE_LAMBDA {
      Ints signs = ints(0);
#pragma GCC unroll 4
      for (int i = 0; i < kEdges; ++i) signs = signs | value_of(i, lane);
      outside |= sign_bits(signs) << lane;
    });
    return ~outside;
  };
  const std::uint64_t columns = bits_between(box.left - left, box.right - left);
  const std::uint64_t rows = bits_between(box.bottom - bottom, box.top - bottom);
  const auto blocks_in = [](int pixels) {
    return std::min((pixels + kBlockSize - 1) / kBlockSize, kBlockSize);
  };
  CoveredBlock* next = blocks;
  for (int square_y = 0; square_y < box.top - bottom; square_y += kSquare) {
    const unsigned block_rows = (1U << (kBlockSize * blocks_in(box.top - bottom - square_y))) - 1;
    for (int square_x = 0; square_x < box.right - left; square_x += kSquare) {
      alignas(64) std::int32_t at_block[kEdges][kBlockLanes];
      unsigned touched = block_rows & lanes_of_columns((1U << blocks_in(box.right - left - square_x)) - 1);
      touched &= inside([&](int i, int lane) GLW_INLINE_LAMBDA {
        const Ints value =
            in_square[i][lane / kWidth] + (edges[i].per_column * square_x + edges[i].per_row * square_y);
        store(value, at_block[i] + lane);
        return value;
      });
      for (; touched != 0; touched &= touched - 1) {
        const int block = std::countr_zero(touched);
        const int x = square_x + block % kBlockSize * kBlockSize;
        const int y = square_y + (block & ~(kBlockSize - 1));
        unsigned pixels = kCuts ? lanes_of_rows(rows >> y) & lanes_of_columns(columns >> x) : 0xffff;
        pixels &= inside([&](int i, int lane)
                             GLW_INLINE_LAMBDA { return in_block[i][lane / kWidth] + at_block[i][block]; });
        *next = {left + x, bottom + y, pixels};
        next += pixels != 0;
      }
    }
  }
  return static_cast<int>(next - blocks);
}

// The same for a target with more. `samples` gets the coverage of each block.
template <int kSamples>
HWY_NOINLINE int find_samples(const Primitive& primitive, const Box& box, CoveredBlock* blocks,
                              Coverage* samples) {
  constexpr int kEdges = 4;
  const int left = box.left & ~(kBlockSize - 1);
  const int bottom = box.bottom & ~(kBlockSize - 1);
  Edge<kSamples> edges[kEdges];
  Ints in_block[kEdges][kBlockLanes / kWidth];
  for (int i = 0; i < kEdges; ++i) {
    if (i < primitive.edge_count) edges[i] = edge_of<kSamples>(primitive, i, left, bottom);
    for_each_vector([&](int lane)
                        GLW_INLINE_LAMBDA { in_block[i][lane / kWidth] = steps_in_block(edges[i], lane); });
  }
  const auto inside = [&](int sample, int x, int y) GLW_INLINE_LAMBDA {
    unsigned outside = 0;
    for_each_vector([&](int lane) GLW_INLINE_LAMBDA {
      Ints signs = ints(0);
#pragma GCC unroll 4
      for (int i = 0; i < kEdges; ++i) {
        const int at_block = edges[i].at_corner[sample] + edges[i].per_row * y + edges[i].per_column * x;
        signs = signs | (in_block[i][lane / kWidth] + at_block);
      }
      outside |= sign_bits(signs) << lane;
    });
    return ~outside;
  };
  int count = 0;
  const std::uint64_t all_columns = bits_between(box.left - left, box.right - left);
  int y = 0;
  for (std::uint64_t rows = bits_between(box.bottom - bottom, box.top - bottom); rows != 0;
       rows >>= kBlockSize, y += kBlockSize) {
    int x = 0;
    for (std::uint64_t columns = all_columns; columns != 0; columns >>= kBlockSize, x += kBlockSize) {
      const unsigned pixels = lanes_of_rows(rows) & lanes_of_columns(columns);
      Coverage covered = 0;
      for (int sample = 0; sample < kSamples; ++sample)
        covered |= Coverage{pixels & inside(sample, x, y)} << (sample * kBlockLanes);
      samples[count] = covered;
      blocks[count] = {left + x, bottom + y, pixels_of(covered)};
      count += covered != 0;
    }
  }
  return count;
}

}  // namespace glw::soft::pipeline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
