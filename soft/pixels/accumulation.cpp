#include "soft/pixels/accumulation.h"

#include <algorithm>

#include "soft/context/registry.h"
#include "soft/draw/hooks.h"
#include "soft/pixels/reader.h"
#include "soft/raster/render_state.h"

namespace glw::soft {
namespace {

constexpr int kBits = 16;

// Calls `change` with each row of the accumulation buffer that the scissor test leaves, and stores it again.
void change_rows(Context& ctx, const std::function<void(int x, int y, std::span<gl::Texel>)>& change) {
  const Framebuffer& framebuffer = *ctx.framebuffer.draw;
  const gl::Extent size = shape_of(ctx, framebuffer).size;
  Image& image = *framebuffer.accumulation;
  if (!image) {
    image = Image({GL_RGBA16_SNORM, gl::find_format(GL_RGBA16_SNORM), size}, ctx.renderer());
    image.memory.set_renderer(
        nullptr);  // the pipeline never sees it, and the surface may outlive the context
  }
  const Rect area = drawable_area(ctx, size);
  std::vector<gl::Texel> texels(area.width);
  for (int y = area.y; y < area.y + area.height; ++y) {
    gl::decode_row(image.layout(), image.texel(area.x, y), texels);
    change(area.x, y, texels);
    gl::encode_row(image.layout(), texels, image.texel(area.x, y));
  }
}

void scale_and_add(std::span<gl::Texel> texels, double scale, double addend) {
  for (gl::Texel& texel : texels) {
    for (double& component : texel) component = component * scale + addend;
  }
}

void add_colors(Context& ctx, double kept, double weight) {
  const PixelReader reader(*ctx.framebuffer.read, gl::find_format(GL_RGBA)->storage);
  std::vector<gl::Texel> colors;
  change_rows(ctx, [&](int x, int y, std::span<gl::Texel> sums) {
    colors.resize(sums.size());
    reader.read(x, y, colors);
    for (std::size_t i = 0; i < sums.size(); ++i) {
      for (int component = 0; component < 4; ++component)
        sums[i][component] = sums[i][component] * kept + colors[i][component] * weight;
    }
  });
}

void return_colors(Context& ctx, double scale) {
  const Plane plane = draw_plane(*ctx.framebuffer.draw, 0);
  if (!plane) return;
  plane.image->settle();
  std::vector<gl::Texel> colors;
  change_rows(ctx, [&](int x, int y, std::span<gl::Texel> sums) {
    colors.assign(sums.begin(), sums.end());
    scale_and_add(colors, scale, 0);
    write_samples(plane, x, y, colors, ctx.raster.color.masks[0]);
    check::note_write(plane.texels().part(x, y, static_cast<int>(colors.size()), 1),
                      ctx.raster.color.masks[0]);
  });
}

void accumulate(Context& ctx, GLenum operation, GLfloat value) {
  require_enum(operation, {GL_ACCUM, GL_LOAD, GL_RETURN, GL_MULT, GL_ADD});
  const auto& accumulation = ctx.framebuffer.draw->accumulation;
  require_operation(accumulation != nullptr && accumulation == ctx.framebuffer.read->accumulation);
  if (ctx.draw.render.mode != GL_RENDER || ctx.enabled(GL_RASTERIZER_DISCARD) || !rendering_allowed(ctx))
    return;
  if (operation == GL_RETURN) return return_colors(ctx, value);
  if (operation == GL_ACCUM || operation == GL_LOAD)
    return add_colors(ctx, operation == GL_ACCUM ? 1 : 0, value);
  change_rows(ctx, [=](int, int, std::span<gl::Texel> sums) {
    operation == GL_MULT ? scale_and_add(sums, value, 0) : scale_and_add(sums, 1, value);
  });
}

void set_clear_value(Context& ctx, GLfloat red, GLfloat green, GLfloat blue, GLfloat alpha) {
  ctx.raster.accumulation_clear = {red, green, blue, alpha};
  for (float& component : ctx.raster.accumulation_clear) component = std::clamp(component, -1.0F, 1.0F);
}

Values bits(Context& ctx) { return ctx.framebuffer.draw->accumulation ? kBits : 0; }

}  // namespace

void clear_accumulation(Context& ctx) {
  if (!ctx.framebuffer.draw->accumulation) return;
  gl::Texel value;
  std::copy_n(ctx.raster.accumulation_clear.begin(), 4, value.begin());
  change_rows(ctx,
              [&value](int, int, std::span<gl::Texel> sums) { std::fill(sums.begin(), sums.end(), value); });
}

void register_accumulation(Registry& registry) {
  GLW_COMMAND(Accum, accumulate, kCompat | kListed | kKeepsDrawState);
  GLW_COMMAND(ClearAccum, set_clear_value, kCompat | kListed | kKeepsDrawState);
  for (GLenum name = GL_ACCUM_RED_BITS; name <= GL_ACCUM_ALPHA_BITS; ++name)
    registry.state(name, kCompat, bits);
  GLW_STATE(GL_ACCUM_CLEAR_VALUE, kCompat, normalized(ctx.raster.accumulation_clear));
  GLW_SAVED(GL_ACCUM_BUFFER_BIT, ctx.raster.accumulation_clear);
}

}  // namespace glw::soft
