// Evidence from what the program reads back itself.
#include "capture/topics.h"
#include "evidence/observations.h"
#include "gl/context/buffers.h"

namespace glw::capture {
namespace {

using gl::Key;

// The results of queries, timers above all, differ from run to run.
bool holds_queries(Call& call) {
  const GLuint buffer = gl::addressed_buffer(*call.askable(), call.arguments);
  const std::lock_guard lock(call.context->group->mutex);
  return call.context->group->holding_queries.contains(buffer);
}

bool maps_for_reading(const gl::Arguments& call) {
  const GLenum access = call.name(Key::kAccess);
  return call.has(Key::kLength) ? (access & GL_MAP_READ_BIT) != 0 : access == GL_READ_ONLY;
}

}  // namespace

void note_query_buffer(Call& call) {
  if (!call.command.name_has("GetQuery") && !call.command.name_has("Copy")) return;
  const gl::Context& context = *call.askable();
  Group& group = *call.context->group;
  const std::lock_guard lock(group.mutex);
  GLuint buffer = call.arguments.name(Key::kBuffer);
  if (call.command.name_has("Copy")) {
    // Results may be on their way into another buffer.
    if (group.holding_queries.empty()) return;
    buffer = call.arguments.has(Key::kWriteTarget)
                 ? gl::buffer_at(context, call.arguments.name(Key::kWriteTarget))
                 : call.arguments.name(Key::kWriteBuffer);
  } else if (buffer == 0) {
    buffer = gl::bound_buffer(context, gl::Binding::kQuery);
  }
  if (buffer != 0) group.holding_queries.insert(buffer);
}

void before_readback(Call& call) {
  if (call.askable() == nullptr || !call.wants_evidence()) return;
  if (call.command.hook == gl::Hook::kMapBuffer && !maps_for_reading(call.arguments)) return;
  if (call.command.hook == gl::Hook::kGetTextureImage && call.context->group->any_external)
    refresh_external_textures(call);
  call.set_errors_aside();
}

void after_readback(Call& call) {
  if (!call.wants_evidence() || !call.watches_errors() || call.set_errors_aside() != GL_NO_ERROR) return;
  if (!call.arguments.has(Key::kPixels) && holds_queries(call)) return;
  if (auto observation = evidence::take_readback(*call.askable(), call.arguments, call.result)) {
    call.marks |= format::mark::kReadback;
    call.add_observation(std::move(*observation));
  }
}

}  // namespace glw::capture
