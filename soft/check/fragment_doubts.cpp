#include "soft/check/fragment_doubts.h"
#include <bit>
#include <utility>

namespace glw::soft::check {
namespace {

using pipeline::BlockPlace;
using pipeline::ColorOutput;
using pipeline::kBlockLanes;
using pipeline::kBlockSize;

constexpr unsigned kDepthBit = 1U << gl::kDepth;
constexpr unsigned kStencilBit = 1U << gl::kStencil;

bool compares(GLenum function) { return function != GL_ALWAYS && function != GL_NEVER; }

bool depends_on_stored(const pipeline::StencilFace& face) {
  const std::uint32_t most = face.value_mask & 0xff;
  const std::uint32_t reference = std::clamp(face.reference, 0, 0xff) & most;
  if (reference == 0 && (face.function == GL_LEQUAL || face.function == GL_GREATER)) return false;
  if (reference == most && (face.function == GL_GEQUAL || face.function == GL_LESS)) return false;
  return most != 0 && compares(face.function);
}

BlockPlace pixel_of(const BlockPlace& block, int lane) {
  return {block.x + lane % kBlockSize, block.y + lane / kBlockSize, block.layer};
}

struct Fragment {
  TexelCauses causes{};
  std::array<float, 4> color{};
  TexelCauses second{};  // for dual-source blending
};

// The doubt of one term of the blend equation. `own` is that of what the factor multiplies.
CauseNumber doubt_of_term(GLenum factor, int i, CauseNumber own, bool is_zero, const Fragment& source,
                          const TexelCauses& destination) {
  // A term is 0 if its factor is, whatever the other side holds.
  const auto by_source = [&](int component, bool vanishes) {
    return source.causes[component] != 0 ? source.causes[component] : vanishes ? CauseNumber{0} : own;
  };
  const auto by = [&](CauseNumber doubt) { return own != 0 || is_zero ? own : doubt; };
  switch (factor) {
    case GL_ZERO: return 0;
    case GL_SRC_COLOR: return by_source(i, source.color[i] == 0);
    case GL_ONE_MINUS_SRC_COLOR: return by_source(i, source.color[i] >= 1);
    case GL_SRC_ALPHA: return by_source(gl::kAlpha, source.color[gl::kAlpha] <= 0);
    // The arithmetic that makes an opaque fragment seldom ends at 1 exactly.
    case GL_ONE_MINUS_SRC_ALPHA: return by_source(gl::kAlpha, source.color[gl::kAlpha] > 1 - 0.5F / 255);
    case GL_DST_COLOR:
    case GL_ONE_MINUS_DST_COLOR: return by(destination[i]);
    case GL_DST_ALPHA:
    case GL_ONE_MINUS_DST_ALPHA:
    case GL_SRC_ALPHA_SATURATE: return by(destination[gl::kAlpha]);
    case GL_SRC1_COLOR:
    case GL_ONE_MINUS_SRC1_COLOR: return by(source.second[i]);
    case GL_SRC1_ALPHA:
    case GL_ONE_MINUS_SRC1_ALPHA: return by(source.second[gl::kAlpha]);
    default: return own;
  }
}

TexelCauses blended(const ColorOutput& output, const Fragment& source, const TexelCauses& destination) {
  const bool is_logical = output.logic_op != GL_NONE;
  if (output.blending == pipeline::Blending::kNone && !is_logical) return source.causes;
  TexelCauses result{};
  for (int i = 0; i < 4; ++i) {
    const pipeline::Blend& blend = output.blend;
    const bool is_alpha = i == gl::kAlpha;
    const GLenum equation = is_alpha ? blend.equation_alpha : blend.equation_rgb;
    if (is_logical ||
        (equation != GL_FUNC_ADD && equation != GL_FUNC_SUBTRACT && equation != GL_FUNC_REVERSE_SUBTRACT)) {
      result[i] = std::max(source.causes[i], destination[i]);
      continue;
    }
    result[i] = std::max(doubt_of_term(is_alpha ? blend.source_alpha : blend.source_rgb, i, source.causes[i],
                                       source.color[i] == 0, source, destination),
                         doubt_of_term(is_alpha ? blend.destination_alpha : blend.destination_rgb, i,
                                       destination[i], false, source, destination));
  }
  return result;
}

}  // namespace

FragmentDoubts::Target::Target(const pipeline::Attachment& attachment)
    : has_faces_(attachment.faces[0] != nullptr),
      components_(attachment ? components_in(attachment.layout) : 0) {
  for (std::size_t face = 0; attachment && face < (has_faces_ ? shadows_.size() : 1); ++face)
    shadows_[face] = examiner().shadows.find(has_faces_ ? attachment.faces[face] : attachment.image.data);
}

unsigned FragmentDoubts::Target::suspect() const {
  unsigned components = 0;
  for (const Shadow* shadow : shadows_) components |= shadow != nullptr ? shadow->suspect() : 0;
  return components;
}

TexelCauses FragmentDoubts::Target::get(const pipeline::Surface& surface, const BlockPlace& pixel,
                                        int sample) const {
  Shadow* shadow = shadow_at(pixel.layer);
  return shadow != nullptr && shadow->suspect() != 0
             ? *shadow->at(surface.address(pixel, sample), surface.codec.bytes)
             : TexelCauses{};
}

void FragmentDoubts::Target::set(const pipeline::Surface& surface, const BlockPlace& pixel, int sample,
                                 const TexelCauses& causes, unsigned components) const {
  Shadow* shadow = shadow_at(pixel.layer);
  components &= components_;
  if (shadow == nullptr || ((shadow->suspect() | undefined_in(causes)) & components) == 0) return;
  assign(*shadow->at(surface.address(pixel, sample), surface.codec.bytes), causes, components);
  shadow->note_writes(undefined_in(causes) & components);
}

// The results of a batch.
class FragmentDoubts::Shaded {
 public:
  explicit Shaded(const pipeline::ShadedBlocks& blocks)
      : blocks_(blocks), lanes_(static_cast<int>(blocks.places.size()) * kBlockLanes) {
    for (const ir::Output& output : blocks.program.outputs) {
      int marks = 0;
      for (const float value : lanes_of(output.source))
        marks += ir::is_mark(std::bit_cast<std::uint32_t>(value)) ? 1 : 0;
      has_marks_ |= marks != 0;
    }
  }

  [[nodiscard]] bool has_marks() const { return has_marks_; }
  [[nodiscard]] bool has(int slot) const { return blocks_.program.output_index[slot] >= 0; }
  [[nodiscard]] float value(int slot, int lane) const {
    return has(slot) ? blocks_.registers[blocks_.program.output_register(slot) + lane] : 0;
  }
  [[nodiscard]] CauseNumber doubt(int slot, int lane) const {
    const auto word = std::bit_cast<std::uint32_t>(value(slot, lane));
    return ir::is_mark(word) ? static_cast<CauseNumber>(word) : 0;
  }

  [[nodiscard]] float depth(int sample, int lane) const {
    const int block = lane / kBlockLanes;
    return blocks_.state.depth.enabled
               ? blocks_.depths[(block * pipeline::kMaxSamples + sample) * kBlockLanes + lane % kBlockLanes]
               : 0;
  }

  // So that no image comes to hold one.
  void remove_marks() const {
    for (const ir::Output& output : blocks_.program.outputs) {
      for (float& value : lanes_of(output.source))
        value = ir::is_mark(std::bit_cast<std::uint32_t>(value)) ? 0 : value;
    }
  }

  // Calls `visit` with the pixel, the sample and the lane of all that is about to be written.
  template <typename Visit>
  void for_each(Visit visit) const {
    for (std::size_t block = 0; block < blocks_.places.size(); ++block) {
      for (int sample = 0; sample < blocks_.state.samples; ++sample) {
        for (unsigned rest = blocks_.coverage[block] >> (sample * kBlockLanes) & pipeline::kWholeBlock;
             rest != 0; rest &= rest - 1) {
          const int lane = std::countr_zero(rest);
          visit(pixel_of(blocks_.places[block], lane), sample, static_cast<int>(block) * kBlockLanes + lane);
        }
      }
    }
  }

 private:
  [[nodiscard]] std::span<float> lanes_of(ir::Register source) const {
    return {blocks_.registers + source, static_cast<std::size_t>(lanes_)};
  }

  const pipeline::ShadedBlocks& blocks_;
  int lanes_;
  bool has_marks_ = false;
};

FragmentDoubts::FragmentDoubts(const pipeline::RenderState& state)
    : depth_(state.target.depth), stencil_(state.target.stencil) {
  static std::uint64_t draws = 0;
  serial_ = ++draws;
  const pipeline::FragmentState& fragment = state.fragment;
  for (std::size_t buffer = 0; buffer < colors_.size(); ++buffer) {
    colors_[buffer] = Target(state.target.colors[buffer]);
    if (!state.target.colors[buffer]) continue;
    unset_outputs_[buffer] = examiner().causes.number_of(
        {.rule = gl::Rule::kUnsetOutput,
         .text = "the shader does not write all of the colour for draw buffer " + std::to_string(buffer),
         .stage = "fragment"});
  }
  depth_matters_ = fragment.depth_test && state.target.depth && compares(fragment.depth_function);
  stencil_matters_ = fragment.stencil_test && state.target.stencil &&
                     std::ranges::any_of(fragment.stencil, depends_on_stored);
  wants_tests_ = (fragment.depth_test && (depth_.suspect() & kDepthBit) != 0) ||
                 (fragment.stencil_test && (stencil_.suspect() & kStencilBit) != 0);
}

// Neighbouring pixels mostly have the same cause, and asking takes a lock.
CauseNumber FragmentDoubts::dated(CauseNumber number) const {
  thread_local std::uint64_t last_serial = 0;
  thread_local std::array<std::pair<CauseNumber, CauseNumber>, 16> recent;
  if (number == 0) return 0;
  if (std::exchange(last_serial, serial_) != serial_) recent = {};
  auto& [asked, answer] = recent[number % recent.size()];
  if (std::exchange(asked, number) != number)
    answer = examiner().causes.at_call(number, examiner().examination.call);
  return answer;
}

CauseNumber FragmentDoubts::doubt_of_tests(const pipeline::PreparedState& state, const BlockPlace& pixel,
                                           int sample, float depth) const {
  if (!wants_tests_) return 0;
  // Nothing lies before 0 or beyond 1, so overlays that are drawn there pass or fail whatever is stored.
  const pipeline::Comparison& test = state.depth.comparison;
  const bool is_settled =
      (depth <= 0 && test.less == test.equal) || (depth >= 1 && test.greater == test.equal);
  return std::max<CauseNumber>(depth_matters_ && state.depth.enabled && !is_settled
                                   ? depth_.get(state.depth.surface, pixel, sample)[gl::kDepth]
                                   : 0,
                               stencil_matters_ && state.stencil.enabled
                                   ? stencil_.get(state.stencil.surface, pixel, sample)[gl::kStencil]
                                   : 0);
}

void FragmentDoubts::tested(const pipeline::PreparedState& state, const pipeline::TestedPixels& pixels) {
  if (!wants_tests_) return;
  const pipeline::StencilFace& face = state.stencil.faces[pixels.front ? 0 : 1];
  for (unsigned rest = pixels.tested; rest != 0; rest &= rest - 1) {
    const int lane = std::countr_zero(rest);
    const BlockPlace pixel = pixel_of(pixels.place, lane);
    if (const CauseNumber doubt =
            dated(doubt_of_tests(state, pixel, pixels.sample, state.depth.enabled ? pixels.depths[lane] : 0));
        doubt != 0) {
      // On another driver it may have passed.
      for (const ColorOutput& output : state.colors)
        colors_[output.buffer].set(output.surface, pixel, pixels.sample, {doubt, doubt, doubt, doubt},
                                   state.source->fragment.color_masks[output.buffer]);
      continue;
    }
    const bool passed = (pixels.passed >> lane & 1) != 0;
    if (passed && state.depth.enabled && state.depth.writes)
      depth_.set(state.depth.surface, pixel, pixels.sample, {}, kDepthBit);
    const GLenum operation = passed                                     ? face.pass
                             : (pixels.passed_stencil >> lane & 1) != 0 ? face.depth_fail
                                                                        : face.fail;
    if (state.stencil.enabled && face.write_mask != 0 && (operation == GL_REPLACE || operation == GL_ZERO))
      stencil_.set(state.stencil.surface, pixel, pixels.sample, {}, kStencilBit);
  }
}

void FragmentDoubts::shaded(const pipeline::ShadedBlocks& blocks) {
  namespace result = ir::result;
  const pipeline::PreparedState& state = blocks.state;
  const pipeline::FragmentState& fragment = state.source->fragment;
  const Shaded shaded(blocks);
  const auto doubt_of_fragment = [&](int lane) -> CauseNumber {
    if (!shaded.has_marks()) return 0;
    const bool alpha_decides = !state.alpha_test.always() || state.alpha_to_coverage;
    return std::max({shaded.doubt(result::kDoubt, lane),
                     state.depth.enabled ? shaded.doubt(result::kDepth, lane) : CauseNumber{0},
                     alpha_decides ? shaded.doubt(result::kColor + gl::kAlpha, lane) : CauseNumber{0}});
  };
  for (const ColorOutput& output : state.colors) {
    const Target& target = colors_[output.buffer];
    const int slot = result::kColor + (fragment.broadcast_color ? 0 : 4 * output.buffer);
    const unsigned written = fragment.color_masks[output.buffer] & target.components();
    const bool blends = output.blending != pipeline::Blending::kNone;
    unsigned unset = 0;
    for (int i = 0; i < 4; ++i) unset |= shaded.has(slot + i) ? 0 : 1U << i;
    if (!shaded.has_marks() && !wants_tests_ && (unset & (blends ? kAllComponents : written)) == 0 &&
        (target.suspect() & (blends ? kAllComponents : written)) == 0)
      continue;
    shaded.for_each([&](const BlockPlace& pixel, int sample, int lane) {
      Fragment source;
      for (int i = 0; i < 4 && (shaded.has_marks() || unset != 0 || blends); ++i) {
        source.causes[i] =
            (unset >> i & 1) != 0 ? unset_outputs_[output.buffer] : shaded.doubt(slot + i, lane);
        source.color[i] = shaded.value(slot + i, lane);
        source.second[i] = shaded.doubt(result::kSecondColor + i, lane);
      }
      TexelCauses causes = blended(output, source, target.get(output.surface, pixel, sample));
      const CauseNumber of_all =
          std::max(doubt_of_fragment(lane),
                   doubt_of_tests(state, pixel, sample, wants_tests_ ? shaded.depth(sample, lane) : 0));
      for (CauseNumber& cause : causes) cause = dated(of_all != 0 ? of_all : cause);
      target.set(output.surface, pixel, sample, causes, written);
    });
  }
  if (!shaded.has_marks()) return;
  if (state.depth.enabled && state.depth.writes) {
    shaded.for_each([&](const BlockPlace& pixel, int sample, int lane) {
      if (const CauseNumber doubt = dated(doubt_of_fragment(lane)); doubt != 0)
        depth_.set(state.depth.surface, pixel, sample, {doubt}, kDepthBit);
    });
  }
  shaded.remove_marks();
}

}  // namespace glw::soft::check
