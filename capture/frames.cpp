// The window's size and buffers, and the ends of frames.
#include "capture/topics.h"
#include "capture/window/window_system.h"
#include "evidence/contexts.h"

namespace glw::capture {
namespace {

// A trip to the X server in each frame would slow a program that draws hundreds a second. Such a one can do
// without while it sends the server nothing else and no checkpoint is taken.
bool needs_new_size(const Call& call, Surface& surface) {
  constexpr std::chrono::milliseconds kLongestUnasked{10};
  if (surface.size_is_stale || !surface.size_is_aging) return surface.size_is_stale;
  if (!call.command.has(gl::trait::kDraws) && call.command.hook != gl::Hook::kCallList) return true;
  if (surface.has_contents) return false;
  return surface.requests_at_swap == 0 ||
         surface.system->requests_sent(surface) != surface.requests_at_swap ||
         call.recording.is_checkpoint() ||
         std::chrono::steady_clock::now() - surface.size_asked > kLongestUnasked;
}

bool is_front(GLenum buffer) {
  return buffer == GL_FRONT || buffer == GL_FRONT_LEFT || buffer == GL_LEFT || buffer == GL_FRONT_AND_BACK;
}

}  // namespace

// Drivers look at the size when a frame first uses the window, and so do we.
void refresh_window_size(Call& call) {
  Context& context = *call.context;
  for (Surface* surface : {context.draw.get(), context.read.get()}) {
    if (surface == nullptr || !needs_new_size(call, *surface)) continue;
    surface->size_is_stale = surface->size_is_aging = false;
    surface->size_asked = std::chrono::steady_clock::now();
    if (!update_size(*surface)) continue;
    call.notes().resized.push_back(surface->facts);
    surface->unsettled_frames = 2;
    if (surface == context.read.get()) context.gl->read_drawable = evidence::drawable_of(surface->facts);
  }
}

void note_viewport(Context& context, GLint width, GLint height) {
  const std::array size{width, height};
  if (!context.draw || context.state->draw_framebuffer != nullptr) return;
  const pb::Surface& known = context.draw->facts;
  const bool fits = size[0] == static_cast<GLint>(known.width) && size[1] == static_cast<GLint>(known.height);
  if (std::exchange(context.viewport_size, size) == size || fits) return;
  context.draw->size_is_stale = true;
  context.draws_are_routine = false;
}

void note_window_buffers(Call& call) {
  Context& context = *call.context;
  const gl::Context* current = call.executing();
  if (current == nullptr || current->dialect.is_es() || !context.draw ||
      !context.draw->facts.config->double_buffered)
    return;
  const state::Attributes& attributes = call.state().attributes;
  const GLenum draw = attributes.window_draw_buffer;
  const pb::WindowBuffers buffers{.draw_front = is_front(draw),
                                  .draw_back = draw != GL_FRONT && draw != GL_FRONT_LEFT,
                                  .read_front = is_front(attributes.window_read_buffer)};
  if (std::exchange(context.window_buffers, buffers) == buffers) return;
  call.notes().window_buffers = buffers;
  if (!buffers.draw_front && !buffers.read_front) return;
  call.marks |= format::mark::kFrontBuffer;
  context.draw->front_is_used = true;
}

void before_flush(Call& call) {
  Context& context = *call.context;
  if (call.askable() == nullptr || !context.draw || !std::exchange(context.front_was_drawn, false)) return;
  if (context.draw->facts.kind != pb::Surface::Kind::kPbuffer) end_frame(call, context.draw.get(), false);
}

void end_frame(Call& call, Surface* surface, bool from_back_buffer) {
  call.marks |= format::mark::kFrameEnd;
  const bool is_known = surface != nullptr && surface->facts.config;
  if (is_known) {
    call.notes().presented = surface->facts.id;
    call.recording.shown_window = surface->native;
    observe_frame(call, *surface, from_back_buffer);
  }
  if (call.askable() != nullptr) end_frame_of_late_evidence(call);
  if (!is_known) return;
  if (call.context != nullptr) {
    call.context->front_was_drawn = false;
    call.context->externals_are_stale = true;
  }
  surface->size_is_aging = true;
  surface->requests_at_swap = 0;
  if (surface->unsettled_frames > 0) --surface->unsettled_frames;
  const pb::Config& config = *surface->facts.config;
  if (from_back_buffer && config.double_buffered && !config.preserved) surface->has_contents = false;
  surface->size_is_stale |= surface->has_contents;
}

}  // namespace glw::capture
