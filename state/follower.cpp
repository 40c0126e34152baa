#include "state/follower.h"

#include "gl/context/memory.h"

namespace glw::state {
namespace {

// The follower reads names, offsets and enums, and never pixels or a buffer's data.
bool is_read_by_follower(const gl::Param& param) {
  const bool is_array = param.role == gl::Role::kInput || param.role == gl::Role::kOutput;
  return is_array && param.binding == gl::Binding::kNone && param.key != gl::Key::kData &&
         param.key != gl::Key::kBinary;
}

}  // namespace

TracedContext& Follower::context_for(std::uint32_t id, const std::optional<pb::Context>& first_use) {
  TracedContext& context = contexts_[id];
  if (context.state) return context;
  context.id = id;
  context.facts = first_use.value_or(pb::Context{});
  std::shared_ptr<Group>& group = groups_[context.facts.group];
  if (!group) group = std::make_shared<Group>();
  context.state = std::make_shared<Context>(group);
  context.state->is_legacy = context.facts.api == pb::Context::Api::kCompatibility;
  return context;
}

TracedContext& Follower::current(format::ThreadNumber thread) {
  const auto found = contexts_.find(threads_[thread]);
  return found != contexts_.end() ? found->second : context_for(0, std::nullopt);
}

TracedContext& Follower::enter(const format::Call& call, const pb::Notes& notes) {
  for (const std::uint32_t ended : ended_contexts_) contexts_.erase(ended);
  ended_contexts_ = notes.ended_contexts;
  for (const std::uint32_t ended : notes.ended_groups) groups_.erase(ended);
  if (const auto& binding = notes.binding) {
    // A damaged trace may name a context that it has never described.
    const bool is_known = binding->first_use || contexts_.contains(binding->context);
    TracedContext& bound =
        context_for(threads_[call.thread] = is_known ? binding->context : 0, binding->first_use);
    bound.draw = binding->draw;
    bound.read = binding->read;
    if (binding->draw) update(*binding->draw);
    if (binding->read) update(*binding->read);
  }
  for (const pb::Surface& resized : notes.resized) update(resized);
  return current(call.thread);
}

void Follower::update(const pb::Surface& facts) {
  for (auto& [id, context] : contexts_) {
    for (std::optional<pb::Surface>* surface : {&context.draw, &context.read}) {
      if (*surface && (*surface)->id == facts.id) *surface = facts;
    }
  }
}

std::optional<gl::Arguments> Follower::arguments(format::Cursor& cursor, const format::Call& call) {
  const gl::Command& command = *call.function->command;
  words_ = call.words;
  for (std::uint32_t index = 0; index < command.param_count; ++index) {
    const gl::Param& param = command.params()[index];
    if (!is_read_by_follower(param)) continue;
    // An output's first datum is empty, and its last has the names.
    format::Data* last = nullptr;
    for (format::Data& data : call.data) last = data.slot == index ? &data : last;
    words_[index] = 0;
    if (last == nullptr) continue;
    if (last->size < gl::measure_under({}, call.arguments(), param).bytes) return std::nullopt;
    words_[index] = reinterpret_cast<gl::Word>(cursor.load(*last).data());
  }
  return gl::Arguments(command, words_.data());
}

void Follower::follow(format::Cursor& cursor, const format::Call& call) {
  const gl::Command* command = call.function->command;
  if (command == nullptr || command->family != gl::Family::kGl || command->has(gl::trait::kAttribute) ||
      call.marked(format::mark::kRejected | format::mark::kUnsupported)) {
    return;
  }
  TracedContext& context = current(call.thread);
  if (context.id == 0 || !context.state->is_concerned(*command)) return;
  if (const std::optional<gl::Arguments> whole = arguments(cursor, call))
    context.state->follow(*whole, call.result);
}

}  // namespace glw::state
