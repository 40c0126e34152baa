// glCopyTexImage and glCopyTexSubImage. gl/copy/ has the rules; this describes a call to it, and moves the
// pixels.
#include "gl/copy/effect.h"
#include "gl/copy/rules.h"
#include "soft/framebuffer/framebuffer.h"
#include "soft/pixels/reader.h"
#include "soft/texture/formats.h"
#include "soft/texture/region.h"

namespace glw::soft {
namespace {

using gl::Copy;
using gl::CopyForm;

gl::CopySource describe_source(const Context& ctx) {
  const Framebuffer& framebuffer = *ctx.framebuffer.read;
  const FramebufferShape shape = shape_of(ctx, framebuffer);
  const auto format_of = [](const Plane& plane) { return plane ? plane.format().name : GL_NONE; };
  return {.status = shape.status,
          .is_object = framebuffer.name != 0,
          .samples = shape.samples,
          .width = shape.size.width,
          .height = shape.size.height,
          .color_format = format_of(read_plane(framebuffer)),
          .depth_format = format_of(plane_of(framebuffer.depth)),
          .stencil_format = format_of(plane_of(framebuffer.stencil))};
}

// Null if the name or the target leads to no texture. The rules then say which error that is.
Texture* find_texture(Context& ctx, TextureRef ref) {
  if (ref.by == TextureRef::By::kName) return ctx.shared->textures.find(ref.key).get();
  if (!gl::is_cube_face(ref.target) && !has_target(ctx, ref.target)) return nullptr;
  return &select_texture(ctx, ref, kAllTargets | kCubeFaces).texture;
}

// The target whose image is written: in a named cube, zoffset picks a face.
GLenum written_target(const Copy& copy) {
  return copy.target == GL_TEXTURE_CUBE_MAP ? GL_TEXTURE_CUBE_MAP_POSITIVE_X + std::clamp(copy.zoffset, 0, 5)
                                            : copy.target;
}

void describe(const Context& ctx, const Texture* texture, Copy& copy) {
  const bool desktop = ctx.dialect.is_desktop();
  copy.source = describe_source(ctx);
  copy.limits = kTextureLimits;
  copy.extensions = {.cube_map = true,
                     .cube_map_array = desktop,
                     .direct_state_access = desktop,
                     .non_power_of_two = true,
                     .sized_formats = true};
  copy.destination.texture_exists = texture != nullptr;
  if (texture == nullptr || copy.level < 0) return;
  const Image& image = texture->image(copy.level, face_of(written_target(copy)));
  copy.destination = {.immutable = texture->immutable_levels > 0,
                      .internal_format = image ? image.format->name : GL_NONE,
                      .size = image.size,
                      .border = image.borders[0]};
}

// What a copy reads, already in the texture's layout. All of it is read before anything is written, because
// the source may be the very image that is replaced.
std::vector<std::byte> read_source(Context& ctx, const gl::SourceRect& rect, const gl::Format& format) {
  const Framebuffer& framebuffer = *ctx.framebuffer.read;
  const std::size_t row_bytes = std::size_t{format.storage.bytes} * rect.width;
  std::vector<std::byte> pixels(row_bytes * rect.height);
  const PixelReader reader(framebuffer, format.storage);
  const bool direct =
      reader.is_plain() && format.is_color() && !gl::transfer_applies(ctx.pixel.transfer, reader.layout());
  std::vector<gl::Texel> texels(direct ? 0 : rect.width);
  for (int y = 0; y < rect.height; ++y) {
    if (direct) {
      gl::convert_row(reader.layout(), reader.pixel(rect.x, rect.y + y), format.storage,
                      &pixels[y * row_bytes], rect.width);
    } else {
      reader.read(rect.x, rect.y + y, texels);
      gl::apply_copy(reader.layout(), format, ctx.pixel.transfer, ctx.pixel.maps, texels);
      gl::encode_row(format.storage, texels, &pixels[y * row_bytes]);
    }
  }
  return pixels;
}

// ES 3.0, section 3.8.5: an unsized format takes its sizes from the read buffer.
ImageShape new_shape(const Context& ctx, const Copy& copy) {
  const gl::Format* format = find_texture_format(ctx, copy.internal_format);
  require(format != nullptr, GL_INVALID_ENUM);
  const gl::Format* source = gl::find_format(copy.source.color_format);
  const bool inherits = source != nullptr && source->base == format->base;
  return image_shape(ctx, copy.target, *format, {copy.width, copy.height}, copy.border,
                     inherits ? gl::lossless_client_format(*source).type : GL_UNSIGNED_BYTE);
}

void run_copy(Context& ctx, TextureRef ref, Copy copy) {
  Texture* texture = find_texture(ctx, ref);
  const bool named = ref.by == TextureRef::By::kName;
  if (named) copy.form = CopyForm::kNamedSubImage;
  copy.target = named && texture != nullptr ? texture->target : ref.target;
  describe(ctx, texture, copy);
  if (const auto broken = gl::broken_copy_rules(ctx.dialect, copy); !broken.empty())
    fail(broken.front().error);

  const SelectedTexture selected{*texture, written_target(copy)};
  const bool defines = copy.form == CopyForm::kImage;
  const ImageShape& existing = texture->image(copy.level, face_of(selected.target));
  const ImageShape shape = defines ? new_shape(ctx, copy) : existing;
  const gl::SourceRect inside = gl::readable_part(copy);
  const std::vector<std::byte> pixels = read_source(ctx, inside, *shape.format);
  if (defines) define_level(ctx, selected, copy.level, shape);
  const Offset offset{copy.xoffset, copy.yoffset, copy.target == GL_TEXTURE_CUBE_MAP ? 0 : copy.zoffset};
  const Region region = defines ? whole_level(selected, copy.level)
                                : sub_region(selected, copy.level, offset, {copy.width, copy.height});
  if (region.box.size.empty()) return;

  // Texels whose source is outside the framebuffer are undefined. They keep their values.
  region.settle();
  const std::size_t texel_bytes = shape.layout().bytes;
  const std::size_t row_bytes = texel_bytes * inside.width;
  for (int y = 0; y < inside.height; ++y) {
    std::memcpy(region.row(inside.y - copy.y + y, 0) + texel_bytes * (inside.x - copy.x),
                &pixels[y * row_bytes], row_bytes);
  }
  if (check::is_examining() && inside.width > 0 && inside.height > 0) {
    const Framebuffer& source = *ctx.framebuffer.read;
    const Plane plane = shape.format->is_color() ? read_plane(source) : plane_of(source.depth);
    const check::Texels written =
        region.texels().front().part(inside.x - copy.x, inside.y - copy.y, inside.width, inside.height);
    // Defining the level has freed the source, if they were the same.
    if (plane && plane.image != &region.image())
      check::note_copy(plane.texels().part(inside.x, inside.y, inside.width, inside.height), written);
    else
      check::note_write(written);
  }
  texels_changed(ctx, region);
}

void copy_image(Context& ctx, TextureRef ref, int dimensions, GLint level, GLenum format, gl::SourceRect rect,
                GLint border) {
  run_copy(ctx, ref,
           {.form = CopyForm::kImage,
            .dimensions = dimensions,
            .level = level,
            .x = rect.x,
            .y = rect.y,
            .width = rect.width,
            .height = rect.height,
            .internal_format = format,
            .border = border});
}

void copy_sub_image(Context& ctx, TextureRef ref, int dimensions, GLint level, Offset offset,
                    gl::SourceRect rect) {
  run_copy(ctx, ref,
           {.dimensions = dimensions,
            .level = level,
            .xoffset = offset.x,
            .yoffset = offset.y,
            .zoffset = offset.z,
            .x = rect.x,
            .y = rect.y,
            .width = rect.width,
            .height = rect.height});
}

void image_1d(Context& ctx, TextureRef ref, GLint level, GLenum format, GLint x, GLint y, GLsizei width,
              GLint border) {
  copy_image(ctx, ref, 1, level, format, {x, y, width, 1}, border);
}

void image_2d(Context& ctx, TextureRef ref, GLint level, GLenum format, GLint x, GLint y, GLsizei width,
              GLsizei height, GLint border) {
  copy_image(ctx, ref, 2, level, format, {x, y, width, height}, border);
}

void sub_1d(Context& ctx, TextureRef ref, GLint level, GLint xoffset, GLint x, GLint y, GLsizei width) {
  copy_sub_image(ctx, ref, 1, level, {xoffset}, {x, y, width, 1});
}

void sub_2d(Context& ctx, TextureRef ref, GLint level, GLint xoffset, GLint yoffset, GLint x, GLint y,
            GLsizei width, GLsizei height) {
  copy_sub_image(ctx, ref, 2, level, {xoffset, yoffset}, {x, y, width, height});
}

void sub_3d(Context& ctx, TextureRef ref, GLint level, GLint xoffset, GLint yoffset, GLint zoffset, GLint x,
            GLint y, GLsizei width, GLsizei height) {
  copy_sub_image(ctx, ref, 3, level, {xoffset, yoffset, zoffset}, {x, y, width, height});
}

}  // namespace

void register_texture_copies(Registry& registry) {
  GLW_TEXTURE_COMMAND(Copy, Image1D, image_1d, kDesktop | kListed, 0);
  GLW_TEXTURE_COMMAND(Copy, Image2D, image_2d, kEverywhere | kListed, 0);
  GLW_TEXTURE_COMMAND(Copy, SubImage1D, sub_1d, kDesktop | kListed, 0);
  GLW_TEXTURE_COMMAND(Copy, SubImage2D, sub_2d, kEverywhere | kListed, 0);
  GLW_TEXTURE_COMMAND(Copy, SubImage3D, sub_3d, kProgrammable | kListed, 0);
  GLW_COMMAND(CopyTextureSubImage1D, Forms<sub_1d>::named, kDesktop | kListed);
  GLW_COMMAND(CopyTextureSubImage2D, Forms<sub_2d>::named, kDesktop | kListed);
  GLW_COMMAND(CopyTextureSubImage3D, Forms<sub_3d>::named, kDesktop | kListed);
}

}  // namespace glw::soft
