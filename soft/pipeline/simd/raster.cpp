// Finds the blocks of a tile that each primitive covers, and gathers them into batches for shading.
#include "soft/pipeline/clear.h"
#include "soft/pipeline/fragment_observer.h"
#include "soft/pipeline/kernels.h"
#include "soft/pipeline/pixel_watch.h"
#include "soft/pipeline/planes.h"

#define HWY_TARGET_INCLUDE "soft/pipeline/simd/raster.cpp"
#include <hwy/foreach_target.h>

#include "soft/pipeline/simd/block-inl.h"
#include "soft/pipeline/simd/interpolate-inl.h"

HWY_BEFORE_NAMESPACE();
namespace glw::soft::pipeline::HWY_NAMESPACE {
namespace {

// A sample is inside if per_column * x + per_row * y + at_corner[sample] is not negative, with x and y
// counted in pixels from the corner of the blocks that are being walked.
template <int kSamples>
struct Edge {
  std::int32_t per_column = 0;
  std::int32_t per_row = 0;
  std::array<std::int32_t, kSamples> at_corner{};
};

// Across a tile an edge's value changes by less than 2^30, so one that is larger keeps its sign when cut.
constexpr std::int64_t kFarFromEdge = std::int64_t{1} << 30;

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

// Takes the hidden pixels out of `blocks`, which suit a DirectSurface, and then the empty blocks.
template <bool kWrites>
HWY_INLINE int test_usual_depth(const PreparedState& state, const Planes& planes, CoveredBlock* blocks,
                                int count) {
  const DirectSurface surface(state.depth.surface);
  const FieldCodec field = state.depth.surface.codec.fields[gl::kDepth];
  const Ints field_mask = ints(field.mask());
  const float lowest = state.lowest_depth;
  const float highest = state.highest_depth;
  const Mask if_less = every_lane(state.depth.comparison.less);
  const Mask if_equal = every_lane(state.depth.comparison.equal);
  const Mask if_greater = every_lane(state.depth.comparison.greater);
  int kept = 0;
  for (int i = 0; i < count; ++i) {
    const CoveredBlock block = blocks[i];
    const BlockWords memory = surface.at(block.x, block.y);
    unsigned passed = 0;
    for (int lane = 0; lane < kBlockLanes; lane += kWidth) {
      const Floats depth =
          clamp(depth_at(planes, offset_of(planes, {block.x, block.y}, lane, kPixelCentre)), lowest, highest);
      const Ints incoming = encode_depth(field, depth);
      const Ints word = memory.load(lane);
      const Ints stored = word & field_mask;
      const Mask passes = mask_of(block.pixels >> lane) &
                          ((if_less & less_unsigned(incoming, stored)) | (if_equal & (incoming == stored)) |
                           (if_greater & less_unsigned(stored, incoming)));
      if (kWrites) memory.store(select(passes, merge_bits(field_mask, incoming, word), word), lane);
      passed |= bits_of(passes) << lane;
    }
    blocks[kept] = {block.x, block.y, passed};
    kept += passed != 0;
  }
  return kept;
}

// A tile's primitives are scattered over the scene, which another core has written.
HWY_INLINE void prefetch_ahead(std::span<const Primitive* const> primitives, std::size_t current) {
  constexpr std::size_t kDistance = 3;
  if (current + 2 * kDistance >= primitives.size()) return;
  const Primitive* far = primitives[current + 2 * kDistance];
  __builtin_prefetch(&far->job);
  __builtin_prefetch(&far->vertices);
  __builtin_prefetch(&far->size);
  const Primitive& near = *primitives[current + kDistance];
  if (near.job == nullptr) return;
  for (int row = row::kWindowX; row <= row::kInverseW; ++row) near.vertices[0].prefetch(row);
  for (const Interpolant& input : near.job->smooth) near.vertices[0].prefetch(input.row);
}

class TileRenderer {
 public:
  explicit TileRenderer(RegisterFile& registers) : registers_(registers) {}

  void draw(std::span<const Primitive* const> primitives, const Box& tile) {
    for (std::size_t i = 0; i < primitives.size(); ++i) {
      prefetch_ahead(primitives, i);
      const Primitive* primitive = primitives[i];
      if (primitive->job != batch_.job) switch_job(primitive->job);
      const Box box = primitive->box & tile;
      if (primitive->shape == Shape::kClear) {
        run_clear(*primitive->clear, box);
        continue;
      }
      const int count = batch_.job->state->samples > 1 ? walk_samples(*primitive, box)
                        : primitive->edge_count == 3   ? walk<1, 3>(*primitive, box)
                                                       : walk<1, 4>(*primitive, box);
      if (count == 0) continue;
      if (HWY_UNLIKELY(batch_.job->probe != nullptr)) {
        batch_.job->state->watch->begin_fragment(*primitive);
        continue;
      }
      if (batch_.job->fragments_shaded != nullptr) count_fragments(count);
      if (primitive->shape <= Shape::kPoint && primitive->layer == 0 && box.right <= usual_right_ &&
          box.top <= usual_top_) {
        add_usual_blocks(*primitive, count);
      } else {
        add_any_blocks(*primitive, count);
      }
    }
    switch_job(nullptr);
  }

 private:
  [[nodiscard]] Coverage coverage_of(int block) const {
    return batch_.job->state->samples > 1 ? covered_samples_[block] : covered_[block].pixels;
  }

  HWY_NOINLINE int walk_samples(const Primitive& primitive, const Box& box) {
    return batch_.job->state->samples == 4 ? walk<4, 4>(primitive, box)
                                           : walk<kMaxSamples, 4>(primitive, box);
  }

  HWY_NOINLINE void count_fragments(int count) const {
    const FragmentJob& job = *batch_.job;
    std::uint64_t fragments = 0;
    for (int i = 0; i < count; ++i)
      fragments += samples_in(job.shades_samples ? coverage_of(i) : covered_[i].pixels);
    *job.fragments_shaded += fragments;
  }

  void switch_job(const FragmentJob* job) {
    if (batch_.count != 0) shade();
    if (batch_.job != nullptr && batch_.job->samples_passed != nullptr)
      *batch_.job->samples_passed += batch_.samples_passed;
    batch_.samples_passed = 0;
    batch_.job = job;
    if (job == nullptr) return;
    batch_.invocation = job->invocation;
    if (job->invocation.program != nullptr)
      batch_.invocation.registers = registers_.reserve(*job->invocation.program);

    const PreparedState& state = *job->state;
    const bool is_usual = state.samples == 1 && !state.stencil.enabled && state.watch == nullptr &&
                          (state.source->observer == nullptr || !state.source->observer->wants_tests()) &&
                          !state.source->raster.polygon_stipple &&
                          (!state.depth.enabled || state.depth.surface.codec.bytes == 4);
    usual_right_ = is_usual ? state.source->target.width & ~(kBlockSize - 1) : 0;
    usual_top_ = state.source->target.height & ~(kBlockSize - 1);
  }

  HWY_NOINLINE void shade() {
    Invocation& invocation = batch_.invocation;
    invocation.use_lanes(batch_.count * kBlockLanes);
    if (execute(invocation, invocation.program->body.data())) write_fragments(batch_);
    batch_.count = 0;
    batch_.smooth_blocks = 0;
    batch_.all_direct = true;
  }

  HWY_NOINLINE int cover_tile(int left, int bottom) {
    CoveredBlock* next = covered_.data();
    for (int y = 0; y < kTileSize; y += kBlockSize) {
      for (int x = 0; x < kTileSize; x += kBlockSize) *next++ = {left + x, bottom + y, kWholeBlock};
    }
    return kTileBlocks;
  }

  // Lists in covered_ the blocks that the primitive touches, and returns their number.
  template <int kSamples, int kEdges>
  HWY_INLINE int walk(const Primitive& primitive, const Box& box) {
    const int left = box.left & ~(kBlockSize - 1);
    const int bottom = box.bottom & ~(kBlockSize - 1);
    Edge<kSamples> edges[kEdges];
    Ints in_block[kEdges][kBlockLanes / kWidth];
#pragma GCC unroll 4
    for (int i = 0; i < kEdges; ++i) {
      if (kEdges == 3 || i < primitive.edge_count) edges[i] = edge_of<kSamples>(primitive, i, left, bottom);
      for (int lane = 0; lane < kBlockLanes; lane += kWidth) {
        in_block[i][lane / kWidth] =
            add(lane_columns(lane) * edges[i].per_column, lane_rows(lane) * edges[i].per_row);
      }
    }
    const auto inside = [&](int sample, int x, int y) HWY_ATTR {
      unsigned outside = 0;
      for (int lane = 0; lane < kBlockLanes; lane += kWidth) {
        Ints signs = ints(0);
#pragma GCC unroll 4
        for (int i = 0; i < kEdges; ++i) {
          const int at_block = edges[i].at_corner[sample] + edges[i].per_row * y + edges[i].per_column * x;
          signs = signs | (in_block[i][lane / kWidth] + at_block);
        }
        outside |= bits_of(negative(signs)) << lane;
      }
      return ~outside;
    };

    if (kSamples == 1 && box.right - box.left == kTileSize && box.top - box.bottom == kTileSize) {
      // Most tiles of a large triangle are all inside it, or all outside.
      int lowest = 0;
      for (const Edge<kSamples>& edge : edges) {
        const auto at_corner = [&](auto choose) {
          return edge.at_corner[0] + (kTileSize - 1) * (choose(edge.per_column) + choose(edge.per_row));
        };
        if (at_corner([](int step) { return std::max(step, 0); }) < 0) return 0;
        lowest = std::min(lowest, at_corner([](int step) { return std::min(step, 0); }));
      }
      if (lowest == 0) return cover_tile(left, bottom);
    }

    // Listing the blocks first keeps branches that cannot be predicted out of this loop.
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
        if (kSamples > 1) covered_samples_[count] = covered;
        covered_[count] = {left + x, bottom + y,
                           kSamples > 1 ? pixels_of(covered) : static_cast<unsigned>(covered)};
        count += covered != 0;
      }
    }
    return count;
  }

  // The short way, for blocks that suit a DirectSurface and have no test but that for depth.
  HWY_INLINE void add_usual_blocks(const Primitive& primitive, int count) {
    const FragmentJob& job = *batch_.job;
    const PreparedState& state = *job.state;
    const Planes planes = planes_of(primitive);
    if (state.depth.enabled && job.tests_early && state.depth.writes) {
      count = test_usual_depth<true>(state, planes, covered_.data(), count);
    } else if (state.depth.enabled && (job.tests_early || job.rejects_early)) {
      count = test_usual_depth<false>(state, planes, covered_.data(), count);
    }
    if (job.samples_passed != nullptr && job.tests_early) {
      for (int i = 0; i < count; ++i) batch_.samples_passed += std::popcount(covered_[i].pixels);
    }
    if (count == 0 || batch_.invocation.program == nullptr) return;
    find_slopes(primitive, slopes_.data());
    for (int i = 0; i < count; ++i) {
      const CoveredBlock& covered = covered_[i];
      const Block& block =
          batch_.blocks[batch_.count] = {{covered.x, covered.y}, primitive.front, covered.pixels};
      if (!job.tests_early) find_depths(planes, block.place);
      fill_block(primitive, planes, block, block.coverage);
      if (++batch_.count == kBatchBlocks) shade();
    }
  }

  void find_depths(const Planes& planes, const BlockPlace& place) {
    const PreparedState& state = *batch_.job->state;
    for (int sample = 0; state.depth.enabled && sample < state.samples; ++sample) {
      for (int lane = 0; lane < kBlockLanes; lane += kWidth) {
        const Floats depth = depth_at(planes, offset_of(planes, place, lane, state.sample_positions[sample]));
        store(clamp(depth, state.lowest_depth, state.highest_depth),
              &batch_.depths[batch_.count][sample * kBlockLanes + lane]);
      }
    }
  }

  HWY_INLINE void fill_block(const Primitive& primitive, const Planes& planes, const Block& block,
                             Coverage covered) {
    float* const registers = next_registers();
    for (int lane = 0; lane < kBlockLanes; lane += kWidth)
      fill_inputs({primitive, planes, block, lane, registers + lane}, slopes_.data(), covered);
  }

  [[nodiscard]] float* next_registers() const {
    return batch_.invocation.registers + std::ptrdiff_t{batch_.count} * kBlockLanes;
  }

  // What the shapes other than triangles do to a block's coverage and depth.
  void apply_shape(const Primitive& primitive, const Planes& planes, Block& block, float* depths) {
    const PreparedState& state = *batch_.job->state;
    unsigned kept = 0;
    if (primitive.shape == Shape::kSmoothPoint || primitive.shape == Shape::kSmoothLine) {
      for (int lane = 0; lane < kBlockLanes; lane += kWidth) {
        const Floats share =
            smoothing_of(primitive, planes, offset_of(planes, block.place, lane, kPixelCentre));
        store(share, batch_.smoothing + batch_.count * kBlockLanes + lane);
        kept |= bits_of(less(0, share)) << lane;
      }
    } else if (primitive.shape == Shape::kPixels) {
      const PixelSource& source = *primitive.pixels;
      entries_ = source_pixels(source, block.place);
      for (int lane = 0; lane < kBlockLanes; ++lane) {
        if (source.coverage.empty() || source.coverage[entries_[lane]] != 0) kept |= 1U << lane;
      }
      for (int lane = 0; lane < state.samples * kBlockLanes && !source.depths.empty(); ++lane) {
        const float depth = source.depths[entries_[lane % kBlockLanes]];
        depths[lane] = depth > 0 ? std::min(depth, 1.0F) : 0;
      }
    } else {
      return;
    }
    block.coverage &= kept * kEachSample;
  }

  void fill_pixel_inputs(const PixelSource& source, float* registers) const {
    for (const Interpolant& input : batch_.job->flat) {
      const int component = input.slot - source.color_slot;
      if (component < 0 || component >= 4 || source.colors.empty()) continue;
      for (int lane = 0; lane < kBlockLanes; ++lane)
        registers[input.target + lane] = source.colors[entries_[lane]][component];
    }
    const ir::Register depth = batch_.invocation.program->system_register(ir::System::kFragCoordZ);
    if (depth != ir::kNoRegister && !source.depths.empty())
      std::copy_n(batch_.depths[batch_.count], kBlockLanes, registers + depth);
  }

  static unsigned stipple_of(const std::array<std::uint32_t, 32>& pattern, const BlockPlace& place) {
    unsigned pixels = 0;
    for (int row = 0; row < kBlockSize; ++row)
      pixels |= (pattern[place.y % 32 + row] >> (place.x % 32) & 0xf) << (row * kBlockSize);
    return pixels;
  }

  HWY_NOINLINE void add_any_blocks(const Primitive& primitive, int count) {
    const FragmentJob& job = *batch_.job;
    const PreparedState& state = *job.state;
    const Planes planes = planes_of(primitive);
    find_slopes(primitive, slopes_.data());
    const auto& stipple = state.source->raster.polygon_stipple;
    const bool smooths = primitive.shape == Shape::kSmoothPoint || primitive.shape == Shape::kSmoothLine;
    const int passes = job.shades_samples ? state.samples : 1;
    for (int i = 0; i < count * passes; ++i) {
      const int index = job.shades_samples ? i / passes : i;
      const CoveredBlock& covered = covered_[index];
      const Coverage coverage = coverage_of(index);
      Block& block = batch_.blocks[batch_.count] = {
          {covered.x, covered.y, primitive.layer}, primitive.front, coverage & state.sample_mask};
      if (job.shades_samples) {
        block.sample = i % passes;
        block.coverage &= kWholeBlock << (block.sample * kBlockLanes);
      }
      float* const depths = batch_.depths[batch_.count];
      find_depths(planes, block.place);
      apply_shape(primitive, planes, block, depths);
      if (stipple && primitive.shape == Shape::kTriangle)
        block.coverage &= stipple_of(*stipple, block.place) * kEachSample;
      if (job.tests_early) {
        block.coverage = test_depth_and_stencil(state, block, depths);
        batch_.samples_passed += samples_in(block.coverage);
      }
      if (block.coverage == 0 || batch_.invocation.program == nullptr) continue;

      fill_block(primitive, planes, block, coverage);
      if (primitive.shape == Shape::kPixels) fill_pixel_inputs(*primitive.pixels, next_registers());
      if (smooths) batch_.smooth_blocks |= 1U << batch_.count;
      batch_.all_direct = false;
      if (++batch_.count == kBatchBlocks) shade();
    }
  }

  RegisterFile& registers_;
  Batch batch_;
  std::array<Slope, ir::kMaxFragmentInputs> slopes_;
  int usual_right_ = 0;  // how far a primitive may reach and still take the short way
  int usual_top_ = 0;
  static constexpr int kTileBlocks = kTileSize * kTileSize / kBlockLanes;
  std::array<CoveredBlock, kTileBlocks + 1> covered_;
  std::array<Coverage, kTileBlocks + 1> covered_samples_;  // of the same blocks, if the target has samples
  std::array<std::size_t, kBlockLanes> entries_;  // of the block of a pixel rectangle that is being added
};

}  // namespace

void draw_tile(std::span<const Primitive* const> primitives, const Box& tile, RegisterFile& registers) {
  TileRenderer(registers).draw(primitives, tile);
}

}  // namespace glw::soft::pipeline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
