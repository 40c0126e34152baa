#include "gl/context/buffers.h"

#include <cstring>

namespace glw::gl {
namespace {

GLenum binding_of_target(GLenum target) {
  switch (target) {
    case GL_ARRAY_BUFFER: return GL_ARRAY_BUFFER_BINDING;
    case GL_ELEMENT_ARRAY_BUFFER: return GL_ELEMENT_ARRAY_BUFFER_BINDING;
    case GL_PIXEL_PACK_BUFFER: return GL_PIXEL_PACK_BUFFER_BINDING;
    case GL_PIXEL_UNPACK_BUFFER: return GL_PIXEL_UNPACK_BUFFER_BINDING;
    case GL_UNIFORM_BUFFER: return GL_UNIFORM_BUFFER_BINDING;
    case GL_TRANSFORM_FEEDBACK_BUFFER: return GL_TRANSFORM_FEEDBACK_BUFFER_BINDING;
    case GL_DRAW_INDIRECT_BUFFER: return GL_DRAW_INDIRECT_BUFFER_BINDING;
    case GL_DISPATCH_INDIRECT_BUFFER: return GL_DISPATCH_INDIRECT_BUFFER_BINDING;
    case GL_PARAMETER_BUFFER: return GL_PARAMETER_BUFFER_BINDING;
    case GL_QUERY_BUFFER: return GL_QUERY_BUFFER_BINDING;
    case GL_ATOMIC_COUNTER_BUFFER: return GL_ATOMIC_COUNTER_BUFFER_BINDING;
    case GL_SHADER_STORAGE_BUFFER: return GL_SHADER_STORAGE_BUFFER_BINDING;
    case GL_TEXTURE_BUFFER:
    case GL_COPY_READ_BUFFER:
    case GL_COPY_WRITE_BUFFER: return target;
    default: return GL_NONE;
  }
}

bool exists(const Context& context, GLuint buffer) {
  return context.has.buffers && buffer != 0 && context.gl.IsBuffer(buffer) != 0;
}

std::uint64_t parameter(const Context& context, GLenum pname) {
  if (context.dialect.at_least(32, 30)) {
    GLint64 value = 0;
    context.gl.GetBufferParameteri64v(GL_ARRAY_BUFFER, pname, &value);
    return value;
  }
  GLint value = 0;
  context.gl.GetBufferParameteriv(GL_ARRAY_BUFFER, pname, &value);
  return value;
}

std::optional<Mapping> bound_mapping(const Context& context) {
  const bool core = context.dialect.at_least(15, 30);
  if (!core && !context.has_extension("GL_OES_mapbuffer")) return std::nullopt;
  void* pointer = nullptr;
  (core ? context.gl.GetBufferPointerv : context.gl.GetBufferPointervOES)(GL_ARRAY_BUFFER,
                                                                          GL_BUFFER_MAP_POINTER, &pointer);
  if (pointer == nullptr) return std::nullopt;
  if (context.has.map_range) {
    return Mapping{static_cast<char*>(pointer), parameter(context, GL_BUFFER_MAP_OFFSET),
                   parameter(context, GL_BUFFER_MAP_LENGTH),
                   static_cast<GLbitfield>(parameter(context, GL_BUFFER_ACCESS_FLAGS))};
  }
  const std::uint64_t access = parameter(context, GL_BUFFER_ACCESS);
  return Mapping{
      static_cast<char*>(pointer), 0, parameter(context, GL_BUFFER_SIZE),
      (access != GL_WRITE_ONLY ? GL_MAP_READ_BIT : 0U) | (access != GL_READ_ONLY ? GL_MAP_WRITE_BIT : 0U)};
}

bool forbids(const Context& context, GLbitfield storage_flag) {
  return context.has.buffer_storage && parameter(context, GL_BUFFER_IMMUTABLE_STORAGE) != 0 &&
         (parameter(context, GL_BUFFER_STORAGE_FLAGS) & storage_flag) == 0;
}

bool lies_within(std::uint64_t offset, std::uint64_t size, std::uint64_t start, std::uint64_t length) {
  return offset >= start && offset - start <= length && size <= length - (offset - start);
}

}  // namespace

GLuint bound_buffer(const Context& context, Binding binding) {
  const auto get = [&](bool has, GLenum pname) { return has ? context.integer(pname) : 0; };
  switch (binding) {
    case Binding::kUnpack: return get(context.has.pixel_buffers, GL_PIXEL_UNPACK_BUFFER_BINDING);
    case Binding::kPack: return get(context.has.pixel_buffers, GL_PIXEL_PACK_BUFFER_BINDING);
    case Binding::kElement: return get(context.has.buffers, GL_ELEMENT_ARRAY_BUFFER_BINDING);
    case Binding::kIndirect: return get(context.has.indirect_buffers, GL_DRAW_INDIRECT_BUFFER_BINDING);
    case Binding::kQuery: return get(context.has.query_buffers, GL_QUERY_BUFFER_BINDING);
    default: return 0;
  }
}

GLuint buffer_at(const Context& context, GLenum target) {
  const GLenum binding = binding_of_target(target);
  return binding != GL_NONE && context.has.buffers ? context.integer(binding) : 0;
}

GLuint addressed_buffer(const Context& context, const Arguments& call) {
  return call.has(Key::kBuffer) ? call.name(Key::kBuffer) : buffer_at(context, call.name(Key::kTarget));
}

std::optional<Mapping> query_mapping(const Context& context, GLuint buffer) {
  if (!exists(context, buffer)) return std::nullopt;
  const ArrayBufferBinding binding(context, buffer);
  return bound_mapping(context);
}

std::optional<std::string> read_buffer_data(const Context& context, GLuint buffer, std::uint64_t offset,
                                            std::uint64_t size) {
  if (!exists(context, buffer)) return std::nullopt;
  const ArrayBufferBinding binding(context, buffer);
  if (!lies_within(offset, size, 0, parameter(context, GL_BUFFER_SIZE))) return std::nullopt;
  if (size == 0) return "";
  const auto start = static_cast<GLintptr>(offset);
  const auto length = static_cast<GLsizeiptr>(size);
  const std::optional<Mapping> mapping = bound_mapping(context);
  if (context.dialect.is_desktop() && (!mapping || mapping->has(GL_MAP_PERSISTENT_BIT))) {
    std::string bytes(size, '\0');
    context.gl.GetBufferSubData(GL_ARRAY_BUFFER, start, length, bytes.data());
    return bytes;
  }
  if (mapping) {
    if (!lies_within(offset, size, mapping->offset, mapping->length)) return std::nullopt;
    context.gl.Finish();
    return std::string(mapping->pointer + (offset - mapping->offset), size);
  }
  if (!context.has.map_range || forbids(context, GL_MAP_READ_BIT)) return std::nullopt;
  const void* pointer = context.gl.MapBufferRange(GL_ARRAY_BUFFER, start, length, GL_MAP_READ_BIT);
  if (pointer == nullptr) return std::nullopt;
  std::string bytes(static_cast<const char*>(pointer), size);
  context.gl.UnmapBuffer(GL_ARRAY_BUFFER);
  return bytes;
}

bool write_buffer_data(const Context& context, GLuint buffer, std::uint64_t offset, std::string_view bytes) {
  if (!exists(context, buffer)) return false;
  const ArrayBufferBinding binding(context, buffer);
  if (const std::optional<Mapping> mapping = bound_mapping(context)) {
    if (!mapping->has(GL_MAP_WRITE_BIT) ||
        !lies_within(offset, bytes.size(), mapping->offset, mapping->length))
      return false;
    bytes.copy(mapping->pointer + (offset - mapping->offset), bytes.size());
    return true;
  }
  if (!lies_within(offset, bytes.size(), 0, parameter(context, GL_BUFFER_SIZE)) ||
      forbids(context, GL_DYNAMIC_STORAGE_BIT))
    return false;
  context.gl.BufferSubData(GL_ARRAY_BUFFER, static_cast<GLintptr>(offset), std::ssize(bytes), bytes.data());
  return true;
}

ArrayBufferBinding::ArrayBufferBinding(const Context& context, GLuint buffer) : context_(context) {
  const GLuint before = context.has.buffers ? context.integer(GL_ARRAY_BUFFER_BINDING) : buffer;
  if (before == buffer) return;
  restore_ = before;
  context.gl.BindBuffer(GL_ARRAY_BUFFER, buffer);
}

ArrayBufferBinding::~ArrayBufferBinding() {
  if (restore_) context_.gl.BindBuffer(GL_ARRAY_BUFFER, *restore_);
}

}  // namespace glw::gl
