// Fills a fragment program's input registers. Each step goes through all blocks of the batch before the next
// begins, so that the processor overlaps their divisions.
#include "soft/pipeline/kernels.h"

#define HWY_TARGET_INCLUDE "soft/pipeline/simd/inputs.cpp"
#include <hwy/foreach_target.h>

#include "soft/pipeline/simd/entries-inl.h"
#include "soft/pipeline/simd/interpolate-inl.h"

HWY_BEFORE_NAMESPACE();
namespace glw::soft::pipeline::HWY_NAMESPACE {
namespace {

// Of the second and the third vertex.
struct Weights {
  Floats second;
  Floats third;
};

HWY_INLINE Weights screen_weights(const Planes& planes, const Offset& offset) {
  return {offset.times(planes.weights[0]), offset.times(planes.weights[1])};
}

// A quantity's value at the first vertex, and its rise to each of the others.
class Slope {
 public:
  HWY_INLINE Slope(const float* a, const float* b, const float* c)
      : first_(floats_at(a)), to_second_(floats_at(b) - first_), to_third_(floats_at(c) - first_) {}
  HWY_INLINE Slope(const std::array<Vertex, 3>& vertices, int row)
      : Slope(vertices[0].address(row), vertices[1].address(row), vertices[2].address(row)) {}

  [[nodiscard]] HWY_INLINE Floats at(const Weights& weights) const {
    return to_second_ * weights.second + to_third_ * weights.third + first_;
  }

 private:
  Floats first_;
  Floats to_second_;
  Floats to_third_;
};

HWY_INLINE Floats inverse_w_at(const Planes& planes, const Weights& screen) {
  return Slope(planes.inverse_w.data(), &planes.inverse_w[1], &planes.inverse_w[2]).at(screen);
}

HWY_INLINE Weights with_perspective(const Planes& planes, const Weights& screen) {
  if (!planes.has_perspective) return screen;
  const Floats w = 1 / inverse_w_at(planes, screen);
  return {screen.second * floats_at(&planes.inverse_w[1]) * w,
          screen.third * floats_at(&planes.inverse_w[2]) * w};
}

// One vector's share of a block.
struct Fragments {
  const Primitive& primitive;
  const Planes& planes;
  const Block& block;
  int lane;
  float* registers;  // moved on to these lanes

  // Another vector's share, if this is the first's.
  [[nodiscard]] Fragments at(int first) const { return {primitive, planes, block, first, registers + first}; }

  // Where in each pixel the inputs are taken.
  [[nodiscard]] const std::array<float, 2>& within() const {
    return block.sample < 0 ? kPixelCentre : primitive.job->state->sample_positions[block.sample];
  }
};

// The centre of a pixel that is covered whole or not at all, and otherwise its first covered sample.
HWY_INLINE Offset centroid_of(const Fragments& fragments, Coverage covered) {
  const PreparedState& state = *fragments.primitive.job->state;
  const auto at = [&](const std::array<float, 2>& within) HWY_ATTR {
    return offset_of(fragments.planes, fragments.block.place, fragments.lane, within);
  };
  Coverage whole = covered;
  for (int sample = 1; sample < state.samples; ++sample) whole &= covered >> (sample * kBlockLanes);
  Offset centroid = at(kPixelCentre);
  for (int sample = state.samples - 1; sample >= 0; --sample) {
    const Mask moved =
        mask_of(static_cast<unsigned>((covered >> (sample * kBlockLanes) & ~whole) >> fragments.lane));
    const Offset position = at(state.sample_positions[sample]);
    centroid = {select(moved, position.x, centroid.x), select(moved, position.y, centroid.y)};
  }
  return centroid;
}

HWY_NOINLINE void fill_special_inputs(const Fragments& block, Coverage covered) {
  const std::array<Vertex, 3> vertices = block.primitive.vertices;
  for (int lane = 0; lane < kBlockLanes; lane += kWidth) {
    const Fragments fragments = block.at(lane);
    const Weights usual =
        screen_weights(block.planes, offset_of(block.planes, block.block.place, lane, block.within()));
    for (const Interpolant& input : block.primitive.job->special) {
      Weights weights =
          input.centroid ? screen_weights(block.planes, centroid_of(fragments, covered)) : usual;
      if (input.perspective) weights = with_perspective(block.planes, weights);
      store(Slope(vertices, input.row).at(weights), fragments.registers + input.target);
    }
  }
}

HWY_INLINE Ints sample_masks(const Fragments& fragments, Coverage covered) {
  const PreparedState& state = *fragments.primitive.job->state;
  if (state.source->fragment.post_depth_coverage) covered = fragments.block.coverage;
  Ints masks = ints(0);
  for (int sample = 0; sample < (state.multisample ? state.samples : 1); ++sample) {
    if (fragments.block.sample >= 0 && fragments.block.sample != sample) continue;
    const Mask has_sample =
        mask_of(static_cast<unsigned>(covered >> (sample * kBlockLanes + fragments.lane)));
    masks = masks | hn::IfThenElseZero(has_sample, ints(1 << sample));
  }
  return masks;
}

HWY_INLINE Floats system_value(ir::System which, const Fragments& fragments, Coverage covered) {
  const std::array<float, 2>& within = fragments.within();
  const Primitive& primitive = fragments.primitive;
  const PreparedState& state = *primitive.job->state;
  const BlockPlace& place = fragments.block.place;
  const Offset offset = offset_of(fragments.planes, place, fragments.lane, within);
  const bool is_point = primitive.shape == Shape::kPoint || primitive.shape == Shape::kSmoothPoint;
  switch (which) {
    case ir::System::kPrimitiveId: return as_floats(ints(primitive.id));
    case ir::System::kFragCoordX: return to_floats(lane_columns(fragments.lane) + place.x) + within[0];
    case ir::System::kFragCoordY: return to_floats(lane_rows(fragments.lane) + place.y) + within[1];
    case ir::System::kSampleId: return as_floats(ints(std::max(fragments.block.sample, 0)));
    case ir::System::kSampleX: return floats(within[0]);
    case ir::System::kSampleY: return floats(within[1]);
    case ir::System::kSampleMask: return as_floats(sample_masks(fragments, covered));
    case ir::System::kHelper:
      return as_floats(as_booleans(mask_of(~pixels_of(fragments.block.coverage) >> fragments.lane)));
    case ir::System::kFragCoordZ:
      return clamp(depth_at(fragments.planes, offset), state.lowest_depth, state.highest_depth);
    case ir::System::kFragCoordW:
      return inverse_w_at(fragments.planes, screen_weights(fragments.planes, offset));
    case ir::System::kFrontFacing: return as_floats(ints(primitive.front ? -1 : 0));
    case ir::System::kPointCoordX: return is_point ? offset.x / primitive.size + 0.5F : floats(0);
    case ir::System::kPointCoordY:
      if (!is_point) return floats(0);
      return offset.y / (state.source->raster.point_origin_upper_left ? -primitive.size : primitive.size) +
             0.5F;
    default: return floats(0);
  }
}

HWY_INLINE Fragments fragments_of(const Batch& batch, int index) {
  const Block& block = batch.blocks[index];
  return {*block.primitive, *block.planes, block, 0,
          batch.invocation.registers + std::ptrdiff_t{index} * kBlockLanes};
}

HWY_INLINE void fill_system_value(const Batch& batch, ir::System which) {
  const ir::Register target = batch.invocation.program->system_register(which);
  for (int i = 0, count = batch.count; i < count; ++i) {
    const Fragments block = fragments_of(batch, i);
    Floats values[kBlockLanes / kWidth];
    for_each_vector([&](int lane) GLW_INLINE_LAMBDA {
      values[lane / kWidth] = system_value(which, block.at(lane), batch.covered[i]);
    });
    for_each_vector([&](int lane)
                        GLW_INLINE_LAMBDA { store(values[lane / kWidth], block.registers + target + lane); });
  }
}

// The common ones get loops of their own.
HWY_NOINLINE void fill_system_values(const Batch& batch) {
  using ir::System;
  for (unsigned used = batch.job->system_values; used != 0; used &= used - 1) {
    switch (const auto which = static_cast<System>(std::countr_zero(used))) {
      case System::kFragCoordX: fill_system_value(batch, System::kFragCoordX); break;
      case System::kFragCoordY: fill_system_value(batch, System::kFragCoordY); break;
      case System::kFrontFacing: fill_system_value(batch, System::kFrontFacing); break;
      default: fill_system_value(batch, which);
    }
  }
}

// All four pixels of a quad run if one does, so that there are derivatives.
constexpr unsigned whole_quads(unsigned pixels) {
  pixels |= pixels >> 1;
  pixels |= pixels >> kBlockSize;
  return (pixels & 0x0505) * 0x33;
}

HWY_INLINE void fill_smooth(const Batch& batch) {
  constexpr int kParts = kBlockLanes / kWidth;
  const std::span blocks(batch.blocks.data(), batch.count);
  Weights weights[kLanes / kWidth];
  bool has_perspective = false;
  for (Weights* own = weights; const Block& block : blocks) {
    const Planes& planes = *block.planes;
    has_perspective |= planes.has_perspective;
    for_each_vector([&](int lane) GLW_INLINE_LAMBDA {
      *own++ = screen_weights(planes, offset_of(planes, block.place, lane, kPixelCentre));
    });
  }
  for (Weights* own = weights; const Block& block : blocks.first(has_perspective ? blocks.size() : 0)) {
    const Planes& planes = *block.planes;
    for_each_vector([&](int lane) GLW_INLINE_LAMBDA {
      own[lane / kWidth] = with_perspective(planes, own[lane / kWidth]);
    });
    own += kParts;
  }
  const std::span<const Interpolant> inputs = batch.job->smooth;
  float* registers = batch.invocation.registers;
  if (batch.count == kBatchBlocks && blocks.front().primitive == blocks.back().primitive) {
    for (const Interpolant& input : inputs) {
      const Slope slope(blocks.front().primitive->vertices, input.row);
      float* const target = registers + input.target;
#pragma GCC unroll 16
      for (std::ptrdiff_t i = 0; i < kLanes / kWidth; ++i) store(slope.at(weights[i]), target + i * kWidth);
    }
    return;
  }
  for (const Weights* next = weights; const Block& block : blocks) {
    const std::array<Vertex, 3> vertices = block.primitive->vertices;
    Weights own[kParts];
    for_each_vector([&](int lane) GLW_INLINE_LAMBDA { own[lane / kWidth] = *next++; });
    for (const Interpolant& input : inputs) {
      const Slope slope(vertices, input.row);
      float* const target = registers + input.target;
      for_each_vector([&](int lane)
                          GLW_INLINE_LAMBDA { store(slope.at(own[lane / kWidth]), target + lane); });
    }
    registers += kBlockLanes;
  }
}

// The colours and depths of glDrawPixels and the like.
HWY_NOINLINE void fill_from_pixels(const Batch& batch, int index, float* registers) {
  const PixelSource& source = *batch.blocks[index].primitive->pixels;
  const std::array entries = source_pixels(source, batch.blocks[index].place);
  for (const Interpolant& input : batch.job->flat) {
    const int component = input.slot - source.color_slot;
    if (component < 0 || component >= 4 || source.colors.empty()) continue;
    for (int lane = 0; lane < kBlockLanes; ++lane)
      registers[input.target + lane] = source.colors[entries[lane]][component];
  }
  const ir::Register depth = batch.invocation.program->system_register(ir::System::kFragCoordZ);
  if (depth != ir::kNoRegister && !source.depths.empty())
    std::copy_n(batch.depths[index], kBlockLanes, registers + depth);
}

}  // namespace

void interpolate_inputs(const Batch& batch) {
  const FragmentJob& job = *batch.job;
  if (!job.smooth.empty()) fill_smooth(batch);
  const std::span blocks(batch.blocks.data(), batch.count);
  for (const Interpolant input : job.flat) {
    float* target = batch.invocation.registers + input.target;
    for (const Block& block : blocks) {
      const Floats value = floats(input.row < 0 ? 0 : block.primitive->provoking[input.row]);
      for_each_vector([&](int lane) GLW_INLINE_LAMBDA { store(value, target + lane); });
      target += kBlockLanes;
    }
  }
  if (const ir::Register active = batch.invocation.program->active; active != ir::kNoRegister) {
    float* target = batch.invocation.registers + active;
    const bool has_one_sample = job.state->samples == 1;
    for (const Block& block : blocks) {
      const unsigned running =
          whole_quads(has_one_sample ? static_cast<unsigned>(block.coverage) : pixels_of(block.coverage));
      for_each_vector([&](int lane)
                          GLW_INLINE_LAMBDA { store(as_booleans(mask_of(running, lane)), target + lane); });
      target += kBlockLanes;
    }
  }
  if (job.system_values != 0) fill_system_values(batch);
  if (job.special.empty() && batch.all_direct) return;
  for (int i = 0; i < batch.count; ++i) {
    const Fragments fragments = fragments_of(batch, i);
    if (!job.special.empty()) fill_special_inputs(fragments, batch.covered[i]);
    if (fragments.primitive.shape == Shape::kPixels) fill_from_pixels(batch, i, fragments.registers);
  }
}

}  // namespace glw::soft::pipeline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
