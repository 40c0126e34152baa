#include "soft/fixed/stage_keys.h"

#include "gl/pixels/layout.h"
#include "soft/fixed/lighting.h"
#include "soft/raster/render_state.h"
#include "soft/texture/sampling.h"

namespace glw::soft {
namespace {

constexpr Vec3 kNoAttenuation = {1, 0, 0};

void describe_lighting(const Context& ctx, AttributeSet carried, FixedVertexKey& key) {
  const LightingState& lighting = ctx.fixed.lighting;
  key.lighting = true;
  key.local_viewer = lighting.local_viewer;
  key.separate_specular = lighting.color_control == GL_SEPARATE_SPECULAR_COLOR;
  key.has_specular = has_specular_term(ctx, carried);
  key.tracked_materials = color_tracked_materials(ctx);
  key.carried_materials = carried >> attribute::kMaterial << attribute::kMaterial;
  for (int index = 0; index < kMaxLights; ++index) {
    if (!ctx.enabled(GL_LIGHT0 + index)) continue;
    const Light& light = lighting.lights[index];
    key.lights |= 1 << index;
    if (light.eye_position[3] != 0) key.positional_lights |= 1 << index;
    if (light.eye_position[3] != 0 && light.attenuation != kNoAttenuation)
      key.attenuated_lights |= 1 << index;
    if (light.spot_cutoff != 180) key.spot_lights |= 1 << index;
  }
}

CombinerKey combiner_key(const Combiner& combiner) {
  CombinerKey key{.function = static_cast<ShortEnum>(combiner.function),
                  .scale = static_cast<std::uint16_t>(combiner.scale)};
  std::ranges::copy(combiner.sources, key.sources.begin());
  std::ranges::copy(combiner.operands, key.operands.begin());
  return key;
}

// OpenGL 2.1 tables 3.22 and 3.23, for the colour or the alpha of a texture of base format `base`.
CombinerKey combiner_for_mode(GLenum mode, GLenum base, bool is_alpha) {
  const ShortEnum own = is_alpha ? GL_SRC_ALPHA : GL_SRC_COLOR;
  const CombinerKey unchanged{.operands = {own}};
  const CombinerKey replaced{GL_REPLACE, {GL_TEXTURE}, {own}};
  const CombinerKey modulated{GL_MODULATE, {GL_PREVIOUS, GL_TEXTURE}, {own, own}};
  const bool has_part =
      is_alpha ? base == GL_INTENSITY || gl::has_component(base, gl::kAlpha) : base != GL_ALPHA;
  if (!has_part) return unchanged;
  const bool acts_like_color = !is_alpha || base == GL_INTENSITY;
  switch (mode) {
    case GL_REPLACE: return replaced;
    case GL_DECAL:
      if (is_alpha || is_one_of(base, {GL_LUMINANCE, GL_LUMINANCE_ALPHA, GL_INTENSITY})) return unchanged;
      return {GL_INTERPOLATE, {GL_TEXTURE, GL_PREVIOUS, GL_TEXTURE}, {own, own, GL_SRC_ALPHA}};
    case GL_BLEND:
      return acts_like_color
                 ? CombinerKey{GL_INTERPOLATE, {GL_CONSTANT, GL_PREVIOUS, GL_TEXTURE}, {own, own, own}}
                 : modulated;
    case GL_ADD:
      return acts_like_color ? CombinerKey{GL_ADD, {GL_PREVIOUS, GL_TEXTURE}, {own, own}} : modulated;
    default: return modulated;
  }
}

}  // namespace

bool has_specular_term(const Context& ctx, AttributeSet carried) {
  if (!ctx.enabled(GL_LIGHTING)) return false;
  const AttributeSet varying = carried | color_tracked_materials(ctx);
  for (int side = 0; side < 2; ++side) {
    const Vec4& specular = ctx.fixed.lighting.materials[side][kSpecular];
    if (specular[0] != 0 || specular[1] != 0 || specular[2] != 0) return true;
    if ((varying & attribute_bit(attribute::material(side, kSpecular))) != 0) return true;
  }
  return false;
}

FixedVertexKey fixed_vertex_key(const Context& ctx, const shader::OutputKey& output, AttributeSet carried) {
  FixedVertexKey key{.output = output};
  if (ctx.enabled(GL_LIGHTING)) describe_lighting(ctx, carried, key);
  key.normalize = ctx.enabled(GL_NORMALIZE);
  key.rescale_normal = !key.normalize && ctx.enabled(GL_RESCALE_NORMAL);
  key.fog_distance = ctx.fixed.fog.source == GL_FOG_COORD ? GL_FOG_COORD : ctx.fixed.fog.distance;
  key.attenuates_points = ctx.fixed.point.attenuation != kNoAttenuation;
  key.point_size_array = (ctx.vertex.array_object->enabled & attribute_bit(attribute::kPointSize)) != 0;
  for (int unit = 0; unit < kFixedTextureUnits; ++unit) {
    const int first = shader::slot::kTexCoord + 4 * unit;
    if (!output.wanted[first] && !output.wanted[first + 1] && !output.wanted[first + 2] &&
        !output.wanted[first + 3])
      continue;
    if (ctx.fixed.matrices.texture[unit].back() != Matrix{}) key.transformed_units |= 1 << unit;
    for (int coordinate = 0; coordinate < 4; ++coordinate) {
      if (!ctx.texture.units[unit].generates[coordinate]) continue;
      key.generators[unit][coordinate] = ctx.fixed.stages[unit].generators[coordinate].mode;
    }
  }
  return key;
}

FixedFragmentKey fixed_fragment_key(const Context& ctx, const shader::InputKey& input) {
  FixedFragmentKey key{.input = input};
  for (int index = 0; index < kFixedTextureUnits; ++index) {
    if (ctx.texture.units[index].enabled.none()) continue;
    const EnabledTexture texture = enabled_texture(ctx, index);
    if (texture.target == GL_NONE) continue;
    const TextureStage& stage = ctx.fixed.stages[index];
    const bool combines = stage.mode == GL_COMBINE;
    key.units[index] = {
        static_cast<ShortEnum>(texture.target), texture.compares,
        combines ? combiner_key(stage.rgb) : combiner_for_mode(stage.mode, texture.base, false),
        combines ? combiner_key(stage.alpha) : combiner_for_mode(stage.mode, texture.base, true)};
  }
  key.adds_secondary =
      ctx.enabled(GL_COLOR_SUM) ||
      (ctx.enabled(GL_LIGHTING) && ctx.fixed.lighting.color_control == GL_SEPARATE_SPECULAR_COLOR);
  key.clamps = clamps_fragment_color(ctx);
  if (ctx.enabled(GL_FOG)) key.fog = ctx.fixed.fog.mode;
  return key;
}

}  // namespace glw::soft
