// Making, binding and deleting textures; the texture units and their limits.
#include <algorithm>

#include "soft/context/adapter.h"
#include "soft/framebuffer/framebuffer.h"
#include "soft/raster/numbers.h"
#include "soft/texture/formats.h"
#include "soft/texture/select.h"

namespace glw::soft {
namespace {

void gen_textures(Context& ctx, GLsizei count, GLuint* names) { ctx.shared->textures.generate(count, names); }

void create_textures(Context& ctx, GLenum target, GLsizei count, GLuint* names) {
  if (!has_target(ctx, target)) reject_enum(target);
  gen_textures(ctx, count, names);
  for (GLsizei i = 0; i < count && names != nullptr; ++i) texture_to_bind(ctx, target, names[i]);
}

void delete_textures(Context& ctx, GLsizei count, const GLuint* names) {
  ctx.shared->textures.remove(count, names, [&ctx](const std::shared_ptr<Texture>& texture) {
    const std::size_t index = target_index(texture->target);
    for (TextureUnit& unit : std::span(ctx.texture.units).first(ctx.texture.units_used)) {
      if (unit.bound[index] == texture) unit.bound[index] = ctx.texture.defaults[index];
    }
    for (ImageUnit& unit : ctx.texture.images) {
      if (unit.texture == texture) unit = {.format = unit.format};
    }
    detach_from_bound_framebuffers(ctx, *texture);
  });
}

GLboolean is_texture(Context& ctx, GLuint name) { return ctx.shared->textures.find(name) != nullptr; }

void active_texture(Context& ctx, GLenum unit) {
  if (unit - GL_TEXTURE0 >= kMaxTextureUnits) fail(GL_INVALID_ENUM);
  ctx.texture.active = unit - GL_TEXTURE0;
}

void bind_multi_texture(Context& ctx, GLenum unit, GLenum target, GLuint name) {
  require(unit - GL_TEXTURE0 < kMaxTextureUnits, GL_INVALID_ENUM);
  const std::shared_ptr<Texture>& texture = texture_to_bind(ctx, target, name);
  ctx.texture.units[unit - GL_TEXTURE0].bound[target_index(target)] = texture;
  ctx.texture.units_used = std::max(ctx.texture.units_used, static_cast<int>(unit - GL_TEXTURE0) + 1);
}

void bind_texture(Context& ctx, GLenum target, GLuint name) {
  bind_multi_texture(ctx, GL_TEXTURE0 + ctx.texture.active, target, name);
}

void bind_texture_unit(Context& ctx, GLuint unit, GLuint name) {
  require_value(unit < kMaxTextureUnits);
  if (name == 0) {
    ctx.texture.units[unit].bound = ctx.texture.defaults;
  } else {
    bind_multi_texture(ctx, GL_TEXTURE0 + unit, ctx.shared->textures.get(name).target, name);
  }
}

void bind_textures(Context& ctx, GLuint first, GLsizei count, const GLuint* names) {
  bind_each(ctx, first, count, kMaxTextureUnits,
            [&](GLsizei i) { bind_texture_unit(ctx, first + i, names != nullptr ? names[i] : 0); });
}

GLboolean are_resident(Context& ctx, GLsizei count, const GLuint* names, GLboolean* /*residences*/) {
  require_value(count >= 0);
  for (GLsizei i = 0; i < count && names != nullptr; ++i) require_value(is_texture(ctx, names[i]));
  return GL_TRUE;
}

std::size_t priority_count(GLsizei count, const GLuint* /*names*/, const GLfloat* /*priorities*/) {
  return std::max(count, 0);
}

void prioritize(Context& ctx, GLsizei count, const GLuint* names, const GLfloat* priorities) {
  require_value(count >= 0);
  for (GLsizei i = 0; i < count && names != nullptr && priorities != nullptr; ++i) {
    if (const auto texture = ctx.shared->textures.find(names[i]))
      texture->parameters.priority = saturate(priorities[i]);
  }
}

// GL_TEXTURE_BIT covers the bindings, and the parameters of the textures that are bound.
Restore save_textures(Context& ctx) {
  struct Bound {
    int unit;
    std::shared_ptr<Texture> texture;
    TextureParameters parameters;
  };
  std::vector<Bound> saved_textures;
  std::array<float, kMaxTextureUnits> biases{};
  for (const auto& texture : ctx.texture.defaults)
    saved_textures.push_back({0, texture, texture->parameters});
  for (int unit = 0; unit < kMaxTextureUnits; ++unit) {
    biases[unit] = ctx.texture.units[unit].lod_bias;
    if (unit >= ctx.texture.units_used) continue;
    for (const auto& texture : ctx.texture.units[unit].bound) {
      if (texture->name != 0) saved_textures.push_back({unit, texture, texture->parameters});
    }
  }
  return [&ctx, saved_textures = std::move(saved_textures), biases, active = ctx.texture.active] {
    for (int unit = 0; unit < kMaxTextureUnits; ++unit) {
      if (unit < ctx.texture.units_used) ctx.texture.units[unit].bound = ctx.texture.defaults;
      ctx.texture.units[unit].lod_bias = biases[unit];
    }
    for (const auto& [unit, texture, parameters] : saved_textures) {
      if (texture->name != 0 && ctx.shared->textures.find(texture->name) != texture) continue;
      ctx.texture.units[unit].bound[target_index(texture->target)] = texture;
      texture->parameters = parameters;
    }
    ctx.texture.active = active;
  };
}

template <GLenum kName, GLenum kTarget>
void register_binding(Registry& registry, Traits dialects) {
  constexpr std::size_t kIndex = target_index(kTarget);
  GLW_STATE(kName, dialects, ctx.texture.units[ctx.texture.active].bound[kIndex]->name);
  GLW_INDEXED_STATE(kName, kDesktop, kMaxTextureUnits, ctx.texture.units[index].bound[kIndex]->name);
}

void register_values(Registry& registry) {
  register_binding<GL_TEXTURE_BINDING_1D, GL_TEXTURE_1D>(registry, kDesktop);
  register_binding<GL_TEXTURE_BINDING_2D, GL_TEXTURE_2D>(registry, kEverywhere);
  register_binding<GL_TEXTURE_BINDING_3D, GL_TEXTURE_3D>(registry, kProgrammable);
  register_binding<GL_TEXTURE_BINDING_CUBE_MAP, GL_TEXTURE_CUBE_MAP>(registry, kEverywhere);
  register_binding<GL_TEXTURE_BINDING_RECTANGLE, GL_TEXTURE_RECTANGLE>(registry, kDesktop);
  register_binding<GL_TEXTURE_BINDING_1D_ARRAY, GL_TEXTURE_1D_ARRAY>(registry, kDesktop);
  register_binding<GL_TEXTURE_BINDING_2D_ARRAY, GL_TEXTURE_2D_ARRAY>(registry, kProgrammable);
  register_binding<GL_TEXTURE_BINDING_CUBE_MAP_ARRAY, GL_TEXTURE_CUBE_MAP_ARRAY>(registry, kProgrammable);
  register_binding<GL_TEXTURE_BINDING_BUFFER, GL_TEXTURE_BUFFER>(registry, kProgrammable);
  register_binding<GL_TEXTURE_BINDING_2D_MULTISAMPLE, GL_TEXTURE_2D_MULTISAMPLE>(registry, kProgrammable);
  register_binding<GL_TEXTURE_BINDING_2D_MULTISAMPLE_ARRAY, GL_TEXTURE_2D_MULTISAMPLE_ARRAY>(registry,
                                                                                             kProgrammable);
  GLW_STATE(GL_TEXTURE_BINDING_EXTERNAL_OES, kEs2,
            ctx.texture.units[ctx.texture.active].bound[target_index(GL_TEXTURE_EXTERNAL_OES)]->name);
  GLW_STATE(GL_ACTIVE_TEXTURE, kEverywhere, enumerated(GL_TEXTURE0 + ctx.texture.active));
  GLW_STATE(GL_MAX_TEXTURE_SIZE, kEverywhere, kTextureLimits.max_size);
  GLW_STATE(GL_MAX_3D_TEXTURE_SIZE, kProgrammable, kTextureLimits.max_3d_size);
  GLW_STATE(GL_MAX_CUBE_MAP_TEXTURE_SIZE, kEverywhere, kTextureLimits.max_cube_size);
  GLW_STATE(GL_MAX_RECTANGLE_TEXTURE_SIZE, kDesktop, kTextureLimits.max_rectangle_size);
  GLW_STATE(GL_MAX_ARRAY_TEXTURE_LAYERS, kProgrammable, kTextureLimits.max_layers);
  GLW_STATE(GL_MAX_TEXTURE_BUFFER_SIZE, kProgrammable, kMaxBufferTextureSize);
  GLW_STATE(GL_TEXTURE_BUFFER_OFFSET_ALIGNMENT, kProgrammable, kBufferTextureAlignment);
  GLW_STATE(GL_MAX_TEXTURE_LOD_BIAS, kEverywhere, kMaxLodBias);
  GLW_STATE(GL_MAX_TEXTURE_MAX_ANISOTROPY, kEverywhere, kMaxAnisotropy);
  GLW_STATE(GL_MAX_TEXTURE_UNITS, kFixedFunction, kFixedTextureUnits);
  GLW_STATE(GL_MAX_TEXTURE_COORDS, kCompat, kFixedTextureUnits);
  registry.limits({GL_MAX_TEXTURE_IMAGE_UNITS, GL_MAX_VERTEX_TEXTURE_IMAGE_UNITS,
                   GL_MAX_TESS_CONTROL_TEXTURE_IMAGE_UNITS, GL_MAX_TESS_EVALUATION_TEXTURE_IMAGE_UNITS,
                   GL_MAX_GEOMETRY_TEXTURE_IMAGE_UNITS, GL_MAX_COMPUTE_TEXTURE_IMAGE_UNITS},
                  kMaxTextureUnitsPerStage);
  GLW_STATE(GL_MAX_COMBINED_TEXTURE_IMAGE_UNITS, kProgrammable, kMaxTextureUnits);
  GLW_STATE(GL_NUM_COMPRESSED_TEXTURE_FORMATS, kEverywhere, listed_compressed_formats(ctx).size());
  GLW_STATE(GL_COMPRESSED_TEXTURE_FORMATS, kEverywhere, enumerated(Values(listed_compressed_formats(ctx))));
}

}  // namespace

void register_texture_objects(Registry& registry) {
  GLW_COMMAND(GenTextures, gen_textures, kEverywhere | kKeepsDrawState);
  GLW_COMMAND(CreateTextures, create_textures, kDesktop);
  GLW_COMMAND(DeleteTextures, delete_textures, kEverywhere);
  GLW_COMMAND(IsTexture, is_texture, kEverywhere | kKeepsDrawState);
  GLW_COMMAND(ActiveTexture, active_texture, kEverywhere | kListed | kKeepsDrawState);
  GLW_COMMAND(BindTexture, bind_texture, kEverywhere | kListed);
  GLW_COMMAND(BindMultiTextureEXT, bind_multi_texture, kDesktop | kListed);
  GLW_COMMAND(BindTextureUnit, bind_texture_unit, kDesktop);
  GLW_COMMAND(BindTextures, bind_textures, kDesktop);
  GLW_COMMAND(AreTexturesResident, are_resident, kCompat);
  GLW_COMMAND(PrioritizeTextures, prioritize, kCompat | kListed, priority_count);
  register_values(registry);
  registry.attribute_group(GL_TEXTURE_BIT, save_textures);
}

}  // namespace glw::soft
