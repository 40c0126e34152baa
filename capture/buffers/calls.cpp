// The calls that make, write, map and delete buffers, where they take the general path.
#include "capture/buffers/uses.h"
#include "capture/topics.h"
#include "gl/api/effects.h"
#include "gl/api/words.h"

namespace glw::capture {
namespace {

using gl::Change;
using gl::Key;

bool is_pinned(state::Buffer& buffer) {
  return record_of(buffer).watch && record_of(buffer).watch->is_programs_own;
}

void before_delete(Call& call) {
  const auto* names = call.arguments.pointer<const GLuint>(Key::kBuffers);
  for (GLsizei index = 0; names != nullptr && call.memory_is_whole && index < call.arguments.integer(Key::kN);
       ++index) {
    if (state::Buffer* buffer = call.state().buffers.find(names[index])) unwatch_memory(call, *buffer, false);
  }
}

void publish(Call& call, state::Buffer& buffer) {
  BufferRecord& record = record_of(buffer);
  const bool unmaps = call.command.change == Change::kUnmapBuffer;
  if (!record.watch) {
    const ByteRange range = published_range(*buffer.mapping, call.arguments);
    const format::Bytes bytes = record.mirror.publish(buffer, range);
    if (!bytes.empty())
      call.notes().buffer_writes.push_back({buffer.name, range.offset, call.add_data(bytes)});
  } else if (unmaps && !is_pinned(buffer)) {
    unwatch_memory(call, buffer, true);
  }
  if (unmaps) record.mirror.take_back(buffer);
}

void after_allocation(Call& call, state::Buffer& buffer) {
  const char* data = call.arguments.pointer<const char>(Key::kData);
  Mirror& mirror = record_of(buffer).mirror;
  mirror.follow_allocation(buffer, call.memory_is_whole ? data : nullptr);
  if (!call.memory_is_whole) mirror.forget();
  if (call.arguments.has(Key::kMemory)) mirror.distrust();
  if (call.arguments.name(Key::kTarget) == GL_EXTERNAL_VIRTUAL_MEMORY_BUFFER_AMD && data != nullptr &&
      call.memory_is_whole)
    watch_memory(call, buffer, data, {0, buffer.size}, true);
}

void after_mapping(Call& call, state::Buffer& buffer) {
  const gl::Mapping& mapping = *buffer.mapping;
  if (!mapping.has(GL_MAP_PERSISTENT_BIT) || !mapping.has(GL_MAP_WRITE_BIT)) return;
  record_of(buffer).mirror.distrust();
  if (mapping.has(GL_MAP_COHERENT_BIT) || !mapping.has(GL_MAP_FLUSH_EXPLICIT_BIT))
    watch_memory(call, buffer, mapping.pointer, {mapping.offset, mapping.length}, false);
}

// A time, or whether a result is ready yet, differs from run to run. Where one goes into a buffer, replay is
// given the recorded one.
void record_timely_result(Call& call) {
  const BufferPart written = written_part(call);
  if (written.buffer == nullptr) return;
  const gl::Context& context = *call.askable();
  const GLuint query = call.arguments.name(Key::kId);
  if (context.gl.IsQuery(query) == 0) return;
  if (call.arguments.name(Key::kPname) == GL_QUERY_RESULT && context.dialect.at_least(45, 0)) {
    GLint target = 0;
    context.gl.BindBuffer(GL_QUERY_BUFFER, 0);
    context.gl.GetQueryObjectiv(query, GL_QUERY_TARGET, &target);
    context.gl.BindBuffer(GL_QUERY_BUFFER, call.state().bound_buffer(gl::Binding::kQuery).name);
    if (target != GL_TIMESTAMP && target != GL_TIME_ELAPSED) return;
  }
  if (const auto bytes =
          gl::read_buffer_data(context, written.buffer->name, written.range.offset, written.range.size))
    call.notes().query_result = {written.buffer->name, written.range.offset, call.add_data(*bytes)};
}

}  // namespace

bool BufferCall::concerns(const gl::Command& command) {
  switch (command.hook) {
    case gl::Hook::kFlushMapped:
    case gl::Hook::kUnmapBuffer:
    case gl::Hook::kMapBuffer:
    case gl::Hook::kDeleteBuffers: return true;
    default: break;
  }
  return command.change == Change::kAllocateBuffer || command.transfers(gl::Binding::kPack) ||
         (command.work >= gl::Work::kWriteBuffer && command.work <= gl::Work::kGetWideQueryResult);
}

BufferCall::BufferCall(Call& call) : call_(call) {
  const gl::Command& command = call.command;
  if (command.hook == gl::Hook::kDeleteBuffers) {
    before_delete(call);
    return;
  }
  if (const BufferPart written = written_part(call); written.buffer != nullptr) {
    Mirror& mirror = record_of(*written.buffer).mirror;
    const char* data = call.arguments.pointer<const char>(Key::kData);
    if (command.work == gl::Work::kWriteBuffer && call.memory_is_whole && data != nullptr) {
      mirror.follow_write(*written.buffer, written.range.offset, {data, written.range.size});
    } else {
      mirror.forget();
    }
    return;
  }
  const bool is_transfer = command.transfers(gl::Binding::kPack) || gl::gets_query_result(command) ||
                           command.work == gl::Work::kCopyBuffer;
  state::Buffer* buffer = is_transfer ? nullptr : call.state().addressed_buffer(call.arguments);
  if (command.change == Change::kAllocateBuffer) {
    allocates_ = (buffer == nullptr || !buffer->is_immutable) && call.arguments.wide(Key::kSize) >= 0;
    if (allocates_ && buffer != nullptr) unwatch_memory(call, *buffer, false);
    if (allocates_) ask_to_read_storage();
  } else if (buffer != nullptr && command.change == Change::kMapBuffer) {
    before_mapping(*buffer);
  } else if (buffer != nullptr && buffer->mapping && command.work != gl::Work::kDescribeBuffer) {
    publish(call, *buffer);
  }
}

// We must be able to read a persistent mapping, and a driver keeps one that is only for writing where reads
// are very slow. So the driver is asked for both, and the program is told what it asked for.
void BufferCall::ask_to_read_storage() {
  const GLbitfield flags = call_.arguments.name(Key::kFlags);
  if ((flags & (GL_MAP_READ_BIT | GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT)) !=
      (GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT))
    return;
  call_.pass_instead(Key::kFlags, flags | GL_MAP_READ_BIT);
  adds_read_bit_ = true;
}

void BufferCall::before_mapping(state::Buffer& buffer) {
  constexpr GLbitfield kNotWithReading =
      GL_MAP_UNSYNCHRONIZED_BIT | GL_MAP_INVALIDATE_RANGE_BIT | GL_MAP_INVALIDATE_BUFFER_BIT;
  BufferRecord& record = record_of(buffer);
  const gl::Mapping wanted = state::requested_mapping(buffer, call_.arguments);
  if (wanted.has(GL_MAP_READ_BIT)) {
    if (record.storage_has_our_read_bit) call_.refuse(GL_INVALID_OPERATION);
  } else if (wanted.has(GL_MAP_PERSISTENT_BIT)) {
    if (wanted.has(GL_MAP_WRITE_BIT) && (buffer.storage_flags & GL_MAP_PERSISTENT_BIT) != 0)
      call_.pass_instead(Key::kAccess, (wanted.access | GL_MAP_READ_BIT) & ~kNotWithReading);
  } else if (takes_lent_pages(wanted) && !buffer.mapping && !is_pinned(buffer) &&
             call_.askable() != nullptr) {
    lends_ = record.mirror.prepare_to_lend(*call_.askable(), buffer, wanted);
  }
}

void BufferCall::hide_our_changes(state::Buffer& buffer) {
  const BufferRecord& record = record_of(buffer);
  const gl::Param& answer = call_.command.params().back();
  void* place = call_.arguments.pointer<void>(answer.key);
  const auto say = [&](gl::Word value) {
    if (place != nullptr) std::memcpy(place, &value, answer.native_size());
  };
  const std::optional<gl::Mapping>& mapping = buffer.mapping;
  switch (call_.arguments.name(Key::kPname)) {
    case GL_BUFFER_MAP_POINTER:
      if (answer.code == 'p' && record.mirror.drivers_mapping() != nullptr)
        say(gl::to_word(mapping->pointer));
      return;
    case GL_BUFFER_STORAGE_FLAGS:
      if (answer.code != 'p' && record.storage_has_our_read_bit) say(buffer.storage_flags);
      return;
    case GL_BUFFER_ACCESS_FLAGS:
      if (answer.code != 'p' && mapping && mapping->has(GL_MAP_PERSISTENT_BIT)) say(mapping->access);
      return;
    case GL_BUFFER_ACCESS:
      if (answer.code != 'p' && mapping && mapping->has(GL_MAP_PERSISTENT_BIT) &&
          !mapping->has(GL_MAP_READ_BIT) && call_.context->gl->dialect.is_desktop())
        say(GL_WRITE_ONLY);
      return;
    default: return;
  }
}

void BufferCall::after_driver() {
  const gl::Command& command = call_.command;
  if (gl::gets_query_result(command) && call_.askable() != nullptr) return record_timely_result(call_);
  const bool maps = command.change == Change::kMapBuffer && call_.result != 0;
  if (!allocates_ && !maps && command.work != gl::Work::kDescribeBuffer) return;
  state::Buffer* buffer = call_.state().addressed_buffer(call_.arguments);
  if (buffer == nullptr || (call_.marks & format::mark::kRejected) != 0) return;
  if (allocates_) {
    record_of(*buffer).storage_has_our_read_bit = adds_read_bit_ && buffer->is_immutable;
    after_allocation(call_, *buffer);
  } else if (!maps) {
    hide_our_changes(*buffer);
  } else if (lends_) {
    call_.result = gl::to_word(record_of(*buffer).mirror.lend(*buffer));
  } else if (buffer->mapping) {
    after_mapping(call_, *buffer);
  }
}

}  // namespace glw::capture
