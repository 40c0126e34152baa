// Lights, materials, the light model and the shade model.
#include "soft/fixed/lighting.h"

#include <bit>

#include "soft/draw/hooks.h"
#include "soft/draw/topics.h"
#include "soft/fixed/parameters.h"
#include "soft/fixed/transform.h"
#include "soft/vertex/immediate.h"

namespace glw::soft {
namespace {

constexpr float kMaxExponent = 128;

Light& light_named(Context& ctx, GLenum light) {
  require(light - GL_LIGHT0 < kMaxLights, GL_INVALID_ENUM);
  return ctx.fixed.lighting.lights[light - GL_LIGHT0];
}

float checked_exponent(float exponent) {
  require_value(exponent >= 0 && exponent <= kMaxExponent);
  return exponent;
}

void set_light(Context& ctx, GLenum which, GLenum name, const Parameters& value) {
  Light& light = light_named(ctx, which);
  switch (name) {
    case GL_AMBIENT: light.ambient = value.color(); return;
    case GL_DIFFUSE: light.diffuse = value.color(); return;
    case GL_SPECULAR: light.specular = value.color(); return;
    case GL_POSITION: light.eye_position = modelview_matrix(ctx) * value.vec4(); return;
    case GL_SPOT_DIRECTION: {
      const Vec3 direction = value.vec3();
      const Vec4 eye = modelview_matrix(ctx) * Vec4{direction[0], direction[1], direction[2], 0};
      light.eye_spot_direction = {eye[0], eye[1], eye[2]};
      return;
    }
    case GL_SPOT_EXPONENT: light.spot_exponent = checked_exponent(value.number()); return;
    case GL_SPOT_CUTOFF:
      require_value((value.number() >= 0 && value.number() <= 90) || value.number() == 180);
      light.spot_cutoff = value.number();
      return;
    case GL_CONSTANT_ATTENUATION:
    case GL_LINEAR_ATTENUATION:
    case GL_QUADRATIC_ATTENUATION:
      require_value(value.number() >= 0);
      light.attenuation[name - GL_CONSTANT_ATTENUATION] = value.number();
      return;
    default: reject_enum(name);
  }
}

Values get_light(Context& ctx, GLenum which, GLenum name) {
  const Light& light = light_named(ctx, which);
  switch (name) {
    case GL_AMBIENT: return normalized(Values(light.ambient));
    case GL_DIFFUSE: return normalized(Values(light.diffuse));
    case GL_SPECULAR: return normalized(Values(light.specular));
    case GL_POSITION: return light.eye_position;
    case GL_SPOT_DIRECTION: return light.eye_spot_direction;
    case GL_SPOT_EXPONENT: return light.spot_exponent;
    case GL_SPOT_CUTOFF: return light.spot_cutoff;
    case GL_CONSTANT_ATTENUATION:
    case GL_LINEAR_ATTENUATION:
    case GL_QUADRATIC_ATTENUATION: return light.attenuation[name - GL_CONSTANT_ATTENUATION];
    default: reject_enum(name);
  }
}

void set_light_model(Context& ctx, GLenum name, const Parameters& value) {
  LightingState& lighting = ctx.fixed.lighting;
  switch (name) {
    case GL_LIGHT_MODEL_AMBIENT: lighting.model_ambient = value.color(); return;
    case GL_LIGHT_MODEL_LOCAL_VIEWER: lighting.local_viewer = value.number() != 0; return;
    case GL_LIGHT_MODEL_TWO_SIDE: lighting.two_side = value.number() != 0; return;
    case GL_LIGHT_MODEL_COLOR_CONTROL:
      lighting.color_control =
          require_enum(value.enumeration(), {GL_SINGLE_COLOR, GL_SEPARATE_SPECULAR_COLOR});
      return;
    default: reject_enum(name);
  }
}

AttributeSet material_attributes(GLenum face, GLenum name) {
  const auto front = [](int property) { return attribute_bit(attribute::material(0, property)); };
  AttributeSet properties = 0;
  switch (name) {
    case GL_AMBIENT: properties = front(kAmbient); break;
    case GL_DIFFUSE: properties = front(kDiffuse); break;
    case GL_AMBIENT_AND_DIFFUSE: properties = front(kAmbient) | front(kDiffuse); break;
    case GL_SPECULAR: properties = front(kSpecular); break;
    case GL_EMISSION: properties = front(kEmission); break;
    case GL_SHININESS: properties = front(kShininess); break;
    default: reject_enum(name);
  }
  return (face != GL_BACK ? properties : 0) | (face != GL_FRONT ? properties << kMaterialProperties : 0);
}

void set_material(Context& ctx, GLenum face, GLenum name, const Parameters& value) {
  require_enum(face, {GL_FRONT, GL_BACK, GL_FRONT_AND_BACK});
  require(face == GL_FRONT_AND_BACK || !ctx.dialect.is_es(), GL_INVALID_ENUM);
  if (name == GL_COLOR_INDEXES) {
    if (face != GL_BACK) ctx.fixed.lighting.color_indexes[0] = value.vec3();
    if (face != GL_FRONT) ctx.fixed.lighting.color_indexes[1] = value.vec3();
    return;
  }
  const AttributeSet changed = material_attributes(face, name) & ~color_tracked_materials(ctx);
  const Vec4 numbers = name == GL_SHININESS ? Vec4{checked_exponent(value.number()), 0, 0, 1} : value.color();
  for_each_attribute(changed, [&](int slot) {
    // Between primitives, a new draw is cheaper than a material in every vertex.
    if (!ctx.vertex.inside_begin_end && current_value(ctx, slot) != numbers) flush_vertices(ctx);
    set_attribute(ctx, slot, numbers);
  });
}

Values get_material(Context& ctx, GLenum face, GLenum name) {
  const int side = require_enum(face, {GL_FRONT, GL_BACK}) == GL_BACK ? 1 : 0;
  if (name == GL_COLOR_INDEXES) return ctx.fixed.lighting.color_indexes[side];
  require(name != GL_AMBIENT_AND_DIFFUSE, GL_INVALID_ENUM);
  const Vec4& value = current_value(ctx, std::countr_zero(material_attributes(face, name)));
  return name == GL_SHININESS ? Values(value[0]) : normalized(Values(value));
}

void color_material(Context& ctx, GLenum face, GLenum mode) {
  require_enum(face, {GL_FRONT, GL_BACK, GL_FRONT_AND_BACK});
  require_enum(mode, {GL_EMISSION, GL_AMBIENT, GL_DIFFUSE, GL_SPECULAR, GL_AMBIENT_AND_DIFFUSE});
  ctx.fixed.lighting.color_material_face = face;
  ctx.fixed.lighting.color_material_mode = mode;
  track_color(ctx);
}

void shade_model(Context& ctx, GLenum mode) {
  ctx.fixed.lighting.shade_model = require_enum(mode, {GL_FLAT, GL_SMOOTH});
}

void provoking_vertex(Context& ctx, GLenum mode) {
  ctx.fixed.lighting.provoking_vertex =
      require_enum(mode, {GL_FIRST_VERTEX_CONVENTION, GL_LAST_VERTEX_CONVENTION});
}

}  // namespace

AttributeSet color_tracked_materials(const Context& ctx) {
  if (!ctx.enabled(GL_COLOR_MATERIAL)) return 0;
  return material_attributes(ctx.fixed.lighting.color_material_face, ctx.fixed.lighting.color_material_mode);
}

void track_color(Context& ctx) {
  for_each_attribute(color_tracked_materials(ctx),
                     [&](int slot) { current_value(ctx, slot) = ctx.vertex.current[attribute::kColor]; });
}

void on_color_material_enabled(Context& ctx) { track_color(ctx); }

void register_lighting(Registry& registry) {
  GLW_PARAMETER_COMMANDS(Light, TwoKeys, set_light, kFixedFunction);
  GLW_PARAMETER_COMMANDS(LightModel, OneKey, set_light_model, kFixedFunction);
  GLW_PARAMETER_COMMANDS(Material, TwoKeys, set_material, kFixedFunction | kVertexCommand);
  GLW_PARAMETER_QUERIES(GetLight, get_light);
  GLW_PARAMETER_QUERIES(GetMaterial, get_material);
  GLW_COMMAND(ColorMaterial, color_material, kCompat | kListed);
  GLW_COMMAND(ShadeModel, shade_model, kFixedFunction | kListed);
  GLW_COMMAND(ProvokingVertex, provoking_vertex, kDesktop | kListed);

  GLW_STATE(GL_LIGHT_MODEL_AMBIENT, kFixedFunction, normalized(Values(ctx.fixed.lighting.model_ambient)));
  GLW_STATE(GL_LIGHT_MODEL_LOCAL_VIEWER, kCompat, ctx.fixed.lighting.local_viewer);
  GLW_STATE(GL_LIGHT_MODEL_TWO_SIDE, kFixedFunction, ctx.fixed.lighting.two_side);
  GLW_STATE(GL_LIGHT_MODEL_COLOR_CONTROL, kCompat, ctx.fixed.lighting.color_control);
  GLW_STATE(GL_COLOR_MATERIAL_FACE, kCompat, ctx.fixed.lighting.color_material_face);
  GLW_STATE(GL_COLOR_MATERIAL_PARAMETER, kCompat, ctx.fixed.lighting.color_material_mode);
  GLW_STATE(GL_SHADE_MODEL, kFixedFunction, enumerated(ctx.fixed.lighting.shade_model));
  GLW_STATE(GL_PROVOKING_VERTEX, kDesktop, ctx.fixed.lighting.provoking_vertex);
  GLW_STATE(GL_QUADS_FOLLOW_PROVOKING_VERTEX_CONVENTION, kCompat, true);
  GLW_STATE(GL_MAX_LIGHTS, kFixedFunction, kMaxLights);
  GLW_SAVED(GL_LIGHTING_BIT, ctx.fixed.lighting);
}

}  // namespace glw::soft
