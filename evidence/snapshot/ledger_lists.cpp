// The ledger of display lists.
#include <algorithm>
#include <utility>
#include "evidence/snapshot/topics.h"
#include "gl/context/textures.h"

namespace glw::evidence {
namespace {

using gl::CommandId;
using gl::Hook;
namespace trait = gl::trait;

bool is_compiled(const gl::Arguments& call) {
  const gl::Command& command = call.command();
  if (command.has(trait::kCompiled)) return !gl::is_proxy_target(call.name(gl::Key::kTarget));
  return command.family == gl::Family::kGl &&
         !command.has(trait::kImmediate | trait::kQuery | trait::kCreates | trait::kDeletes |
                      trait::kChangesArrays);
}

}  // namespace

void Ledger::note_list_call(const gl::Arguments& call, const format::Line* line) {
  if (call.command().hook == Hook::kDeleteLists) {
    const std::lock_guard lock(group->mutex);
    const auto first = static_cast<GLuint>(call.words()[0]);
    const auto range = static_cast<GLuint>(std::max(call.integer(gl::Key::kRange), 0));
    for (auto list = group->lists.lower_bound(first);
         list != group->lists.end() && list->first - first < range;)
      list = group->lists.erase(list);
  } else if (!open_list_ && state.lists.compiling()) {
    open_list_.emplace().calls.add(CommandId::glPushClientAttrib, {GL_CLIENT_ALL_ATTRIB_BITS});
    open_list_->calls.add(CommandId::glNewList, {state.open_list(), GL_COMPILE});
    list_client_state_ = {};
  } else if (open_list_ && !state.lists.compiling()) {
    open_list_->calls.add(CommandId::glEndList);
    open_list_->calls.add(CommandId::glPopClientAttrib);
    const std::lock_guard lock(group->mutex);
    open_list_->serial = ++group->lists_made;
    group->lists[state.open_list()] = *std::exchange(open_list_, std::nullopt);
  } else if (open_list_ && is_compiled(call)) {
    compile(*line);
  }
}

void Ledger::add_list(GLuint list, format::Script calls) {
  const std::lock_guard lock(group->mutex);
  group->lists[list] = {std::move(calls), ++group->lists_made};
}

// GL takes vertices and pixels as the list is compiled, so the client state of that moment goes with the
// call.
void Ledger::compile(const format::Line& line) {
  const gl::Command& command = *line.command;
  const state::VertexArray& arrays = *state.vertex_array;
  const bool unpacks = std::ranges::count(command.params(), gl::Binding::kUnpack, &gl::Param::binding) != 0;
  const bool takes_vertices = command.hook == Hook::kDrawArrays ||
                              (command.hook == Hook::kBegin && arrays.enabled != 0) ||
                              (command.hook == Hook::kArrayElement && !state.lists.in_primitive());
  const auto take_from = [&](state::Ref<state::Buffer> source) {
    const state::Buffer* buffer = state.buffers.find(source);
    if (buffer != nullptr && std::ranges::count(open_list_->sources, std::pair(source, buffer->writes)) == 0)
      open_list_->sources.emplace_back(source, buffer->writes);
  };
  format::Script client_state;
  if (unpacks) {
    set_pixel_store(client_state, gl::Direction::kUnpack, state.client.unpack);
    const state::Ref<state::Buffer> source = state.bound_buffer(gl::Binding::kUnpack);
    if (source)
      client_state.add(CommandId::glBindBuffer,
                       {GL_PIXEL_UNPACK_BUFFER, name(gl::ObjectKind::kBuffer, source.name)});
    take_from(source);
  } else if (takes_vertices) {
    set_vertex_arrays(client_state, *this, arrays, {}, arrays.enabled);
    for (const state::VertexArray::Slot& slot : arrays.slots()) {
      if ((arrays.enabled >> slot.array.number & 1U) != 0)
        take_from(arrays.used_slot(slot.binding).source.buffer);
    }
    if (line.arguments().has(gl::Key::kType)) take_from(arrays.elements);
  }
  if ((unpacks || takes_vertices) && client_state != list_client_state_) {
    open_list_->calls.add(CommandId::glPopClientAttrib);
    open_list_->calls.add(CommandId::glPushClientAttrib, {GL_CLIENT_ALL_ATTRIB_BITS});
    open_list_->calls.append(list_client_state_ = std::move(client_state));
  }
  if (line.notes.empty() && line.marks == 0) return open_list_->calls.add(line);
  open_list_->calls.append(script_of(line));
}

}  // namespace glw::evidence
