#include "gl/context/display_lists.h"

#include <algorithm>

#include "gl/context/context.h"

namespace glw::gl {
namespace {

using Kind = ListStep::Kind;

constexpr int kDeepestNesting = 64;

std::vector<ListStep> calls_of(const Arguments& call) {
  if (call.has(Key::kList)) return {{Kind::kCall, call.name(Key::kList)}};
  std::vector<ListStep> steps;
  const GLenum type = call.name(Key::kType);
  const auto* names = call.pointer<const GLubyte>(Key::kLists);
  for (GLsizei index = 0; names != nullptr && index_bytes(type) != 0 && index < call.integer(Key::kN);
       ++index) {
    steps.push_back({Kind::kCallFromBase, list_name(type, names + index * index_bytes(type))});
  }
  return steps;
}

void walk(const ListStore& store, const std::vector<ListStep>& steps, GLuint& base, int depth,
          const std::function<void(const ListStep&)>& visit) {
  for (const ListStep& step : steps) {
    if (step.kind == Kind::kSetBase) {
      base = step.list;
    } else if (step.kind != Kind::kCall && step.kind != Kind::kCallFromBase) {
      visit(step);
    } else if (const auto found = store.steps.find(step.list + (step.kind == Kind::kCall ? 0 : base));
               found != store.steps.end() && depth < kDeepestNesting) {
      walk(store, found->second, base, depth + 1, visit);
    }
  }
}

bool begins_primitive(const Arguments& call) {
  return call.command().hook == Hook::kBegin && call.name(Key::kMode) <= GL_PATCHES;
}

}  // namespace

void ListState::follow(ShareGroup& group, const Arguments& call) {
  if (compiling()) compile(call);
  if (executing()) execute(group, call);
  if (executing_primitive_) return;
  const Hook hook = call.command().hook;
  if (hook == Hook::kNewList && !compiling() && call.name(Key::kList) != 0) {
    const GLenum mode = call.name(Key::kMode);
    if (mode == GL_COMPILE || mode == GL_COMPILE_AND_EXECUTE) mode_ = mode;
    list_ = call.name(Key::kList);
  } else if (hook == Hook::kEndList && compiling()) {
    end_list(group);
  } else if (hook == Hook::kDeleteLists) {
    const GLuint first = call.name(Key::kList);
    const auto count = static_cast<GLuint>(std::max(call.integer(Key::kRange), 0));
    const std::lock_guard lock(group.mutex);
    if (count == 1) {
      group.lists.steps.erase(first);
    } else {
      std::erase_if(group.lists.steps, [&](const auto& list) { return list.first - first < count; });
    }
  }
}

void ListState::compile(const Arguments& call) {
  const Command& command = call.command();
  const auto add_draw = [&] {
    if (steps_.empty() || steps_.back().kind != Kind::kDraw) steps_.push_back({Kind::kDraw});
  };
  if (begins_primitive(call)) {
    compiling_primitive_ = true;
    steps_.push_back({Kind::kBegin});
  } else if (command.hook == Hook::kEnd) {
    compiling_primitive_ = false;
    if (steps_.empty() || steps_.back().kind != Kind::kBegin) return steps_.push_back({Kind::kEnd});
    steps_.pop_back();
    add_draw();
  } else if (command.hook == Hook::kCallList) {
    const std::vector<ListStep> calls = calls_of(call);
    steps_.insert(steps_.end(), calls.begin(), calls.end());
  } else if (command.hook == Hook::kListBase) {
    steps_.push_back({Kind::kSetBase, call.name(Key::kBase)});
  } else if (command.hook == Hook::kCopy || command.hook == Hook::kActiveTexture ||
             command.is(CommandId::glBindTexture)) {
    steps_.push_back({Kind::kCommand, 0, &command, {call.words(), call.words() + command.param_count}});
  } else if (command.has(trait::kDraws)) {
    add_draw();
  }
}

void ListState::execute(ShareGroup& group, const Arguments& call) {
  const Hook hook = call.command().hook;
  if (begins_primitive(call)) {
    executing_primitive_ = true;
  } else if (hook == Hook::kEnd) {
    executing_primitive_ = false;
  } else if (hook == Hook::kListBase && !executing_primitive_) {
    base_ = call.name(Key::kBase);
  } else if (hook == Hook::kCallList) {
    const std::lock_guard lock(group.mutex);
    if (!group.lists.any_unbalanced && !group.lists.any_copy) return;
    walk(group.lists, calls_of(call), base_, 0, [&](const ListStep& step) {
      if (step.kind != Kind::kCommand) executing_primitive_ = step.kind == Kind::kBegin;
    });
  }
}

void ListState::end_list(ShareGroup& group) {
  const std::lock_guard lock(group.mutex);
  for (const ListStep& step : steps_) {
    group.lists.any_copy |= step.command != nullptr && step.command->hook == Hook::kCopy;
    group.lists.any_unbalanced |= step.kind == Kind::kBegin || step.kind == Kind::kEnd;
  }
  group.lists.steps[list_] = std::move(steps_);
  steps_.clear();
  mode_ = GL_NONE;
  compiling_primitive_ = false;
}

void ListState::preview(ShareGroup& group, const Arguments& call,
                        const std::function<void(const ListStep&)>& visit) const {
  const std::lock_guard lock(group.mutex);
  GLuint base = base_;
  if (group.lists.any_copy) walk(group.lists, calls_of(call), base, 0, visit);
}

}  // namespace glw::gl
