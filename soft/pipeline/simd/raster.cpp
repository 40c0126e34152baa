// Draws a tile: gathers the blocks that its primitives cover into batches for shading.
#include "soft/pipeline/clear.h"
#include "soft/pipeline/fragment_observer.h"
#include "soft/pipeline/kernels.h"
#include "soft/pipeline/pixel_watch.h"
#include "soft/pipeline/planes.h"

#define HWY_TARGET_INCLUDE "soft/pipeline/simd/raster.cpp"
#include <hwy/foreach_target.h>

#include "soft/pipeline/simd/coverage-inl.h"
#include "soft/pipeline/simd/depth-inl.h"
#include "soft/pipeline/simd/entries-inl.h"
#include "soft/pipeline/simd/interpolate-inl.h"

HWY_BEFORE_NAMESPACE();
namespace glw::soft::pipeline::HWY_NAMESPACE {
namespace {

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

  void draw(const Scene& scene, std::size_t number) {
    const std::span<const Primitive* const> primitives = scene.bin(number);
    const Box tile = scene.box(number);
    bool has_drawn = false;  // since the last clear
    for (std::size_t i = 0; i < primitives.size(); ++i) {
      prefetch_ahead(primitives, i);
      const Primitive* primitive = primitives[i];
      if (primitive->job != batch_.job) switch_job(primitive->job);
      const Box box = primitive->box & tile;
      if (primitive->shape == Shape::kClear) {
        run_clear(*primitive->clear, box);
        has_drawn = false;
        is_cached_ = true;
        continue;
      }
      const int count = primitive->edge_count == 3 && has_whole_blocks_
                            ? find_blocks<3, false>(*primitive, box, covered_.data())
                            : find_any_blocks(*primitive, box);
      if (count == 0) continue;
      if (!std::exchange(has_drawn, true)) {
        for (const std::shared_ptr<TileFills>& fills : scene.fills()) fills->at(tile).reset();
      }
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

  HWY_NOINLINE int find_any_blocks(const Primitive& primitive, const Box& box) {
    const int samples = batch_.job->state->samples;
    if (samples == 1) return find_blocks<4, true>(primitive, box, covered_.data());
    return (samples == 4 ? find_samples<4> : find_samples<kMaxSamples>)(primitive, box, covered_.data(),
                                                                        covered_samples_.data());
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
    const std::optional<UsualDepth> depth = usual_depth(state.depth);
    const bool is_usual = state.samples == 1 && !state.stencil.enabled && state.watch == nullptr &&
                          (state.source->observer == nullptr || !state.source->observer->wants_tests()) &&
                          !state.source->raster.polygon_stipple && (!state.depth.enabled || depth);
    batch_.depth = depth.value_or(UsualDepth());
    const Box& bounds = state.viewport_bounds;
    has_whole_blocks_ =
        state.samples == 1 && (bounds.left | bounds.bottom | bounds.right | bounds.top) % kBlockSize == 0;
    usual_right_ = is_usual ? state.source->target.width & ~(kBlockSize - 1) : 0;
    usual_top_ = state.source->target.height & ~(kBlockSize - 1);
  }

  // They arrive while the batch is shaded. Most blocks share their cache lines with the one before.
  HWY_INLINE void prefetch_colors() const {
    for (const ColorOutput& output : batch_.job->state->colors) {
      for (int i = 0; i < batch_.count; i += 2) {
        const std::byte* first = output.surface.address(batch_.blocks[i].place, 0);
#pragma GCC unroll 4
        for (int row = 0; row < kBlockSize; ++row)
          __builtin_prefetch(first + row * output.surface.image.row_stride, 1);
      }
    }
  }

  HWY_NOINLINE void shade() {
    Invocation& invocation = batch_.invocation;
    if (!is_cached_ && batch_.all_direct) prefetch_colors();
    interpolate_inputs(batch_);
    invocation.use_lanes(batch_.count * kBlockLanes);
    if (execute(invocation, invocation.program->body.data())) write_fragments(batch_);
    batch_.count = 0;
    batch_.smooth_blocks = 0;
    batch_.all_direct = true;
  }

  // Takes the hidden pixels out of covered_, and then the empty blocks. Returns how many are left.
  template <bool kWrites>
  HWY_NOINLINE int drop_hidden(const Planes& source, int count) {
    const PreparedState& state = *batch_.job->state;
    const Planes planes = source;
    const float lowest = state.lowest_depth;
    const float highest = state.highest_depth;
    CoveredBlock* kept = covered_.data();
    with_depth_test<kWrites>(batch_.depth, state.depth.surface, [&](const auto test) GLW_INLINE_LAMBDA {
      for (const CoveredBlock& block : std::span(covered_.data(), count)) {
        const BlockPlace place = {block.x, block.y};
        const unsigned passed = test.run(place.x, place.y, block.pixels, [&](int lane) GLW_INLINE_LAMBDA {
          return clamp(depth_at(planes, offset_of(planes, place, lane, kPixelCentre)), lowest, highest);
        });
        *kept = {place.x, place.y, passed};
        kept += passed != 0;
      }
    });
    return static_cast<int>(kept - covered_.data());
  }

  // The short way, for blocks that suit a DirectSurface and have no test but that for depth.
  HWY_INLINE void add_usual_blocks(const Primitive& primitive, int count) {
    const FragmentJob& job = *batch_.job;
    const PreparedState& state = *job.state;
    const Planes& planes = planes_[next_planes_] = planes_of(primitive);
    if (state.depth.enabled && job.tests_early && state.depth.writes) {
      count = drop_hidden<true>(planes, count);
    } else if (state.depth.enabled && (job.tests_early || job.rejects_early)) {
      count = drop_hidden<false>(planes, count);
    }
    if (job.samples_passed != nullptr && job.tests_early) {
      for (int i = 0; i < count; ++i) batch_.samples_passed += std::popcount(covered_[i].pixels);
    }
    if (count == 0 || batch_.invocation.program == nullptr) return;
    next_planes_ = (next_planes_ + 1) % planes_.size();
    const bool tests_late = !job.tests_early;
    const bool front = primitive.front;
    int index = batch_.count;
    for (const CoveredBlock& covered : std::span(covered_.data(), count)) {
      batch_.blocks[index] = {{covered.x, covered.y}, front, covered.pixels, &primitive, &planes};
      batch_.covered[index] = covered.pixels;
      if (tests_late) find_depths(planes, batch_.blocks[index].place);
      batch_.count = ++index;
      if (index < kBatchBlocks) continue;
      shade();
      index = 0;
    }
  }

  void find_depths(const Planes& planes, const BlockPlace& place) {
    const PreparedState& state = *batch_.job->state;
    for (int sample = 0; state.depth.enabled && sample < state.samples; ++sample) {
      float* const depths = batch_.depths[batch_.count] + std::ptrdiff_t{sample} * kBlockLanes;
      for_each_vector([&](int lane) GLW_INLINE_LAMBDA {
        const Floats depth = depth_at(planes, offset_of(planes, place, lane, state.sample_positions[sample]));
        store(clamp(depth, state.lowest_depth, state.highest_depth), depths + lane);
      });
    }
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
      const std::array entries = source_pixels(source, block.place);
      for (int lane = 0; lane < kBlockLanes; ++lane) {
        if (source.coverage.empty() || source.coverage[entries[lane]] != 0) kept |= 1U << lane;
      }
      for (int lane = 0; lane < state.samples * kBlockLanes && !source.depths.empty(); ++lane) {
        const float depth = source.depths[entries[lane % kBlockLanes]];
        depths[lane] = depth > 0 ? std::min(depth, 1.0F) : 0;
      }
    } else {
      return;
    }
    block.coverage &= kept * kEachSample;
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
    const Planes& planes = planes_[next_planes_] = planes_of(primitive);
    const std::size_t after_planes = (next_planes_ + 1) % planes_.size();
    const auto& stipple = state.source->raster.polygon_stipple;
    const bool smooths = primitive.shape == Shape::kSmoothPoint || primitive.shape == Shape::kSmoothLine;
    const int passes = job.shades_samples ? state.samples : 1;
    for (int i = 0; i < count * passes; ++i) {
      const int index = job.shades_samples ? i / passes : i;
      const CoveredBlock& covered = covered_[index];
      const Coverage coverage = coverage_of(index);
      Block& block = batch_.blocks[batch_.count] = {{covered.x, covered.y, primitive.layer},
                                                    primitive.front,
                                                    coverage & state.sample_mask,
                                                    &primitive,
                                                    &planes};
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

      next_planes_ = after_planes;
      batch_.covered[batch_.count] = coverage;
      if (smooths) batch_.smooth_blocks |= 1U << batch_.count;
      batch_.all_direct = false;
      if (++batch_.count == kBatchBlocks) shade();
    }
  }

  RegisterFile& registers_;
  Batch batch_;
  // Those of the batch's primitives, and of the one that is being added.
  std::array<Planes, 2 * kBatchBlocks> planes_;
  std::size_t next_planes_ = 0;
  int usual_right_ = 0;  // how far a primitive may reach and still take the short way
  int usual_top_ = 0;
  bool is_cached_ = false;         // as a tile is after a clear
  bool has_whole_blocks_ = false;  // one sample, and no bound that cuts a triangle within a block
  std::array<CoveredBlock, kTileBlocks + 1> covered_;
  std::array<Coverage, kTileBlocks + 1> covered_samples_;  // of the same blocks, if the target has samples
};

}  // namespace

void draw_tile(const Scene& scene, std::size_t tile, RegisterFile& registers) {
  TileRenderer(registers).draw(scene, tile);
}

}  // namespace glw::soft::pipeline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
