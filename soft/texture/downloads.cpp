// glGetTexImage, glGetCompressedTexImage and their kin.
#include "soft/pixels/client_image.h"
#include "soft/texture/region.h"

namespace glw::soft {
namespace {

constexpr TargetSet kTargets = image_targets(1) | image_targets(2) | image_targets(3);

int dimensions_of(GLenum target) {
  if (target == GL_TEXTURE_1D) return 1;
  return target == GL_TEXTURE_CUBE_MAP || (image_targets(3) & target_bit(target)) != 0 ? 3 : 2;
}

// No pixel transfer applies, and luminance is red alone (OpenGL 4.6 compatibility, section 8.11.4).
void download(Context& ctx, const Region& region, gl::ClientFormat client, std::uint64_t capacity,
              void* pixels) {
  const gl::Layout wanted = check_client_format(ctx, client);
  const gl::Format& format = region.format();
  require(wanted.base != GL_COLOR_INDEX && client.type != GL_BITMAP, GL_INVALID_ENUM);
  require_operation(wanted.is_color() == format.is_color() &&
                    gl::is_integer_pixel_format(client.format) == format.is_integer());
  require_operation((!wanted.has_depth() || format.has_depth()) &&
                    (!wanted.has_stencil() || format.has_stencil()));
  const ClientImage destination =
      ClientImage::to_pack(ctx, client, region.box.size, dimensions_of(region.target), pixels, capacity);
  if (!destination) return;
  region.settle();
  for (const check::Texels& texels : region.texels())
    check::note_read(texels, gl::components_of(wanted.base), GL_TEXTURE_UPDATE_BARRIER_BIT);
  const gl::Layout stored = readback_layout(format);
  for (int z = 0; z < region.box.size.depth; ++z) {
    for (int y = 0; y < region.box.size.height; ++y)
      destination.write_from(stored, region.row(y, z), 0, y, z, region.box.size.width);
  }
}

void download_blocks(Context& ctx, const Region& region, std::uint64_t capacity, void* pointer) {
  require_operation(region.format().has_blocks());
  require_whole_blocks(region, GL_INVALID_VALUE);
  const gl::Addressing addressing = checked_block_addressing(ctx.pixel.pack, region.format(), region.box.size,
                                                             dimensions_of(region.target));
  std::byte* data = pixel_memory(ctx.buffers.pixel_pack.get(), pointer, addressing.end, 1, capacity);
  for (int z = 0; z < region.box.size.depth && data != nullptr; ++z) {
    for (int y = 0; y < region.box.size.height; y += region.format().block.height) {
      std::memcpy(data + addressing.row(y / region.format().block.height, z), region.block_row(y, z),
                  addressing.row_bytes);
    }
  }
}

void get_image_within(Context& ctx, TextureRef ref, GLint level, gl::ClientFormat client,
                      std::uint64_t capacity, void* pixels) {
  const SelectedTexture selected = select_texture(ctx, ref, kTargets);
  require_value(level >= 0 && level < level_count(selected.target));
  check_client_format(ctx, client);
  // An undefined level has no texels to give, which is no error.
  if (selected.target != GL_TEXTURE_CUBE_MAP && !selected.texture.image(level, face_of(selected.target)))
    return;
  download(ctx, whole_level(selected, level), client, capacity, pixels);
}

void get_image(Context& ctx, TextureRef ref, GLint level, GLenum format, GLenum type, void* pixels) {
  get_image_within(ctx, ref, level, {format, type}, kUnlimited, pixels);
}

void get_sized_image(Context& ctx, TextureRef ref, GLint level, GLenum format, GLenum type, GLsizei size,
                     void* pixels) {
  get_image_within(ctx, ref, level, {format, type}, std::max(size, 0), pixels);
}

void get_sub_image(Context& ctx, TextureRef ref, GLint level, GLint x, GLint y, GLint z, GLsizei width,
                   GLsizei height, GLsizei depth, GLenum format, GLenum type, GLsizei size, void* pixels) {
  const SelectedTexture selected = select_texture(ctx, ref, kTargets);
  // One face can be had from a cube that lacks the others.
  const bool one_face = selected.target == GL_TEXTURE_CUBE_MAP && depth == 1 && z >= 0 && z < 6;
  const SelectedTexture read{selected.texture,
                             one_face ? GL_TEXTURE_CUBE_MAP_POSITIVE_X + z : selected.target};
  if (level >= 0 && level < level_count(read.target) && !read.texture.image(level, face_of(read.target))) {
    return require_value(x == 0 && y == 0 && gl::Extent{width, height, depth}.empty());
  }
  download(ctx, sub_region(read, level, {x, y, one_face ? 0 : z}, {width, height, depth}), {format, type},
           std::max(size, 0), pixels);
}

void get_blocks(Context& ctx, TextureRef ref, GLint level, void* data) {
  download_blocks(ctx, whole_level(select_texture(ctx, ref, kTargets), level), kUnlimited, data);
}

void get_sized_blocks(Context& ctx, TextureRef ref, GLint level, GLsizei size, void* data) {
  download_blocks(ctx, whole_level(select_texture(ctx, ref, kTargets), level), std::max(size, 0), data);
}

void get_sub_blocks(Context& ctx, TextureRef ref, GLint level, GLint x, GLint y, GLint z, GLsizei width,
                    GLsizei height, GLsizei depth, GLsizei size, void* data) {
  download_blocks(ctx,
                  sub_region(select_texture(ctx, ref, kTargets), level, {x, y, z}, {width, height, depth}),
                  std::max(size, 0), data);
}

}  // namespace

void register_texture_downloads(Registry& registry) {
  constexpr Traits kReads = kDesktop | kKeepsDrawState;
  GLW_TEXTURE_COMMAND(Get, Image, get_image, kReads, 0);
  GLW_TEXTURE_COMMAND(GetCompressed, Image, get_blocks, kReads, 0);
  GLW_COMMAND(GetnTexImage, Forms<get_sized_image>::bound, kReads);
  GLW_COMMAND(GetnTexImageARB, Forms<get_sized_image>::bound, kReads);
  GLW_COMMAND(GetnCompressedTexImage, Forms<get_sized_blocks>::bound, kReads);
  GLW_COMMAND(GetnCompressedTexImageARB, Forms<get_sized_blocks>::bound, kReads);
  GLW_COMMAND(GetTextureImage, Forms<get_sized_image>::named, kReads);
  GLW_COMMAND(GetTextureSubImage, Forms<get_sub_image>::named, kReads);
  GLW_COMMAND(GetCompressedTextureImage, Forms<get_sized_blocks>::named, kReads);
  GLW_COMMAND(GetCompressedTextureSubImage, Forms<get_sub_blocks>::named, kReads);
}

}  // namespace glw::soft
