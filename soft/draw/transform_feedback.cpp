#include "soft/draw/transform_feedback.h"

#include "soft/context/registry.h"
#include "soft/draw/topics.h"
#include "soft/glsl/limits.h"
#include "soft/pipeline/renderer.h"
#include "soft/program/objects.h"

namespace glw::soft {
namespace {

FeedbackObject& bound_object(Context& ctx) { return *ctx.draw.transform_feedback->bound; }

void gen_objects(Context& ctx, GLsizei count, GLuint* names) {
  ctx.draw.transform_feedback->objects.generate(count, names);
}

void create_objects(Context& ctx, GLsizei count, GLuint* names) {
  ctx.draw.transform_feedback->objects.generate_and_create(count, names);
}

GLboolean is_object(Context& ctx, GLuint name) {
  return ctx.draw.transform_feedback->objects.find(name) ? GL_TRUE : GL_FALSE;
}

void bind_object(Context& ctx, GLenum target, GLuint name) {
  TransformFeedbackState& state = *ctx.draw.transform_feedback;
  require_enum(target, {GL_TRANSFORM_FEEDBACK});
  require_operation(!state.bound->is_recording() && (name == 0 || state.objects.is_reserved(name)));
  std::swap(state.bound->ranges, ctx.buffers.feedback_ranges);
  state.bound = name == 0 ? state.default_object : state.objects.create(name);
  std::swap(state.bound->ranges, ctx.buffers.feedback_ranges);
  ctx.buffers.feedback_active = state.bound->is_active();
}

void delete_objects(Context& ctx, GLsizei count, const GLuint* names) {
  TransformFeedbackState& state = *ctx.draw.transform_feedback;
  state.objects.remove(count, names, [&](const std::shared_ptr<FeedbackObject>& object) {
    require_operation(!object->is_active());
    if (object == state.bound) bind_object(ctx, GL_TRANSFORM_FEEDBACK, 0);
  });
}

void begin(Context& ctx, GLenum primitive) {
  FeedbackObject& object = bound_object(ctx);
  require_enum(primitive, {GL_POINTS, GL_LINES, GL_TRIANGLES});
  const Program* program = last_vertex_program(ctx);
  require_operation(!object.is_active() && program != nullptr &&
                    !program->executable->feedback_buffers.empty());
  for (const glsl::Resource& buffer : program->executable->feedback_buffers)
    require_operation(ctx.buffers.feedback_ranges[buffer.binding].buffer != nullptr);
  object.program = program_named(ctx, program->name);
  ++object.program->feedback_uses;
  object.primitive = primitive;
  object.paused = false;
  object.vertices_written = {};
  ctx.buffers.feedback_active = true;
}

void end(Context& ctx) {
  FeedbackObject& object = bound_object(ctx);
  require_operation(object.is_active());
  object.has_ended = true;
  object.vertices_at_end = object.vertices_written;
  --object.program->feedback_uses;
  release_program(ctx, object.program);
  object.paused = false;
  ctx.buffers.feedback_active = false;
}

void pause(Context& ctx) {
  require_operation(bound_object(ctx).is_recording());
  bound_object(ctx).paused = true;
}

void resume(Context& ctx) {
  FeedbackObject& object = bound_object(ctx);
  require_operation(object.paused && object.program.get() == last_vertex_program(ctx));
  object.paused = false;
}

FeedbackObject& named_object(Context& ctx, GLuint name) {
  return name == 0 ? *ctx.draw.transform_feedback->default_object
                   : ctx.draw.transform_feedback->objects.get(name);
}

BufferRange& named_range(Context& ctx, GLuint name, GLuint index) {
  FeedbackObject& object = named_object(ctx, name);
  require_value(index < kMaxFeedbackBuffers);
  return (&object == &bound_object(ctx) ? ctx.buffers.feedback_ranges : object.ranges)[index];
}

void attach(Context& ctx, GLuint name, GLuint index, GLuint buffer, GLintptr offset, GLsizeiptr size) {
  BufferRange& range = named_range(ctx, name, index);
  require_operation(!named_object(ctx, name).is_active());
  require_value(buffer == 0 || ctx.shared->buffers.find(buffer));
  range = {ctx.shared->buffers.find(buffer), offset, size};
}

void buffer_base(Context& ctx, GLuint name, GLuint index, GLuint buffer) {
  attach(ctx, name, index, buffer, 0, 0);
}

void buffer_range(Context& ctx, GLuint name, GLuint index, GLuint buffer, GLintptr offset, GLsizeiptr size) {
  require_value(offset >= 0 && size > 0 && offset % 4 == 0 && size % 4 == 0);
  attach(ctx, name, index, buffer, offset, size);
}

void get_object(Context& ctx, GLuint id, GLenum name, GLint* out) {
  const FeedbackObject& object = named_object(ctx, id);
  require_enum(name, {GL_TRANSFORM_FEEDBACK_PAUSED, GL_TRANSFORM_FEEDBACK_ACTIVE});
  Values(name == GL_TRANSFORM_FEEDBACK_PAUSED ? object.paused : object.is_active()).store(out);
}

void get_buffer(Context& ctx, GLuint id, GLenum name, GLuint index, GLint* out) {
  const BufferRange& range = named_range(ctx, id, index);
  require_enum(name, {GL_TRANSFORM_FEEDBACK_BUFFER_BINDING});
  Values(name_of(range.buffer.get())).store(out);
}

void get_range(Context& ctx, GLuint id, GLenum name, GLuint index, GLint64* out) {
  const BufferRange& range = named_range(ctx, id, index);
  require_enum(name, {GL_TRANSFORM_FEEDBACK_BUFFER_START, GL_TRANSFORM_FEEDBACK_BUFFER_SIZE});
  Values(name == GL_TRANSFORM_FEEDBACK_BUFFER_START ? range.offset : range.size).store(out);
}

}  // namespace

std::vector<pipeline::FeedbackBuffer> feedback_space(Context& ctx) {
  const FeedbackObject& object = bound_object(ctx);
  std::vector<pipeline::FeedbackBuffer> buffers;
  const glsl::Executable& executable = *object.program->executable;
  for (const glsl::Resource& buffer : executable.feedback_buffers) {
    const auto& [slots, stream] = executable.feedback[buffer.binding];
    const BufferRange& range = ctx.buffers.feedback_ranges[buffer.binding];
    const std::span<std::byte> all = range.buffer ? range.bytes() : std::span<std::byte>();
    ctx.renderer().settle(all);
    buffers.push_back(
        {all.subspan(std::min<std::uint64_t>(object.vertices_written[stream] * 4 * slots.size(), all.size())),
         slots, stream});
  }
  return buffers;
}

void register_transform_feedback(Registry& registry) {
  constexpr Traits kAny = kProgrammable | kKeepsDrawState;
  constexpr Traits kNamed = kDesktop | kKeepsDrawState;
  GLW_COMMAND(GenTransformFeedbacks, gen_objects, kAny);
  GLW_COMMAND(DeleteTransformFeedbacks, delete_objects, kAny);
  GLW_COMMAND(IsTransformFeedback, is_object, kAny);
  GLW_COMMAND(BindTransformFeedback, bind_object, kAny | kListed);
  GLW_COMMAND(BeginTransformFeedback, begin, kAny | kListed);
  GLW_COMMAND(EndTransformFeedback, end, kAny | kListed);
  GLW_COMMAND(PauseTransformFeedback, pause, kAny | kListed);
  GLW_COMMAND(ResumeTransformFeedback, resume, kAny | kListed);
  GLW_COMMAND(CreateTransformFeedbacks, create_objects, kNamed);
  GLW_COMMAND(TransformFeedbackBufferBase, buffer_base, kNamed);
  GLW_COMMAND(TransformFeedbackBufferRange, buffer_range, kNamed);
  GLW_COMMAND(GetTransformFeedbackiv, get_object, kNamed);
  GLW_COMMAND(GetTransformFeedbacki_v, get_buffer, kNamed);
  GLW_COMMAND(GetTransformFeedbacki64_v, get_range, kNamed);
  GLW_STATE(GL_TRANSFORM_FEEDBACK_BINDING, kProgrammable, bound_object(ctx).name);
  GLW_STATE(GL_TRANSFORM_FEEDBACK_ACTIVE, kProgrammable, bound_object(ctx).is_active());
  GLW_STATE(GL_TRANSFORM_FEEDBACK_PAUSED, kProgrammable, bound_object(ctx).paused);
  registry.limits({GL_MAX_TRANSFORM_FEEDBACK_SEPARATE_ATTRIBS, GL_MAX_TRANSFORM_FEEDBACK_BUFFERS},
                  kMaxFeedbackBuffers);
  registry.limits({GL_MAX_VERTEX_STREAMS}, pipeline::kMaxStreams);
  GLW_STATE(GL_MAX_TRANSFORM_FEEDBACK_SEPARATE_COMPONENTS, kProgrammable, glsl::kMaxFeedbackComponents);
  GLW_STATE(GL_MAX_TRANSFORM_FEEDBACK_INTERLEAVED_COMPONENTS, kProgrammable, glsl::kMaxFeedbackComponents);
}

}  // namespace glw::soft
