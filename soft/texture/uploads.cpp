// glTexImage, glTexSubImage and their compressed forms.
#include "soft/pixels/client_image.h"
#include "soft/texture/compression.h"
#include "soft/texture/formats.h"
#include "soft/texture/region.h"

namespace glw::soft {
namespace {

// The arguments of any of these commands, other than the pointer.
struct Upload {
  TextureRef ref;
  int dimensions;
  GLint level;
  gl::Extent size;
  Offset offset;                     // of a sub-image
  GLenum internal_format = GL_NONE;  // of a new image, or of compressed data
  GLint border = 0;
  gl::ClientFormat client;  // unless it is compressed
  GLsizei data_size = 0;    // if it is
};

void store(Context& ctx, const Region& region, const ClientImage& source) {
  if (!source || region.box.size.empty()) return;
  const gl::Layout& layout = region.image().layout();
  const bool direct = layout.is_color() && !gl::transfer_applies(ctx.pixel.transfer, source.layout());
  // Depth alone leaves the stencil of a packed format as it is.
  const unsigned components = layout.is_color() ? 0b1111 : gl::components_of(source.layout().base);
  std::vector<gl::Texel> texels(direct ? 0 : region.box.size.width);
  region.settle();
  for (int z = 0; z < region.box.size.depth; ++z) {
    for (int y = 0; y < region.box.size.height; ++y) {
      if (direct) {
        source.read_as(layout, y, z, region.row(y, z));
      } else {
        source.read(y, z, texels);
        gl::transfer_row(ctx.pixel.transfer, ctx.pixel.maps, source.layout(), texels);
        write_components(layout, texels, components, region.row(y, z));
      }
    }
  }
  for (const check::Texels& written : region.texels()) check::note_write(written, components);
  texels_changed(ctx, region);
}

void upload_image(Context& ctx, const Upload& upload, const void* pixels) {
  const SelectedTexture selected =
      select_texture(ctx, upload.ref, image_targets(upload.dimensions) | kProxies);
  require_value(upload.level >= 0 && upload.level < level_count(selected.target));
  require_value(upload.size.width >= 0 && upload.size.height >= 0 && upload.size.depth >= 0);
  const gl::Format* format = find_texture_format(ctx, upload.internal_format);
  require_value(format != nullptr && format->compression != gl::Compression::kPaletted);
  require_value(format->is_color() || ctx.dialect_bit != kEs1);
  check_upload_format(ctx, *format, upload.client);
  const ImageShape shape =
      image_shape(ctx, selected.target, *format, upload.size, upload.border, upload.client.type);
  if (selected.proxy) {
    define_level(ctx, selected, upload.level, shape);
    return;
  }
  const ClientImage source =
      ClientImage::to_unpack(ctx, upload.client, upload.size, upload.dimensions, pixels);
  define_level(ctx, selected, upload.level, shape);
  const Region region = whole_level(selected, upload.level);
  source ? store(ctx, region, source) : texels_changed(ctx, region);
}

void upload_sub_image(Context& ctx, const Upload& upload, const void* pixels) {
  const SelectedTexture selected = select_texture(ctx, upload.ref, image_targets(upload.dimensions));
  check_client_format(ctx, upload.client);
  const Region region = sub_region(selected, upload.level, upload.offset, upload.size);
  check_upload_format(ctx, *gl::find_format(region.image().internal_format), upload.client);
  require_whole_blocks(region);
  store(ctx, region, ClientImage::to_unpack(ctx, upload.client, upload.size, upload.dimensions, pixels));
}

// The blocks of a compressed upload, checked against its imageSize.
struct BlockSource {
  BlockSource(Context& ctx, const Upload& upload, const gl::Format& format, const void* pointer) {
    const auto tight = gl::address_blocks(gl::kTightlyPacked, format, upload.size, upload.dimensions);
    require_value(tight && upload.data_size >= 0 &&
                  tight->end == static_cast<std::uint64_t>(upload.data_size));
    addressing = checked_block_addressing(ctx.pixel.unpack, format, upload.size, upload.dimensions);
    if (!is_proxy_target(upload.ref.target))
      data = pixel_memory(ctx.buffers.pixel_unpack.get(), pointer, addressing.end, 1);
  }

  void store(Context& ctx, const Region& region) const {
    if (data == nullptr || region.box.size.empty()) return;
    for (int z = 0; z < region.box.size.depth; ++z) {
      for (int y = 0; y < region.box.size.height; y += region.format().block.height) {
        std::memcpy(region.block_row(y, z), data + addressing.row(y / region.format().block.height, z),
                    addressing.row_bytes);
      }
    }
    blocks_changed(ctx, region);
  }

  gl::Addressing addressing;
  const std::byte* data = nullptr;
};

// OES_compressed_paletted_texture: one call holds a palette and -level + 1 levels of indices.
void upload_paletted(Context& ctx, const SelectedTexture& selected, const Upload& upload,
                     const gl::Format& format, const void* pointer) {
  ImageShape shape = image_shape(ctx, selected.target, format, upload.size, upload.border);
  check_shape(ctx, selected.target, shape);
  require_value(upload.level <= 0 && upload.level > -level_count(selected.target) &&
                is_within_limits(selected.target, 0, shape));
  const Palette palette(format.name);
  std::size_t needed = palette.bytes();
  ImageShape smaller = shape;
  for (int level = 0; level <= -upload.level; ++level, smaller = minified(selected.target, smaller)) {
    needed += palette.index_bytes(smaller.size);
  }
  require_value(static_cast<std::size_t>(upload.data_size) == needed);
  const auto* data = static_cast<const std::byte*>(pointer);
  std::size_t offset = palette.bytes();
  for (int level = 0; level <= -upload.level; ++level, shape = minified(selected.target, shape)) {
    define_level(ctx, selected, level, shape);
    if (data != nullptr)
      palette.expand(data, data + offset, selected.texture.image(level, face_of(selected.target)));
    offset += palette.index_bytes(shape.size);
  }
}

void upload_compressed_image(Context& ctx, const Upload& upload, const void* pointer) {
  const SelectedTexture selected =
      select_texture(ctx, upload.ref, image_targets(upload.dimensions) | kProxies);
  const gl::Format* format = find_texture_format(ctx, upload.internal_format);
  if (format != nullptr && format->compression == gl::Compression::kPaletted) {
    return upload_paletted(ctx, selected, upload, *format, pointer);
  }
  require(format != nullptr && format->has_blocks(), GL_INVALID_ENUM);
  const ImageShape shape = image_shape(ctx, selected.target, *format, upload.size, upload.border);
  check_shape(ctx, selected.target, shape);
  const BlockSource source(ctx, upload, *format, pointer);
  if (define_level(ctx, selected, upload.level, shape))
    source.store(ctx, whole_level(selected, upload.level));
}

void upload_compressed_sub_image(Context& ctx, const Upload& upload, const void* pointer) {
  const SelectedTexture selected = select_texture(ctx, upload.ref, image_targets(upload.dimensions));
  const gl::Format* format = find_texture_format(ctx, upload.internal_format);
  require(format != nullptr && format->compression != gl::Compression::kNone, GL_INVALID_ENUM);
  require(format->compression != gl::Compression::kGeneric, GL_INVALID_ENUM);
  require_operation(format->has_blocks() && format->name != GL_ETC1_RGB8_OES);
  require_value(upload.level >= 0 && upload.level < level_count(selected.target));
  const BlockSource source(ctx, upload, *format, pointer);
  require_operation(whole_level(selected, upload.level).image().format == format);
  const Region region = sub_region(selected, upload.level, upload.offset, upload.size);
  require_whole_blocks(region);
  source.store(ctx, region);
}

using Action = void (*)(Context&, const Upload&, const void*);

// A proxy is never compiled into a display list, but answered at once.
template <Action kAction>
void record(Context& ctx, const Upload& upload, const void* pixels) {
  if (is_proxy_target(upload.ref.target)) {
    if (ctx.lists.mode == GL_COMPILE) kAction(ctx, upload, pixels);
    return;
  }
  const auto run = [upload](Context& later, const void* kept) { kAction(later, upload, kept); };
  if (kAction == upload_image || kAction == upload_sub_image) {
    record_with_pixels(ctx, upload.client, upload.size, upload.dimensions, pixels, run);
  } else {
    record_with_blocks(ctx, upload.internal_format, upload.size, upload.dimensions, upload.data_size, pixels,
                       run);
  }
}

// The official argument lists, each handed on to `kAction` as an Upload.
template <Action kAction>
struct Arguments {
  static void image_1d(Context& ctx, TextureRef ref, GLint level, GLint internal_format, GLsizei width,
                       GLint border, GLenum format, GLenum type, const void* pixels) {
    kAction(ctx, {ref, 1, level, {width}, {}, static_cast<GLenum>(internal_format), border, {format, type}},
            pixels);
  }
  static void image_2d(Context& ctx, TextureRef ref, GLint level, GLint internal_format, GLsizei width,
                       GLsizei height, GLint border, GLenum format, GLenum type, const void* pixels) {
    kAction(
        ctx,
        {ref, 2, level, {width, height}, {}, static_cast<GLenum>(internal_format), border, {format, type}},
        pixels);
  }
  static void image_3d(Context& ctx, TextureRef ref, GLint level, GLint internal_format, GLsizei width,
                       GLsizei height, GLsizei depth, GLint border, GLenum format, GLenum type,
                       const void* pixels) {
    kAction(ctx,
            {ref,
             3,
             level,
             {width, height, depth},
             {},
             static_cast<GLenum>(internal_format),
             border,
             {format, type}},
            pixels);
  }
  static void sub_1d(Context& ctx, TextureRef ref, GLint level, GLint x, GLsizei width, GLenum format,
                     GLenum type, const void* pixels) {
    kAction(ctx, {ref, 1, level, {width}, {x}, GL_NONE, 0, {format, type}}, pixels);
  }
  static void sub_2d(Context& ctx, TextureRef ref, GLint level, GLint x, GLint y, GLsizei width,
                     GLsizei height, GLenum format, GLenum type, const void* pixels) {
    kAction(ctx, {ref, 2, level, {width, height}, {x, y}, GL_NONE, 0, {format, type}}, pixels);
  }
  static void sub_3d(Context& ctx, TextureRef ref, GLint level, GLint x, GLint y, GLint z, GLsizei width,
                     GLsizei height, GLsizei depth, GLenum format, GLenum type, const void* pixels) {
    kAction(ctx, {ref, 3, level, {width, height, depth}, {x, y, z}, GL_NONE, 0, {format, type}}, pixels);
  }
  static void compressed_1d(Context& ctx, TextureRef ref, GLint level, GLenum format, GLsizei width,
                            GLint border, GLsizei size, const void* data) {
    kAction(ctx, {ref, 1, level, {width}, {}, format, border, {}, size}, data);
  }
  static void compressed_2d(Context& ctx, TextureRef ref, GLint level, GLenum format, GLsizei width,
                            GLsizei height, GLint border, GLsizei size, const void* data) {
    kAction(ctx, {ref, 2, level, {width, height}, {}, format, border, {}, size}, data);
  }
  static void compressed_3d(Context& ctx, TextureRef ref, GLint level, GLenum format, GLsizei width,
                            GLsizei height, GLsizei depth, GLint border, GLsizei size, const void* data) {
    kAction(ctx, {ref, 3, level, {width, height, depth}, {}, format, border, {}, size}, data);
  }
  static void compressed_sub_1d(Context& ctx, TextureRef ref, GLint level, GLint x, GLsizei width,
                                GLenum format, GLsizei size, const void* data) {
    kAction(ctx, {ref, 1, level, {width}, {x}, format, 0, {}, size}, data);
  }
  static void compressed_sub_2d(Context& ctx, TextureRef ref, GLint level, GLint x, GLint y, GLsizei width,
                                GLsizei height, GLenum format, GLsizei size, const void* data) {
    kAction(ctx, {ref, 2, level, {width, height}, {x, y}, format, 0, {}, size}, data);
  }
  static void compressed_sub_3d(Context& ctx, TextureRef ref, GLint level, GLint x, GLint y, GLint z,
                                GLsizei width, GLsizei height, GLsizei depth, GLenum format, GLsizei size,
                                const void* data) {
    kAction(ctx, {ref, 3, level, {width, height, depth}, {x, y, z}, format, 0, {}, size}, data);
  }
};

}  // namespace

#define GLW_UPLOAD(prefix, suffix, action, arguments, dialects)                           \
  GLW_TEXTURE_COMMAND(prefix, suffix, Arguments<action>::arguments, (dialects) | kListed, \
                      Arguments<record<action>>::arguments)

void register_texture_uploads(Registry& registry) {
  GLW_UPLOAD(, Image1D, upload_image, image_1d, kDesktop);
  GLW_UPLOAD(, Image2D, upload_image, image_2d, kEverywhere);
  GLW_UPLOAD(, Image3D, upload_image, image_3d, kProgrammable);
  GLW_UPLOAD(, SubImage1D, upload_sub_image, sub_1d, kDesktop);
  GLW_UPLOAD(, SubImage2D, upload_sub_image, sub_2d, kEverywhere);
  GLW_UPLOAD(, SubImage3D, upload_sub_image, sub_3d, kProgrammable);
  GLW_UPLOAD(Compressed, Image1D, upload_compressed_image, compressed_1d, kDesktop);
  GLW_UPLOAD(Compressed, Image2D, upload_compressed_image, compressed_2d, kEverywhere);
  GLW_UPLOAD(Compressed, Image3D, upload_compressed_image, compressed_3d, kProgrammable);
  GLW_UPLOAD(Compressed, SubImage1D, upload_compressed_sub_image, compressed_sub_1d, kDesktop);
  GLW_UPLOAD(Compressed, SubImage2D, upload_compressed_sub_image, compressed_sub_2d, kEverywhere);
  GLW_UPLOAD(Compressed, SubImage3D, upload_compressed_sub_image, compressed_sub_3d, kProgrammable);

  registry.command(
      "glTexImage3DOES",
      reinterpret_cast<void*>(EntryPoint<Forms<Arguments<upload_image>::image_3d>::bound, kEs2>::call));

  using Plain = Arguments<upload_sub_image>;
  using Compressed = Arguments<upload_compressed_sub_image>;
  GLW_COMMAND(TextureSubImage1D, Forms<Plain::sub_1d>::named, kDesktop);
  GLW_COMMAND(TextureSubImage2D, Forms<Plain::sub_2d>::named, kDesktop);
  GLW_COMMAND(TextureSubImage3D, Forms<Plain::sub_3d>::named, kDesktop);
  GLW_COMMAND(CompressedTextureSubImage1D, Forms<Compressed::compressed_sub_1d>::named, kDesktop);
  GLW_COMMAND(CompressedTextureSubImage2D, Forms<Compressed::compressed_sub_2d>::named, kDesktop);
  GLW_COMMAND(CompressedTextureSubImage3D, Forms<Compressed::compressed_sub_3d>::named, kDesktop);
}

}  // namespace glw::soft
