#include "soft/buffer/buffer.h"

#include <algorithm>

#include "soft/check/hooks.h"
#include "soft/context/adapter.h"
#include "soft/context/registry.h"
#include "soft/draw/hooks.h"

namespace glw::soft {

namespace {

std::shared_ptr<Buffer>& binding(Context& ctx, GLenum target) {
  if (target == GL_ARRAY_BUFFER) return ctx.buffers.array;
  if (target == GL_ELEMENT_ARRAY_BUFFER) return ctx.vertex.array_object->element_buffer;
  require(ctx.dialect_bit != kEs1, GL_INVALID_ENUM);
  switch (target) {
    case GL_COPY_READ_BUFFER: return ctx.buffers.copy_read;
    case GL_COPY_WRITE_BUFFER: return ctx.buffers.copy_write;
    case GL_PIXEL_PACK_BUFFER: return ctx.buffers.pixel_pack;
    case GL_PIXEL_UNPACK_BUFFER: return ctx.buffers.pixel_unpack;
    case GL_TEXTURE_BUFFER: return ctx.buffers.texture;
    case GL_UNIFORM_BUFFER: return ctx.buffers.uniform;
    case GL_TRANSFORM_FEEDBACK_BUFFER: return ctx.buffers.feedback;
    case GL_SHADER_STORAGE_BUFFER: return ctx.buffers.storage;
    case GL_ATOMIC_COUNTER_BUFFER: return ctx.buffers.counter;
    case GL_DRAW_INDIRECT_BUFFER: return ctx.buffers.draw_indirect;
    case GL_DISPATCH_INDIRECT_BUFFER: return ctx.buffers.dispatch_indirect;
    case GL_PARAMETER_BUFFER: return ctx.buffers.parameter;
    case GL_QUERY_BUFFER: return ctx.buffers.query;
    case GL_EXTERNAL_VIRTUAL_MEMORY_BUFFER_AMD: return ctx.buffers.pinned;
    default: reject_enum(target);
  }
}

void gen_buffers(Context& ctx, GLsizei count, GLuint* names) { ctx.shared->buffers.generate(count, names); }

void create_buffers(Context& ctx, GLsizei count, GLuint* names) {
  ctx.shared->buffers.generate_and_create(count, names);
}

GLboolean is_buffer(Context& ctx, GLuint name) { return ctx.shared->buffers.find(name) != nullptr; }

void unbind_ranges(std::span<BufferRange> ranges, const std::shared_ptr<Buffer>& buffer) {
  for (BufferRange& range : ranges) {
    if (range.buffer == buffer) range = {};
  }
}

void delete_buffers(Context& ctx, GLsizei count, const GLuint* names) {
  ctx.shared->buffers.remove(count, names, [&ctx](const std::shared_ptr<Buffer>& buffer) {
    BufferBindings& all = ctx.buffers;
    buffer->mapping = {};
    for (auto* bound :
         {&all.array, &all.copy_read, &all.copy_write, &all.pixel_pack, &all.pixel_unpack, &all.texture,
          &all.uniform, &all.feedback, &all.storage, &all.counter, &all.draw_indirect, &all.dispatch_indirect,
          &all.parameter, &all.query, &all.pinned, &ctx.vertex.array_object->element_buffer}) {
      if (*bound == buffer) bound->reset();
    }
    unbind_ranges(all.uniform_ranges, buffer);
    unbind_ranges(all.storage_ranges, buffer);
    unbind_ranges(all.counter_ranges, buffer);
    unbind_ranges(all.feedback_ranges, buffer);
    unbind_buffer_from_arrays(ctx, *buffer);
  });
}

void bind_buffer(Context& ctx, GLenum target, GLuint name) {
  std::shared_ptr<Buffer>& bound = binding(ctx, target);
  bound = buffer_to_bind(ctx, name);
}

std::span<BufferRange> ranges_to_change(Context& ctx, GLenum target) {
  switch (target) {
    case GL_UNIFORM_BUFFER: return ctx.buffers.uniform_ranges;
    case GL_SHADER_STORAGE_BUFFER: return ctx.buffers.storage_ranges;
    case GL_ATOMIC_COUNTER_BUFFER: return ctx.buffers.counter_ranges;
    case GL_TRANSFORM_FEEDBACK_BUFFER:
      require_operation(!ctx.buffers.feedback_active);
      return ctx.buffers.feedback_ranges;
    default: reject_enum(target);
  }
}

void check_alignment(GLenum target, GLintptr offset, GLsizeiptr size) {
  const bool is_block = target == GL_UNIFORM_BUFFER || target == GL_SHADER_STORAGE_BUFFER;
  require_value(offset >= 0 && offset % (is_block ? kUniformBufferAlignment : 4) == 0);
  require_value(target != GL_TRANSFORM_FEEDBACK_BUFFER || size % 4 == 0);
}

void bind_indexed(Context& ctx, GLenum target, GLuint index, GLuint name, GLintptr offset, GLsizeiptr size) {
  const std::span<BufferRange> ranges = ranges_to_change(ctx, target);
  require_value(index < ranges.size());
  check_alignment(target, offset, size);
  ranges[index] = {buffer_to_bind(ctx, name), offset, size};
  binding(ctx, target) = ranges[index].buffer;
}

void bind_buffers_range(Context& ctx, GLenum target, GLuint first, GLsizei count, const GLuint* names,
                        const GLintptr* offsets, const GLsizeiptr* sizes) {
  const std::span<BufferRange> ranges = ranges_to_change(ctx, target);
  bind_each(ctx, first, count, ranges.size(), [&](GLsizei i) {
    BufferRange range;
    if (names != nullptr && names[i] != 0) {
      range.buffer = ctx.shared->buffers.find(names[i]);
      require_operation(range.buffer != nullptr);
    }
    if (range.buffer && offsets != nullptr && sizes != nullptr) {
      require_value(sizes[i] > 0);
      check_alignment(target, range.offset = offsets[i], range.size = sizes[i]);
    }
    ranges[first + i] = range;
  });
}

void bind_buffers_base(Context& ctx, GLenum target, GLuint first, GLsizei count, const GLuint* names) {
  bind_buffers_range(ctx, target, first, count, names, nullptr, nullptr);
}

void bind_buffer_base(Context& ctx, GLenum target, GLuint index, GLuint name) {
  bind_indexed(ctx, target, index, name, 0, 0);
}

void bind_buffer_range(Context& ctx, GLenum target, GLuint index, GLuint name, GLintptr offset,
                       GLsizeiptr size) {
  if (name == 0) return bind_buffer_base(ctx, target, index, 0);
  require_value(size > 0);
  bind_indexed(ctx, target, index, name, offset, size);
}

void bind_buffer_offset(Context& ctx, GLenum target, GLuint index, GLuint name, GLintptr offset) {
  bind_indexed(ctx, require_enum(target, {GL_TRANSFORM_FEEDBACK_BUFFER}), index, name, offset, 0);
}

GLenum legacy_access(const Context& ctx, GLbitfield access) {
  switch (access & (GL_MAP_READ_BIT | GL_MAP_WRITE_BIT)) {
    case GL_MAP_READ_BIT: return GL_READ_ONLY;
    case GL_MAP_WRITE_BIT: return GL_WRITE_ONLY;
    default: return access == 0 && ctx.dialect.is_es() ? GL_WRITE_ONLY : GL_READ_WRITE;
  }
}

Values buffer_parameter(const Context& ctx, const Buffer& buffer, GLenum name) {
  switch (name) {
    case GL_BUFFER_SIZE: return buffer.memory.size();
    case GL_BUFFER_USAGE: return buffer.usage;
    case GL_BUFFER_ACCESS: return legacy_access(ctx, buffer.mapping.access);
    case GL_BUFFER_ACCESS_FLAGS: return buffer.mapping.access;
    case GL_BUFFER_MAPPED: return buffer.mapping.access != 0;
    case GL_BUFFER_MAP_OFFSET: return buffer.mapping.offset;
    case GL_BUFFER_MAP_LENGTH: return buffer.mapping.length;
    case GL_BUFFER_IMMUTABLE_STORAGE: return buffer.immutable;
    case GL_BUFFER_STORAGE_FLAGS: return buffer.storage_flags;
    default: fail(GL_INVALID_ENUM);
  }
}

template <typename T>
void get_parameter(Context& ctx, Buffer& buffer, GLenum name, T* out) {
  buffer_parameter(ctx, buffer, name).store(out);
}

template <GLenum kName, GLenum kTarget>
void register_binding(Registry& registry, Traits dialects) {
  GLW_STATE(kName, dialects, name_of(binding(ctx, kTarget).get()));
}

template <auto kRanges, GLenum kBinding, GLenum kStart, GLenum kSize>
void register_ranges(Registry& registry, GLuint count) {
  GLW_INDEXED_STATE(kBinding, kProgrammable, count, name_of((ctx.buffers.*kRanges)[index].buffer.get()));
  GLW_INDEXED_STATE(kStart, kProgrammable, count, (ctx.buffers.*kRanges)[index].offset);
  GLW_INDEXED_STATE(kSize, kProgrammable, count, (ctx.buffers.*kRanges)[index].size);
}

}  // namespace

std::span<std::byte> BufferRange::bytes() const {
  if (!buffer || static_cast<std::size_t>(offset) > buffer->memory.size()) return {};
  const std::span<std::byte> rest = buffer->memory.unsettled().subspan(offset);
  return size == 0 ? rest : rest.first(std::min<std::size_t>(size, rest.size()));
}

std::shared_ptr<Buffer> buffer_to_bind(Context& ctx, GLuint name) {
  if (name == 0) return nullptr;
  require_operation(ctx.dialect_bit != kCore || ctx.shared->buffers.is_reserved(name));
  return ctx.shared->buffers.create(name);
}

std::span<std::byte> command_bytes(const Buffer* buffer, std::int64_t offset, std::uint64_t size) {
  require_operation(buffer != nullptr && !buffer->is_blocked() && offset >= 0);
  require_operation(size <= buffer->memory.size() &&
                    static_cast<std::uint64_t>(offset) <= buffer->memory.size() - size);
  const std::span<std::byte> bytes = buffer->memory.settled().subspan(offset, size);
  check::note_use(bytes, GL_COMMAND_BARRIER_BIT | GL_QUERY_BUFFER_BARRIER_BIT);
  check::trust(bytes);
  return bytes;
}

Buffer& bound_buffer(Context& ctx, GLenum target) {
  Buffer* buffer = binding(ctx, target).get();
  require_operation(buffer != nullptr);
  return *buffer;
}

Buffer& named_buffer(Context& ctx, GLuint name) { return ctx.shared->buffers.get(name); }

void register_buffers(Registry& registry) {
  constexpr Traits kBuffers = kEverywhere | kKeepsDrawState;
  GLW_COMMAND(GenBuffers, gen_buffers, kBuffers);
  GLW_COMMAND(CreateBuffers, create_buffers, kDesktop);
  GLW_COMMAND(IsBuffer, is_buffer, kBuffers);
  GLW_COMMAND(DeleteBuffers, delete_buffers, kEverywhere);
  GLW_COMMAND(BindBuffer, bind_buffer, kBuffers);
  GLW_COMMAND(BindBufferBase, bind_buffer_base, kProgrammable);
  GLW_COMMAND(BindBufferRange, bind_buffer_range, kProgrammable);
  GLW_COMMAND(BindBuffersBase, bind_buffers_base, kDesktop);
  GLW_COMMAND(BindBuffersRange, bind_buffers_range, kDesktop);
  GLW_COMMAND(BindBufferOffsetEXT, bind_buffer_offset, kDesktop);
  GLW_COMMAND(GetBufferParameteriv, kOn<bound_buffer, get_parameter<GLint>>, kBuffers);
  GLW_COMMAND(GetBufferParameteri64v, kOn<bound_buffer, get_parameter<GLint64>>, kProgrammable);
  GLW_COMMAND(GetNamedBufferParameteriv, kOn<named_buffer, get_parameter<GLint>>, kDesktop);
  GLW_COMMAND(GetNamedBufferParameteri64v, kOn<named_buffer, get_parameter<GLint64>>, kDesktop);

  register_binding<GL_ARRAY_BUFFER_BINDING, GL_ARRAY_BUFFER>(registry, kEverywhere);
  register_binding<GL_ELEMENT_ARRAY_BUFFER_BINDING, GL_ELEMENT_ARRAY_BUFFER>(registry, kEverywhere);
  register_binding<GL_COPY_READ_BUFFER_BINDING, GL_COPY_READ_BUFFER>(registry, kProgrammable);
  register_binding<GL_COPY_WRITE_BUFFER_BINDING, GL_COPY_WRITE_BUFFER>(registry, kProgrammable);
  register_binding<GL_PIXEL_PACK_BUFFER_BINDING, GL_PIXEL_PACK_BUFFER>(registry, kProgrammable);
  register_binding<GL_PIXEL_UNPACK_BUFFER_BINDING, GL_PIXEL_UNPACK_BUFFER>(registry, kProgrammable);
  register_binding<GL_TEXTURE_BUFFER_BINDING, GL_TEXTURE_BUFFER>(registry, kProgrammable);
  register_binding<GL_SHADER_STORAGE_BUFFER_BINDING, GL_SHADER_STORAGE_BUFFER>(registry, kProgrammable);
  register_binding<GL_ATOMIC_COUNTER_BUFFER_BINDING, GL_ATOMIC_COUNTER_BUFFER>(registry, kProgrammable);
  register_binding<GL_DRAW_INDIRECT_BUFFER_BINDING, GL_DRAW_INDIRECT_BUFFER>(registry, kProgrammable);
  register_binding<GL_DISPATCH_INDIRECT_BUFFER_BINDING, GL_DISPATCH_INDIRECT_BUFFER>(registry, kProgrammable);
  register_binding<GL_PARAMETER_BUFFER_BINDING, GL_PARAMETER_BUFFER>(registry, kDesktop);
  register_binding<GL_QUERY_BUFFER_BINDING, GL_QUERY_BUFFER>(registry, kDesktop);
  register_binding<GL_UNIFORM_BUFFER_BINDING, GL_UNIFORM_BUFFER>(registry, kProgrammable);
  register_binding<GL_TRANSFORM_FEEDBACK_BUFFER_BINDING, GL_TRANSFORM_FEEDBACK_BUFFER>(registry,
                                                                                       kProgrammable);
  register_ranges<&BufferBindings::uniform_ranges, GL_UNIFORM_BUFFER_BINDING, GL_UNIFORM_BUFFER_START,
                  GL_UNIFORM_BUFFER_SIZE>(registry, kMaxIndexedBindings);
  register_ranges<&BufferBindings::storage_ranges, GL_SHADER_STORAGE_BUFFER_BINDING,
                  GL_SHADER_STORAGE_BUFFER_START, GL_SHADER_STORAGE_BUFFER_SIZE>(registry,
                                                                                 kMaxIndexedBindings);
  register_ranges<&BufferBindings::counter_ranges, GL_ATOMIC_COUNTER_BUFFER_BINDING,
                  GL_ATOMIC_COUNTER_BUFFER_START, GL_ATOMIC_COUNTER_BUFFER_SIZE>(registry,
                                                                                 kMaxIndexedBindings);
  register_ranges<&BufferBindings::feedback_ranges, GL_TRANSFORM_FEEDBACK_BUFFER_BINDING,
                  GL_TRANSFORM_FEEDBACK_BUFFER_START, GL_TRANSFORM_FEEDBACK_BUFFER_SIZE>(registry,
                                                                                         kMaxFeedbackBuffers);
  registry.limits({GL_MAX_UNIFORM_BUFFER_BINDINGS, GL_MAX_SHADER_STORAGE_BUFFER_BINDINGS,
                   GL_MAX_ATOMIC_COUNTER_BUFFER_BINDINGS},
                  kMaxIndexedBindings);
  registry.limits({GL_UNIFORM_BUFFER_OFFSET_ALIGNMENT, GL_SHADER_STORAGE_BUFFER_OFFSET_ALIGNMENT},
                  kUniformBufferAlignment);
  registry.limits({GL_MIN_MAP_BUFFER_ALIGNMENT}, kMemoryAlignment);
}

}  // namespace glw::soft
