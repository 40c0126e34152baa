// glTexParameter and glGetTexParameter.
#include "soft/raster/numbers.h"
#include "soft/texture/sampler_parameters.h"
#include "soft/texture/select.h"

namespace glw::soft {
namespace {

constexpr TargetSet kTargets =
    (kAllTargets & ~target_bit(GL_TEXTURE_BUFFER)) | target_bit(GL_TEXTURE_EXTERNAL_OES);

Traits dialects_of(GLenum name) {
  switch (name) {
    case GL_GENERATE_MIPMAP: return kFixedFunction;
    case GL_DEPTH_TEXTURE_MODE:
    case GL_TEXTURE_PRIORITY:
    case GL_TEXTURE_RESIDENT: return kCompat;
    case GL_TEXTURE_SWIZZLE_RGBA:
    case GL_TEXTURE_TARGET: return kDesktop;
    default: return kProgrammable;
  }
}

GLenum checked_swizzle(GLenum swizzle) {
  return require_enum(swizzle, {GL_RED, GL_GREEN, GL_BLUE, GL_ALPHA, GL_ZERO, GL_ONE});
}

void set(Context& ctx, TextureRef ref, const Parameter& parameter) {
  Texture& texture = select_texture(ctx, ref, kTargets).texture;
  TextureParameters& state = texture.parameters;
  if (is_multisample_target(texture.target) &&
      sampler_parameter(ctx, state.sampler, parameter.name, Numbers::kPure, false)) {
    fail(ref.by == TextureRef::By::kName ? GL_INVALID_OPERATION : GL_INVALID_ENUM);
  }
  if (set_sampler_parameter(ctx, state.sampler, texture.target, parameter)) return;
  if ((dialects_of(parameter.name) & ctx.dialect_bit) == 0) reject_enum(parameter.name);
  const GLint value = parameter.integer();
  const GLint highest_level = texture.immutable_levels > 0 ? texture.immutable_levels - 1 : INT32_MAX;
  switch (parameter.name) {
    case GL_TEXTURE_BASE_LEVEL:
      require_value(value >= 0);
      require_operation(value == 0 || level_count(texture.target) > 1);
      state.base_level = std::min(value, highest_level);
      break;
    case GL_TEXTURE_MAX_LEVEL:
      require_value(value >= 0);
      state.max_level = std::min(value, highest_level);
      break;
    case GL_TEXTURE_SWIZZLE_R:
    case GL_TEXTURE_SWIZZLE_G:
    case GL_TEXTURE_SWIZZLE_B:
    case GL_TEXTURE_SWIZZLE_A:
      state.swizzle[parameter.name - GL_TEXTURE_SWIZZLE_R] = checked_swizzle(value);
      break;
    case GL_TEXTURE_SWIZZLE_RGBA:
      require(parameter.is_vector, GL_INVALID_ENUM);
      state.swizzle = {checked_swizzle(value), checked_swizzle(parameter.integer(1)),
                       checked_swizzle(parameter.integer(2)), checked_swizzle(parameter.integer(3))};
      break;
    case GL_DEPTH_TEXTURE_MODE:
      state.depth_mode = require_enum(value, {GL_LUMINANCE, GL_INTENSITY, GL_ALPHA, GL_RED});
      break;
    case GL_DEPTH_STENCIL_TEXTURE_MODE:
      state.depth_stencil_mode = require_enum(value, {GL_DEPTH_COMPONENT, GL_STENCIL_INDEX});
      break;
    case GL_GENERATE_MIPMAP: state.generate_mipmap = parameter.real() != 0; break;
    case GL_TEXTURE_PRIORITY: state.priority = saturate(parameter.real()); break;
    default: reject_enum(parameter.name);
  }
}

Values query(Context& ctx, TextureRef ref, GLenum name, Numbers meaning, bool is_signed) {
  const Texture& texture = select_texture(ctx, ref, kTargets).texture;
  const TextureParameters& state = texture.parameters;
  if (auto values = sampler_parameter(ctx, state.sampler, name, meaning, is_signed))
    return std::move(*values);
  require((dialects_of(name) & ctx.dialect_bit) != 0, GL_INVALID_ENUM);
  switch (name) {
    case GL_TEXTURE_BASE_LEVEL: return state.base_level;
    case GL_TEXTURE_MAX_LEVEL: return state.max_level;
    case GL_TEXTURE_SWIZZLE_R:
    case GL_TEXTURE_SWIZZLE_G:
    case GL_TEXTURE_SWIZZLE_B:
    case GL_TEXTURE_SWIZZLE_A: return state.swizzle[name - GL_TEXTURE_SWIZZLE_R];
    case GL_TEXTURE_SWIZZLE_RGBA: return state.swizzle;
    case GL_DEPTH_TEXTURE_MODE: return state.depth_mode;
    case GL_DEPTH_STENCIL_TEXTURE_MODE: return state.depth_stencil_mode;
    case GL_GENERATE_MIPMAP: return enumerated(state.generate_mipmap);
    case GL_TEXTURE_PRIORITY: return normalized(state.priority);
    case GL_TEXTURE_RESIDENT: return true;
    case GL_TEXTURE_IMMUTABLE_FORMAT: return texture.immutable_levels > 0;
    case GL_TEXTURE_IMMUTABLE_LEVELS: return texture.immutable_levels;
    case GL_TEXTURE_TARGET: return texture.target;
    case GL_TEXTURE_VIEW_MIN_LEVEL: return texture.view.first_level;
    case GL_TEXTURE_VIEW_NUM_LEVELS: return texture.immutable_levels;
    case GL_TEXTURE_VIEW_MIN_LAYER: return texture.view.first_layer;
    case GL_TEXTURE_VIEW_NUM_LAYERS: return texture.view.layers;
    case GL_IMAGE_FORMAT_COMPATIBILITY_TYPE: return GL_IMAGE_FORMAT_COMPATIBILITY_BY_SIZE;
    default: fail(GL_INVALID_ENUM);
  }
}

template <typename T>
void set_scalar(Context& ctx, TextureRef ref, GLenum name, T value) {
  Parameter parameter = scalar_parameter(name, value);
  // Mesa compiles the scalar forms into lists as the vector ones, so there they take any parameter.
  parameter.is_vector = ctx.lists.open || ctx.lists.nesting > 0;
  set(ctx, ref, parameter);
}

void set_fixed(Context& ctx, TextureRef ref, GLenum name, GLfixed value) {
  set_scalar(ctx, ref, name, name == GL_TEXTURE_MAX_ANISOTROPY ? value / 65536.0 : value);
}

void get_fixed(Context& ctx, TextureRef ref, GLenum name, GLfixed* out) {
  query(ctx, ref, name, Numbers::kConverted, true).store_fixed(out);
}

template <typename T, Numbers kMeaning = Numbers::kConverted>
struct Vector {
  static void set(Context& ctx, TextureRef ref, GLenum name, const T* values) {
    soft::set(ctx, ref, vector_parameter(name, values, kMeaning));
  }
  static void record(Context& ctx, TextureRef ref, GLenum name, const T* values) {
    record_action(ctx, [ref, parameter = vector_parameter(name, values, kMeaning)](Context& later) {
      soft::set(later, ref, parameter);
    });
  }
  static void get(Context& ctx, TextureRef ref, GLenum name, T* out) {
    query(ctx, ref, name, kMeaning, std::is_signed_v<T>).store(out);
  }
};

using Integers = Vector<GLint>;
using Floats = Vector<GLfloat>;
using PureSigned = Vector<GLint, Numbers::kPure>;
using PureUnsigned = Vector<GLuint, Numbers::kPure>;
using FixedPoints = Vector<GLfixed, Numbers::kFixedPoint>;

}  // namespace

void register_texture_parameters(Registry& registry) {
  GLW_TEXTURE_COMMAND(, Parameteri, set_scalar<GLint>, kEverywhere | kListed, 0);
  GLW_TEXTURE_COMMAND(, Parameterf, set_scalar<GLfloat>, kEverywhere | kListed, 0);
  GLW_TEXTURE_COMMAND(, Parameteriv, Integers::set, kEverywhere | kListed, Integers::record);
  GLW_TEXTURE_COMMAND(, Parameterfv, Floats::set, kEverywhere | kListed, Floats::record);
  GLW_TEXTURE_COMMAND(, ParameterIiv, PureSigned::set, kProgrammable | kListed, PureSigned::record);
  GLW_TEXTURE_COMMAND(, ParameterIuiv, PureUnsigned::set, kProgrammable | kListed, PureUnsigned::record);
  GLW_TEXTURE_COMMAND(Get, Parameteriv, Integers::get, kEverywhere | kKeepsDrawState, 0);
  GLW_TEXTURE_COMMAND(Get, Parameterfv, Floats::get, kEverywhere | kKeepsDrawState, 0);
  GLW_TEXTURE_COMMAND(Get, ParameterIiv, PureSigned::get, kProgrammable | kKeepsDrawState, 0);
  GLW_TEXTURE_COMMAND(Get, ParameterIuiv, PureUnsigned::get, kProgrammable | kKeepsDrawState, 0);
  GLW_COMMAND(TexParameterx, Forms<set_fixed>::bound, kEs1);
  GLW_COMMAND(TexParameterxv, Forms<FixedPoints::set>::bound, kEs1);
  GLW_COMMAND(GetTexParameterxv, Forms<get_fixed>::bound, kEs1);
  GLW_COMMAND(TextureParameteri, Forms<set_scalar<GLint>>::named, kDesktop);
  GLW_COMMAND(TextureParameterf, Forms<set_scalar<GLfloat>>::named, kDesktop);
  GLW_COMMAND(TextureParameteriv, Forms<Integers::set>::named, kDesktop);
  GLW_COMMAND(TextureParameterfv, Forms<Floats::set>::named, kDesktop);
  GLW_COMMAND(TextureParameterIiv, Forms<PureSigned::set>::named, kDesktop);
  GLW_COMMAND(TextureParameterIuiv, Forms<PureUnsigned::set>::named, kDesktop);
  GLW_COMMAND(GetTextureParameteriv, Forms<Integers::get>::named, kDesktop);
  GLW_COMMAND(GetTextureParameterfv, Forms<Floats::get>::named, kDesktop);
  GLW_COMMAND(GetTextureParameterIiv, Forms<PureSigned::get>::named, kDesktop);
  GLW_COMMAND(GetTextureParameterIuiv, Forms<PureUnsigned::get>::named, kDesktop);
}

}  // namespace glw::soft
