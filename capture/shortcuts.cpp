#include "capture/shortcuts.h"

#include "capture/buffers/mirror.h"
#include "capture/topics.h"
#include "capture/wrapper.h"
#include "gl/context/memory.h"

namespace glw::capture {
namespace {

using format::journal::BufferPlace;
using format::journal::Datum;
using gl::Hook;
using gl::Word;
using gl::Work;
namespace trait = gl::trait;

constexpr std::uint64_t kLargestDatum = std::uint64_t{8} << 10U;

bool has_room(const char* end, std::uint64_t size) {
  return size <= kLargestDatum && sizeof(Datum) + sizeof(BufferPlace) + size <=
                                      static_cast<std::size_t>(pen.chunk->records.end() - end);
}

char* put(char* end, const void* bytes, std::size_t size) {
  return static_cast<char*>(std::memcpy(end, bytes, size)) + size;
}

char* put_datum(char* end, int param, const void* bytes, std::uint64_t size) {
  const Datum datum{.slot = static_cast<std::uint16_t>(param), .size = static_cast<std::uint16_t>(size)};
  return put(put(end, &datum, sizeof datum), bytes, size);
}

char* put_buffer_write(char* end, GLuint buffer, std::uint64_t offset, format::Bytes bytes) {
  const Datum datum{.slot = Datum::kBufferWrite, .size = static_cast<std::uint16_t>(bytes.size())};
  const BufferPlace place{.buffer = buffer, .offset = offset};
  return put(put(put(end, &datum, sizeof datum), &place, sizeof place), bytes.data(), bytes.size());
}

// This must come last in a shortcut, as it cannot be undone.
bool follows(Context& context, const gl::Command& command, const Word* words) {
  state::Context& state = *context.state;
  return !state.is_concerned(command) ||
         state.try_follow({command, words}) == state::Context::Outcome::kFollowed;
}

char* never(Context& /*context*/, const gl::Command& /*command*/, Word* /*words*/, char* /*end*/) {
  return nullptr;
}

char* values(Context& context, const gl::Command& command, Word* words, char* end) {
  return follows(context, command, words) ? end : nullptr;
}

// For what may show the program a change in an external image.
char* values_with_textures(Context& context, const gl::Command& command, Word* words, char* end) {
  context.externals_are_stale = true;
  return values(context, command, words, end);
}

char* values_with_targets(Context& context, const gl::Command& command, Word* words, char* end) {
  context.targets_are_stale = true;
  context.draws_are_routine = false;
  return values_with_textures(context, command, words, end);
}

// The last parameter is the call's only pointer, to an array that it reads at once.
char* with_array(Context& context, const gl::Command& command, Word* words, char* end) {
  const int last = command.param_count - 1;
  const gl::Param& param = command.params()[last];
  const std::uint64_t size = param.rule == gl::SizeRule::kCount
                                 ? std::min(words[param.operands[0]], kLargestDatum + 1) *
                                       gl::size_of_code(param.code) * param.factor
                                 : gl::measure_under({}, {command, words}, param).bytes;
  const auto* array = gl::from_word<const void*>(words[last]);
  if (!has_room(end, size) || !context.memory->is_known(array, size) || !follows(context, command, words))
    return nullptr;
  words[last] = 0;
  return put_datum(end, last, array, size);
}

bool is_routine(const Context& context) {
  const Group& group = *context.group;
  return context.draws_are_routine && !context.state->lists.compiling() &&
         !context.state->lists.executing_primitive() && !group.any_watched.load(std::memory_order_relaxed) &&
         !group.any_external.load(std::memory_order_relaxed);
}

char* draw(Context& context, const gl::Command& command, Word* words, char* end) {
  return is_routine(context) ? values(context, command, words, end) : nullptr;
}

template <gl::Binding kSource>
char* draw_arrays(Context& context, const gl::Command& /*command*/, Word* /*words*/, char* end) {
  const state::Context& state = *context.state;
  const state::VertexArray& arrays = *state.vertex_array;
  if constexpr (kSource == gl::Binding::kElement) {
    if (!arrays.elements) return nullptr;
  } else if constexpr (kSource == gl::Binding::kIndirect) {
    if (!state.bound_buffer(kSource)) return nullptr;
  }
  return arrays.in_client_memory() == 0 && is_routine(context) ? end : nullptr;
}

char* end_primitive(Context& context, const gl::Command& command, Word* words, char* end) {
  return context.shader_writes.empty() ? values(context, command, words, end) : nullptr;
}

char* call_list(Context& context, const gl::Command& command, Word* words, char* end) {
  return context.group->shared->lists_copy ? nullptr : draw(context, command, words, end);
}

char* viewport(Context& context, const gl::Command& /*command*/, Word* words, char* end) {
  note_viewport(context, static_cast<GLint>(words[2]), static_cast<GLint>(words[3]));
  return end;
}

// Those of a framebuffer object need nothing; those of the window need a note.
char* select_buffers(Context& context, const gl::Command& command, Word* words, char* end) {
  const state::Context& state = *context.state;
  const bool reads = command.change == gl::Change::kReadBuffer;
  if ((reads ? state.read_framebuffer : state.draw_framebuffer) == nullptr) return nullptr;
  return (command.params().back().is_pointer() ? with_array : values)(context, command, words, end);
}

// The buffer of a call that changes its contents. Null if the change must keep its order among threads, or
// the buffer is watched.
state::Buffer* buffer_to_write(Context& context, const gl::Command& command, const Word* words) {
  if (context.group->current_contexts.load(std::memory_order_relaxed) > 1 ||
      context.state->lists.in_primitive())
    return nullptr;
  state::Buffer* buffer = context.state->addressed_buffer({command, words});
  return buffer != nullptr && buffer->annex && !record_of(*buffer).watch ? buffer : nullptr;
}

char* write_buffer(Context& context, const gl::Command& command, Word* words, char* end) {
  constexpr int kData = 3;
  state::Buffer* buffer = buffer_to_write(context, command, words);
  const format::Bytes bytes(gl::from_word<const char*>(words[kData]), std::min(words[2], kLargestDatum + 1));
  if (buffer == nullptr || !has_room(end, bytes.size()) ||
      !context.memory->is_known(bytes.data(), bytes.size()))
    return nullptr;
  record_of(*buffer).mirror.follow_write(*buffer, words[1], bytes);
  ++buffer->writes;
  words[kData] = 0;
  return put_datum(end, kData, bytes.data(), bytes.size());
}

char* map_buffer(Context& context, const gl::Command& command, Word* words, char* end) {
  state::Buffer* buffer = buffer_to_write(context, command, words);
  if (buffer == nullptr || buffer->mapping) return nullptr;
  const gl::Mapping wanted = state::requested_mapping(*buffer, {command, words});
  return takes_lent_pages(wanted) && record_of(*buffer).mirror.is_ready_to_lend(*buffer) ? end : nullptr;
}

char* publish_mapped(Context& context, const gl::Command& command, Word* words, char* end) {
  const state::Context& state = *context.state;
  if (command.hook == Hook::kFlushMapped) {
    // The calls that read a watched mapping find what was written.
    state::Buffer* watched = state.addressed_buffer({command, words});
    if (watched != nullptr && watched->annex && record_of(*watched).watch) return end;
  }
  state::Buffer* buffer = buffer_to_write(context, command, words);
  if (buffer == nullptr || !buffer->mapping) return nullptr;
  const ByteRange range = published_range(*buffer->mapping, {command, words});
  if (!has_room(end, range.size)) return nullptr;
  const format::Bytes bytes = record_of(*buffer).mirror.publish(*buffer, range);
  if (!bytes.empty()) end = put_buffer_write(end, buffer->name, range.offset, bytes);
  if (command.hook == Hook::kUnmapBuffer) {
    record_of(*buffer).mirror.take_back(*buffer);
    context.state->follow({command, words}, 0);
  }
  return end;
}

Shortcut for_draw(const gl::Command& command, int pointers) {
  if (command.hook != Hook::kDrawArrays) {
    const bool names_framebuffer =
        command.param_count > 0 && command.params()[0].object != gl::ObjectKind::kNone;
    return pointers == 0 && !names_framebuffer && command.work != Work::kBlit &&
                   command.work != Work::kCopyPixels
               ? draw
               : never;
  }
  if (pointers == 0) return draw_arrays<gl::Binding::kNone>;
  for (const gl::Param& param : command.params()) {
    if (pointers == 1 && param.binding == gl::Binding::kElement) return draw_arrays<gl::Binding::kElement>;
    if (pointers == 1 && param.binding == gl::Binding::kIndirect) return draw_arrays<gl::Binding::kIndirect>;
  }
  return never;
}

bool ends_in_small_array(const gl::Command& command) {
  const gl::Param& last = command.params().back();
  const bool is_measured_by_arguments = last.rule == gl::SizeRule::kCount ||
                                        last.rule == gl::SizeRule::kPname ||
                                        last.rule == gl::SizeRule::kConstant;
  return last.role == gl::Role::kInput && last.binding == gl::Binding::kNone && is_measured_by_arguments;
}

Shortcut shortcut_for(const gl::Command& command) {
  int pointers = 0;
  for (const gl::Param& param : command.params())
    pointers += param.is_pointer() && param.role != gl::Role::kArray ? 1 : 0;
  if (command.has(trait::kDraws)) return for_draw(command, pointers);
  if (command.work == Work::kWriteBuffer) return write_buffer;
  switch (command.hook) {
    case Hook::kEnd: return end_primitive;
    case Hook::kCallList: return pointers == 0 ? call_list : never;
    case Hook::kViewport: return viewport;
    case Hook::kSelectBuffers:
      return command.params()[0].key != gl::Key::kFramebuffer ? select_buffers : never;
    case Hook::kMapBuffer: return map_buffer;
    case Hook::kFlushMapped:
    case Hook::kUnmapBuffer: return publish_mapped;
    case Hook::kBindTexture: return values_with_textures;
    case Hook::kNone:
    case Hook::kEnableArray:
    case Hook::kNewList:
    case Hook::kEndList:
    case Hook::kListBase:
    case Hook::kActiveTexture:
    case Hook::kInvalidate:
    case Hook::kBindBuffer:
    case Hook::kUseProgram:
    case Hook::kBeginQuery:
    case Hook::kSwitchCondition:
    case Hook::kSetResidency:
    case Hook::kNotReplayed: break;
    default: return never;
  }
  if (command.result().code != 'v' || (command.has(trait::kSynchronises) && command.work != Work::kNone))
    return never;
  if (command.has(trait::kChangesTargets)) return pointers == 0 ? values_with_targets : never;
  if (pointers == 0) return command.has(trait::kSynchronises) ? values_with_textures : values;
  return pointers == 1 && ends_in_small_array(command) ? with_array : never;
}

}  // namespace

std::array<Shortcut, gl::kCommandCount> shortcuts;

void choose_shortcuts(bool keeps_ledger, bool records_stacks) {
  for (const gl::Command& command : gl::kCommands) {
    // write_buffer() does the ledger's work itself.
    const bool is_for_ledger =
        keeps_ledger && evidence::Ledger::concerns(command) && command.work != Work::kWriteBuffer;
    shortcuts[static_cast<std::size_t>(command.id)] =
        is_for_ledger || (records_stacks && has_stack(command)) ? never : shortcut_for(command);
  }
}

void* finish_short_mapping(const gl::Command& command, const gl::Word* words, void* result) {
  state::Context& state = *pen.context->state;
  const gl::Arguments call(command, words);
  state.follow(call, gl::to_word(result));
  state::Buffer* buffer = state.addressed_buffer(call);
  return result != nullptr && buffer != nullptr ? record_of(*buffer).mirror.lend(*buffer) : result;
}

}  // namespace glw::capture
