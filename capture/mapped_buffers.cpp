// What the program writes through mapped buffers. An ordinary mapping is recorded when it is flushed or ends.
// A persistent one is compared with a copy before each call that may read it: protecting its pages instead
// would need a signal handler.
#include <algorithm>

#include "capture/topics.h"
#include "gl/context/buffers.h"

namespace glw::capture {
namespace {

using gl::Hook;
using gl::Key;

constexpr GLuint kNoBuffer = 0;

void record_write(Call& call, GLuint buffer, std::uint64_t offset, format::Bytes bytes) {
  if (!bytes.empty()) call.notes().buffer_writes.push_back({buffer, offset, call.add_data(bytes)});
}

void record_changes(Call& call, GLuint buffer, WatchedMemory& memory) {
  constexpr std::size_t kStep = 256;
  constexpr std::size_t kLeap = 64 * kStep;
  std::string& shadow = memory.shadow;
  // A driver at replay starts with other garbage than this one, so the first look records everything.
  if (shadow.empty())
    return record_write(call, buffer, memory.offset, shadow.assign(memory.pointer, memory.length));
  const auto differs = [&](std::size_t at, std::size_t count) {
    return std::memcmp(memory.pointer + at, &shadow[at], std::min(count, shadow.size() - at)) != 0;
  };
  for (std::size_t at = 0; at < shadow.size();) {
    if (at % kLeap == 0 && !differs(at, kLeap)) {
      at += kLeap;
      continue;
    }
    std::size_t start = at;
    while (at < shadow.size() && differs(at, kStep)) at += kStep;
    std::size_t end = std::min(at, shadow.size());
    while (start < end && !differs(start, 1)) ++start;
    while (start < end && !differs(end - 1, 1)) --end;
    std::memcpy(&shadow[start], memory.pointer + start, end - start);
    record_write(call, buffer, memory.offset + start, format::Bytes(shadow).substr(start, end - start));
    at += kStep;
  }
}

void watch(Group& group, GLuint buffer, WatchedMemory memory) {
  const std::lock_guard lock(group.mutex);
  group.watched[buffer] = std::move(memory);
  group.any_watched = true;
}

// True if it was watched.
bool unwatch(Group& group, GLuint buffer, bool pinned_too) {
  const std::lock_guard lock(group.mutex);
  const auto found = group.watched.find(buffer);
  if (found == group.watched.end()) return false;
  if (pinned_too || !found->second.pinned) group.watched.erase(found);
  group.any_watched = !group.watched.empty();
  return true;
}

std::span<const GLuint> named_buffers(const Call& call, const GLuint& single) {
  if (!call.arguments.has(Key::kBuffers)) return {&single, 1};
  const auto* names = call.arguments.pointer<const GLuint>(Key::kBuffers);
  const GLsizei count = call.arguments.integer(Key::kN, call.arguments.integer(Key::kCount));
  if (names == nullptr || count <= 0 || !call.memory_is_whole) return {};
  return {names, static_cast<std::size_t>(count)};
}

void note_binding(Call& call) {
  const GLenum target = call.arguments.name(Key::kTarget, GL_TRANSFORM_FEEDBACK_BUFFER);
  const GLuint single = call.arguments.name(Key::kBuffer);
  if (target == GL_EXTERNAL_VIRTUAL_MEMORY_BUFFER_AMD) call.context->pinned_buffer = single;
  if (target != GL_SHADER_STORAGE_BUFFER && target != GL_TRANSFORM_FEEDBACK_BUFFER &&
      target != GL_QUERY_BUFFER && target != GL_ATOMIC_COUNTER_BUFFER && target != GL_PIXEL_PACK_BUFFER) {
    return;
  }
  Group& group = *call.context->group;
  const std::lock_guard lock(group.mutex);
  for (const GLuint buffer : named_buffers(call, single)) group.written_by_gpu.insert(buffer);
}

}  // namespace

void record_watched_memory(Call& call) {
  if (call.askable() == nullptr) return;
  Group& group = *call.context->group;
  const std::lock_guard lock(group.mutex);
  for (auto& [buffer, memory] : group.watched) {
    if (memory.pinned) call.thread.memory.forget();
    if (memory.pinned && call.thread.memory.prefix(memory.pointer, memory.length).size() < memory.length)
      continue;
    record_changes(call, buffer, memory);
  }
}

// What the GPU wrote must not pass for the program's own writes: replay would then hide a driver's mistake.
void absorb_gpu_writes(Call& call) {
  Group& group = *call.context->group;
  const std::lock_guard lock(group.mutex);
  for (auto& [buffer, memory] : group.watched) {
    if (!group.written_by_gpu.contains(buffer) || memory.shadow.empty()) continue;
    call.context->gl->gl.Finish();
    std::memcpy(memory.shadow.data(), memory.pointer, memory.length);
  }
}

void before_buffer_call(Call& call) {
  const gl::Context* context = call.askable();
  if (context == nullptr) return;
  Group& group = *call.context->group;
  const Hook hook = call.command.hook;
  if (hook == Hook::kDeleteBuffers) {
    for (const GLuint buffer : named_buffers(call, kNoBuffer)) {
      unwatch(group, buffer, true);
      const std::lock_guard lock(group.mutex);
      group.written_by_gpu.erase(buffer);
    }
    return;
  }
  const GLuint buffer = gl::addressed_buffer(*context, call.arguments);
  if (hook == Hook::kUnmapBuffer && unwatch(group, buffer, false)) return;
  const std::optional<gl::Mapping> mapping = gl::query_mapping(*context, buffer);
  if (!mapping || !mapping->has(GL_MAP_WRITE_BIT)) return;
  // Writes that were never flushed take effect on many drivers, and in a small mapping they are cheap to
  // keep.
  constexpr std::uint64_t kSmallMapping = 4096;
  const bool is_explicit = mapping->has(GL_MAP_FLUSH_EXPLICIT_BIT);
  if (hook == Hook::kFlushMapped ? !is_explicit : is_explicit && mapping->length > kSmallMapping) return;
  const std::uint64_t offset = call.arguments.wide(Key::kOffset);
  const std::uint64_t length = call.arguments.wide(Key::kLength, static_cast<std::int64_t>(mapping->length));
  if (offset > mapping->length || length > mapping->length - offset) return;
  record_write(call, buffer, mapping->offset + offset, {mapping->pointer + offset, length});
}

// A time, or whether a result is ready yet, differs from run to run. Where one goes into a buffer, replay is
// given the recorded one.
void record_timely_result(Call& call) {
  const gl::Context& context = *call.askable();
  const gl::Arguments& arguments = call.arguments;
  const GLuint bound = gl::bound_buffer(context, gl::Binding::kQuery);
  const GLuint buffer = arguments.name(Key::kBuffer, bound);
  if (buffer == 0 || context.gl.IsQuery(arguments.name(Key::kId)) == 0) return;
  if (arguments.name(Key::kPname) == GL_QUERY_RESULT && context.dialect.at_least(45, 0)) {
    GLint target = 0;
    context.gl.BindBuffer(GL_QUERY_BUFFER, 0);
    context.gl.GetQueryObjectiv(arguments.name(Key::kId), GL_QUERY_TARGET, &target);
    context.gl.BindBuffer(GL_QUERY_BUFFER, bound);
    if (target != GL_TIMESTAMP && target != GL_TIME_ELAPSED) return;
  }
  const std::uint64_t offset = arguments.wide(Key::kOffset, arguments.wide(Key::kParams));
  if (const auto bytes = gl::read_buffer_data(context, buffer, offset, call.command.name_has("64") ? 8 : 4)) {
    call.notes().query_result = {buffer, offset, call.add_data(*bytes)};
  }
}

void after_buffer_call(Call& call) {
  const gl::Context& context = *call.askable();
  Group& group = *call.context->group;
  const Hook hook = call.command.hook;
  if (hook == Hook::kBindBuffer) return note_binding(call);
  if (call.arguments.name(Key::kTarget) == GL_EXTERNAL_VIRTUAL_MEMORY_BUFFER_AMD) {
    const char* memory = call.arguments.pointer<const char>(Key::kData);
    if (memory == nullptr || !call.memory_is_whole || call.arguments.wide(Key::kSize) <= 0) return;
    return watch(group, call.context->pinned_buffer,
                 {memory, 0, static_cast<std::uint64_t>(call.arguments.wide(Key::kSize)), {}, true});
  }
  if (hook == Hook::kAllocateBuffer && !group.any_watched) return;
  const GLuint buffer = gl::addressed_buffer(context, call.arguments);
  const std::optional<gl::Mapping> mapping = gl::query_mapping(context, buffer);
  if (hook == Hook::kAllocateBuffer) {
    if (!mapping) unwatch(group, buffer, true);
  } else if (call.result != 0 && mapping && mapping->has(GL_MAP_PERSISTENT_BIT) &&
             mapping->has(GL_MAP_WRITE_BIT) &&
             (mapping->has(GL_MAP_COHERENT_BIT) || !mapping->has(GL_MAP_FLUSH_EXPLICIT_BIT))) {
    watch(group, buffer, {mapping->pointer, mapping->offset, mapping->length});
  }
}

}  // namespace glw::capture
