// Follows a whole trace without a driver: which context each thread has, its surfaces, and its state.
// Names are those of the trace.
#pragma once

#include <map>

#include "format/cursor.h"
#include "state/context.h"

namespace glw::state {

struct TracedContext {
  std::uint32_t id = 0;  // 0 stands for a thread that has none
  pb::Context facts;
  std::optional<pb::Surface> draw;
  std::optional<pb::Surface> read;
  std::shared_ptr<Context> state;

  // What would make it current, but for its first use.
  [[nodiscard]] pb::Binding binding() const { return {.context = id, .draw = draw, .read = read}; }
};

// Whether a call with evidence of the window has that of the back buffer. A frame that ends at a flush was
// drawn to the front one.
inline bool shows_back_buffer(const format::Call& call) {
  const gl::Command* command = call.function->command;
  return command == nullptr || command->hook != gl::Hook::kFlush || !call.marked(format::mark::kFrameEnd);
}

class Follower {
 public:
  // Takes in what the notes say of contexts and surfaces, and gives the context that the call runs in, which
  // lasts until the next call. Whoever needs no more than that may leave out the calls that have no notes.
  TracedContext& enter(const format::Call& call, const pb::Notes& notes);
  // Then takes in what the cursor's call changes in that context.
  void follow(format::Cursor& cursor, const format::Call& call);

  // Both in one.
  TracedContext& take(format::Cursor& cursor, const format::Call& call, const pb::Notes& notes) {
    TracedContext& context = enter(call, notes);
    follow(cursor, call);
    return context;
  }

  // The call's arguments, with its arrays of names and offsets in place. They last until the next call.
  // Nothing if the trace lacks a part of those.
  std::optional<gl::Arguments> arguments(format::Cursor& cursor, const format::Call& call);

  TracedContext& current(format::ThreadNumber thread);

 private:
  void update(const pb::Surface& facts);
  TracedContext& context_for(std::uint32_t id, const std::optional<pb::Context>& first_use);

  std::map<format::ThreadNumber, std::uint32_t> threads_;
  std::map<std::uint32_t, TracedContext> contexts_;
  std::map<std::uint32_t, std::shared_ptr<Group>> groups_;
  std::vector<std::uint32_t> ended_contexts_;  // by the last call, whose own context must outlast it
  std::array<gl::Word, gl::kMaxParams> words_{};
};

}  // namespace glw::state
