#include "soft/context/capabilities.h"

#include "soft/context/registry.h"
#include "soft/context/selectors.h"
#include "soft/draw/hooks.h"

namespace glw::soft {
namespace {

struct Capability {
  GLenum first;
  Traits dialects;
  GLbitfield group;  // besides GL_ENABLE_BIT; 0 if glPushAttrib never saves it
  GLenum count = 1;  // of consecutive enums
};

constexpr Capability kCapabilities[] = {
    {GL_DEPTH_TEST, kEverywhere, GL_DEPTH_BUFFER_BIT},
    {GL_CULL_FACE, kEverywhere, GL_POLYGON_BIT},

    {GL_STENCIL_TEST, kEverywhere, GL_STENCIL_BUFFER_BIT},
    {GL_LIGHTING, kFixedFunction, GL_LIGHTING_BIT},
    {GL_LIGHT0, kFixedFunction, GL_LIGHTING_BIT, kMaxLights},
    {GL_COLOR_MATERIAL, kFixedFunction, GL_LIGHTING_BIT},
    {GL_FOG, kFixedFunction, GL_FOG_BIT},
    {GL_COLOR_SUM, kCompat, GL_FOG_BIT},
    {GL_NORMALIZE, kFixedFunction, GL_TRANSFORM_BIT},
    {GL_RESCALE_NORMAL, kFixedFunction, GL_TRANSFORM_BIT},
    {GL_CLIP_PLANE0, kEverywhere, GL_TRANSFORM_BIT, kMaxClipPlanes},
    {GL_DEPTH_CLAMP, kProgrammable, GL_TRANSFORM_BIT},
    {GL_ALPHA_TEST, kFixedFunction, GL_COLOR_BUFFER_BIT},
    {GL_DITHER, kEverywhere, GL_COLOR_BUFFER_BIT},
    {GL_COLOR_LOGIC_OP, kDesktop | kEs1, GL_COLOR_BUFFER_BIT},
    {GL_INDEX_LOGIC_OP, kCompat, GL_COLOR_BUFFER_BIT},
    {GL_FRAMEBUFFER_SRGB, kProgrammable, GL_COLOR_BUFFER_BIT},
    {GL_POINT_SMOOTH, kFixedFunction, GL_POINT_BIT},
    {GL_POINT_SPRITE, kFixedFunction, GL_POINT_BIT},
    {GL_LINE_SMOOTH, kDesktop | kEs1, GL_LINE_BIT},
    {GL_LINE_STIPPLE, kCompat, GL_LINE_BIT},
    {GL_POLYGON_SMOOTH, kDesktop, GL_POLYGON_BIT},
    {GL_POLYGON_STIPPLE, kCompat, GL_POLYGON_BIT},
    {GL_POLYGON_OFFSET_POINT, kDesktop, GL_POLYGON_BIT},
    {GL_POLYGON_OFFSET_LINE, kDesktop, GL_POLYGON_BIT},
    {GL_POLYGON_OFFSET_FILL, kEverywhere, GL_POLYGON_BIT},
    {GL_MULTISAMPLE, kDesktop | kEs1, GL_MULTISAMPLE_BIT},
    {GL_SAMPLE_ALPHA_TO_COVERAGE, kEverywhere, GL_MULTISAMPLE_BIT},
    {GL_SAMPLE_ALPHA_TO_ONE, kDesktop | kEs1, GL_MULTISAMPLE_BIT},
    {GL_SAMPLE_COVERAGE, kEverywhere, GL_MULTISAMPLE_BIT},
    {GL_SAMPLE_MASK, kProgrammable, GL_MULTISAMPLE_BIT},
    {GL_SAMPLE_SHADING, kProgrammable, GL_MULTISAMPLE_BIT},
    {GL_BLEND_ADVANCED_COHERENT_KHR, kProgrammable, GL_COLOR_BUFFER_BIT},
    {GL_AUTO_NORMAL, kCompat, GL_EVAL_BIT},
    {GL_MAP1_COLOR_4, kCompat, GL_EVAL_BIT, kEvaluatorTargets},
    {GL_MAP2_COLOR_4, kCompat, GL_EVAL_BIT, kEvaluatorTargets},
    {GL_PROGRAM_POINT_SIZE, kDesktop, GL_ENABLE_BIT},
    {GL_VERTEX_PROGRAM_ARB, kCompat, GL_ENABLE_BIT},
    {GL_FRAGMENT_PROGRAM_ARB, kCompat, GL_ENABLE_BIT},
    {GL_VERTEX_PROGRAM_TWO_SIDE, kCompat, GL_ENABLE_BIT},
    {GL_TEXTURE_CUBE_MAP_SEAMLESS, kDesktop, GL_ENABLE_BIT},
    {GL_PRIMITIVE_RESTART, kDesktop, 0},
    {GL_PRIMITIVE_RESTART_FIXED_INDEX, kProgrammable, 0},
    {GL_RASTERIZER_DISCARD, kProgrammable, 0},
    {GL_DEBUG_OUTPUT, kEverywhere, 0},
    {GL_DEBUG_OUTPUT_SYNCHRONOUS, kEverywhere, 0},
};

bool is_plain_capability(const Context& ctx, GLenum name) {
  for (const Capability& capability : kCapabilities) {
    if (name - capability.first < capability.count) return (capability.dialects & ctx.dialect_bit) != 0;
  }
  return false;
}

bool is_enablable_target(const Context& ctx, GLenum name) {
  if (name == GL_TEXTURE_2D || name == GL_TEXTURE_CUBE_MAP) return ctx.dialect.has_fixed_function();
  return ctx.dialect_bit == kCompat && is_one_of(name, {GL_TEXTURE_1D, GL_TEXTURE_3D, GL_TEXTURE_RECTANGLE});
}

// The coordinates whose generation `name` switches, as bits; 0 if it is no such capability.
unsigned generated_coordinates(const Context& ctx, GLenum name) {
  unsigned bits = 0;
  if (ctx.dialect_bit == kCompat && name - GL_TEXTURE_GEN_S < 4) bits = 1U << (name - GL_TEXTURE_GEN_S);
  if (ctx.dialect_bit == kEs1 && name == GL_TEXTURE_GEN_STR_OES) bits = 0b111;
  require_operation(bits == 0 || ctx.texture.active < kFixedTextureUnits);
  return bits;
}

template <bool kOn>
void set_capability(Context& ctx, GLenum name) {
  TextureUnit& unit = ctx.texture.units[ctx.texture.active];
  if (name == GL_BLEND) {
    for (pipeline::Blend& blend : ctx.raster.color.blend) blend.enabled = kOn;
  } else if (name == GL_SCISSOR_TEST) {
    ctx.raster.scissor.enabled.fill(kOn);
  } else if (is_plain_capability(ctx, name)) {
    ctx.capabilities[name] = kOn;
    if (kOn && name == GL_COLOR_MATERIAL) on_color_material_enabled(ctx);
  } else if (is_enablable_target(ctx, name)) {
    unit.enabled[target_index(name)] = kOn;
  } else if (const std::bitset<4> coordinates = generated_coordinates(ctx, name); coordinates.any()) {
    unit.generates = kOn ? unit.generates | coordinates : unit.generates & ~coordinates;
  } else if (!enable_client_state(ctx, name, kOn)) {
    reject_enum(name, GL_INVALID_ENUM);
  }
}

GLboolean is_enabled(Context& ctx, GLenum name) {
  const std::optional<bool> enabled = query_capability(ctx, name);
  require(enabled.has_value(), GL_INVALID_ENUM);
  return *enabled;
}

// EXT_direct_state_access indexes the capabilities of texture units too.
bool belongs_to_unit(const Context& ctx, GLenum name) {
  return ctx.dialect_bit == kCompat && (is_enablable_target(ctx, name) || name - GL_TEXTURE_GEN_S < 4);
}

bool& indexed_capability(Context& ctx, GLenum name, GLuint index) {
  if (require_enum(name, {GL_BLEND, GL_SCISSOR_TEST}) == GL_SCISSOR_TEST) {
    require_value(index < pipeline::kMaxViewports);
    return ctx.raster.scissor.enabled[index];
  }
  require_value(index < kMaxColorBuffers);
  return ctx.raster.color.blend[index].enabled;
}

template <bool kOn>
void set_indexed(Context& ctx, GLenum name, GLuint index) {
  if (belongs_to_unit(ctx, name)) {
    const SelectedUnit unit(ctx, GL_TEXTURE0 + index);
    return set_capability<kOn>(ctx, name);
  }
  indexed_capability(ctx, name, index) = kOn;
}

GLboolean is_enabled_indexed(Context& ctx, GLenum name, GLuint index) {
  if (!belongs_to_unit(ctx, name)) return indexed_capability(ctx, name, index);
  const SelectedUnit unit(ctx, GL_TEXTURE0 + index);
  return is_enabled(ctx, name);
}

Restore save_unit_capabilities(Context& ctx) {
  std::array<TextureUnit, kFixedTextureUnits> units;
  for (std::size_t i = 0; i < units.size(); ++i) {
    units[i].enabled = ctx.texture.units[i].enabled;
    units[i].generates = ctx.texture.units[i].generates;
  }
  return [&ctx, units] {
    for (std::size_t i = 0; i < units.size(); ++i) {
      ctx.texture.units[i].enabled = units[i].enabled;
      ctx.texture.units[i].generates = units[i].generates;
    }
  };
}

Restore save_indexed_enables(Context& ctx) {
  return [&ctx, blend = ctx.raster.color.blend, scissors = ctx.raster.scissor.enabled] {
    ctx.raster.scissor.enabled = scissors;
    for (std::size_t i = 0; i < blend.size(); ++i) ctx.raster.color.blend[i].enabled = blend[i].enabled;
  };
}

}  // namespace

void initialize_capabilities(Context& ctx) {
  ctx.capabilities[GL_DITHER] = true;
  ctx.capabilities[GL_BLEND_ADVANCED_COHERENT_KHR] = true;
  ctx.capabilities[GL_MULTISAMPLE] = true;
  ctx.capabilities[GL_FRAMEBUFFER_SRGB] = ctx.dialect.is_es();
  ctx.capabilities[GL_TEXTURE_CUBE_MAP_SEAMLESS] = ctx.dialect.at_least(0, 30);
  ctx.capabilities[GL_DEBUG_OUTPUT] = (ctx.flags & GL_CONTEXT_FLAG_DEBUG_BIT) != 0;
}

std::optional<bool> query_capability(Context& ctx, GLenum name) {
  const TextureUnit& unit = ctx.texture.units[ctx.texture.active];
  if (name == GL_BLEND) return ctx.raster.color.blend[0].enabled;
  if (name == GL_SCISSOR_TEST) return ctx.raster.scissor.enabled[0];
  if (is_plain_capability(ctx, name)) return ctx.enabled(name);
  if (is_enablable_target(ctx, name)) return unit.enabled[target_index(name)];
  if (const std::bitset<4> coordinates = generated_coordinates(ctx, name); coordinates.any()) {
    return (unit.generates & coordinates) == coordinates;
  }
  return client_state_enabled(ctx, name);
}

Restore save_capabilities(Context& ctx, GLbitfield mask) {
  std::vector<std::pair<GLenum, bool>> states;
  for (const Capability& capability : kCapabilities) {
    if (capability.group == 0 || ((capability.group | GL_ENABLE_BIT) & mask) == 0) continue;
    for (GLenum name = capability.first; name < capability.first + capability.count; ++name) {
      states.emplace_back(name, ctx.enabled(name));
    }
  }
  return [&ctx, states] {
    const bool tracked = ctx.enabled(GL_COLOR_MATERIAL);
    for (const auto& [name, enabled] : states) ctx.capabilities[name] = enabled;
    if (!tracked && ctx.enabled(GL_COLOR_MATERIAL)) on_color_material_enabled(ctx);
  };
}

void register_capabilities(Registry& registry) {
  GLW_COMMAND(Enable, set_capability<true>, kEverywhere | kListed);
  GLW_COMMAND(Disable, set_capability<false>, kEverywhere | kListed);
  GLW_COMMAND(IsEnabled, is_enabled, kEverywhere | kKeepsDrawState);
  GLW_COMMAND(Enablei, set_indexed<true>, kProgrammable | kListed);
  GLW_COMMAND(Disablei, set_indexed<false>, kProgrammable | kListed);
  GLW_COMMAND(IsEnabledi, is_enabled_indexed, kProgrammable | kKeepsDrawState);
  GLW_INDEXED_STATE(GL_BLEND, kProgrammable, kMaxColorBuffers, ctx.raster.color.blend[index].enabled);
  registry.attribute_group(GL_ENABLE_BIT | GL_TEXTURE_BIT, save_unit_capabilities);
  registry.attribute_group(GL_ENABLE_BIT, save_indexed_enables);
  GLW_INDEXED_STATE(GL_SCISSOR_TEST, kProgrammable, pipeline::kMaxViewports,
                    ctx.raster.scissor.enabled[index]);
}

}  // namespace glw::soft
