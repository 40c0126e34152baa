// Finds the blocks of a tile that each primitive covers, and gathers them into batches for shading.
#include "replay/soft/pipeline/clear.h"
#include "replay/soft/pipeline/kernels.h"
#include "replay/soft/pipeline/planes.h"

#define HWY_TARGET_INCLUDE "replay/soft/pipeline/simd/raster.cpp"
#include <hwy/foreach_target.h>

#include "replay/soft/pipeline/simd/block-inl.h"
#include "replay/soft/pipeline/simd/interpolate-inl.h"

HWY_BEFORE_NAMESPACE();
namespace glw::soft::pipeline::HWY_NAMESPACE {
namespace {

// A sample is inside if per_column * x + per_row * y + at_corner[sample] is not negative, with x and y
// counted in pixels from the corner of the blocks that are being walked.
struct Edge {
  std::int32_t per_column = 0;
  std::int32_t per_row = 0;
  std::array<std::int32_t, kSampleCount> at_corner{};
};

// Across a tile an edge's value changes by less than 2^30, so one that is larger keeps its sign when cut.
constexpr std::int64_t kFarFromEdge = std::int64_t{1} << 30;

// Samples on a left or a bottom edge are inside.
template <int kSamples>
HWY_INLINE Edge edge_of(const Primitive& primitive, int index, int left, int bottom) {
  const int from = index * primitive.corner_step;
  const int to = from + 1 == primitive.edge_count * primitive.corner_step ? 0 : from + 1;
  Edge edge = {primitive.y[from] - primitive.y[to], primitive.x[to] - primitive.x[from]};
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

// The lanes of the block at `start` that lie from `first` up to `end`, given the first n in
// `lanes_before[n]`.
HWY_INLINE unsigned lanes_between(const std::array<std::uint16_t, 5>& lanes_before, int start, int first,
                                  int end) {
  return lanes_before[std::min(end - start, kBlockSize)] & ~lanes_before[std::max(first - start, 0)];
}

constexpr std::array<std::uint16_t, 5> kColumnsBefore = {0, 0x1111, 0x3333, 0x7777, 0xffff};
constexpr std::array<std::uint16_t, 5> kRowsBefore = {0, 0x000f, 0x00ff, 0x0fff, 0xffff};

class TileRenderer {
 public:
  explicit TileRenderer(RegisterFile& registers) : registers_(registers) {}

  void draw(std::span<const Primitive* const> primitives, const Box& tile) {
    for (const Primitive* primitive : primitives) {
      if (primitive->job != batch_.job) switch_job(primitive->job);
      const Box box = primitive->box & tile;
      if (primitive->shape == Shape::kClear) {
        run_clear(*primitive->clear, box);
      } else if (batch_.job->state->samples > 1) {
        walk<kSampleCount, 4>(*primitive, box);
      } else if (primitive->edge_count == 3) {
        walk<1, 3>(*primitive, box);
      } else {
        walk<1, 4>(*primitive, box);
      }
    }
    switch_job(nullptr);
  }

 private:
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
  }

  HWY_NOINLINE void shade() {
    const Invocation& invocation = batch_.invocation;
    if (const ir::Register active = invocation.program->active; active != ir::kNoRegister) {
      for (int lane = batch_.count * kBlockLanes; lane < kLanes; lane += kWidth)
        store(ints(0), invocation.registers + active + lane);
    }
    if (execute(invocation, invocation.program->body.data())) write_fragments(batch_);
    batch_.count = 0;
    batch_.smooth_blocks = 0;
  }

  template <int kSamples, int kEdges>
  HWY_NOINLINE void walk(const Primitive& primitive, const Box& box) {
    const int left = box.left & ~(kBlockSize - 1);
    const int bottom = box.bottom & ~(kBlockSize - 1);
    Edge edges[kEdges];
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

    // Listing the blocks first keeps branches that cannot be predicted out of this loop.
    int count = 0;
    for (int y = bottom; y < box.top; y += kBlockSize) {
      const unsigned rows = lanes_between(kRowsBefore, y, box.bottom, box.top);
      for (int x = left; x < box.right; x += kBlockSize) {
        const unsigned pixels = rows & lanes_between(kColumnsBefore, x, box.left, box.right);
        Coverage covered = 0;
        for (int sample = 0; sample < kSamples; ++sample) {
          covered |= Coverage{pixels & inside(sample, x - left, y - bottom)} << (sample * kBlockLanes);
        }
        covered_[count] = {x, y, covered};
        count += covered != 0;
      }
    }
    if (count == 0) return;
    const Planes planes = planes_of(primitive);
    constexpr bool kPlain = kSamples == 1 && kEdges == 3;
    for (int i = 0; i < count; ++i) {
      if (kPlain) {
        add_block<true>(primitive, planes, covered_[i]);
      } else {
        add_any_block(primitive, planes, covered_[i]);
      }
    }
  }

  struct CoveredBlock {
    int x;
    int y;
    Coverage coverage;
  };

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

  // The tests that can come before shading. `kPlain` promises one sample.
  template <bool kPlain>
  HWY_INLINE void test_early(Block& block, const float* depths) {
    const FragmentJob& job = *batch_.job;
    const PreparedState& state = *job.state;
    if (kPlain && !state.stencil.enabled) {
      if (state.depth.enabled && (job.tests_early || job.rejects_early)) {
        block.coverage =
            test_depth(state.depth, block.place, 0, depths, static_cast<unsigned>(block.coverage),
                       job.tests_early && state.depth.writes);
      }
    } else if (job.tests_early) {
      block.coverage = test_depth_and_stencil(state, block, depths);
    }
    if (job.tests_early) batch_.samples_passed += std::popcount(block.coverage);
  }

  HWY_NOINLINE void add_any_block(const Primitive& primitive, const Planes& planes,
                                  const CoveredBlock& covered) {
    add_block<false>(primitive, planes, covered);
  }

  // `kPlain` promises a triangle and one sample.
  template <bool kPlain>
  HWY_INLINE void add_block(const Primitive& primitive, const Planes& planes, const CoveredBlock& covered) {
    const PreparedState& state = *batch_.job->state;
    Block& block = batch_.blocks[batch_.count];
    block = {{covered.x, covered.y, primitive.layer}, primitive.front, covered.coverage};
    float* const depths = batch_.depths[batch_.count];
    for (int sample = 0; state.depth.enabled && sample < (kPlain ? 1 : state.samples); ++sample) {
      for (int lane = 0; lane < kBlockLanes; lane += kWidth) {
        const Offset offset =
            offset_of(planes, block.place, lane, kPlain ? kPixelCentre : state.sample_positions[sample]);
        store(depth_at(state, planes, offset), depths + sample * kBlockLanes + lane);
      }
    }
    if (!kPlain) {
      block.coverage &= state.sample_mask;
      apply_shape(primitive, planes, block, depths);
    }
    if (const auto& stipple = state.source->raster.polygon_stipple;
        HWY_UNLIKELY(stipple) && primitive.shape == Shape::kTriangle) {
      block.coverage &= stipple_of(*stipple, block.place) * kEachSample;
    }
    test_early<kPlain>(block, depths);
    if (block.coverage == 0 || batch_.invocation.program == nullptr) return;

    float* const registers = batch_.invocation.registers + batch_.count * kBlockLanes;
    for (int lane = 0; lane < kBlockLanes; lane += kWidth)
      fill_inputs({primitive, planes, block, lane, registers + lane}, covered.coverage);
    if (!kPlain && primitive.shape == Shape::kPixels) fill_pixel_inputs(*primitive.pixels, registers);
    // With samples, coverage does the smoothing.
    if (!kPlain && !state.multisample &&
        (primitive.shape == Shape::kSmoothPoint || primitive.shape == Shape::kSmoothLine)) {
      batch_.smooth_blocks |= 1U << batch_.count;
    }
    if (++batch_.count == kBatchBlocks) shade();
  }

  RegisterFile& registers_;
  Batch batch_;
  std::array<CoveredBlock, kTileSize * kTileSize / kBlockLanes + 1> covered_;
  std::array<std::size_t, kBlockLanes> entries_;  // of the block of a pixel rectangle that is being added
};

}  // namespace

void draw_tile(std::span<const Primitive* const> primitives, const Box& tile, RegisterFile& registers) {
  TileRenderer(registers).draw(primitives, tile);
}

}  // namespace glw::soft::pipeline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
