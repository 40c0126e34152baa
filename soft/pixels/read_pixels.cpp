// glReadPixels.
#include <algorithm>

#include "soft/context/registry.h"
#include "soft/pixels/client_image.h"
#include "soft/pixels/reader.h"
#include "soft/raster/numbers.h"
#include "soft/raster/render_state.h"

namespace glw::soft {
namespace {

gl::ClientFormat preferred_format(const Context& ctx) {
  const Framebuffer& framebuffer = *ctx.framebuffer.read;
  const Plane plane = read_plane(framebuffer);
  require_operation(plane && shape_of(ctx, framebuffer).status == GL_FRAMEBUFFER_COMPLETE);
  // Three bytes a pixel would not be quicker than four.
  if (plane.format().base == GL_RGB && gl::is_unorm8(plane.format().storage))
    return {GL_RGBA, GL_UNSIGNED_BYTE};
  return gl::lossless_client_format(plane.format());
}

// OpenGL ES 3.0, section 4.3.2, with EXT_read_format_bgra and NV_read_depth_stencil.
bool es_can_read(const Context& ctx, const gl::Format& format, gl::ClientFormat client) {
  if (!format.is_color() || client == preferred_format(ctx)) return true;
  if (format.is_integer()) {
    return client.format == GL_RGBA_INTEGER &&
           client.type == (format.encoding == gl::Encoding::kInt ? GL_INT : GL_UNSIGNED_INT);
  }
  if (format.encoding == gl::Encoding::kFloat) return client == gl::ClientFormat{GL_RGBA, GL_FLOAT};
  if (client.format == GL_BGRA)
    return is_one_of(client.type,
                     {GL_UNSIGNED_BYTE, GL_UNSIGNED_SHORT_4_4_4_4_REV, GL_UNSIGNED_SHORT_1_5_5_5_REV});
  return client == gl::ClientFormat{GL_RGBA, GL_UNSIGNED_BYTE};
}

bool clamps(const Context& ctx, const gl::Format& format) {
  if (!format.is_color() || format.is_integer() || ctx.dialect.is_es()) return false;
  const GLenum clamp = ctx.raster.color.clamp_read;
  return clamp == GL_FIXED_ONLY ? format.encoding != gl::Encoding::kFloat : clamp == GL_TRUE;
}

bool is_luminance(const gl::Layout& layout) {
  return layout.base == GL_LUMINANCE || layout.base == GL_LUMINANCE_ALPHA;
}

// OpenGL 4.6 compatibility, sections 18.2.6 to 18.2.8.
void convert(const Context& ctx, const PixelReader& reader, const gl::Layout& wanted,
             std::span<gl::Texel> texels) {
  gl::transfer_row(ctx.pixel.transfer, ctx.pixel.maps, reader.layout(), texels);
  const bool clamped = clamps(ctx, reader.format());
  for (gl::Texel& texel : texels) {
    if (clamped) std::transform(texel.begin(), texel.end(), texel.begin(), saturate<double>);
    if (is_luminance(wanted)) texel[gl::kRed] += texel[gl::kGreen] + texel[gl::kBlue];
    if (clamped || (wanted.has_depth() && reader.format().encoding != gl::Encoding::kFloat))
      texel[0] = saturate(texel[0]);
  }
}

void read_pixels_within(Context& ctx, const Rect& rect, gl::ClientFormat client, std::uint64_t capacity,
                        void* pixels) {
  require_value(rect.width >= 0 && rect.height >= 0);
  const Framebuffer& framebuffer = *ctx.framebuffer.read;
  const FramebufferShape shape = require_complete(ctx, framebuffer);
  // NV_read_depth allows this pair, with the low eight bits undefined.
  if (ctx.dialect.is_es() && client == gl::ClientFormat{GL_DEPTH_COMPONENT, GL_UNSIGNED_INT_24_8})
    client.type = GL_UNSIGNED_INT;
  const gl::Layout wanted = check_client_format(ctx, client);
  require_operation(wanted.base != GL_COLOR_INDEX && (framebuffer.name == 0 || shape.samples == 0));
  const PixelReader reader(framebuffer, wanted);
  const gl::Format& format = reader.format();
  require_operation(gl::is_integer_pixel_format(client.format) == format.is_integer());
  require_operation(ctx.dialect.is_desktop() || es_can_read(ctx, format, client));
  const ClientImage destination =
      ClientImage::to_pack(ctx, client, {rect.width, rect.height}, 2, pixels, capacity);
  if (!destination) return;

  // Pixels outside the framebuffer are undefined, and their memory is left alone.
  const Rect inside = intersection(rect, {0, 0, shape.size.width, shape.size.height});
  check::note_read(reader.plane().texels().part(inside.x, inside.y, inside.width, inside.height),
                   gl::components_of(wanted.base), GL_FRAMEBUFFER_BARRIER_BIT);
  const bool direct = reader.is_plain() && format.is_color() && !is_luminance(wanted) &&
                      !gl::transfer_applies(ctx.pixel.transfer, reader.layout()) &&
                      (format.encoding == gl::Encoding::kUnorm || !clamps(ctx, format));
  std::vector<gl::Texel> texels(direct ? 0 : inside.width);
  for (int y = inside.y; y < inside.y + inside.height; ++y) {
    const int row = ctx.pixel.inverts_packing ? rect.height - 1 - (y - rect.y) : y - rect.y;
    if (direct) {
      destination.write_from(reader.layout(), reader.pixel(inside.x, y), inside.x - rect.x, row, 0,
                             inside.width);
    } else {
      reader.read(inside.x, y, texels);
      convert(ctx, reader, wanted, texels);
      destination.write(inside.x - rect.x, row, 0, texels);
    }
  }
}

void read_pixels(Context& ctx, GLint x, GLint y, GLsizei width, GLsizei height, GLenum format, GLenum type,
                 void* pixels) {
  read_pixels_within(ctx, {x, y, width, height}, {format, type}, kUnlimited, pixels);
}

void read_sized_pixels(Context& ctx, GLint x, GLint y, GLsizei width, GLsizei height, GLenum format,
                       GLenum type, GLsizei size, void* pixels) {
  read_pixels_within(ctx, {x, y, width, height}, {format, type}, std::max(size, 0), pixels);
}

}  // namespace

void register_read_pixels(Registry& registry) {
  GLW_COMMAND(ReadPixels, read_pixels, kEverywhere | kKeepsDrawState);
  GLW_COMMAND(ReadnPixels, read_sized_pixels, kProgrammable | kKeepsDrawState);
  GLW_STATE(GL_IMPLEMENTATION_COLOR_READ_FORMAT, kEverywhere, enumerated(preferred_format(ctx).format));
  GLW_STATE(GL_IMPLEMENTATION_COLOR_READ_TYPE, kEverywhere, enumerated(preferred_format(ctx).type));
}

}  // namespace glw::soft
