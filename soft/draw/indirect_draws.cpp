// The draws whose arguments come from a buffer, or from what transform feedback has recorded.
#include <limits>

#include "soft/context/registry.h"
#include "soft/draw/draw_calls.h"
#include "soft/draw/submit.h"
#include "soft/draw/topics.h"
#include "soft/draw/transform_feedback.h"

namespace glw::soft {
namespace {

// A compatibility context reads the commands from client memory if no buffer is bound.
const std::byte* commands_at(const Context& ctx, const void* pointer, std::uint64_t size) {
  const auto offset = reinterpret_cast<GLintptr>(pointer);
  if (!ctx.buffers.draw_indirect && ctx.dialect_bit == kCompat) {
    require_operation(pointer != nullptr || size == 0);
    return static_cast<const std::byte*>(pointer);
  }
  require_value(offset % 4 == 0);
  return command_bytes(ctx.buffers.draw_indirect.get(), offset, size).data();
}

GLsizei to_count(GLuint number) {
  return static_cast<GLsizei>(std::min<GLuint>(number, std::numeric_limits<GLsizei>::max()));
}

void check_arrays(const Context& ctx, bool indexed) {
  const VertexArrayObject& arrays = *ctx.vertex.array_object;
  require_operation(!indexed || arrays.element_buffer != nullptr);
  if (ctx.dialect.is_desktop()) return;
  require_operation(arrays.name != 0);
  for_each_attribute(arrays.enabled,
                     [&](int slot) { require_operation(arrays.binding_of(slot).buffer != nullptr); });
}

// `most` commands must fit in the buffer, though only `count` are drawn.
void draw_commands(Context& ctx, GLenum mode, std::optional<GLenum> type, const void* pointer, GLsizei count,
                   GLsizei most, GLsizei stride) {
  require_value(most >= 0 && stride >= 0 && stride % 4 == 0);
  const DrawCall empty = {.mode = mode, .count = 0, .index_type = type};
  draw_now(ctx, {&empty, 1});
  check_arrays(ctx, type.has_value());

  const std::size_t size = (type ? 5 : 4) * sizeof(GLuint);
  const std::size_t step = stride != 0 ? stride : size;
  const std::byte* commands = commands_at(ctx, pointer, most == 0 ? 0 : (most - 1) * step + size);
  for (GLsizei i = 0; i < count; ++i) {
    // The count, the instances and the first vertex or index; then the base vertex, if there are indices;
    // then the base instance.
    std::array<GLuint, 5> words{};
    std::memcpy(words.data(), commands + i * step, size);
    const DrawCall call = {
        .mode = mode,
        .count = to_count(words[0]),
        .first = type ? static_cast<GLint>(words[3]) : to_count(words[2]),
        .index_type = type,
        .indices = reinterpret_cast<const void*>(type ? std::uintptr_t{words[2]} * index_bytes(*type) : 0),
        .instances = to_count(words[1]),
        .base_instance = words[type ? 4 : 3],
        .draw_id = static_cast<GLuint>(i)};
    draw_now(ctx, {&call, 1});
  }
}

GLsizei count_in_buffer(const Context& ctx, GLintptr offset, GLsizei most) {
  require_value(offset % 4 == 0 && most >= 0);
  GLuint count = 0;
  std::memcpy(&count, command_bytes(ctx.buffers.parameter.get(), offset, sizeof count).data(), sizeof count);
  require_operation(ctx.buffers.draw_indirect != nullptr);
  return std::min(to_count(count), most);
}

void many_arrays(Context& ctx, GLenum mode, const void* commands, GLsizei count, GLsizei stride) {
  draw_commands(ctx, mode, std::nullopt, commands, count, count, stride);
}
void many_elements(Context& ctx, GLenum mode, GLenum type, const void* commands, GLsizei count,
                   GLsizei stride) {
  draw_commands(ctx, mode, type, commands, count, count, stride);
}
void arrays(Context& ctx, GLenum mode, const void* command) { many_arrays(ctx, mode, command, 1, 0); }
void elements(Context& ctx, GLenum mode, GLenum type, const void* command) {
  many_elements(ctx, mode, type, command, 1, 0);
}

void counted_arrays(Context& ctx, GLenum mode, const void* commands, GLintptr count_offset, GLsizei most,
                    GLsizei stride) {
  draw_commands(ctx, mode, std::nullopt, commands, count_in_buffer(ctx, count_offset, most), most, stride);
}

void counted_elements(Context& ctx, GLenum mode, GLenum type, const void* commands, GLintptr count_offset,
                      GLsizei most, GLsizei stride) {
  draw_commands(ctx, mode, type, commands, count_in_buffer(ctx, count_offset, most), most, stride);
}

void stream_instanced(Context& ctx, GLenum mode, GLuint name, GLuint stream, GLsizei instances) {
  const TransformFeedbackState& state = *ctx.draw.transform_feedback;
  const std::shared_ptr<FeedbackObject> object = name == 0 ? state.default_object : state.objects.find(name);
  validate_mode(ctx, mode);
  require_value(object != nullptr && stream < pipeline::kMaxStreams && instances >= 0);
  require_operation(object->has_ended);
  const DrawCall call = {
      .mode = mode, .count = static_cast<GLsizei>(object->vertices_at_end[stream]), .instances = instances};
  draw_now(ctx, {&call, 1});
}

void feedback_stream(Context& ctx, GLenum mode, GLuint name, GLuint stream) {
  stream_instanced(ctx, mode, name, stream, 1);
}
void feedback_instanced(Context& ctx, GLenum mode, GLuint name, GLsizei instances) {
  stream_instanced(ctx, mode, name, 0, instances);
}
void feedback(Context& ctx, GLenum mode, GLuint name) { stream_instanced(ctx, mode, name, 0, 1); }

}  // namespace

void register_indirect_draws(Registry& registry) {
  constexpr Traits kTraits = kProgrammable | kKeepsDrawState;
  GLW_COMMAND(DrawArraysIndirect, arrays, kTraits);
  GLW_COMMAND(DrawElementsIndirect, elements, kTraits);
  GLW_COMMAND(MultiDrawArraysIndirect, many_arrays, kTraits);
  GLW_COMMAND(MultiDrawElementsIndirect, many_elements, kTraits);
  GLW_COMMAND(MultiDrawArraysIndirectCount, counted_arrays, kTraits);
  GLW_COMMAND(MultiDrawElementsIndirectCount, counted_elements, kTraits);
  GLW_COMMAND(DrawTransformFeedback, feedback, kTraits | kListed);
  GLW_COMMAND(DrawTransformFeedbackStream, feedback_stream, kTraits | kListed);
  GLW_COMMAND(DrawTransformFeedbackInstanced, feedback_instanced, kTraits | kListed);
  GLW_COMMAND(DrawTransformFeedbackStreamInstanced, stream_instanced, kTraits | kListed);
}

}  // namespace glw::soft
