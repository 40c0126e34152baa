// The window's size and buffers, the ends of frames, and checkpoints.
#include "capture/topics.h"
#include "capture/window/window_system.h"
#include "evidence/contexts.h"
#include "evidence/observations.h"

namespace glw::capture {
namespace {

using evidence::Outcome;

constexpr std::uint64_t kLargestCheckpoint = std::uint64_t{512} << 20U;

void checkpoint_window(Call& call, const Surface& surface, bool from_back_buffer) {
  const Context& context = *call.context;
  const gl::Context& current = *context.gl;
  const gl::Drawable& window = current.read_drawable;
  if (context.read.get() != &surface || window.width == 0 || window.height == 0) return;
  pb::Observation frame = evidence::plan_framebuffer(current, {0, 0, window.width, window.height},
                                                     *gl::find_format(window.color_format));
  frame.kind = pb::Observation::Kind::kFrame;
  const GLenum buffer = !surface.facts.config->double_buffered ? GL_NONE
                        : from_back_buffer                     ? GL_BACK
                                                               : GL_FRONT;
  if (evidence::take_frame(current, frame, buffer, call.landing()) == Outcome::kTaken)
    call.add_observation(std::move(frame));
}

void checkpoint_textures(Call& call) {
  Context& context = *call.context;
  std::set<gl::TextureImage> written = std::exchange(context.written, {});
  mark_shader_images(context);
  context.targets_are_stale = true;
  if (written.empty()) return;
  const gl::TextureAccess access(*context.gl);
  if (access.context() == nullptr) return;
  gl::Context& current = *access.context();
  std::set<gl::TextureImage> done;
  std::uint64_t bytes = 0;
  for (gl::TextureImage image : written) {
    const bool all_layers = image.layer == gl::kAllLayers;
    if (image.texture.name == 0 && &current != &*context.gl) continue;
    for (image.layer = std::max(image.layer, 0); bytes < kLargestCheckpoint; ++image.layer) {
      std::optional<pb::Observation> level = evidence::plan_texture(current, image);
      if (level && done.insert(image).second &&
          evidence::take_texture(current, *level, image.texture.name, call.landing()) == Outcome::kTaken) {
        bytes += level->image->texels.size();
        call.add_observation(std::move(*level));
      }
      if (!level || !all_layers) break;
    }
  }
  current.take_error();
}

// A trip to the X server in each frame would slow a program that draws hundreds a second. Such a one can do
// without while it sends the server nothing else and no evidence is taken.
bool needs_new_size(const Call& call, Surface& surface) {
  constexpr std::chrono::milliseconds kLongestUnasked{10};
  if (surface.size_is_stale || !surface.size_is_aging) return surface.size_is_stale;
  if (!call.command.has(gl::trait::kDraws) && call.command.hook != gl::Hook::kCallList) return true;
  if (surface.has_contents) return false;
  return surface.requests_at_swap == 0 ||
         surface.system->requests_sent(surface) != surface.requests_at_swap ||
         call.recording.options.is_checkpoint(call.recording.frame()) ||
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
    surface->resized_in_frame = true;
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
  if (buffers.draw_front || buffers.read_front) call.marks |= format::mark::kFrontBuffer;
}

void before_flush(Call& call) {
  Context& context = *call.context;
  if (call.askable() == nullptr || !context.draw || !std::exchange(context.front_was_drawn, false)) return;
  if (context.draw->facts.kind != pb::Surface::Kind::kPbuffer) end_frame(call, context.draw.get(), false);
}

void end_frame(Call& call, Surface* surface, bool from_back_buffer) {
  call.marks |= format::mark::kFrameEnd;
  if (call.askable() != nullptr) end_frame_of_late_evidence(call);
  if (surface == nullptr || !surface->facts.config) return;
  call.notes().presented = surface->facts.id;
  if (call.askable() != nullptr && call.wants_evidence() &&
      call.recording.options.is_checkpoint(call.recording.frame())) {
    call.set_errors_aside();
    // A driver may learn of a new size only at the next swap, and draw this frame at the old one.
    if (!surface->resized_in_frame && !reads_undefined_pixels(*call.context))
      checkpoint_window(call, *surface, from_back_buffer);
    checkpoint_textures(call);
    if (!call.notes().observations.empty()) call.marks |= format::mark::kCheckpoint;
  }
  if (call.context != nullptr) {
    call.context->front_was_drawn = false;
    call.context->externals_are_stale = true;
  }
  surface->size_is_aging = true;
  surface->requests_at_swap = 0;
  surface->resized_in_frame = false;
  const pb::Config& config = *surface->facts.config;
  if (from_back_buffer && config.double_buffered && !config.preserved) surface->has_contents = false;
  surface->size_is_stale |= surface->has_contents;
}

}  // namespace glw::capture
