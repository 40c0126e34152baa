// Storage that is made without pixels: glTexStorage, multisample textures and buffer textures.
#include "soft/texture/formats.h"
#include "soft/texture/region.h"

namespace glw::soft {
namespace {

bool has_room_for_levels(GLenum target, const ImageShape& shape, GLsizei levels) {
  ImageShape current = shape;
  for (GLsizei level = 1; level < levels; ++level) {
    const ImageShape next = minified(target, current);
    if (next == current || level >= level_count(target)) return false;
    current = next;
  }
  return true;
}

void make_storage(Context& ctx, const SelectedTexture& selected, GLsizei levels, ImageShape shape) {
  Texture& texture = selected.texture;
  require_value(levels >= 1 && !shape.size.empty());
  check_shape(ctx, selected.target, shape);
  require_operation(has_room_for_levels(selected.target, shape, levels));
  const bool fits = is_within_limits(selected.target, 0, shape);
  if (!selected.proxy) {
    require_operation(texture.name != 0 && texture.immutable_levels == 0);
    require_value(fits);
  } else if (!fits || shape.bytes() > kMaxAllocation) {
    levels = 0;
  }
  std::vector<Image> images;
  for (GLsizei level = 0; level < levels; ++level, shape = minified(selected.target, shape)) {
    if (selected.proxy) {
      for (int face = 0; face < texture.faces(); ++face) images.emplace_back(shape);
    } else {
      // The faces of a cube lie one after the other, so that a view can take them for an array.
      ImageShape stored = shape;
      stored.size.depth *= texture.faces();
      images.emplace_back(stored, ctx.renderer());
    }
  }
  if (selected.proxy) {
    texture.images = std::move(images);
    return;
  }
  const int layers = layer_count(selected.target, shape);
  show_storage(texture,
               {.storage = std::make_shared<const std::vector<Image>>(std::move(images)), .layers = layers},
               levels, shape);
}

void storage(Context& ctx, TextureRef ref, int dimensions, GLsizei levels, GLenum internal_format,
             gl::Extent size) {
  TargetSet targets = (image_targets(dimensions) & ~(kCubeFaces | kNamedCube)) | kProxies;
  if (dimensions == 2) targets |= target_bit(GL_TEXTURE_CUBE_MAP);
  const SelectedTexture selected = select_texture(ctx, ref, targets);
  const gl::Format* format = find_texture_format(ctx, internal_format);
  require(format != nullptr && format->sized, GL_INVALID_ENUM);
  make_storage(ctx, selected, levels, image_shape(ctx, selected.target, *format, size));
}

void storage_1d(Context& ctx, TextureRef ref, GLsizei levels, GLenum format, GLsizei width) {
  storage(ctx, ref, 1, levels, format, {width});
}

void storage_2d(Context& ctx, TextureRef ref, GLsizei levels, GLenum format, GLsizei width, GLsizei height) {
  storage(ctx, ref, 2, levels, format, {width, height});
}

void storage_3d(Context& ctx, TextureRef ref, GLsizei levels, GLenum format, GLsizei width, GLsizei height,
                GLsizei depth) {
  storage(ctx, ref, 3, levels, format, {width, height, depth});
}

void multisample(Context& ctx, TextureRef ref, GLenum target, bool immutable, GLsizei samples,
                 GLenum internal_format, gl::Extent size, GLboolean fixed_locations) {
  const SelectedTexture selected = select_texture(ctx, ref, target_bit(target) | kProxies);
  require_value(samples >= 1);
  const gl::Format* format = find_texture_format(ctx, internal_format);
  require(format != nullptr && is_storable_for_rendering(ctx, *format) && (format->sized || !immutable),
          GL_INVALID_ENUM);
  if (samples > pipeline::kMaxSamples) {
    require_operation(selected.proxy);
    return selected.texture.images.clear();
  }
  ImageShape shape = image_shape(ctx, target, *format, size);
  shape.samples = pipeline::samples_for(samples);
  shape.fixed_sample_locations = fixed_locations != 0;
  if (immutable) return make_storage(ctx, selected, 1, shape);
  define_level(ctx, selected, 0, shape);
}

template <bool kImmutable>
void multisample_2d(Context& ctx, TextureRef ref, GLsizei samples, GLenum format, GLsizei width,
                    GLsizei height, GLboolean fixed) {
  multisample(ctx, ref, GL_TEXTURE_2D_MULTISAMPLE, kImmutable, samples, format, {width, height}, fixed);
}

template <bool kImmutable>
void multisample_3d(Context& ctx, TextureRef ref, GLsizei samples, GLenum format, GLsizei width,
                    GLsizei height, GLsizei depth, GLboolean fixed) {
  multisample(ctx, ref, GL_TEXTURE_2D_MULTISAMPLE_ARRAY, kImmutable, samples, format, {width, height, depth},
              fixed);
}

void attach_buffer(Context& ctx, TextureRef ref, GLenum internal_format, const BufferRange& range) {
  Texture& texture = select_texture(ctx, ref, target_bit(GL_TEXTURE_BUFFER)).texture;
  texture.buffer_format = &buffer_texture_format(ctx, internal_format);
  texture.buffer = range;
}

void texture_buffer(Context& ctx, TextureRef ref, GLenum internal_format, GLuint name) {
  const std::shared_ptr<Buffer> buffer = ctx.shared->buffers.find(name);
  require_operation(name == 0 || buffer != nullptr);
  attach_buffer(ctx, ref, internal_format, {buffer});
}

void texture_buffer_range(Context& ctx, TextureRef ref, GLenum internal_format, GLuint name, GLintptr offset,
                          GLsizeiptr size) {
  if (name == 0) return texture_buffer(ctx, ref, internal_format, 0);
  select_texture(ctx, ref, target_bit(GL_TEXTURE_BUFFER));
  const std::size_t available = named_buffer(ctx, name).memory.size();
  require_value(offset >= 0 && size > 0 && static_cast<std::size_t>(offset) + size <= available);
  require_value(offset % kBufferTextureAlignment == 0);
  attach_buffer(ctx, ref, internal_format, {ctx.shared->buffers.find(name), offset, size});
}

const Texture& bound_buffer_texture(const Context& ctx) {
  return *ctx.texture.units[ctx.texture.active].bound[target_index(GL_TEXTURE_BUFFER)];
}

}  // namespace

void register_texture_storage(Registry& registry) {
  GLW_COMMAND(TexStorage1D, Forms<storage_1d>::bound, kDesktop);
  GLW_COMMAND(TexStorage2D, Forms<storage_2d>::bound, kEverywhere);
  GLW_COMMAND(TexStorage3D, Forms<storage_3d>::bound, kProgrammable);
  GLW_COMMAND(TextureStorage1D, Forms<storage_1d>::named, kDesktop);
  GLW_COMMAND(TextureStorage2D, Forms<storage_2d>::named, kDesktop);
  GLW_COMMAND(TextureStorage3D, Forms<storage_3d>::named, kDesktop);
  GLW_COMMAND(TextureStorage1DEXT, Forms<storage_1d>::named_with_target, kDesktop);
  GLW_COMMAND(TextureStorage2DEXT, Forms<storage_2d>::named_with_target, kDesktop);
  GLW_COMMAND(TextureStorage3DEXT, Forms<storage_3d>::named_with_target, kDesktop);
  GLW_COMMAND(TexImage2DMultisample, Forms<multisample_2d<false>>::bound, kDesktop);
  GLW_COMMAND(TexImage3DMultisample, Forms<multisample_3d<false>>::bound, kDesktop);
  GLW_COMMAND(TexStorage2DMultisample, Forms<multisample_2d<true>>::bound, kProgrammable);
  GLW_COMMAND(TexStorage3DMultisample, Forms<multisample_3d<true>>::bound, kProgrammable);
  GLW_COMMAND(TextureStorage2DMultisample, Forms<multisample_2d<true>>::named, kDesktop);
  GLW_COMMAND(TextureStorage3DMultisample, Forms<multisample_3d<true>>::named, kDesktop);
  GLW_TEXTURE_COMMAND(, Buffer, texture_buffer, kProgrammable, 0);
  GLW_COMMAND(TextureBuffer, Forms<texture_buffer>::named, kDesktop);
  GLW_COMMAND(TexBufferRange, Forms<texture_buffer_range>::bound, kProgrammable);
  GLW_COMMAND(TextureBufferRangeEXT, Forms<texture_buffer_range>::named_with_target, kDesktop);
  GLW_COMMAND(TextureStorage2DMultisampleEXT, Forms<multisample_2d<true>>::named_with_target, kDesktop);
  GLW_COMMAND(TextureStorage3DMultisampleEXT, Forms<multisample_3d<true>>::named_with_target, kDesktop);
  GLW_COMMAND(TextureBufferRange, Forms<texture_buffer_range>::named, kDesktop);
  GLW_STATE(GL_TEXTURE_BUFFER_DATA_STORE_BINDING, kProgrammable,
            name_of(bound_buffer_texture(ctx).buffer.buffer.get()));
  GLW_STATE(GL_TEXTURE_BUFFER_FORMAT_ARB, kDesktop, bound_buffer_texture(ctx).buffer_format->name);
}

}  // namespace glw::soft
