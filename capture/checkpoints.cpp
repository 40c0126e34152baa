// The evidence at the end of a frame, and at the end of a program that has no frames.
#include "capture/frame_summaries.h"
#include "capture/topics.h"
#include "capture/window/window_system.h"
#include "capture/wrapper.h"
#include "evidence/observations.h"

namespace glw::capture {
namespace {

using evidence::Outcome;
using gl::Hook;

constexpr std::uint64_t kLargestCheckpoint = std::uint64_t{512} << 20U;

// A driver may learn of a new size only at the next swap. Mesa may draw even the frame after that at the old
// one.
bool can_read(const Context& context, const Surface& surface) {
  const gl::Drawable& window = context.gl->read_drawable;
  return context.read.get() == &surface && window.width != 0 && window.height != 0 &&
         surface.unsettled_frames == 0 && !reads_undefined_pixels(context);
}

GLenum shown_buffer(const Surface& surface, bool from_back_buffer) {
  if (!surface.facts.config->double_buffered) return GL_NONE;
  return from_back_buffer ? GL_BACK : GL_FRONT;
}

void checkpoint_window(Call& call, GLenum buffer) {
  const gl::Context& current = *call.context->gl;
  const gl::Drawable& window = current.read_drawable;
  pb::Observation frame = evidence::plan_framebuffer(current, {0, 0, window.width, window.height},
                                                     *gl::find_format(window.color_format));
  frame.kind = pb::Observation::Kind::kFrame;
  if (evidence::take_frame(current, frame, buffer, call.landing()) == Outcome::kTaken)
    call.add_observation(std::move(frame));
}

void summarise_window(Call& call, GLenum buffer) {
  Context& context = *call.context;
  const gl::Drawable& window = context.gl->read_drawable;
  const FrameReading reading{.frame = call.recording.frame(),
                             .buffer = buffer,
                             .width = static_cast<std::uint32_t>(window.width),
                             .height = static_cast<std::uint32_t>(window.height),
                             .is_bgra = context.reads_window_as_bgra,
                             .bits = gl::find_format(window.color_format)->bits};
  if (reading.bytes() > evidence::kLargestObservation || (context.late && context.late->defer(call, reading)))
    return;
  std::string spare = call.thread.spare_image();
  call.notes().summary = hold_and_summarise(call.recording, reading, spare, [&](char* pixels) {
    return read_frame(*context.gl, reading, {.place = pixels});
  });
  call.thread.keep_spare_image(std::move(spare));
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

// It stands at a glFlush that the program never made.
void take_closing_checkpoint(Recording& recording, Thread& thread) {
  Context& context = *thread.context;
  std::array<gl::Word, 1> no_arguments{};
  Call call(recording, thread, gl::command(gl::CommandId::glFlush), no_arguments.data());
  if (call.askable() == nullptr || !call.wants_evidence() || !context.announced) return;
  const bool has_picture = context.draw && context.draw->has_contents && context.draw->is_unseen;
  if (!has_picture && context.written.empty()) return;
  call.marks = format::mark::kSynthetic | format::mark::kCheckpoint;
  call.set_errors_aside();
  if (has_picture && can_read(context, *context.draw)) {
    call.notes().presented = context.draw->facts.id;
    checkpoint_window(call, shown_buffer(*context.draw, true));
    context.draw->is_unseen = context.draws_are_routine = false;
  }
  checkpoint_textures(call);
  call.begin();
  call.end();
}

bool has_no_frames(const Recording& recording) {
  return recording.frame() == 1 && recording.options.observes_frames();
}

// Unlike an exit handler, this runs before the driver's own have taken it apart.
struct AtThreadEnd {
  AtThreadEnd() = default;
  AtThreadEnd(const AtThreadEnd&) = delete;
  AtThreadEnd& operator=(const AtThreadEnd&) = delete;
  ~AtThreadEnd() {
    const Pen::State before = pen.state;
    Recording* recording = before != Pen::State::kBusy ? Recording::running() : nullptr;
    if (recording == nullptr || !has_no_frames(*recording)) return;
    Thread& thread = Thread::current();
    const Context* context = thread.context.get();
    pen.state = Pen::State::kBusy;
    if (context != nullptr && !context->destroyed && context->system->current().context == context->handle) {
      thread.catch_up(*recording);
      take_closing_checkpoint(*recording, thread);
    }
    pen.state = pen.chunk != nullptr ? before : Pen::State::kClosed;
  }
};

}  // namespace

void observe_frame(Call& call, const Surface& surface, bool from_back_buffer) {
  if (call.askable() == nullptr || !call.wants_evidence() || !call.recording.options.observes_frames())
    return;
  const bool is_checkpoint = call.recording.is_checkpoint();
  call.set_errors_aside();
  if (can_read(*call.context, surface))
    (is_checkpoint ? checkpoint_window : summarise_window)(call, shown_buffer(surface, from_back_buffer));
  if (is_checkpoint) checkpoint_textures(call);
  if (!call.notes().observations.empty()) call.marks |= format::mark::kCheckpoint;
}

void before_possible_end(Recording& recording, Thread& thread, const gl::Command& command) {
  switch (command.hook) {
    case Hook::kMakeCurrent: {
      [[maybe_unused]] static thread_local const AtThreadEnd at_end;
      [[fallthrough]];
    }
    case Hook::kDeleteTextures:
      // A program may do these all the time, so only the first, the second, the fourth and so on count.
      if (!thread.context || !has_no_frames(recording) ||
          !std::has_single_bit(++thread.context->possible_ends))
        return;
      break;
    case Hook::kDestroyContext:
    case Hook::kDestroySurface:
    case Hook::kTerminate:
      if (!thread.context || !has_no_frames(recording) || thread.context->destroyed) return;
      break;
    default: return;
  }
  take_closing_checkpoint(recording, thread);
}

}  // namespace glw::capture
