// glFog and glPointParameter: the two effects that depend on the distance from the eye.
#include "soft/draw/topics.h"
#include "soft/fixed/parameters.h"
#include "soft/raster/render_state.h"

namespace glw::soft {
namespace {

float not_negative(const Parameters& value) {
  require_value(value.number() >= 0);
  return value.number();
}

void set_fog(Context& ctx, GLenum name, const Parameters& value) {
  FogState& fog = ctx.fixed.fog;
  switch (name) {
    case GL_FOG_MODE: fog.mode = require_enum(value.enumeration(), {GL_LINEAR, GL_EXP, GL_EXP2}); return;
    case GL_FOG_COORD_SRC:
      fog.source = require_enum(value.enumeration(), {GL_FOG_COORD, GL_FRAGMENT_DEPTH});
      return;
    case GL_FOG_DISTANCE_MODE_NV:
      fog.distance =
          require_enum(value.enumeration(), {GL_EYE_RADIAL_NV, GL_EYE_PLANE, GL_EYE_PLANE_ABSOLUTE_NV});
      return;
    case GL_FOG_DENSITY: fog.density = not_negative(value); return;
    case GL_FOG_START: fog.start = value.number(); return;
    case GL_FOG_END: fog.end = value.number(); return;
    case GL_FOG_INDEX: fog.index = value.number(); return;
    case GL_FOG_COLOR: fog.color = value.color(); return;
    default: reject_enum(name);
  }
}

void set_point_parameter(Context& ctx, GLenum name, const Parameters& value) {
  PointParameters& point = ctx.fixed.point;
  require(ctx.dialect.has_fixed_function() ||
              is_one_of(name, {GL_POINT_FADE_THRESHOLD_SIZE, GL_POINT_SPRITE_COORD_ORIGIN}),
          GL_INVALID_ENUM);
  switch (name) {
    case GL_POINT_SIZE_MIN: point.min_size = not_negative(value); return;
    case GL_POINT_SIZE_MAX: point.max_size = not_negative(value); return;
    case GL_POINT_FADE_THRESHOLD_SIZE: point.fade_threshold = not_negative(value); return;
    case GL_POINT_DISTANCE_ATTENUATION: point.attenuation = value.vec3(); return;
    case GL_POINT_SPRITE_COORD_ORIGIN:
      require_value(is_one_of(value.enumeration(), {GL_LOWER_LEFT, GL_UPPER_LEFT}));
      point.sprite_origin = value.enumeration();
      return;
    default: reject_enum(name);
  }
}

}  // namespace

void register_fog_and_points(Registry& registry) {
  GLW_PARAMETER_COMMANDS(Fog, OneKey, set_fog, kFixedFunction);
  GLW_STATE(GL_FOG_MODE, kFixedFunction, enumerated(ctx.fixed.fog.mode));
  GLW_STATE(GL_FOG_COORD_SRC, kCompat, ctx.fixed.fog.source);
  GLW_STATE(GL_FOG_DISTANCE_MODE_NV, kCompat, ctx.fixed.fog.distance);
  GLW_STATE(GL_FOG_DENSITY, kFixedFunction, ctx.fixed.fog.density);
  GLW_STATE(GL_FOG_START, kFixedFunction, ctx.fixed.fog.start);
  GLW_STATE(GL_FOG_END, kFixedFunction, ctx.fixed.fog.end);
  GLW_STATE(GL_FOG_INDEX, kCompat, ctx.fixed.fog.index);
  GLW_STATE(GL_FOG_COLOR, kFixedFunction,
            normalized(Values(clamped_like_fragments(ctx, ctx.fixed.fog.color))));
  GLW_SAVED(GL_FOG_BIT, ctx.fixed.fog);

  GLW_PARAMETER_COMMANDS(PointParameter, OneKey, set_point_parameter, kDesktop | kEs1);
  GLW_STATE(GL_POINT_SIZE_MIN, kFixedFunction, ctx.fixed.point.min_size);
  GLW_STATE(GL_POINT_SIZE_MAX, kFixedFunction, ctx.fixed.point.max_size);
  GLW_STATE(GL_POINT_FADE_THRESHOLD_SIZE, kDesktop | kEs1, ctx.fixed.point.fade_threshold);
  GLW_STATE(GL_POINT_DISTANCE_ATTENUATION, kFixedFunction, ctx.fixed.point.attenuation);
  GLW_STATE(GL_POINT_SPRITE_COORD_ORIGIN, kDesktop, ctx.fixed.point.sprite_origin);
  GLW_SAVED(GL_POINT_BIT, ctx.fixed.point);
}

}  // namespace glw::soft
