// Evidence from what the program reads back itself.
#include "capture/topics.h"
#include "capture/window/window_system.h"
#include "evidence/observations.h"

namespace glw::capture {
namespace {

using gl::Key;

bool maps_for_reading(const gl::Arguments& call) {
  const GLenum access = call.name(Key::kAccess);
  return call.has(Key::kLength) ? (access & GL_MAP_READ_BIT) != 0 : access == GL_READ_ONLY;
}

}  // namespace

void before_readback(Call& call) {
  if (call.askable() == nullptr || !call.wants_evidence()) return;
  if (call.command.hook == gl::Hook::kMapBuffer && !maps_for_reading(call.arguments)) return;
  if (call.command.hook == gl::Hook::kGetTextureImage && call.context->group->any_external)
    refresh_external_images(call);
  call.set_errors_aside();
}

void after_readback(Call& call) {
  if (!call.wants_evidence() || !call.watches_errors() || call.set_errors_aside() != GL_NO_ERROR) return;
  const bool reads_window =
      call.command.hook == gl::Hook::kReadPixels && call.state().read_framebuffer == nullptr;
  if (reads_window && reads_undefined_pixels(*call.context)) return;
  if (auto observation = evidence::take_readback(*call.askable(), call.arguments, call.result)) {
    call.marks |= format::mark::kReadback;
    call.add_observation(std::move(*observation));
  } else if (static std::atomic_flag said;
             evidence::is_too_large_to_keep(*call.askable(), call.arguments) && !said.test_and_set()) {
    say(std::string(call.command.name) + " read more than 256 MB at once, which is not kept as evidence");
  }
}

}  // namespace glw::capture
