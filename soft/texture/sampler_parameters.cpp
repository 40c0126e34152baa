#include "soft/texture/sampler_parameters.h"

#include <algorithm>
#include <bit>
#include <limits>

#include "soft/context/command.h"
#include "soft/raster/render_state.h"

namespace glw::soft {
namespace {

GLenum checked_wrap(const Context& ctx, GLenum target, GLenum wrap) {
  if (wrap == GL_CLAMP_TO_EDGE || (wrap == GL_CLAMP && ctx.dialect_bit == kCompat)) return wrap;
  if (wrap == GL_CLAMP_TO_BORDER && ctx.dialect_bit != kEs1) return wrap;
  require(!is_one_of(target, {GL_TEXTURE_RECTANGLE, GL_TEXTURE_EXTERNAL_OES}), GL_INVALID_ENUM);
  if (wrap == GL_REPEAT || wrap == GL_MIRRORED_REPEAT) return wrap;
  require(ctx.dialect.is_desktop() || (ctx.dialect_bit == kEs2 && wrap == GL_MIRROR_CLAMP_TO_EDGE),
          GL_INVALID_ENUM);
  return require_enum(wrap, {GL_MIRROR_CLAMP_EXT, GL_MIRROR_CLAMP_TO_EDGE, GL_MIRROR_CLAMP_TO_BORDER_EXT});
}

GLenum checked_min_filter(GLenum target, GLenum filter) {
  if (filter == GL_NEAREST || filter == GL_LINEAR) return filter;
  require(!is_one_of(target, {GL_TEXTURE_RECTANGLE, GL_TEXTURE_EXTERNAL_OES}), GL_INVALID_ENUM);
  return require_enum(filter, {GL_NEAREST_MIPMAP_NEAREST, GL_LINEAR_MIPMAP_NEAREST, GL_NEAREST_MIPMAP_LINEAR,
                               GL_LINEAR_MIPMAP_LINEAR});
}

bool dialect_has(const Context& ctx, GLenum name) {
  if (name == GL_TEXTURE_LOD_BIAS || name == GL_TEXTURE_CUBE_MAP_SEAMLESS) return ctx.dialect.is_desktop();
  return ctx.dialect_bit != kEs1 ||
         is_one_of(name, {GL_TEXTURE_MIN_FILTER, GL_TEXTURE_MAG_FILTER, GL_TEXTURE_WRAP_S, GL_TEXTURE_WRAP_T,
                          GL_TEXTURE_MAX_ANISOTROPY});
}

Values border_color(const Context& ctx, const SamplerState& sampler, Numbers meaning, bool is_signed) {
  if (meaning != Numbers::kPure)
    return normalized(clamped_like_fragments(ctx, std::bit_cast<std::array<float, 4>>(sampler.border)));
  if (is_signed) return std::bit_cast<std::array<GLint, 4>>(sampler.border);
  return sampler.border;
}

}  // namespace

GLint Parameter::integer(int index) const {
  GLint rounded = 0;
  Values(numbers[index]).store(&rounded);
  return rounded;
}

template <typename T>
Parameter vector_parameter(GLenum name, const T* values, Numbers meaning) {
  require_value(values != nullptr);
  Parameter parameter{name, true};
  const int count = name == GL_TEXTURE_BORDER_COLOR || name == GL_TEXTURE_SWIZZLE_RGBA ? 4 : 1;
  for (int i = 0; i < count; ++i) {
    parameter.numbers[i] = values[i];
    parameter.color[i] = std::bit_cast<std::uint32_t>(values[i]);
    if (std::is_integral_v<T> && meaning != Numbers::kPure) {
      const double fraction = parameter.numbers[i] / std::numeric_limits<GLint>::max();
      parameter.color[i] = std::bit_cast<std::uint32_t>(static_cast<float>(std::max(fraction, -1.0)));
    }
  }
  if (meaning == Numbers::kFixedPoint && name == GL_TEXTURE_MAX_ANISOTROPY) parameter.numbers[0] /= 65536;
  return parameter;
}

template Parameter vector_parameter(GLenum, const GLint*, Numbers);
template Parameter vector_parameter(GLenum, const GLuint*, Numbers);
template Parameter vector_parameter(GLenum, const GLfloat*, Numbers);

Parameter scalar_parameter(GLenum name, double value) { return {name, false, {value}}; }

bool set_sampler_parameter(const Context& ctx, SamplerState& sampler, GLenum target,
                           const Parameter& parameter) {
  if (!dialect_has(ctx, parameter.name)) return false;
  const GLenum choice = parameter.integer();
  switch (parameter.name) {
    case GL_TEXTURE_MIN_FILTER: sampler.min_filter = checked_min_filter(target, choice); break;
    case GL_TEXTURE_MAG_FILTER: sampler.mag_filter = require_enum(choice, {GL_NEAREST, GL_LINEAR}); break;
    case GL_TEXTURE_WRAP_S: sampler.wrap[0] = checked_wrap(ctx, target, choice); break;
    case GL_TEXTURE_WRAP_T: sampler.wrap[1] = checked_wrap(ctx, target, choice); break;
    case GL_TEXTURE_WRAP_R: sampler.wrap[2] = checked_wrap(ctx, target, choice); break;
    case GL_TEXTURE_CUBE_MAP_SEAMLESS:
      require_value(choice == GL_TRUE || choice == GL_FALSE);
      sampler.seamless = choice == GL_TRUE;
      break;
    case GL_TEXTURE_MIN_LOD: sampler.min_lod = parameter.real(); break;
    case GL_TEXTURE_MAX_LOD: sampler.max_lod = parameter.real(); break;
    case GL_TEXTURE_LOD_BIAS: sampler.lod_bias = parameter.real(); break;
    case GL_TEXTURE_COMPARE_MODE:
      sampler.compare_mode = require_enum(choice, {GL_NONE, GL_COMPARE_REF_TO_TEXTURE});
      break;
    case GL_TEXTURE_SRGB_DECODE_EXT:
      sampler.srgb_decode = require_enum(choice, {GL_DECODE_EXT, GL_SKIP_DECODE_EXT});
      break;
    case GL_TEXTURE_COMPARE_FUNC:
      require(choice >= GL_NEVER && choice <= GL_ALWAYS, GL_INVALID_ENUM);
      sampler.compare_function = choice;
      break;
    case GL_TEXTURE_MAX_ANISOTROPY:
      require_value(parameter.real() >= 1);
      sampler.anisotropy = std::min(parameter.real(), kMaxAnisotropy);
      break;
    case GL_TEXTURE_BORDER_COLOR:
      require(parameter.is_vector, GL_INVALID_ENUM);
      sampler.border = parameter.color;
      break;
    default: return false;
  }
  return true;
}

std::optional<Values> sampler_parameter(const Context& ctx, const SamplerState& sampler, GLenum name,
                                        Numbers meaning, bool is_signed) {
  if (!dialect_has(ctx, name)) return std::nullopt;
  switch (name) {
    case GL_TEXTURE_MIN_FILTER: return enumerated(sampler.min_filter);
    case GL_TEXTURE_MAG_FILTER: return enumerated(sampler.mag_filter);
    case GL_TEXTURE_WRAP_S: return enumerated(sampler.wrap[0]);
    case GL_TEXTURE_WRAP_T: return enumerated(sampler.wrap[1]);
    case GL_TEXTURE_WRAP_R: return sampler.wrap[2];
    case GL_TEXTURE_CUBE_MAP_SEAMLESS: return sampler.seamless;
    case GL_TEXTURE_MIN_LOD: return sampler.min_lod;
    case GL_TEXTURE_MAX_LOD: return sampler.max_lod;
    case GL_TEXTURE_LOD_BIAS: return sampler.lod_bias;
    case GL_TEXTURE_COMPARE_MODE: return sampler.compare_mode;
    case GL_TEXTURE_COMPARE_FUNC: return sampler.compare_function;
    case GL_TEXTURE_SRGB_DECODE_EXT: return sampler.srgb_decode;
    case GL_TEXTURE_MAX_ANISOTROPY: return sampler.anisotropy;
    case GL_TEXTURE_BORDER_COLOR: return border_color(ctx, sampler, meaning, is_signed);
    default: return std::nullopt;
  }
}

}  // namespace glw::soft
