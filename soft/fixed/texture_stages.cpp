// glTexEnv and glTexGen.
#include "soft/draw/topics.h"
#include "soft/fixed/parameters.h"
#include "soft/fixed/transform.h"
#include "soft/raster/render_state.h"

namespace glw::soft {
namespace {

TextureStage& active_stage(Context& ctx) { return ctx.fixed.stages[active_fixed_unit(ctx)]; }

// Shaders' units have an LOD bias, and accept the rest of an environment without keeping it.
TextureStage& environment(Context& ctx, TextureStage& scratch) {
  return ctx.texture.active < kFixedTextureUnits ? active_stage(ctx) : scratch;
}

bool is_argument(GLenum name, GLenum first) { return name - first < 3; }

GLenum& enum_parameter(TextureStage& stage, GLenum name) {
  if (name == GL_TEXTURE_ENV_MODE) return stage.mode;
  if (name == GL_COMBINE_RGB) return stage.rgb.function;
  if (name == GL_COMBINE_ALPHA) return stage.alpha.function;
  if (is_argument(name, GL_SRC0_RGB)) return stage.rgb.sources[name - GL_SRC0_RGB];
  if (is_argument(name, GL_SRC0_ALPHA)) return stage.alpha.sources[name - GL_SRC0_ALPHA];
  if (is_argument(name, GL_OPERAND0_RGB)) return stage.rgb.operands[name - GL_OPERAND0_RGB];
  if (is_argument(name, GL_OPERAND0_ALPHA)) return stage.alpha.operands[name - GL_OPERAND0_ALPHA];
  reject_enum(name);
}

bool is_valid_choice(GLenum name, GLenum choice) {
  if (name == GL_TEXTURE_ENV_MODE)
    return is_one_of(choice, {GL_MODULATE, GL_REPLACE, GL_DECAL, GL_BLEND, GL_ADD, GL_COMBINE});
  if (name == GL_COMBINE_RGB || name == GL_COMBINE_ALPHA) {
    return is_one_of(choice, {GL_REPLACE, GL_MODULATE, GL_ADD, GL_ADD_SIGNED, GL_INTERPOLATE, GL_SUBTRACT}) ||
           (name == GL_COMBINE_RGB &&
            is_one_of(choice, {GL_DOT3_RGB, GL_DOT3_RGBA, GL_DOT3_RGB_EXT, GL_DOT3_RGBA_EXT}));
  }
  if (is_argument(name, GL_SRC0_RGB) || is_argument(name, GL_SRC0_ALPHA)) {
    return is_one_of(choice, {GL_TEXTURE, GL_CONSTANT, GL_PRIMARY_COLOR, GL_PREVIOUS}) ||
           choice - GL_TEXTURE0 < kFixedTextureUnits;
  }
  return is_one_of(choice, {GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA}) ||
         (is_argument(name, GL_OPERAND0_RGB) && is_one_of(choice, {GL_SRC_COLOR, GL_ONE_MINUS_SRC_COLOR}));
}

void set_environment(TextureStage& stage, GLenum name, const Parameters& value) {
  if (name == GL_TEXTURE_ENV_COLOR) {
    stage.color = value.color();
  } else if (name == GL_RGB_SCALE || name == GL_ALPHA_SCALE) {
    require_value(value.number() == 1 || value.number() == 2 || value.number() == 4);
    (name == GL_RGB_SCALE ? stage.rgb : stage.alpha).scale = static_cast<GLuint>(value.number());
  } else {
    GLenum& parameter = enum_parameter(stage, name);
    if (!is_valid_choice(name, value.enumeration())) reject_enum(value.enumeration());
    parameter = value.enumeration();
  }
}

void set_tex_env(Context& ctx, GLenum target, GLenum name, const Parameters& value) {
  require_enum(target, {GL_TEXTURE_ENV, GL_TEXTURE_FILTER_CONTROL, GL_POINT_SPRITE});
  if (target == GL_TEXTURE_FILTER_CONTROL) {
    require_enum(name, {GL_TEXTURE_LOD_BIAS});
    ctx.texture.units[ctx.texture.active].lod_bias = value.number();
  } else if (target == GL_POINT_SPRITE) {
    require_enum(name, {GL_COORD_REPLACE});
    require_value(value.enumeration() <= GL_TRUE);
    ctx.fixed.point.replace_coordinates[active_fixed_unit(ctx)] = value.enumeration() == GL_TRUE;
  } else {
    TextureStage scratch;
    set_environment(environment(ctx, scratch), name, value);
  }
}

Values get_tex_env(Context& ctx, GLenum target, GLenum name) {
  require_enum(target, {GL_TEXTURE_ENV, GL_TEXTURE_FILTER_CONTROL, GL_POINT_SPRITE});
  if (target == GL_TEXTURE_FILTER_CONTROL) {
    require_enum(name, {GL_TEXTURE_LOD_BIAS});
    return ctx.texture.units[ctx.texture.active].lod_bias;
  }
  if (target == GL_POINT_SPRITE) {
    require_enum(name, {GL_COORD_REPLACE});
    return enumerated(ctx.fixed.point.replace_coordinates[active_fixed_unit(ctx)]);
  }
  TextureStage scratch;
  TextureStage& stage = environment(ctx, scratch);
  switch (name) {
    case GL_TEXTURE_ENV_COLOR: return normalized(Values(clamped_like_fragments(ctx, stage.color)));
    case GL_RGB_SCALE: return stage.rgb.scale;
    case GL_ALPHA_SCALE: return stage.alpha.scale;
    default: return enumerated(enum_parameter(stage, name));
  }
}

CoordinateGenerator& generator(Context& ctx, GLenum coordinate) {
  TextureStage& stage = active_stage(ctx);
  return stage.generators[require_enum(coordinate, {GL_S, GL_T, GL_R, GL_Q}) - GL_S];
}

void set_tex_gen(Context& ctx, GLenum coordinate, GLenum name, const Parameters& value) {
  CoordinateGenerator& target = generator(ctx, coordinate);
  if (name == GL_OBJECT_PLANE) {
    target.object_plane = value.vec4();
  } else if (name == GL_EYE_PLANE) {
    target.eye_plane = value.vec4() * inverted(modelview_matrix(ctx));
  } else {
    require_enum(name, {GL_TEXTURE_GEN_MODE});
    const GLenum mode = require_enum(value.enumeration(), {GL_OBJECT_LINEAR, GL_EYE_LINEAR, GL_SPHERE_MAP,
                                                           GL_REFLECTION_MAP, GL_NORMAL_MAP});
    const GLenum last_coordinate = mode == GL_SPHERE_MAP                                ? GL_T
                                   : is_one_of(mode, {GL_OBJECT_LINEAR, GL_EYE_LINEAR}) ? GL_Q
                                                                                        : GL_R;
    require(coordinate <= last_coordinate, GL_INVALID_ENUM);
    target.mode = mode;
  }
}

Values get_tex_gen(Context& ctx, GLenum coordinate, GLenum name) {
  const CoordinateGenerator& source = generator(ctx, coordinate);
  switch (name) {
    case GL_OBJECT_PLANE: return source.object_plane;
    case GL_EYE_PLANE: return source.eye_plane;
    case GL_TEXTURE_GEN_MODE: return source.mode;
    default: reject_enum(name);
  }
}

}  // namespace

void register_texture_stages(Registry& registry) {
  GLW_PARAMETER_COMMANDS(TexEnv, TwoKeys, set_tex_env, kFixedFunction);
  GLW_PARAMETER_QUERIES(GetTexEnv, get_tex_env);
  GLW_PARAMETER_FORM(TexGen, f, GL_FLOAT, TwoKeys, set_tex_gen, kCompat);
  GLW_PARAMETER_FORM(TexGen, i, GL_INT, TwoKeys, set_tex_gen, kCompat);
  GLW_PARAMETER_FORM(TexGen, d, GL_DOUBLE, TwoKeys, set_tex_gen, kCompat);
  GLW_COMMAND(GetTexGenfv, TwoKeys::query<get_tex_gen, GL_FLOAT>, kCompat);
  GLW_COMMAND(GetTexGeniv, TwoKeys::query<get_tex_gen, GL_INT>, kCompat);
  GLW_COMMAND(GetTexGendv, TwoKeys::query<get_tex_gen, GL_DOUBLE>, kCompat);
  GLW_SAVED(GL_TEXTURE_BIT, ctx.fixed.stages);
}

}  // namespace glw::soft
