#include "soft/texture/sampling.h"

#include <algorithm>

#include "soft/texture/formats.h"
#include "soft/texture/texture.h"

namespace glw::soft {
namespace {

struct Binding {
  Binding(const Context& ctx, int unit, GLenum target)
      : texture(*ctx.texture.units[unit].bound[target_index(target)]),
        sampler(ctx.texture.units[unit].sampler ? ctx.texture.units[unit].sampler->state
                                                : texture.parameters.sampler),
        base(texture.image(texture.base_level())) {}

  [[nodiscard]] bool uses_mipmaps() const {
    return sampler.min_filter != GL_NEAREST && sampler.min_filter != GL_LINEAR &&
           level_count(texture.target) > 1;
  }
  [[nodiscard]] bool samples_stencil() const {
    return base.format->has_stencil() &&
           (!base.format->has_depth() || texture.parameters.depth_stencil_mode == GL_STENCIL_INDEX);
  }
  [[nodiscard]] bool samples_depth() const { return base.format->has_depth() && !samples_stencil(); }
  [[nodiscard]] bool compares() const { return samples_depth() && sampler.compare_mode != GL_NONE; }

  const Texture& texture;
  const SamplerState& sampler;
  const Image& base;
};

// Formats are compared as they are stored, so that GL_RGBA and GL_RGBA8 may be mixed, as drivers allow.
bool has_all_mipmaps(const Texture& texture) {
  ImageShape expected = texture.image(texture.base_level());
  for (int level = texture.base_level() + 1; level <= texture.last_level(); ++level) {
    expected = minified(texture.target, expected);
    const ImageShape& image = texture.image(level);
    if (!texture.has_whole_level(level) || image.size != expected.size || image.borders != expected.borders)
      return false;
    if (image.layout() != expected.layout() || image.format->srgb != expected.format->srgb) return false;
    if (image.format->compression != expected.format->compression) return false;
  }
  return texture.base_level() <= texture.last_level();
}

// OpenGL 4.6, section 8.17.
bool is_complete(const Binding& binding) {
  const Texture& texture = binding.texture;
  if (!texture.has_whole_level(texture.base_level()) || binding.base.inner_size().empty()) return false;
  if (is_multisample_target(texture.target)) return true;
  const SamplerState& sampler = binding.sampler;
  const bool filters = sampler.mag_filter != GL_NEAREST ||
                       !is_one_of(sampler.min_filter, {GL_NEAREST, GL_NEAREST_MIPMAP_NEAREST});
  if (filters && (binding.base.format->is_integer() || binding.samples_stencil())) return false;
  return !binding.uses_mipmaps() || has_all_mipmaps(texture);
}

// ES 3 gives sized depth formats as red, and leaves OES_depth_texture's unsized ones as luminance.
GLenum depth_mode(const Context& ctx, const Binding& binding) {
  const bool sized_in_es = ctx.dialect.is_es() && gl::find_format(binding.base.internal_format)->sized;
  return sized_in_es ? GL_RED : binding.texture.parameters.depth_mode;
}

GLenum through_depth_mode(GLenum mode, GLenum swizzle) {
  if (swizzle == GL_ZERO || swizzle == GL_ONE) return swizzle;
  if (swizzle == GL_ALPHA) return mode == GL_ALPHA || mode == GL_INTENSITY ? GL_RED : GL_ONE;
  return mode == GL_ALPHA || (mode == GL_RED && swizzle != GL_RED) ? GL_ZERO : GL_RED;
}

pipeline::Sampler describe_sampler(const Context& ctx, int unit, const Binding& binding) {
  const SamplerState& sampler = binding.sampler;
  const bool linear =
      is_one_of(sampler.min_filter, {GL_LINEAR, GL_LINEAR_MIPMAP_NEAREST, GL_LINEAR_MIPMAP_LINEAR});
  const GLenum single_level_filter = linear ? GL_LINEAR : GL_NEAREST;
  return {
      .min_filter = binding.uses_mipmaps() ? sampler.min_filter : single_level_filter,
      .mag_filter = sampler.mag_filter,
      .wrap = sampler.wrap,
      .min_lod = sampler.min_lod,
      .max_lod = sampler.max_lod,
      .lod_bias = std::clamp(sampler.lod_bias + ctx.texture.units[unit].lod_bias, -kMaxLodBias, kMaxLodBias),
      .compare = binding.compares() ? sampler.compare_function : GL_NONE,
      .border = sampler.border,
      .seamless = sampler.seamless || ctx.enabled(GL_TEXTURE_CUBE_MAP_SEAMLESS),
      .anisotropy = static_cast<std::uint8_t>(std::min(kMaxAnisotropy, sampler.anisotropy))};
}

pipeline::Texture describe_buffer_texture(const Texture& texture) {
  pipeline::Texture described{.target = GL_TEXTURE_BUFFER, .layout = buffer_layout(*texture.buffer_format)};
  const std::span<std::byte> texels = buffer_texels(texture);
  if (texels.data() != nullptr) {
    described.images.push_back({.data = texels.data(),
                                .width = static_cast<int>(texels.size() / described.layout.bytes),
                                .row_stride = texels.size(),
                                .layer_stride = texels.size(),
                                .sample_stride = texels.size()});
  }
  return described;
}

}  // namespace

bool is_complete_alone(const Texture& texture) {
  const bool one_level = is_one_of(texture.parameters.sampler.min_filter, {GL_NEAREST, GL_LINEAR});
  return texture.has_whole_level(texture.base_level()) && (one_level || has_all_mipmaps(texture));
}

pipeline::Texture sampled_texture(const Context& ctx, int unit, GLenum target) {
  const Binding binding(ctx, unit, target);
  const Texture& texture = binding.texture;
  if (target == GL_TEXTURE_BUFFER) return describe_buffer_texture(texture);
  pipeline::Texture described{.target = target};
  if (!is_complete(binding)) return described;

  described.layout = binding.base.layout();
  described.srgb = binding.base.format->srgb && binding.sampler.srgb_decode == GL_DECODE_EXT;
  described.swizzle = texture.parameters.swizzle;
  described.sampler = describe_sampler(ctx, unit, binding);
  if (binding.samples_stencil()) {
    described.layout.base = GL_RED;
    described.layout.fields = {binding.base.layout().fields[gl::kStencil]};
  } else if (binding.samples_depth()) {
    for (GLenum& swizzle : described.swizzle) swizzle = through_depth_mode(depth_mode(ctx, binding), swizzle);
  }
  // texelFetch and textureSize reach the other levels whatever the filter is.
  const int last =
      binding.uses_mipmaps() || has_all_mipmaps(texture) ? texture.last_level() : texture.base_level();
  described.images.reserve(static_cast<std::size_t>(last - texture.base_level() + 1) * texture.faces());
  for (int level = texture.base_level(); level <= last; ++level) {
    for (int face = 0; face < texture.faces(); ++face)
      described.images.push_back(texture.image(level, face).view());
  }
  return described;
}

EnabledTexture enabled_texture(const Context& ctx, int unit) {
  if (ctx.texture.units[unit].enabled.none()) return {};
  for (const GLenum target :
       {GL_TEXTURE_CUBE_MAP, GL_TEXTURE_3D, GL_TEXTURE_RECTANGLE, GL_TEXTURE_2D, GL_TEXTURE_1D}) {
    if (!ctx.texture.units[unit].enabled[target_index(target)]) continue;
    const Binding binding(ctx, unit, target);
    if (!is_complete(binding)) continue;
    return {target, binding.samples_depth() ? depth_mode(ctx, binding) : binding.base.format->base,
            binding.compares()};
  }
  return {};
}

}  // namespace glw::soft
