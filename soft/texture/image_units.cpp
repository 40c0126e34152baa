#include "soft/texture/image_units.h"

#include "soft/context/adapter.h"
#include "soft/framebuffer/framebuffer.h"
#include "soft/texture/formats.h"
#include "soft/texture/sampling.h"
#include "soft/texture/select.h"

namespace glw::soft {
namespace {

void bind_image(Context& ctx, GLuint index, GLuint name, GLint level, GLboolean layered, GLint layer,
                GLenum access, GLenum format) {
  const std::shared_ptr<Texture> texture = ctx.shared->textures.find(name);
  require_value(index < kMaxImageUnits && (name == 0 || texture != nullptr) && level >= 0 && layer >= 0);
  require_value(is_one_of(access, {GL_READ_ONLY, GL_WRITE_ONLY, GL_READ_WRITE}) &&
                image_class(format) != GL_NONE);
  require_operation(ctx.dialect.is_desktop() || !texture || texture->immutable_levels > 0 ||
                    texture->target == GL_TEXTURE_BUFFER);
  ctx.texture.images[index] = {.texture = texture,
                               .level = level,
                               .layered = layered != GL_FALSE,
                               .layer = layer,
                               .access = access,
                               .format = format};
}

void bind_images(Context& ctx, GLuint first, GLsizei count, const GLuint* names) {
  bind_each(ctx, first, count, kMaxImageUnits, [&](GLsizei i) {
    if (names == nullptr || names[i] == 0)
      return bind_image(ctx, first + i, 0, 0, GL_FALSE, 0, GL_READ_ONLY, GL_R8);
    const Texture& texture = ctx.shared->textures.get(names[i]);
    const bool is_buffer = texture.target == GL_TEXTURE_BUFFER;
    const GLenum format = is_buffer ? texture.buffer_format->name : texture.image(0).internal_format;
    require_operation(image_class(format) != GL_NONE && (is_buffer || !texture.image(0).size.empty()));
    bind_image(ctx, first + i, names[i], 0, GL_TRUE, 0, GL_READ_WRITE, format);
  });
}

pipeline::Image view_of_buffer(const Texture& texture, const gl::Layout& layout) {
  if (!texture.buffer.buffer || buffer_layout(*texture.buffer_format).bytes != layout.bytes) return {};
  static_cast<void>(texture.buffer.buffer->memory.settled());
  const std::span<std::byte> texels = buffer_texels(texture);
  return {.data = texels.data(), .width = static_cast<int>(texels.size() / layout.bytes)};
}

bool has_layers(GLenum target) {
  return is_one_of(target, {GL_TEXTURE_1D_ARRAY, GL_TEXTURE_2D_ARRAY, GL_TEXTURE_3D, GL_TEXTURE_CUBE_MAP,
                            GL_TEXTURE_CUBE_MAP_ARRAY, GL_TEXTURE_2D_MULTISAMPLE_ARRAY});
}

}  // namespace

pipeline::StorageImage storage_image(const ImageUnit& unit) {
  if (!unit.texture) return {};
  const Texture& texture = *unit.texture;
  pipeline::StorageImage described{.layout = gl::find_format(unit.format)->storage};
  if (texture.target == GL_TEXTURE_BUFFER) {
    described.image = view_of_buffer(texture, described.layout);
    return described;
  }
  const bool is_base = unit.level == texture.base_level();
  if (!is_base && (unit.level < texture.base_level() || unit.level > texture.last_level())) return {};
  // OpenGL wants the mipmaps that the texture's filter needs even here. Programs leave them out, as Mesa lets
  // them.
  if (!(is_base || is_complete_alone(texture)) || !texture.has_whole_level(unit.level)) return {};

  const bool layered = unit.layered && has_layers(texture.target);
  const int layer = has_layers(texture.target) && !layered ? unit.layer : 0;
  if (texture.target == GL_TEXTURE_CUBE_MAP && layer >= 6) return {};
  const Plane plane =
      plane_of({.texture = unit.texture, .level = unit.level, .layer = layer, .layered = layered});
  if (!plane || !plane.format().is_color() || plane.format().has_blocks() ||
      plane.format().storage.bytes != described.layout.bytes)
    return {};
  // The rows of a whole 1D array are its layers, as a shader counts them.
  described.image = layered && texture.target == GL_TEXTURE_1D_ARRAY ? plane.image->view() : plane.view;
  described.cube = layered && texture.target == GL_TEXTURE_CUBE_MAP_ARRAY;
  for (int face = 0; face < texture.faces(); ++face) {
    const Image& image = texture.image(unit.level, face);
    image.settle();
    if (layered && texture.faces() > 1) described.faces[face] = image.view().data;
  }
  return described;
}

void register_image_units(Registry& registry) {
  GLW_COMMAND(BindImageTexture, bind_image, kProgrammable | kKeepsDrawState);
  GLW_COMMAND(BindImageTextures, bind_images, kDesktop | kKeepsDrawState);
#define GLW_UNIT_STATE(name, ...) \
  GLW_INDEXED_STATE(GL_IMAGE_BINDING_##name, kProgrammable, kMaxImageUnits, __VA_ARGS__)
  GLW_UNIT_STATE(NAME, name_of(ctx.texture.images[index].texture.get()));
  GLW_UNIT_STATE(LEVEL, ctx.texture.images[index].level);
  GLW_UNIT_STATE(LAYERED, ctx.texture.images[index].layered);
  GLW_UNIT_STATE(LAYER, ctx.texture.images[index].layer);
  GLW_UNIT_STATE(ACCESS, ctx.texture.images[index].access);
  GLW_UNIT_STATE(FORMAT, ctx.texture.images[index].format);
  registry.limits({GL_MAX_IMAGE_UNITS}, kMaxImageUnits);
  registry.limits({GL_MAX_IMAGE_SAMPLES}, pipeline::kMaxSamples);
}

}  // namespace glw::soft
