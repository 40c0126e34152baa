// Which colour buffers are drawn to and read from.
#include <algorithm>

#include "soft/context/adapter.h"
#include "soft/context/registry.h"
#include "soft/framebuffer/framebuffer.h"

namespace glw::soft {
namespace {

void check_buffer(const Context& ctx, const Framebuffer& framebuffer, GLenum buffer) {
  if (buffer == GL_NONE) return;
  if (buffer >= GL_COLOR_ATTACHMENT0 && buffer <= GL_COLOR_ATTACHMENT31) {
    return require_operation(framebuffer.name != 0 && buffer < GL_COLOR_ATTACHMENT0 + kMaxColorBuffers);
  }
  require(ctx.dialect.is_es() ? buffer == GL_BACK : buffer >= GL_FRONT_LEFT && buffer <= GL_AUX3,
          GL_INVALID_ENUM);
  require_operation(framebuffer.name == 0 && is_one_of(buffer, {GL_FRONT, GL_BACK, GL_LEFT, GL_FRONT_LEFT,
                                                                GL_BACK_LEFT, GL_FRONT_AND_BACK}));
}

void draw_buffer(Context& ctx, Framebuffer& framebuffer, GLenum buffer) {
  check_buffer(ctx, framebuffer, buffer);
  framebuffer.draw_buffers = {buffer};
}

std::size_t draw_buffer_count(GLsizei count, const GLenum* /*buffers*/) {
  return count > 0 && count <= kMaxColorBuffers ? count : 0;
}

void draw_buffers(Context& ctx, Framebuffer& framebuffer, GLsizei count, const GLenum* buffers) {
  require_value(count >= 0 && count <= kMaxColorBuffers && (count == 0 || buffers != nullptr));
  require_operation(ctx.dialect.is_desktop() || framebuffer.name != 0 || count == 1);
  std::array<GLenum, kMaxColorBuffers> chosen{};
  for (GLsizei i = 0; i < count; ++i) {
    const GLenum buffer = buffers[i];
    if (buffer == GL_NONE) continue;
    require(!is_one_of(buffer, {GL_FRONT, GL_LEFT, GL_RIGHT, GL_FRONT_AND_BACK}), GL_INVALID_ENUM);
    require(buffer != GL_BACK || count == 1 || ctx.dialect.is_es(), GL_INVALID_ENUM);
    check_buffer(ctx, framebuffer, buffer);
    require_operation(std::count(chosen.begin(), chosen.end(), buffer) == 0);
    require_operation(ctx.dialect.is_desktop() || framebuffer.name == 0 ||
                      buffer == GL_COLOR_ATTACHMENT0 + static_cast<GLenum>(i));
    chosen[i] = buffer;
  }
  framebuffer.draw_buffers = chosen;
}

void read_buffer(Context& ctx, Framebuffer& framebuffer, GLenum buffer) {
  check_buffer(ctx, framebuffer, buffer);
  (framebuffer.name == 0 ? *ctx.framebuffer.window_read : framebuffer).read_buffer = buffer;
}

void bound_draw_buffer(Context& ctx, GLenum buffer) { draw_buffer(ctx, *ctx.framebuffer.draw, buffer); }

void bound_draw_buffers(Context& ctx, GLsizei count, const GLenum* buffers) {
  draw_buffers(ctx, *ctx.framebuffer.draw, count, buffers);
}

void bound_read_buffer(Context& ctx, GLenum buffer) { read_buffer(ctx, *ctx.framebuffer.read, buffer); }

// glPopAttrib gives the choice back to the framebuffer that it was taken from, whichever is bound by then.
template <auto kBinding, auto kChoice>
Restore save_choice(Context& ctx) {
  const std::shared_ptr<Framebuffer>& framebuffer = ctx.framebuffer.*kBinding;
  return [framebuffer, choice = *framebuffer.*kChoice] { *framebuffer.*kChoice = choice; };
}

template <std::size_t... kIndices>
void register_each_draw_buffer(Registry& registry, std::index_sequence<kIndices...> /*indices*/) {
  (GLW_STATE(GL_DRAW_BUFFER0 + kIndices, kProgrammable, ctx.framebuffer.draw->draw_buffers[kIndices]), ...);
}

}  // namespace

void register_draw_buffers(Registry& registry) {
  GLW_COMMAND(DrawBuffer, bound_draw_buffer, kDesktop | kListed);
  GLW_COMMAND(DrawBuffers, bound_draw_buffers, kProgrammable | kListed, draw_buffer_count);
  GLW_COMMAND(ReadBuffer, bound_read_buffer, kProgrammable | kListed | kKeepsDrawState);
  GLW_COMMAND(NamedFramebufferDrawBuffer, kOn<named_framebuffer, draw_buffer>, kDesktop);
  GLW_COMMAND(NamedFramebufferDrawBuffers, kOn<named_framebuffer, draw_buffers>, kDesktop);
  GLW_COMMAND(NamedFramebufferReadBuffer, kOn<named_framebuffer, read_buffer>, kDesktop);
  register_each_draw_buffer(registry, std::make_index_sequence<kMaxColorBuffers>());
  GLW_STATE(GL_DRAW_BUFFER, kDesktop, ctx.framebuffer.draw->draw_buffers[0]);
  GLW_STATE(GL_READ_BUFFER, kProgrammable, ctx.framebuffer.read->read_buffer);
  GLW_STATE(GL_MAX_DRAW_BUFFERS, kProgrammable, kMaxColorBuffers);
  registry.attribute_group(GL_COLOR_BUFFER_BIT,
                           save_choice<&FramebufferState::draw, &Framebuffer::draw_buffers>);
  registry.attribute_group(GL_PIXEL_MODE_BIT,
                           save_choice<&FramebufferState::read, &Framebuffer::read_buffer>);
}

}  // namespace glw::soft
