// glDrawPixels, glCopyPixels and glBitmap.
#include <algorithm>
#include <cmath>

#include "soft/context/registry.h"
#include "soft/draw/hooks.h"
#include "soft/pipeline/draw.h"
#include "soft/pixels/client_image.h"
#include "soft/pixels/reader.h"
#include "soft/raster/numbers.h"
#include "soft/raster/render_state.h"

namespace glw::soft {
namespace {

constexpr gl::ClientFormat kBitmapFormat{GL_COLOR_INDEX, GL_BITMAP};

// Pixels on their way to the framebuffer, a row at a time.
struct PixelRows {
  gl::Layout layout;  // says what kind they are
  gl::Extent size;
  std::array<double, 2> skipped{};  // how many pixels of the command's rectangle lie to the left, and below
  std::function<void(int y, std::span<gl::Texel>)> read;
};

// Whether the command goes on to make fragments. In the other render modes it leaves its token instead.
bool makes_fragments(Context& ctx, GLenum token) {
  if (!ctx.vertex.raster.valid) return false;
  if (ctx.draw.render.mode != GL_RENDER) feed_back_pixels(ctx, token);
  return ctx.draw.render.mode == GL_RENDER && !ctx.enabled(GL_RASTERIZER_DISCARD) && rendering_allowed(ctx);
}

// Where the first pixel's corner goes. As in Mesa, the raster position is rounded before the zoom counts.
double origin(const Context& ctx, const PixelRows& rows, int axis) {
  return std::round(ctx.vertex.raster.window[axis]) + rows.skipped[axis] * ctx.pixel.zoom[axis];
}

// The pixel of the rectangle that covers the centre of a fragment, or -1.
int pixel_at(const Context& ctx, const PixelRows& rows, int axis, int fragment) {
  const double index = (fragment + 0.5 - origin(ctx, rows, axis)) / ctx.pixel.zoom[axis];
  return index >= 0 && index < (axis == 0 ? rows.size.width : rows.size.height) ? static_cast<int>(index)
                                                                                : -1;
}

void write_stencil(const Plane& plane, int x, int y, double index, unsigned mask) {
  const std::size_t byte = plane.format().storage.fields[gl::kStencil].offset / 8;
  std::byte value{};
  const gl::Texel texel{0, index};
  gl::encode_row(gl::find_format(GL_STENCIL_INDEX8)->storage, {&texel, 1}, &value);
  for (int sample = 0; sample < plane.view.samples; ++sample) {
    std::byte& stored = plane.pixel(x, y, sample)[byte];
    stored = (stored & ~static_cast<std::byte>(mask)) | (value & static_cast<std::byte>(mask));
  }
}

// Stencil indices, and depths that come with them, meet only the scissor test and the masks.
void write_directly(Context& ctx, const PixelRows& rows) {
  const Framebuffer& framebuffer = *ctx.framebuffer.draw;
  const Plane stencil = plane_of(framebuffer.stencil);
  const Plane depth =
      rows.layout.has_depth() && ctx.raster.depth.write ? plane_of(framebuffer.depth) : Plane();
  stencil.image->settle();
  if (depth) depth.image->settle();
  const Rect area = drawable_area(ctx, shape_of(ctx, framebuffer).size);
  std::vector<gl::Texel> texels(rows.size.width);
  for (int y = area.y; y < area.y + area.height; ++y) {
    const int row = pixel_at(ctx, rows, 1, y);
    if (row < 0) continue;
    rows.read(row, texels);
    gl::transfer_row(ctx.pixel.transfer, ctx.pixel.maps, rows.layout, texels);
    for (int x = area.x; x < area.x + area.width; ++x) {
      const int column = pixel_at(ctx, rows, 0, x);
      if (column < 0) continue;
      const gl::Texel clamped{saturate(texels[column][gl::kDepth])};
      if (depth) write_samples(depth, x, y, {&clamped, 1}, 1U << gl::kDepth);
      if (depth) check::note_write(depth.texels().part(x, y, 1, 1), 1U << gl::kDepth);
      check::note_write(stencil.texels().part(x, y, 1, 1), 1U << gl::kStencil);
      write_stencil(stencil, x, y, texels[column][gl::kStencil], ctx.raster.stencil.faces[0].write_mask);
    }
  }
}

// Colours and depths become fragments, a strip at a time, so that memory stays small.
void make_fragments(Context& ctx, const PixelRows& rows) {
  constexpr int kPixelsInStrip = 1 << 16;
  const int strip_height = std::max(kPixelsInStrip / rows.size.width, 1);
  std::vector<gl::Texel> texels(rows.size.width);
  std::vector<std::array<float, 4>> colors;
  std::vector<float> depths;
  for (int first = 0, height = 0; first < rows.size.height; first += height) {
    height = std::min(strip_height, rows.size.height - first);
    colors.clear();
    depths.clear();
    for (int y = first; y < first + height; ++y) {
      rows.read(y, texels);
      gl::transfer_row(ctx.pixel.transfer, ctx.pixel.maps, rows.layout, texels);
      for (const gl::Texel& texel : texels) {
        if (rows.layout.is_color()) {
          std::copy(texel.begin(), texel.end(), colors.emplace_back().begin());
        } else {
          depths.push_back(static_cast<float>(saturate(texel[gl::kDepth])));
        }
      }
    }
    pipeline::PixelRectangle rectangle{
        .x = static_cast<float>(origin(ctx, rows, 0)),
        .y = static_cast<float>(origin(ctx, rows, 1) + first * double{ctx.pixel.zoom[1]}),
        .zoom_x = ctx.pixel.zoom[0],
        .zoom_y = ctx.pixel.zoom[1],
        .width = rows.size.width,
        .height = height,
        .colors = colors,
        .depths = depths};
    draw_pixel_rectangle(ctx, rectangle);
  }
}

void draw(Context& ctx, const PixelRows& rows) {
  if (rows.size.empty()) return;
  require(rows.size.width * sizeof(gl::Texel) <= kMaxAllocation, GL_OUT_OF_MEMORY);
  rows.layout.has_stencil() ? write_directly(ctx, rows) : make_fragments(ctx, rows);
}

void check_destination(const Context& ctx, const gl::Layout& layout) {
  const Framebuffer& framebuffer = *ctx.framebuffer.draw;
  require_complete(ctx, framebuffer);
  require_operation(!layout.has_depth() || plane_of(framebuffer.depth));
  require_operation(!layout.has_stencil() || plane_of(framebuffer.stencil));
}

void draw_pixels(Context& ctx, GLsizei width, GLsizei height, GLenum format, GLenum type,
                 const void* pixels) {
  require_value(width >= 0 && height >= 0);
  require_operation(!gl::is_integer_pixel_format(format));
  const ClientImage source = ClientImage::to_unpack(ctx, {format, type}, {width, height}, 2, pixels);
  check_destination(ctx, source.layout());
  if (!makes_fragments(ctx, GL_DRAW_PIXEL_TOKEN) || !source) return;
  draw(ctx, {source.layout(), {width, height}, {}, [&source](int y, std::span<gl::Texel> texels) {
               source.read(y, 0, texels);
             }});
}

void record_draw_pixels(Context& ctx, GLsizei width, GLsizei height, GLenum format, GLenum type,
                        const void* pixels) {
  record_with_pixels(ctx, {format, type}, {width, height}, 2, pixels, [=](Context& later, const void* kept) {
    draw_pixels(later, width, height, format, type, kept);
  });
}

const gl::Layout& layout_of_copy(GLenum type) {
  switch (require_enum(type, {GL_COLOR, GL_DEPTH, GL_STENCIL, GL_DEPTH_STENCIL})) {
    case GL_COLOR: return gl::find_format(GL_RGBA32F)->storage;
    case GL_DEPTH: return gl::find_format(GL_DEPTH_COMPONENT32F)->storage;
    case GL_STENCIL: return gl::find_format(GL_STENCIL_INDEX8)->storage;
    default: return gl::find_format(GL_DEPTH32F_STENCIL8)->storage;
  }
}

// NV_copy_depth_to_color: the three bytes of the depth become colours, and the stencil alpha.
void spread_depth_and_stencil(std::span<gl::Texel> texels, GLenum order) {
  for (gl::Texel& texel : texels) {
    const std::uint32_t depth = gl::encode_field({.bits = 24}, texel[gl::kDepth]);
    const auto byte = [depth](int shift) { return (depth >> shift & 0xff) / 255.0; };
    texel = {byte(16), byte(8), byte(0), texel[gl::kStencil] / 255};
    if (order == GL_DEPTH_STENCIL_TO_BGRA_NV) std::swap(texel[gl::kRed], texel[gl::kBlue]);
  }
}

void copy_pixels(Context& ctx, GLint x, GLint y, GLsizei width, GLsizei height, GLenum type) {
  require_value(width >= 0 && height >= 0);
  const bool to_color = type == GL_DEPTH_STENCIL_TO_RGBA_NV || type == GL_DEPTH_STENCIL_TO_BGRA_NV;
  const gl::Layout& kind = layout_of_copy(to_color ? GL_DEPTH_STENCIL : type);
  const gl::Layout& drawn = to_color ? layout_of_copy(GL_COLOR) : kind;
  const Framebuffer& framebuffer = *ctx.framebuffer.read;
  const FramebufferShape shape = require_complete(ctx, framebuffer);
  check_destination(ctx, drawn);
  require_operation(framebuffer.name == 0 || shape.samples == 0);
  const PixelReader reader(framebuffer, kind);
  require_operation(!reader.format().is_integer());
  const Rect inside = intersection({x, y, width, height}, {0, 0, shape.size.width, shape.size.height});
  if (!makes_fragments(ctx, GL_COPY_PIXEL_TOKEN) || inside.width == 0) return;

  // The source and the destination may overlap, so all is read first.
  const gl::Layout& kept_layout = reader.is_plain() ? reader.layout() : kind;
  const std::size_t row_bytes = std::size_t{kept_layout.bytes} * inside.width;
  const Memory kept(nullptr, row_bytes * inside.height);
  const auto kept_row = [&](int row) { return kept.unsettled().data() + row * row_bytes; };
  std::vector<gl::Texel> line(inside.width);
  for (int row = 0; row < inside.height; ++row) {
    if (reader.is_plain()) {
      std::memcpy(kept_row(row), reader.pixel(inside.x, inside.y + row), row_bytes);
    } else {
      reader.read(inside.x, inside.y + row, line);
      gl::encode_row(kind, line, kept_row(row));
    }
  }
  const auto read_row = [&](int row, std::span<gl::Texel> texels) {
    gl::decode_row(kept_layout, kept_row(row), texels);
    if (to_color) spread_depth_and_stencil(texels, type);
  };
  draw(ctx, {drawn,
             {inside.width, inside.height},
             {static_cast<double>(inside.x) - x, static_cast<double>(inside.y) - y},
             read_row});
}

void draw_bitmap(Context& ctx, const ClientImage& source, gl::Extent size, GLfloat x_origin,
                 GLfloat y_origin) {
  require(static_cast<std::size_t>(size.width) * size.height <= kMaxAllocation, GL_OUT_OF_MEMORY);
  std::vector<std::uint8_t> coverage;
  coverage.reserve(static_cast<std::size_t>(size.width) * size.height);
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) coverage.push_back(source.bit(x, y) ? 1 : 0);
  }
  // A raster position that was meant to be whole may have come out of the transformations a little short.
  constexpr float kSlack = 0.0001F;
  pipeline::PixelRectangle rectangle{.x = std::floor(ctx.vertex.raster.window[0] + kSlack - x_origin),
                                     .y = std::floor(ctx.vertex.raster.window[1] + kSlack - y_origin),
                                     .width = size.width,
                                     .height = size.height,
                                     .coverage = coverage};
  draw_pixel_rectangle(ctx, rectangle);
}

void bitmap(Context& ctx, GLsizei width, GLsizei height, GLfloat x_origin, GLfloat y_origin, GLfloat x_move,
            GLfloat y_move, const GLubyte* bits) {
  const ClientImage source = ClientImage::to_unpack(ctx, kBitmapFormat, {width, height}, 2, bits);
  if (!ctx.vertex.raster.valid) return;
  require_complete(ctx, *ctx.framebuffer.draw);
  if (makes_fragments(ctx, GL_BITMAP_TOKEN) && source)
    draw_bitmap(ctx, source, {width, height}, x_origin, y_origin);
  ctx.vertex.raster.window[0] += x_move;
  ctx.vertex.raster.window[1] += y_move;
}

void record_bitmap(Context& ctx, GLsizei width, GLsizei height, GLfloat x_origin, GLfloat y_origin,
                   GLfloat x_move, GLfloat y_move, const GLubyte* bits) {
  record_with_pixels(ctx, kBitmapFormat, {width, height}, 2, bits, [=](Context& later, const void* kept) {
    bitmap(later, width, height, x_origin, y_origin, x_move, y_move, static_cast<const GLubyte*>(kept));
  });
}

}  // namespace

void register_draw_pixels(Registry& registry) {
  constexpr Traits kDraws = kCompat | kListed | kKeepsDrawState;
  GLW_COMMAND(DrawPixels, draw_pixels, kDraws, record_draw_pixels);
  GLW_COMMAND(CopyPixels, copy_pixels, kDraws);
  GLW_COMMAND(Bitmap, bitmap, kDraws, record_bitmap);
}

}  // namespace glw::soft
