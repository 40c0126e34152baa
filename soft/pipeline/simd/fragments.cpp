// The per-fragment operations (OpenGL 3.3, 4.1), up to blending.
#include "soft/pipeline/fragment_observer.h"
#include "soft/pipeline/kernels.h"
#include "soft/pipeline/pixel_watch.h"

#define HWY_TARGET_INCLUDE "soft/pipeline/simd/fragments.cpp"
#include <hwy/foreach_target.h>

#include "soft/pipeline/simd/depth-inl.h"
#include "soft/pipeline/simd/entries-inl.h"

HWY_BEFORE_NAMESPACE();
namespace glw::soft::pipeline::HWY_NAMESPACE {
namespace {

HWY_INLINE Ints apply_stencil_operation(GLenum operation, Ints value, int reference, std::uint32_t largest) {
  switch (operation) {
    case GL_ZERO: return ints(0);
    case GL_REPLACE: return ints(reference);
    case GL_INCR: return hn::Min(value + 1, ints(largest));
    case GL_DECR: return hn::Max(value - 1, ints(0));
    case GL_INVERT: return hn::Not(value);
    case GL_INCR_WRAP: return value + 1;
    case GL_DECR_WRAP: return value - 1;
    default: return value;
  }
}

unsigned test_stencil(const StencilTest& test, const Block& block, int sample) {
  const StencilFace& face = test.faces[block.front ? 0 : 1];
  const FieldCodec& field = test.surface.codec.fields[gl::kStencil];
  BlockAccess access(test.surface, block.place, sample);
  const BlockWords memory = access.word(field.word);
  unsigned passed = 0;
  for (int lane = 0; lane < kBlockLanes; lane += kWidth) {
    const Ints stored = (memory.load(lane) >> field.shift) & face.value_mask;
    passed |= compare_unsigned(Comparison(face.function), ints(face.reference) & face.value_mask, stored)
              << lane;
  }
  return passed;
}

// `outcomes` has the pixels that failed the stencil test, those that failed the depth test, and the rest.
void update_stencil(const StencilTest& test, const Block& block, int sample,
                    const std::array<unsigned, 3>& outcomes) {
  const StencilFace& face = test.faces[block.front ? 0 : 1];
  const std::array operations = {face.fail, face.depth_fail, face.pass};
  const FieldCodec& field = test.surface.codec.fields[gl::kStencil];
  for (int i = 0; i < 3; ++i) {
    if (operations[i] == GL_KEEP || outcomes[i] == 0 || face.write_mask == 0) continue;
    BlockAccess access(test.surface, block.place, sample);
    const BlockWords memory = access.word(field.word);
    for (int lane = 0; lane < kBlockLanes; lane += kWidth) {
      const Ints word = memory.load(lane);
      const Ints value = apply_stencil_operation(operations[i], (word >> field.shift) & field.largest(),
                                                 face.reference, field.largest());
      const Ints changed = merge_bits(ints(face.write_mask << field.shift), value << field.shift, word);
      memory.store(select(mask_of(outcomes[i] >> lane), changed, word), lane);
    }
    access.commit();
  }
}

class BatchWriter {
 public:
  explicit BatchWriter(Batch& batch)
      : batch_(batch),
        state_(*batch.job->state),
        fragment_(state_.source->fragment),
        program_(*batch.invocation.program) {}

  void run() {
    if (HWY_UNLIKELY(state_.watch != nullptr)) tell_watch(*state_.watch);
    if (!batch_.job->tests_early) run_tests();
    for (int i = 0; i < batch_.count && batch_.job->masks_late; ++i)
      batch_.blocks[i].coverage &= survivors(alpha_of(ir::result::kColor, false), i * kBlockLanes);
    if (HWY_UNLIKELY(state_.source->observer != nullptr)) tell_observer(*state_.source->observer);
    for (const ColorOutput& output : state_.colors) {
      const int slot = ir::result::kColor + (fragment_.broadcast_color ? 0 : 4 * output.buffer);
      if (is_written(slot)) write(output, slot);
    }
  }

 private:
  [[nodiscard]] const float* result(int slot) const {
    const ir::Register source = program_.output_register(slot);
    return source == ir::kNoRegister ? kZeroLanes.data() : batch_.invocation.registers + source;
  }

  // The alpha of the colour at `slot`, after antialiasing and GL_SAMPLE_ALPHA_TO_ONE.
  const float* alpha_of(int slot, bool to_one) {
    const float* alpha = result(slot + gl::kAlpha);
    const bool is_one = to_one || program_.output_index[slot + gl::kAlpha] < 0;
    if (!is_one && batch_.smooth_blocks == 0) return alpha;
    for (int lane = 0; lane < batch_.count * kBlockLanes; lane += kWidth) {
      Floats value = is_one ? floats(1) : load(alpha + lane);
      if (batch_.smooth_blocks >> (lane / kBlockLanes) & 1)
        value = saturate(value) * load(batch_.smoothing + lane);
      store(value, alpha_ + lane);
    }
    return alpha_;
  }

  [[nodiscard]] unsigned test_alpha(Floats alpha) const {
    Floats reference = floats(fragment_.alpha_reference);
    if (fragment_.clamp_color || state_.alpha_test_in_bytes) {
      alpha = saturate(alpha);
      reference = saturate(reference);
    }
    if (state_.alpha_test_in_bytes) {
      alpha = alpha * 255 + kRounder;
      reference = reference * 255 + kRounder;
    }
    const Comparison& test = state_.alpha_test;
    return (test.less ? bits_of(less(alpha, reference)) : 0) |
           (test.equal ? bits_of(equal(alpha, reference)) : 0) |
           (test.greater ? bits_of(less(reference, alpha)) : 0);
  }

  // The samples that discarding and the operations on alpha leave.
  [[nodiscard]] Coverage survivors(const float* alphas, int first) const {
    const bool has_masks = state_.multisample && program_.output_index[ir::result::kSampleMask] >= 0;
    const float* masks = has_masks ? result(ir::result::kSampleMask) : nullptr;
    Coverage coverage = 0;
    for (int lane = 0; lane < kBlockLanes; lane += kWidth) {
      const Floats alpha = load(alphas + first + lane);
      unsigned pixels = kAllLanes;
      if (program_.discarded != ir::kNoRegister) {
        pixels &=
            ~bits_of(negative(load_ints(batch_.invocation.registers + program_.discarded + first + lane)));
      }
      if (!state_.alpha_test.always()) pixels &= test_alpha(state_.alpha_to_one ? floats(1) : alpha);
      for (int sample = 0; sample < state_.samples; ++sample) {
        if (state_.alpha_to_coverage)
          pixels &=
              bits_of(less((static_cast<float>(sample) + 0.5F) / static_cast<float>(state_.samples), alpha));
        const unsigned allowed = masks == nullptr
                                     ? kAllLanes
                                     : bits_of(negative(load_ints(masks + first + lane) << (31 - sample)));
        coverage |= Coverage{pixels & allowed} << (sample * kBlockLanes + lane);
      }
    }
    return coverage;
  }

  HWY_NOINLINE void tell_observer(FragmentObserver& observer) const {
    std::array<BlockPlace, kBatchBlocks> places;
    std::array<Coverage, kBatchBlocks> coverage;
    const auto count = static_cast<std::size_t>(batch_.count);
    for (std::size_t i = 0; i < count; ++i) {
      places[i] = batch_.blocks[i].place;
      coverage[i] = batch_.blocks[i].coverage;
    }
    observer.shaded({state_,
                     program_,
                     batch_.invocation.registers,
                     {places.data(), count},
                     {coverage.data(), count},
                     batch_.depths[0]});
  }

  HWY_NOINLINE void tell_watch(PixelWatch& watch) {
    for (int i = 0; i < batch_.count; ++i) {
      const int in_block = watch.lane_in(batch_.blocks[i].place);
      if (in_block < 0 || (pixels_of(batch_.blocks[i].coverage) >> in_block & 1) == 0) continue;
      const int lane = i * kBlockLanes + in_block;
      const bool discarded = program_.discarded != ir::kNoRegister &&
                             std::signbit(batch_.invocation.registers[program_.discarded + lane]);
      const Floats alpha = floats(state_.alpha_to_one ? 1 : alpha_of(ir::result::kColor, false)[lane]);
      const bool fails_alpha = !state_.alpha_test.always() && test_alpha(alpha) == 0;
      watch.note_shading(color_of(watch.buffer(), lane), discarded ? gl::Outcome::kDiscarded
                                                         : fails_alpha
                                                             ? std::optional(gl::Outcome::kAlphaTest)
                                                             : std::nullopt);
    }
  }

  [[nodiscard]] std::optional<gl::Texel> color_of(int buffer, int lane) const {
    const int slot = ir::result::kColor + (fragment_.broadcast_color ? 0 : 4 * buffer);
    if (buffer < 0 || !is_written(slot)) return std::nullopt;
    const gl::Encoding encoding = state_.source->target.colors[buffer].layout.fields[0].encoding;
    gl::Texel color{};
    for (int i = 0; i < 4; ++i) {
      const float value = result(slot + i)[lane];
      color[i] = encoding == gl::Encoding::kUint  ? std::bit_cast<std::uint32_t>(value)
                 : encoding == gl::Encoding::kInt ? std::bit_cast<std::int32_t>(value)
                                                  : double{value};
    }
    return color;
  }

  [[nodiscard]] bool is_written(int slot) const {
    const std::int16_t* written = &program_.output_index[slot];
    return std::max({written[0], written[1], written[2], written[3]}) >= 0;
  }

  template <bool kWrites>
  HWY_INLINE void test_usual_depth(const float* own_depths) {
    const float lowest = state_.lowest_depth;
    const float highest = state_.highest_depth;
    with_depth_test<kWrites>(batch_.depth, state_.depth.surface, [&](const auto test) GLW_INLINE_LAMBDA {
      for (std::ptrdiff_t i = 0; i < batch_.count; ++i) {
        Block& block = batch_.blocks[i];
        const float* const depths = own_depths != nullptr ? own_depths + i * kBlockLanes : batch_.depths[i];
        block.coverage =
            test.run(block.place.x, block.place.y, static_cast<unsigned>(block.coverage),
                     [&](int lane) GLW_INLINE_LAMBDA { return clamp(load(depths + lane), lowest, highest); });
      }
    });
  }

  HWY_NOINLINE void run_usual_tests(const float* alphas, const float* own_depths) {
    const std::span blocks(batch_.blocks.data(), batch_.count);
    const float* discarded = program_.discarded != ir::kNoRegister
                                 ? batch_.invocation.registers + program_.discarded
                                 : kZeroLanes.data();
    const bool tests_alpha = !state_.alpha_test.always();
    for (Block& block : blocks) {
      unsigned gone = 0;
      for_each_vector([&](int lane) GLW_INLINE_LAMBDA {
        gone |= sign_bits(load_ints(discarded + lane)) << lane;
        if (tests_alpha) gone |= (test_alpha(load(alphas + lane)) ^ kAllLanes) << lane;
      });
      block.coverage &= ~gone;
      discarded += kBlockLanes;
      alphas += kBlockLanes;
    }
    if (state_.depth.enabled)
      state_.depth.writes ? test_usual_depth<true>(own_depths) : test_usual_depth<false>(own_depths);
    for (const Block& block : blocks)
      batch_.samples_passed += std::popcount(static_cast<unsigned>(block.coverage));
  }

  void run_tests() {
    const float* alphas = alpha_of(ir::result::kColor, false);
    const bool has_own_depth = program_.output_index[ir::result::kDepth] >= 0;
    if (batch_.all_direct)
      return run_usual_tests(alphas, has_own_depth ? result(ir::result::kDepth) : nullptr);
    for (int i = 0; i < batch_.count; ++i) {
      Block& block = batch_.blocks[i];
      block.coverage &= survivors(alphas, i * kBlockLanes);
      for (int lane = 0; has_own_depth && lane < state_.samples * kBlockLanes; lane += kWidth) {
        const Floats depth = load(result(ir::result::kDepth) + i * kBlockLanes + lane % kBlockLanes);
        store(clamp(depth, state_.lowest_depth, state_.highest_depth), batch_.depths[i] + lane);
      }
      block.coverage = test_depth_and_stencil(state_, block, batch_.depths[i]);
      batch_.samples_passed += samples_in(block.coverage);
    }
  }

  void write(const ColorOutput& output, int slot) {
    const TexelCodec& codec = output.surface.codec;
    const ColorLanes color = {result(slot), result(slot + 1), result(slot + 2),
                              codec.is_integer() ? result(slot + 3) : alpha_of(slot, state_.alpha_to_one)};
    if (output.blending != Blending::kGeneral) return write_colors(output, {color, color}, batch_);
    constexpr int kSecond = ir::result::kSecondColor;
    const std::array<ColorLanes, 2> sources = {
        color,
        {result(kSecond), result(kSecond + 1), result(kSecond + 2),
         state_.alpha_to_one ? color[gl::kAlpha] : result(kSecond + 3)}};
    write_colors(output, sources, batch_);
  }

  Batch& batch_;
  const PreparedState& state_;
  const FragmentState& fragment_;
  const ir::Program& program_;
  alignas(64) float alpha_[kLanes];
};

}  // namespace

Coverage test_depth_and_stencil(const PreparedState& state, const Block& block, const float* depths) {
  Coverage passed = 0;
  for (int sample = 0; sample < state.samples; ++sample) {
    const int first = sample * kBlockLanes;
    const unsigned pixels = block.coverage >> first & kWholeBlock;
    if (pixels == 0) continue;
    const unsigned stencil_passed =
        state.stencil.enabled ? pixels & test_stencil(state.stencil, block, sample) : pixels;
    unsigned both_passed = stencil_passed;
    if (state.depth.enabled && stencil_passed != 0) {
      both_passed =
          test_depth(state.depth, block.place, sample, depths + first, stencil_passed, state.depth.writes);
    }
    if (state.stencil.enabled) {
      update_stencil(state.stencil, block, sample,
                     {pixels & ~stencil_passed, stencil_passed & ~both_passed, both_passed});
    }
    if (const int lane = state.watch != nullptr ? state.watch->lane_in(block.place) : -1;
        lane >= 0 && (pixels >> lane & 1) != 0) {
      state.watch->note_tests(
          (stencil_passed >> lane & 1) != 0, (both_passed >> lane & 1) != 0,
          state.depth.enabled ? std::optional<double>(depths[first + lane]) : std::nullopt);
    }
    if (HWY_UNLIKELY(state.source->observer != nullptr))
      state.source->observer->tested(
          state, {block.place, sample, block.front, depths + first, pixels, stencil_passed, both_passed});
    passed |= Coverage{both_passed} << first;
  }
  return passed;
}

void write_fragments(Batch& batch) { BatchWriter(batch).run(); }

}  // namespace glw::soft::pipeline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
