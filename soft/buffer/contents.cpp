// The data store of a buffer: making, changing, reading and mapping it.
#include <cstring>
#include <utility>

#include "soft/check/hooks.h"
#include "soft/context/adapter.h"
#include "soft/context/registry.h"
#include "soft/pixels/client_image.h"
#include "soft/texture/formats.h"

namespace glw::soft {
namespace {

constexpr GLbitfield kReadWrite = GL_MAP_READ_BIT | GL_MAP_WRITE_BIT;
constexpr GLbitfield kLasting = GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT;

void check_range(GLintptr offset, GLsizeiptr length, std::size_t size) {
  require_value(offset >= 0 && length >= 0 && static_cast<std::size_t>(offset) + length <= size);
}

// The bytes of a range that a command may use: only a mapping that overlaps it is in the way.
std::span<std::byte> usable_range(const Buffer& buffer, GLintptr offset, GLsizeiptr length) {
  check_range(offset, length, buffer.memory.size());
  const Buffer::Mapping& mapping = buffer.mapping;
  require_operation(!buffer.is_blocked() || offset + length <= mapping.offset ||
                    offset >= mapping.offset + mapping.length);
  return buffer.memory.settled().subspan(offset, length);
}

void allocate(Context& ctx, Buffer& buffer, GLsizeiptr size, const void* data) {
  require_operation(!buffer.immutable);
  if (std::exchange(buffer.is_pinned, false) || buffer.memory.unsettled().data() == nullptr ||
      buffer.memory.size() != static_cast<std::size_t>(size)) {
    buffer.memory = Memory(&ctx.renderer(), size);
  }
  buffer.mapping = {};
  if (data == nullptr) return check::note_empty(buffer.memory.unsettled());
  std::memmove(buffer.memory.settled().data(), data, size);
}

void buffer_data(Context& ctx, Buffer& buffer, GLsizeiptr size, const void* data, GLenum usage) {
  require_value(size >= 0);
  require_enum(usage, {GL_STREAM_DRAW, GL_STREAM_READ, GL_STREAM_COPY, GL_STATIC_DRAW, GL_STATIC_READ,
                       GL_STATIC_COPY, GL_DYNAMIC_DRAW, GL_DYNAMIC_READ, GL_DYNAMIC_COPY});
  allocate(ctx, buffer, size, data);
  buffer.usage = usage;
  buffer.storage_flags = kReadWrite | GL_DYNAMIC_STORAGE_BIT;
}

// AMD_pinned_memory: through its target, the memory that is given becomes the buffer's.
void bound_buffer_data(Context& ctx, GLenum target, GLsizeiptr size, const void* data, GLenum usage) {
  Buffer& buffer = bound_buffer(ctx, target);
  const bool pins = target == GL_EXTERNAL_VIRTUAL_MEMORY_BUFFER_AMD;
  require_operation(!pins || data != nullptr);
  buffer_data(ctx, buffer, size, pins ? nullptr : data, usage);
  if (!pins) return;
  buffer.memory = Memory::borrowed(&ctx.renderer(),
                                   {static_cast<std::byte*>(const_cast<void*>(data)), buffer.memory.size()});
  buffer.is_pinned = true;
}

void buffer_storage(Context& ctx, Buffer& buffer, GLsizeiptr size, const void* data, GLbitfield flags) {
  require_value(size > 0 &&
                (flags & ~(kReadWrite | kLasting | GL_DYNAMIC_STORAGE_BIT | GL_CLIENT_STORAGE_BIT)) == 0);
  require_value((flags & GL_MAP_PERSISTENT_BIT) != 0 ? (flags & kReadWrite) != 0
                                                     : (flags & GL_MAP_COHERENT_BIT) == 0);
  allocate(ctx, buffer, size, data);
  buffer.usage = GL_DYNAMIC_DRAW;
  buffer.storage_flags = flags;
  buffer.immutable = true;
}

void buffer_sub_data(Context& /*ctx*/, Buffer& buffer, GLintptr offset, GLsizeiptr size, const void* data) {
  const std::span<std::byte> bytes = usable_range(buffer, offset, size);
  require_operation(!buffer.immutable || (buffer.storage_flags & GL_DYNAMIC_STORAGE_BIT) != 0);
  if (data != nullptr && size > 0) std::memmove(bytes.data(), data, size);
}

void get_buffer_sub_data(Context& /*ctx*/, Buffer& buffer, GLintptr offset, GLsizeiptr size, void* data) {
  const std::span<std::byte> bytes = usable_range(buffer, offset, size);
  require_operation(!buffer.is_blocked());
  check::note_read(bytes);
  if (data != nullptr && size > 0) std::memmove(data, bytes.data(), size);
}

template <auto kFind>
void copy_sub_data(Context& ctx, GLuint source_key, GLuint destination_key, GLintptr from, GLintptr to,
                   GLsizeiptr size) {
  const Buffer& source = kFind(ctx, source_key);
  const Buffer& destination = kFind(ctx, destination_key);
  require_operation(!source.is_blocked() && !destination.is_blocked());
  const std::span<std::byte> read = usable_range(source, from, size);
  const std::span<std::byte> written = usable_range(destination, to, size);
  require_value(&source != &destination || std::abs(from - to) >= size);
  check::note_use(read, GL_BUFFER_UPDATE_BARRIER_BIT);
  std::copy(read.begin(), read.end(), written.begin());
}

void clear_sub_data(Context& ctx, Buffer& buffer, GLenum internal_format, GLintptr offset, GLsizeiptr size,
                    GLenum format, GLenum type, const void* data) {
  const std::span<std::byte> bytes = usable_range(buffer, offset, size);
  const gl::Format& element = buffer_texture_format(ctx, internal_format);
  const std::optional<gl::Layout> given = gl::client_layout({format, type});
  require_value(given && given->is_color());
  require_operation(gl::is_integer_pixel_format(format) == element.is_integer());
  const gl::Layout layout = buffer_layout(element);
  const std::size_t step = layout.bytes;
  require_value(offset % step == 0 && size % step == 0);
  std::array<std::byte, 16> value{};
  if (data != nullptr) gl::convert_row(*given, data, layout, value.data(), 1);
  for (std::size_t at = 0; at < bytes.size(); at += step) std::memcpy(&bytes[at], value.data(), step);
}

void clear_data(Context& ctx, Buffer& buffer, GLenum internal_format, GLenum format, GLenum type,
                const void* data) {
  clear_sub_data(ctx, buffer, internal_format, 0, static_cast<GLsizeiptr>(buffer.memory.size()), format, type,
                 data);
}

// Unlike other commands, those that clear take an empty binding for a wrong value.
Buffer& buffer_to_clear(Context& ctx, GLenum target) try {
  return bound_buffer(ctx, target);
} catch (const GlError& error) {
  fail(error.code == GL_INVALID_OPERATION ? GL_INVALID_VALUE : error.code);
}

// Invalid contents may be anything, so they stay as they are.
void invalidate_sub_data(Context& ctx, GLuint name, GLintptr offset, GLsizeiptr length) {
  const std::shared_ptr<Buffer> buffer = ctx.shared->buffers.find(name);
  require_value(buffer != nullptr);
  usable_range(*buffer, offset, length);
}

void invalidate_data(Context& ctx, GLuint name) {
  const std::shared_ptr<Buffer> buffer = ctx.shared->buffers.find(name);
  require_value(buffer != nullptr);
  require_operation(!buffer->is_blocked());
}

void* map(Buffer& buffer, GLintptr offset, GLsizeiptr length, GLbitfield access) {
  require_operation(buffer.mapping.access == 0);
  require_operation((access & (kReadWrite | kLasting) & ~buffer.storage_flags) == 0);
  buffer.mapping = {offset, length, access};
  const std::span<std::byte> bytes = buffer.memory.settled().subspan(offset, length);
  if ((access & GL_MAP_WRITE_BIT) != 0) check::trust(bytes);
  if ((access & (GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT)) == 0) check::note_read(bytes, true);
  return bytes.data();
}

void* map_buffer_range(Context& /*ctx*/, Buffer& buffer, GLintptr offset, GLsizeiptr length,
                       GLbitfield access) {
  constexpr GLbitfield kWriteOnly =
      GL_MAP_INVALIDATE_RANGE_BIT | GL_MAP_INVALIDATE_BUFFER_BIT | GL_MAP_UNSYNCHRONIZED_BIT;
  check_range(offset, length, buffer.memory.size());
  require_value((access & ~(kReadWrite | kLasting | kWriteOnly | GL_MAP_FLUSH_EXPLICIT_BIT)) == 0);
  require_operation(length != 0 && (access & kReadWrite) != 0);
  require_operation((access & GL_MAP_READ_BIT) == 0 || (access & kWriteOnly) == 0);
  require_operation((access & GL_MAP_WRITE_BIT) != 0 || (access & GL_MAP_FLUSH_EXPLICIT_BIT) == 0);
  return map(buffer, offset, length, access);
}

void* map_buffer(Context& ctx, Buffer& buffer, GLenum access) {
  require_enum(access, {GL_READ_ONLY, GL_WRITE_ONLY, GL_READ_WRITE});
  require(ctx.dialect.is_desktop() || access == GL_WRITE_ONLY, GL_INVALID_ENUM);
  const GLbitfield bits =
      (access != GL_WRITE_ONLY ? GL_MAP_READ_BIT : 0) | (access != GL_READ_ONLY ? GL_MAP_WRITE_BIT : 0);
  return map(buffer, 0, static_cast<GLsizeiptr>(buffer.memory.size()), bits);
}

void flush_mapped_range(Context& /*ctx*/, Buffer& buffer, GLintptr offset, GLsizeiptr length) {
  require_value(offset >= 0 && length >= 0);
  require_operation((buffer.mapping.access & GL_MAP_FLUSH_EXPLICIT_BIT) != 0);
  check_range(offset, length, buffer.mapping.length);
}

GLboolean unmap_buffer(Context& /*ctx*/, Buffer& buffer) {
  require_operation(buffer.mapping.access != 0);
  buffer.mapping = {};
  return GL_TRUE;
}

void get_buffer_pointer(Context& /*ctx*/, Buffer& buffer, GLenum name, void** out) {
  require_enum(name, {GL_BUFFER_MAP_POINTER});
  if (out != nullptr)
    *out = buffer.mapping.access == 0 ? nullptr : buffer.memory.unsettled().data() + buffer.mapping.offset;
}

}  // namespace

// Only the commands that can move a data store set DrawState::stale, for the sake of buffer textures.
void register_buffer_contents(Registry& registry) {
  constexpr Traits kInPlace = kEverywhere | kKeepsDrawState;
  constexpr Traits kDesktopInPlace = kDesktop | kKeepsDrawState;
  GLW_COMMAND(BufferData, bound_buffer_data, kEverywhere);
  GLW_COMMAND(NamedBufferData, kOn<named_buffer, buffer_data>, kDesktop);
  GLW_COMMAND(BufferStorage, kOn<bound_buffer, buffer_storage>, kProgrammable);
  GLW_COMMAND(NamedBufferStorage, kOn<named_buffer, buffer_storage>, kDesktop);
  GLW_COMMAND(BufferSubData, kOn<bound_buffer, buffer_sub_data>, kInPlace);
  GLW_COMMAND(NamedBufferSubData, kOn<named_buffer, buffer_sub_data>, kDesktopInPlace);
  GLW_COMMAND(GetBufferSubData, kOn<bound_buffer, get_buffer_sub_data>, kDesktopInPlace);
  GLW_COMMAND(GetNamedBufferSubData, kOn<named_buffer, get_buffer_sub_data>, kDesktopInPlace);
  GLW_COMMAND(CopyBufferSubData, copy_sub_data<bound_buffer>, kProgrammable | kKeepsDrawState);
  GLW_COMMAND(CopyNamedBufferSubData, copy_sub_data<named_buffer>, kDesktopInPlace);
  GLW_COMMAND(ClearBufferData, kOn<buffer_to_clear, clear_data>, kDesktopInPlace);
  GLW_COMMAND(ClearNamedBufferData, kOn<named_buffer, clear_data>, kDesktopInPlace);
  GLW_COMMAND(ClearBufferSubData, kOn<buffer_to_clear, clear_sub_data>, kDesktopInPlace);
  GLW_COMMAND(ClearNamedBufferSubData, kOn<named_buffer, clear_sub_data>, kDesktopInPlace);
  GLW_COMMAND(InvalidateBufferData, invalidate_data, kDesktopInPlace);
  GLW_COMMAND(InvalidateBufferSubData, invalidate_sub_data, kDesktopInPlace);
  GLW_COMMAND(MapBuffer, kOn<bound_buffer, map_buffer>, kInPlace);
  GLW_COMMAND(MapNamedBuffer, kOn<named_buffer, map_buffer>, kDesktopInPlace);
  GLW_COMMAND(MapBufferRange, kOn<bound_buffer, map_buffer_range>, kInPlace);
  GLW_COMMAND(MapNamedBufferRange, kOn<named_buffer, map_buffer_range>, kDesktopInPlace);
  GLW_COMMAND(FlushMappedBufferRange, kOn<bound_buffer, flush_mapped_range>, kInPlace);
  GLW_COMMAND(FlushMappedNamedBufferRange, kOn<named_buffer, flush_mapped_range>, kDesktopInPlace);
  GLW_COMMAND(UnmapBuffer, kOn<bound_buffer, unmap_buffer>, kInPlace);
  GLW_COMMAND(UnmapNamedBuffer, kOn<named_buffer, unmap_buffer>, kDesktopInPlace);
  GLW_COMMAND(GetBufferPointerv, kOn<bound_buffer, get_buffer_pointer>, kInPlace);
  GLW_COMMAND(GetNamedBufferPointerv, kOn<named_buffer, get_buffer_pointer>, kDesktopInPlace);
}

}  // namespace glw::soft
