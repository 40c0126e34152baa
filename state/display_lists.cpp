// glBegin, glEnd and display lists. A list keeps the commands that matter here, which are followed when it
// runs.
#include <utility>
#include "gl/api/effects.h"
#include "gl/indices.h"

#include "state/step.h"

namespace glw::state {
namespace {

using gl::Change;
using gl::Key;
using Kind = ListStep::Kind;

std::vector<ListStep> calls_of(const gl::Arguments& call) {
  if (call.has(Key::kList)) return {{.kind = Kind::kCall, .list = call.name(Key::kList)}};
  std::vector<ListStep> steps;
  const GLenum type = call.name(Key::kType);
  const std::size_t width = gl::index_bytes(type);
  const auto* names = call.pointer<const GLubyte>(Key::kLists);
  for (GLsizei index = 0; names != nullptr && width != 0 && index < call.integer(Key::kN); ++index)
    steps.push_back({.kind = Kind::kCallFromBase, .list = gl::list_name(type, names + index * width)});
  return steps;
}

bool begins_primitive(const gl::Arguments& call) {
  return call.command().change == Change::kBegin && static_cast<GLenum>(call.words()[0]) <= GL_PATCHES;
}

bool is_worth_keeping(const gl::Arguments& call) {
  const gl::Command& command = call.command();
  if (command.change == Change::kEnable || command.change == Change::kDisable)
    return Step::follows_capability(static_cast<GLenum>(call.words()[0]));
  return command.has(gl::trait::kCompiled) || command.work == gl::Work::kSetTextureParameter;
}

ListStep step_for(const gl::Arguments& call) {
  const gl::Command& command = call.command();
  // Only the first of several draw buffers is followed, and the pointer to them will not last.
  if (command.is(gl::CommandId::glDrawBuffers)) {
    const auto* buffers = call.pointer<const GLenum>(Key::kBufs);
    return {.kind = Kind::kCommand,
            .command = &gl::command(gl::CommandId::glDrawBuffer),
            .words = {buffers != nullptr && call.integer(Key::kN) > 0 ? buffers[0] : GL_NONE}};
  }
  return {.kind = Kind::kCommand,
          .command = &command,
          .words = {call.words(), call.words() + command.param_count}};
}

// Goes through nested lists as GL does, which gives up at a depth of 64.
class Walk {
 public:
  Walk(const Names<DisplayList>& lists, GLuint base, const std::function<void(const ListStep&)>& visit)
      : lists_(lists), base_(base), visit_(visit) {}

  void through(std::span<const ListStep> steps, int depth = 0) {
    constexpr int kDeepestNesting = 64;
    for (const ListStep& step : steps) {
      if (steps_left_-- <= 0) return;
      if (step.kind != Kind::kCall && step.kind != Kind::kCallFromBase) {
        if (step.command != nullptr && step.command->change == Change::kListBase) base_ = step.words[0];
        visit_(step);
        continue;
      }
      const GLuint name = step.list + (step.kind == Kind::kCall ? 0 : base_);
      visit_({.kind = Kind::kCall, .list = name});
      const DisplayList* list = lists_.find(name);
      if (list != nullptr && depth < kDeepestNesting) through(list->steps, depth + 1);
    }
  }

 private:
  const Names<DisplayList>& lists_;
  GLuint base_;
  const std::function<void(const ListStep&)>& visit_;
  // Lists that call themselves twice would otherwise take for ever.
  std::int64_t steps_left_ = std::int64_t{1} << 22U;
};

}  // namespace

void Context::compile(const gl::Arguments& call) {
  const gl::Command& command = call.command();
  const auto add_draw = [&] {
    if (open_steps_.empty() || open_steps_.back().kind != Kind::kDraw) open_steps_.push_back({Kind::kDraw});
  };
  if (command.change == Change::kBegin) {
    if (!begins_primitive(call)) return;
    lists.primitive_is_compiled = true;
    open_steps_.push_back({Kind::kBegin});
  } else if (command.change == Change::kEnd) {
    lists.primitive_is_compiled = false;
    if (open_steps_.empty() || open_steps_.back().kind != Kind::kBegin)
      return open_steps_.push_back({Kind::kEnd});
    open_steps_.pop_back();
    add_draw();
  } else if (command.change == Change::kCallList) {
    const std::vector<ListStep> calls = calls_of(call);
    open_steps_.insert(open_steps_.end(), calls.begin(), calls.end());
  } else if (command.has(gl::trait::kDraws)) {
    add_draw();
  } else if (is_worth_keeping(call)) {
    open_steps_.push_back(step_for(call));
  }
}

void Context::walk(std::span<const ListStep> steps, const std::function<void(const ListStep&)>& visit) const {
  Walk(display_lists_, attributes.list_base, visit).through(steps);
}

void Context::preview_lists(const gl::Arguments& call,
                            const std::function<void(const ListStep&)>& visit) const {
  if (call.has(Key::kList)) return preview_list(call.name(Key::kList), visit);
  walk(calls_of(call), visit);
}

void Context::preview_list(GLuint name, const std::function<void(const ListStep&)>& visit) const {
  const ListStep step{.kind = Kind::kCall, .list = name};
  walk({&step, 1}, visit);
}

bool Step::begin() {
  context_.lists.primitive_is_executed = context_.is_legacy && begins_primitive(call_);
  return true;
}

bool Step::new_list() {
  const GLenum mode = word(1);
  if (!context_.is_legacy || context_.lists.compiling() || word(0) == 0) return true;
  if (mode == GL_COMPILE || mode == GL_COMPILE_AND_EXECUTE) context_.lists.mode = mode;
  context_.open_list_ = word(0);
  return true;
}

bool Step::end_list() {
  if (!context_.lists.compiling()) return true;
  Group& group = *context_.group;
  auto list = std::make_shared<DisplayList>();
  list->steps = std::exchange(context_.open_steps_, {});
  for (const ListStep& step : list->steps) {
    const bool is_command = step.kind == Kind::kCommand;
    if (is_command && step.command->hook == gl::Hook::kCopy) group.lists_copy = true;
    if (is_command && gl::writes_texture(*step.command)) group.lists_write_textures = true;
    if (step.kind == Kind::kBegin || step.kind == Kind::kEnd ||
        (is_command && step.command->change != Change::kNone))
      group.lists_change_state = true;
  }
  group.display_lists.put(context_.open_list_, std::move(list));
  context_.lists.mode = GL_NONE;
  context_.lists.primitive_is_compiled = false;
  return true;
}

bool Step::call_list() {
  if (!context_.is_legacy || !context_.group->lists_change_state.load(std::memory_order_relaxed)) return true;
  context_.preview_lists(call_, [this](const ListStep& step) {
    if (step.kind == Kind::kCommand) {
      Step(context_, step.arguments(), Verdict::kAssumed).apply();
    } else if (step.kind == Kind::kBegin || step.kind == Kind::kEnd) {
      context_.lists.primitive_is_executed = step.kind == Kind::kBegin;
    }
  });
  return true;
}

bool Step::delete_lists() {
  constexpr GLuint kFewLists = 4096;
  Table<DisplayList>& table = context_.group->display_lists;
  const GLuint first = word(0);
  const auto count = static_cast<GLuint>(std::max(call_.integer(Key::kRange), 0));
  if (count <= kFewLists) {
    for (GLuint index = 0; index < count; ++index) table.remove(first + index);
    return true;
  }
  for (const std::shared_ptr<DisplayList>& list : table.all()) {
    if (list->name - first < count) table.remove(list->name);
  }
  return true;
}

}  // namespace glw::state
