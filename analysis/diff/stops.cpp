#include "analysis/diff/stops.h"

#include "gl/api/effects.h"
#include "state/follower.h"

namespace glw::replay {
namespace {

// Follows the call, and gives the flags of the stop after it.
Stops::Flags follow(state::Follower& follower, format::Cursor& cursor, const format::Call& call) {
  const gl::Command* command = call.function->command;
  const bool is_gl = command != nullptr && command->family == gl::Family::kGl;
  const state::Context& state =
      *follower.enter(call, is_gl && call.number != 0 ? pb::Notes{} : cursor.notes()).state;
  if (!is_gl) return 0;
  const bool list_ran = command->hook == gl::Hook::kEndList && state.lists.mode == GL_COMPILE_AND_EXECUTE;
  follower.follow(cursor, call);
  if (state.lists.in_primitive() || state.lists.compiling()) return 0;
  if (call.marked(format::mark::kCopy | format::mark::kReadback))
    return Stops::kAskable | Stops::kAfterWrite | Stops::kAfterEvidence;
  if (list_ran || gl::completes_draw(*command) || gl::writes_texture(*command) ||
      command->work == gl::Work::kDispatch)
    return Stops::kAskable | Stops::kAfterWrite;
  return command->has(gl::trait::kQuery) ? 0 : Stops::kAskable;
}

pb::ImageName shown_by(state::Follower& follower, format::Cursor& cursor, const format::Call& call) {
  const std::optional<pb::Surface>& window = follower.current(call.thread).draw;
  const bool has_two_buffers = window && window->config && window->config->double_buffered;
  return {.kind = pb::ImageName::Kind::kWindow,
          .owner = cursor.notes().presented,
          .buffer = has_two_buffers && !state::shows_back_buffer(call) ? pb::ImageName::Buffer::kFront
                                                                       : pb::ImageName::Buffer::kMain};
}

}  // namespace

Stops Stops::survey(const format::Trace& trace) {
  Stops stops;
  state::Follower follower;
  format::CallNumber last_write = 0;
  try {
    format::Cursor cursor(trace);
    while (const format::Call* call = cursor.next()) {
      const gl::Command* command = call->function->command;
      if (call->marked(format::mark::kFrameEnd)) {
        stops.flags.back() |= kFrameDone;
        stops.frames.push_back({call->number, shown_by(follower, cursor, *call)});
      }
      if (command != nullptr && command->hook == gl::Hook::kClear) stops.flags[last_write] |= kBeforeErasing;
      stops.flags.push_back(follow(follower, cursor, *call));
      if ((stops.flags.back() & kAfterWrite) != 0) last_write = call->number + 1;
    }
  } catch (const format::Error&) {
    // The workers will meet the damage too, and report it.
  }
  stops.flags.front() = 0;
  return stops;
}

}  // namespace glw::replay
