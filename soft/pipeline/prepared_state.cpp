#include "soft/pipeline/prepared_state.h"

#include <cmath>

#include "soft/pipeline/advanced_blend.h"

namespace glw::soft::pipeline {
namespace {

Box box_of(const Rect& rect) {
  const auto limited = [](std::int64_t value) {
    return static_cast<int>(std::clamp<std::int64_t>(value, 0, kMaxImageSize));
  };
  return {limited(rect.x), limited(rect.y), limited(std::int64_t{rect.x} + rect.width),
          limited(std::int64_t{rect.y} + rect.height)};
}

// The pixels whose centres lie in it.
Box box_of(const Viewport& viewport) {
  const auto first_from = [](float edge) {
    return static_cast<int>(std::ceil(std::clamp<float>(edge - 0.5F, 0, kMaxImageSize)));
  };
  return {first_from(viewport.x), first_from(viewport.y), first_from(viewport.x + viewport.width),
          first_from(viewport.y + viewport.height)};
}

// Sums and differences, with factors that come from the source and the destination alone.
bool can_blend_in_bytes(const Blend& blend) {
  const std::array factors = {blend.source_rgb, blend.source_alpha, blend.destination_rgb,
                              blend.destination_alpha};
  return blend.equation_rgb == blend.equation_alpha && blend.equation_rgb != GL_MIN &&
         blend.equation_rgb != GL_MAX && !is_advanced_equation(blend.equation_rgb) &&
         *std::max_element(factors.begin(), factors.end()) <= GL_ONE_MINUS_DST_COLOR;
}

void set_blending(ColorOutput& output, const FragmentState& fragment) {
  const Blend& blend = output.blend = fragment.blend[output.buffer];
  if (!blend.enabled || fragment.logic_op != GL_NONE || output.surface.codec.is_integer()) return;
  output.blending = Blending::kGeneral;
  output.blend_color = fragment.blend_color;
  if (const gl::Encoding encoding = output.surface.codec.encoding; encoding != gl::Encoding::kFloat) {
    const float lowest = encoding == gl::Encoding::kSnorm ? -1 : 0;
    for (float& component : output.blend_color) component = std::clamp(component, lowest, 1.0F);
  }
  if (output.surface.codec.plain_bytes && can_blend_in_bytes(blend)) output.blending = Blending::kInBytes;
}

ColorOutput color_output(const RenderState& state, int buffer) {
  const Attachment& attachment = state.target.colors[buffer];
  ColorOutput output{.surface = Surface(attachment, state.target), .buffer = buffer};
  const TexelCodec& codec = output.surface.codec;
  const bool is_float = codec.encoding == gl::Encoding::kFloat;
  output.write_masks = write_masks_of(codec, state.fragment.color_masks[buffer]);
  if (codec.fields[gl::kAlpha].bits != 0) output.alpha_field = gl::kAlpha;
  if (attachment.layout.base == GL_INTENSITY) output.alpha_field = gl::kRed;
  if (!is_float && !codec.srgb && state.fragment.logic_op != GL_COPY)
    output.logic_op = state.fragment.logic_op;
  output.clamps = !codec.is_integer() && (!is_float || state.fragment.clamp_color);
  output.lowest = codec.encoding == gl::Encoding::kSnorm && !state.fragment.clamp_color ? -1 : 0;
  set_blending(output, state.fragment);
  return output;
}

std::span<const ColorOutput> color_outputs(const RenderState& state, Arena& arena) {
  const auto changes = [&](int buffer) {
    return state.target.colors[buffer] && state.fragment.color_masks[buffer];
  };
  std::size_t count = 0;
  for (int buffer = 0; buffer < kMaxColorBuffers; ++buffer) count += changes(buffer);
  auto* outputs = arena.allocate<ColorOutput>(count);
  for (int buffer = 0, i = 0; buffer < kMaxColorBuffers; ++buffer) {
    if (changes(buffer)) new (&outputs[i++]) ColorOutput(color_output(state, buffer));
  }
  return {outputs, count};
}

void set_samples(PreparedState& prepared, const RenderState& state) {
  const FragmentState& fragment = state.fragment;
  prepared.samples = std::max(state.target.samples, 1);
  prepared.multisample = prepared.samples > 1 && state.raster.multisample;
  prepared.sample_positions.fill({0.5F, 0.5F});
  if (prepared.samples > 1) prepared.sample_mask = ~Coverage{0};
  if (!prepared.multisample) return;

  const long covered = std::lrint(fragment.sample_coverage * static_cast<float>(prepared.samples));
  for (int sample = 0; sample < prepared.samples; ++sample) {
    const auto [x, y] = sample_position(prepared.samples, sample);
    prepared.sample_positions[sample] = {x, state.target.window ? 1 - y : y};
    if ((sample < covered) == fragment.sample_coverage_invert || !(fragment.sample_mask >> sample & 1)) {
      prepared.sample_mask &= ~(kWholeBlock << (sample * kBlockLanes));
    }
  }
}

// OpenGL 3.3, 4.1.3 and 4.1.4: all of these are skipped if draw buffer 0 holds integers.
void set_alpha_operations(PreparedState& prepared, const RenderState& state) {
  const Attachment& first = state.target.colors[0];
  const TexelCodec codec(first.layout, false);
  if (first && codec.is_integer()) return;
  prepared.alpha_to_coverage = prepared.multisample && state.fragment.alpha_to_coverage;
  prepared.alpha_to_one = prepared.multisample && state.fragment.alpha_to_one;
  prepared.alpha_test = Comparison(state.fragment.alpha_function);
  prepared.alpha_test_in_bytes = first && codec.plain_bytes;
}

void set_depth_and_stencil(PreparedState& prepared, const RenderState& state) {
  const FragmentState& fragment = state.fragment;
  if (state.raster.depth_clamp) {
    prepared.lowest_depth = std::min(state.raster.depth_near, state.raster.depth_far);
    prepared.highest_depth = std::max(state.raster.depth_near, state.raster.depth_far);
  }
  if (state.target.depth && fragment.depth_test) {
    prepared.depth = {true, fragment.depth_write, Comparison(fragment.depth_function),
                      Surface(state.target.depth, state.target)};
  }
  if (state.target.stencil && fragment.stencil_test) {
    prepared.stencil = {true, fragment.stencil, Surface(state.target.stencil, state.target)};
    const std::uint32_t largest = prepared.stencil.surface.codec.fields[gl::kStencil].largest();
    for (StencilFace& face : prepared.stencil.faces) {
      face.reference = std::clamp(face.reference, 0, static_cast<int>(largest));
      face.value_mask &= largest;
      face.write_mask &= largest;
    }
  }
}

}  // namespace

Box bounds_of(const RenderTarget& target, const std::optional<Rect>& scissor) {
  const Box whole = box_of(Rect{0, 0, target.width, target.height});
  return scissor ? whole & box_of(*scissor) : whole;
}

std::array<std::uint32_t, 4> write_masks_of(const TexelCodec& codec, unsigned components) {
  std::array<std::uint32_t, 4> masks{};
  for (int i = 0; i < 4; ++i) {
    if (components >> i & 1) masks[codec.fields[i].word] |= codec.fields[i].mask();
  }
  return masks;
}

const PreparedState* prepare(const RenderState& state, Arena& arena) {
  auto& prepared = *new (arena.allocate<PreparedState>()) PreparedState{.source = &state};
  auto* units = arena.allocate<TextureUnit>(state.textures.size());
  for (std::size_t i = 0; i < state.textures.size(); ++i) new (&units[i]) TextureUnit(state.textures[i]);
  prepared.textures = {units, state.textures.size()};
  prepared.projection = Projection(state.raster);
  prepared.bounds = bounds_of(state.target, state.raster.scissor);
  prepared.viewport_bounds = prepared.bounds & box_of(state.raster.viewport);
  prepared.colors = color_outputs(state, arena);
  set_samples(prepared, state);
  set_alpha_operations(prepared, state);
  set_depth_and_stencil(prepared, state);
  return &prepared;
}

}  // namespace glw::soft::pipeline
