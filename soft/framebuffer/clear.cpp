// glClear, glClearBuffer, and the values that glClear uses.
#include <algorithm>

#include "soft/context/adapter.h"
#include "soft/context/registry.h"
#include "soft/draw/hooks.h"
#include "soft/framebuffer/framebuffer.h"
#include "soft/pipeline/renderer.h"
#include "soft/pixels/accumulation.h"
#include "soft/raster/numbers.h"
#include "soft/raster/render_state.h"

namespace glw::soft {
namespace {

// Returns whether clears happen at all just now.
bool run_clear(Context& ctx, const Framebuffer& framebuffer, pipeline::Clear clear) {
  const pipeline::RenderTarget target = render_target(ctx, framebuffer);
  if (ctx.enabled(GL_RASTERIZER_DISCARD) || ctx.draw.render.mode != GL_RENDER || !rendering_allowed(ctx))
    return false;
  if (ctx.raster.scissor.enabled[0]) clear.scissor = drawable_area(ctx, {target.width, target.height});
  if (!ctx.raster.depth.write) clear.depth.reset();
  ctx.renderer().clear(target, clear);
  check::note_clear(target, clear);
  return true;
}

void add_stencil(const Context& ctx, GLint value, pipeline::Clear& clear) {
  clear.stencil = static_cast<std::uint8_t>(value);
  clear.stencil_mask = static_cast<std::uint8_t>(ctx.raster.stencil.faces[0].write_mask);
}

void clear(Context& ctx, GLbitfield mask) {
  const GLbitfield accumulation = ctx.dialect_bit == kCompat ? GL_ACCUM_BUFFER_BIT : 0;
  require_value(
      (mask & ~(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT | accumulation)) == 0);
  pipeline::Clear work{.color = ctx.raster.color.clear};
  if ((mask & GL_COLOR_BUFFER_BIT) != 0) work.color_masks = ctx.raster.color.masks;
  if ((mask & GL_DEPTH_BUFFER_BIT) != 0) work.depth = ctx.raster.depth.clear;
  if ((mask & GL_STENCIL_BUFFER_BIT) != 0) add_stencil(ctx, ctx.raster.stencil.clear, work);
  if (run_clear(ctx, *ctx.framebuffer.draw, work) && (mask & accumulation) != 0) clear_accumulation(ctx);
}

template <typename T>
void clear_buffer(Context& ctx, Framebuffer& framebuffer, GLenum buffer, GLint draw_buffer, const T* value) {
  const bool depth = buffer == GL_DEPTH && std::is_same_v<T, GLfloat>;
  const bool stencil = buffer == GL_STENCIL && std::is_same_v<T, GLint>;
  require(buffer == GL_COLOR || depth || stencil, GL_INVALID_ENUM);
  require_value(draw_buffer >= 0 && draw_buffer < (buffer == GL_COLOR ? kMaxColorBuffers : 1) &&
                value != nullptr);
  pipeline::Clear work;
  if (depth) {
    work.depth = saturate(value[0]);
  } else if (stencil) {
    add_stencil(ctx, static_cast<GLint>(value[0]), work);
  } else {
    std::copy_n(value, 4, work.color.begin());
    work.color_masks[draw_buffer] = ctx.raster.color.masks[draw_buffer];
  }
  run_clear(ctx, framebuffer, work);
}

void clear_depth_stencil(Context& ctx, Framebuffer& framebuffer, GLenum buffer, GLint draw_buffer,
                         GLfloat depth, GLint stencil) {
  require(buffer == GL_DEPTH_STENCIL, GL_INVALID_ENUM);
  require_value(draw_buffer == 0);
  pipeline::Clear work{.depth = saturate(depth)};
  add_stencil(ctx, stencil, work);
  run_clear(ctx, framebuffer, work);
}

template <typename T>
void clear_bound_buffer(Context& ctx, GLenum buffer, GLint draw_buffer, const T* value) {
  clear_buffer(ctx, *ctx.framebuffer.draw, buffer, draw_buffer, value);
}

void clear_bound_depth_stencil(Context& ctx, GLenum buffer, GLint draw_buffer, GLfloat depth, GLint stencil) {
  clear_depth_stencil(ctx, *ctx.framebuffer.draw, buffer, draw_buffer, depth, stencil);
}

std::size_t value_count(GLenum buffer, GLint /*draw_buffer*/, const void* /*value*/) {
  return buffer == GL_COLOR ? 4 : buffer == GL_DEPTH || buffer == GL_STENCIL ? 1 : 0;
}

template <typename T>
void set_color(Context& ctx, T red, T green, T blue, T alpha) {
  const std::array given = {red, green, blue, alpha};
  std::copy(given.begin(), given.end(), ctx.raster.color.clear.begin());
}

template <typename T>
void set_depth(Context& ctx, T depth) {
  ctx.raster.depth.clear = saturate(depth);
}

void set_stencil(Context& ctx, GLint stencil) { ctx.raster.stencil.clear = stencil; }

void set_index(Context& ctx, GLfloat index) { ctx.raster.color.clear_index = index; }

Values color_value(Context& ctx) {
  std::array<float, 4> color{};
  std::copy_n(ctx.raster.color.clear.begin(), 4, color.begin());
  return normalized(clamped_like_fragments(ctx, color));
}

}  // namespace

void register_clears(Registry& registry) {
  constexpr Traits kHow = kListed | kKeepsDrawState;
  GLW_COMMAND(Clear, clear, kEverywhere | kHow);
  GLW_COMMAND(ClearBufferiv, clear_bound_buffer<GLint>, kProgrammable | kHow, value_count);
  GLW_COMMAND(ClearBufferuiv, clear_bound_buffer<GLuint>, kProgrammable | kHow, value_count);
  GLW_COMMAND(ClearBufferfv, clear_bound_buffer<GLfloat>, kProgrammable | kHow, value_count);
  GLW_COMMAND(ClearBufferfi, clear_bound_depth_stencil, kProgrammable | kHow);
  GLW_COMMAND(ClearNamedFramebufferiv, kOn<named_framebuffer, clear_buffer<GLint>>, kDesktop);
  GLW_COMMAND(ClearNamedFramebufferuiv, kOn<named_framebuffer, clear_buffer<GLuint>>, kDesktop);
  GLW_COMMAND(ClearNamedFramebufferfv, kOn<named_framebuffer, clear_buffer<GLfloat>>, kDesktop);
  GLW_COMMAND(ClearNamedFramebufferfi, kOn<named_framebuffer, clear_depth_stencil>, kDesktop);
  GLW_COMMAND(ClearColor, set_color<GLfloat>, kEverywhere | kHow);
  GLW_COMMAND(ClearColorx, kFixedPoint<set_color<GLfloat>>, kEs1);
  GLW_COMMAND(ClearColorIiEXT, set_color<GLint>, kDesktop | kHow);
  GLW_COMMAND(ClearColorIuiEXT, set_color<GLuint>, kDesktop | kHow);
  GLW_COMMAND(ClearDepth, set_depth<GLdouble>, kDesktop | kHow);
  GLW_COMMAND(ClearDepthf, set_depth<GLfloat>, kEverywhere | kHow);
  GLW_COMMAND(ClearDepthx, kFixedPoint<set_depth<GLfloat>>, kEs1);
  GLW_COMMAND(ClearStencil, set_stencil, kEverywhere | kHow);
  GLW_COMMAND(ClearIndex, set_index, kCompat | kHow);
  registry.state(GL_COLOR_CLEAR_VALUE, kEverywhere, color_value);
  GLW_STATE(GL_DEPTH_CLEAR_VALUE, kEverywhere, normalized(ctx.raster.depth.clear));
  GLW_STATE(GL_STENCIL_CLEAR_VALUE, kEverywhere, ctx.raster.stencil.clear);
  GLW_STATE(GL_INDEX_CLEAR_VALUE, kCompat, ctx.raster.color.clear_index);
}

}  // namespace glw::soft
