// Vertex array objects, and the commands that set formats and buffers apart: those of
// ARB_vertex_attrib_binding and their direct-state-access forms.
#include "soft/context/adapter.h"
#include "soft/context/registry.h"
#include "soft/draw/topics.h"
#include "soft/vertex/arrays.h"

namespace glw::soft {
namespace {

constexpr GLuint kMaxRelativeOffset = 2047;

void gen_vertex_arrays(Context& ctx, GLsizei count, GLuint* names) {
  ctx.vertex.array_objects.generate(count, names);
}

void create_vertex_arrays(Context& ctx, GLsizei count, GLuint* names) {
  ctx.vertex.array_objects.generate_and_create(count, names);
}

void bind_vertex_array(Context& ctx, GLuint name) {
  VertexState& vertex = ctx.vertex;
  require_operation(name == 0 || vertex.array_objects.is_reserved(name));
  vertex.array_object = name == 0 ? vertex.default_array_object : vertex.array_objects.create(name);
  if (ctx.dialect_bit == kEs1) ctx.draw.stale = true;  // It may have an array of point sizes.
}

void delete_vertex_arrays(Context& ctx, GLsizei count, const GLuint* names) {
  ctx.vertex.array_objects.remove(count, names, [&](const std::shared_ptr<VertexArrayObject>& object) {
    if (object == ctx.vertex.array_object) bind_vertex_array(ctx, 0);
  });
}

GLboolean is_vertex_array(Context& ctx, GLuint name) {
  return ctx.vertex.array_objects.find(name) ? GL_TRUE : GL_FALSE;
}

VertexArrayObject& named_arrays(Context& ctx, GLuint name) {
  if (name == 0 && ctx.dialect.api != gl::Api::kCore) return *ctx.vertex.default_array_object;
  return ctx.vertex.array_objects.get(name);
}

// The form of a command that acts on the bound array object.
template <auto kFunction, typename Signature = decltype(kFunction)>
struct OnBound;
template <auto kFunction, typename... Args>
struct OnBound<kFunction, void (*)(Context&, VertexArrayObject&, Args...)> {
  static void call(Context& ctx, Args... args) { kFunction(ctx, arrays_to_change(ctx), args...); }
};

void set_format(Context& ctx, VertexArrayObject& arrays, GLuint index, const VertexFormat& format,
                GLuint offset) {
  const int slot = generic_slot(index);
  require_value(offset <= kMaxRelativeOffset);
  arrays.arrays[slot].format = checked_format(ctx, slot, format);
  arrays.arrays[slot].relative_offset = offset;
}

void attrib_format(Context& ctx, VertexArrayObject& arrays, GLuint index, GLint size, GLenum type,
                   GLboolean normalized, GLuint offset) {
  set_format(ctx, arrays, index, {size, type, normalized != GL_FALSE}, offset);
}

void attrib_i_format(Context& ctx, VertexArrayObject& arrays, GLuint index, GLint size, GLenum type,
                     GLuint offset) {
  set_format(ctx, arrays, index, {size, type, false, true}, offset);
}

void attrib_l_format(Context& ctx, VertexArrayObject& arrays, GLuint index, GLint size, GLenum type,
                     GLuint offset) {
  set_format(ctx, arrays, index, {.size = size, .type = type, .doubles = true}, offset);
}

void attrib_binding(Context&, VertexArrayObject& arrays, GLuint index, GLuint binding) {
  arrays.arrays[generic_slot(index)].binding = generic_slot(binding);
}

void binding_divisor(Context&, VertexArrayObject& arrays, GLuint binding, GLuint divisor) {
  arrays.bindings[generic_slot(binding)].divisor = divisor;
}

void attrib_divisor(Context& ctx, GLuint index, GLuint divisor) {
  VertexArrayObject& arrays = *ctx.vertex.array_object;
  attrib_binding(ctx, arrays, index, index);
  binding_divisor(ctx, arrays, index, divisor);
}

void vertex_buffer(Context& ctx, VertexArrayObject& arrays, GLuint index, GLuint buffer, GLintptr offset,
                   GLsizei stride) {
  VertexBinding& binding = arrays.bindings[generic_slot(index)];
  require_value(offset >= 0 && stride >= 0 && stride <= kMaxVertexStride);
  binding = {buffer_to_bind(ctx, buffer), static_cast<std::uintptr_t>(offset), stride, binding.divisor};
}

void vertex_buffers(Context& ctx, VertexArrayObject& arrays, GLuint first, GLsizei count,
                    const GLuint* buffers, const GLintptr* offsets, const GLsizei* strides) {
  require_value(count >= 0 && (buffers == nullptr || (offsets != nullptr && strides != nullptr)));
  bind_each(ctx, first, count, kMaxGenericAttributes, [&](GLsizei i) {
    if (buffers == nullptr) return vertex_buffer(ctx, arrays, first + i, 0, 0, VertexBinding().stride);
    require_operation(buffers[i] == 0 || ctx.shared->buffers.find(buffers[i]));
    vertex_buffer(ctx, arrays, first + i, buffers[i], offsets[i], strides[i]);
  });
}

void element_buffer(Context& ctx, VertexArrayObject& arrays, GLuint name) {
  const std::shared_ptr<Buffer> buffer = ctx.shared->buffers.find(name);
  require_operation(name == 0 || buffer);
  arrays.element_buffer = buffer;
}

void enable_attrib(Context&, VertexArrayObject& arrays, GLuint index) {
  arrays.enabled |= attribute_bit(generic_slot(index));
}
void disable_attrib(Context&, VertexArrayObject& arrays, GLuint index) {
  arrays.enabled &= ~attribute_bit(generic_slot(index));
}

void get_array(Context&, VertexArrayObject& arrays, GLenum name, GLint* out) {
  require_enum(name, {GL_ELEMENT_ARRAY_BUFFER_BINDING});
  Values(name_of(arrays.element_buffer.get())).store(out);
}

void get_indexed(Context&, VertexArrayObject& arrays, GLuint index, GLenum name, GLint* out) {
  generic_array_state(arrays, generic_slot(index), name).store(out);
}

void get_indexed_64(Context&, VertexArrayObject& arrays, GLuint index, GLenum name, GLint64* out) {
  require_enum(name, {GL_VERTEX_BINDING_OFFSET});
  Values(arrays.bindings[generic_slot(index)].offset).store(out);
}

const VertexBinding& bound_binding(const Context& ctx, GLuint index) {
  return ctx.vertex.array_object->bindings[generic_slot(index)];
}

Restore save_arrays(Context& ctx) {
  VertexState& vertex = ctx.vertex;
  return [&ctx, object = vertex.array_object, contents = *vertex.array_object, buffer = ctx.buffers.array,
          unit = vertex.client_texture_unit, restart_index = vertex.restart_index] {
    ctx.vertex.client_texture_unit = unit;
    ctx.vertex.restart_index = restart_index;
    // An object that was deleted in the meantime does not come back.
    ctx.buffers.array = buffer ? ctx.shared->buffers.find(buffer->name) : nullptr;
    if (object->name != 0 && ctx.vertex.array_objects.find(object->name) != object) return;
    ctx.vertex.array_object = object;
    *object = contents;
    if (contents.element_buffer)
      object->element_buffer = ctx.shared->buffers.find(contents.element_buffer->name);
  };
}

}  // namespace

void register_array_objects(Registry& registry) {
  constexpr Traits kAny = kEverywhere | kKeepsDrawState;
  constexpr Traits kNamed = kDesktop | kKeepsDrawState;
  GLW_COMMAND(GenVertexArrays, gen_vertex_arrays, kAny);
  GLW_COMMAND(CreateVertexArrays, create_vertex_arrays, kNamed);
  GLW_COMMAND(DeleteVertexArrays, delete_vertex_arrays, kAny);
  GLW_COMMAND(BindVertexArray, bind_vertex_array, kAny);
  GLW_COMMAND(IsVertexArray, is_vertex_array, kAny);
  GLW_COMMAND(VertexAttribDivisor, attrib_divisor, kProgrammable | kKeepsDrawState | kListed);
#define GLW_BOUND_AND_NAMED(bound_name, named_name, function)                        \
  GLW_COMMAND(bound_name, OnBound<function>::call, kProgrammable | kKeepsDrawState); \
  GLW_COMMAND(named_name, kOn<named_arrays, function>, kNamed)
  GLW_BOUND_AND_NAMED(VertexAttribFormat, VertexArrayAttribFormat, attrib_format);
  GLW_BOUND_AND_NAMED(VertexAttribIFormat, VertexArrayAttribIFormat, attrib_i_format);
  GLW_BOUND_AND_NAMED(VertexAttribLFormat, VertexArrayAttribLFormat, attrib_l_format);
  GLW_BOUND_AND_NAMED(VertexAttribBinding, VertexArrayAttribBinding, attrib_binding);
  GLW_BOUND_AND_NAMED(VertexBindingDivisor, VertexArrayBindingDivisor, binding_divisor);
  GLW_BOUND_AND_NAMED(BindVertexBuffer, VertexArrayVertexBuffer, vertex_buffer);
  GLW_BOUND_AND_NAMED(BindVertexBuffers, VertexArrayVertexBuffers, vertex_buffers);
  GLW_COMMAND(VertexArrayElementBuffer, kOn<named_arrays, element_buffer>, kNamed);
  GLW_COMMAND(EnableVertexArrayAttrib, kOn<named_arrays, enable_attrib>, kNamed);
  GLW_COMMAND(DisableVertexArrayAttrib, kOn<named_arrays, disable_attrib>, kNamed);
  GLW_COMMAND(GetVertexArrayiv, kOn<named_arrays, get_array>, kNamed);
  GLW_COMMAND(GetVertexArrayIndexediv, kOn<named_arrays, get_indexed>, kNamed);
  GLW_COMMAND(GetVertexArrayIndexed64iv, kOn<named_arrays, get_indexed_64>, kNamed);

  GLW_STATE(GL_VERTEX_ARRAY_BINDING, kEverywhere, ctx.vertex.array_object->name);
  GLW_STATE(GL_MAX_VERTEX_ATTRIB_BINDINGS, kProgrammable, kMaxGenericAttributes);
  GLW_STATE(GL_MAX_VERTEX_ATTRIB_RELATIVE_OFFSET, kProgrammable, kMaxRelativeOffset);
  GLW_STATE(GL_MAX_VERTEX_ATTRIB_STRIDE, kProgrammable, kMaxVertexStride);
  GLW_INDEXED_STATE(GL_VERTEX_BINDING_BUFFER, kProgrammable, kMaxGenericAttributes,
                    name_of(bound_binding(ctx, index).buffer.get()));
  GLW_INDEXED_STATE(GL_VERTEX_BINDING_OFFSET, kProgrammable, kMaxGenericAttributes,
                    bound_binding(ctx, index).offset);
  GLW_INDEXED_STATE(GL_VERTEX_BINDING_STRIDE, kProgrammable, kMaxGenericAttributes,
                    bound_binding(ctx, index).stride);
  GLW_INDEXED_STATE(GL_VERTEX_BINDING_DIVISOR, kProgrammable, kMaxGenericAttributes,
                    bound_binding(ctx, index).divisor);
  registry.client_attribute_group(GL_CLIENT_VERTEX_ARRAY_BIT, save_arrays);
}

}  // namespace glw::soft
