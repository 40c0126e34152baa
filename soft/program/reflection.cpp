// glGetProgram, and the queries about one kind of variable each, which came before the general ones of
// resources.cpp.
#include <algorithm>

#include "soft/context/registry.h"
#include "soft/draw/topics.h"
#include "soft/program/resources.h"

namespace glw::soft {
namespace {

using glsl::Executable;
using glsl::Stage;

// The older name of a property, and its name for glGetProgramResourceiv.
using Synonyms = std::initializer_list<std::pair<GLenum, GLenum>>;

GLenum translated(GLenum name, Synonyms synonyms) {
  for (const auto& [older, general] : synonyms) {
    if (older == name) return general;
  }
  reject_enum(name);
}

// Attributes and fragment outputs count only if the program has that stage.
Interface interface_of(const Executable& executable, GLenum kind) {
  const bool lacks_stage = (kind == GL_PROGRAM_INPUT && !executable.has(Stage::kVertex)) ||
                           (kind == GL_PROGRAM_OUTPUT && !executable.has(Stage::kFragment));
  return {lacks_stage ? executable_or_empty(Program()) : executable, kind};
}

Interface interface_of(Context& ctx, GLuint program, GLenum kind) {
  return interface_of(executable_or_empty(*program_named(ctx, program)), kind);
}

template <GLenum kKind>
void get_name(Context& ctx, GLuint program, GLuint index, GLsizei capacity, GLsizei* length, GLchar* name) {
  return_string(interface_of(ctx, program, kKind).name(index), capacity, length, name);
}

template <GLenum kKind>
void get_active(Context& ctx, GLuint program, GLuint index, GLsizei capacity, GLsizei* length, GLint* size,
                GLenum* type, GLchar* name) {
  get_name<kKind>(ctx, program, index, capacity, length, name);
  const Interface interface = interface_of(ctx, program, kKind);
  interface.property(index, GL_ARRAY_SIZE).store(size);
  interface.property(index, GL_TYPE).store(type);
}

template <GLenum kKind>
GLint get_location(Context& ctx, GLuint program, const GLchar* name) {
  return interface_of(executable_to_search(ctx, program, true), kKind).location_of(name);
}

GLint get_frag_data_index(Context& ctx, GLuint program, const GLchar* name) {
  return interface_of(executable_to_search(ctx, program, true), GL_PROGRAM_OUTPUT).location_index_of(name);
}

void get_uniform_indices(Context& ctx, GLuint program, GLsizei count, const GLchar* const* names,
                         GLuint* indices) {
  const Interface uniforms = interface_of(ctx, program, GL_UNIFORM);
  require_value(count >= 0);
  for (GLsizei i = 0; i < count && names != nullptr && indices != nullptr; ++i)
    indices[i] = uniforms.index_of(names[i]);
}

void get_active_uniforms(Context& ctx, GLuint program, GLsizei count, const GLuint* indices, GLenum name,
                         GLint* out) {
  require_value(count >= 0);
  const Interface uniforms = interface_of(ctx, program, GL_UNIFORM);
  const GLenum property =
      translated(name, {{GL_UNIFORM_TYPE, GL_TYPE},
                        {GL_UNIFORM_SIZE, GL_ARRAY_SIZE},
                        {GL_UNIFORM_NAME_LENGTH, GL_NAME_LENGTH},
                        {GL_UNIFORM_BLOCK_INDEX, GL_BLOCK_INDEX},
                        {GL_UNIFORM_OFFSET, GL_OFFSET},
                        {GL_UNIFORM_ARRAY_STRIDE, GL_ARRAY_STRIDE},
                        {GL_UNIFORM_MATRIX_STRIDE, GL_MATRIX_STRIDE},
                        {GL_UNIFORM_IS_ROW_MAJOR, GL_IS_ROW_MAJOR},
                        {GL_UNIFORM_ATOMIC_COUNTER_BUFFER_INDEX, GL_ATOMIC_COUNTER_BUFFER_INDEX}});
  std::vector<double> numbers;
  for (GLsizei i = 0; i < count && indices != nullptr; ++i)
    numbers.push_back(uniforms.property(indices[i], property).numbers()[0]);
  Values(std::move(numbers)).store(out);
}

GLuint get_uniform_block_index(Context& ctx, GLuint program, const GLchar* name) {
  return Interface(executable_to_search(ctx, program, false), GL_UNIFORM_BLOCK).index_of(name);
}

#define GLW_BUFFER_SYNONYMS(prefix)                                                             \
  {prefix##_BINDING, GL_BUFFER_BINDING}, {prefix##_DATA_SIZE, GL_BUFFER_DATA_SIZE},             \
      {prefix##_REFERENCED_BY_VERTEX_SHADER, GL_REFERENCED_BY_VERTEX_SHADER},                   \
      {prefix##_REFERENCED_BY_TESS_CONTROL_SHADER, GL_REFERENCED_BY_TESS_CONTROL_SHADER},       \
      {prefix##_REFERENCED_BY_TESS_EVALUATION_SHADER, GL_REFERENCED_BY_TESS_EVALUATION_SHADER}, \
      {prefix##_REFERENCED_BY_GEOMETRY_SHADER, GL_REFERENCED_BY_GEOMETRY_SHADER},               \
      {prefix##_REFERENCED_BY_FRAGMENT_SHADER, GL_REFERENCED_BY_FRAGMENT_SHADER}, {             \
    prefix##_REFERENCED_BY_COMPUTE_SHADER, GL_REFERENCED_BY_COMPUTE_SHADER                      \
  }

void get_active_uniform_block(Context& ctx, GLuint program, GLuint index, GLenum name, GLint* out) {
  const Interface blocks = interface_of(ctx, program, GL_UNIFORM_BLOCK);
  require_value(index < blocks.size());
  const GLenum property = translated(name, {GLW_BUFFER_SYNONYMS(GL_UNIFORM_BLOCK),
                                            {GL_UNIFORM_BLOCK_NAME_LENGTH, GL_NAME_LENGTH},
                                            {GL_UNIFORM_BLOCK_ACTIVE_UNIFORMS, GL_NUM_ACTIVE_VARIABLES},
                                            {GL_UNIFORM_BLOCK_ACTIVE_UNIFORM_INDICES, GL_ACTIVE_VARIABLES}});
  blocks.property(index, property).store(out);
}

void get_active_counter_buffer(Context& ctx, GLuint program, GLuint index, GLenum name, GLint* out) {
  const Interface buffers = interface_of(ctx, program, GL_ATOMIC_COUNTER_BUFFER);
  require_value(index < buffers.size());
  const GLenum property =
      translated(name, {GLW_BUFFER_SYNONYMS(GL_ATOMIC_COUNTER_BUFFER),
                        {GL_ATOMIC_COUNTER_BUFFER_ACTIVE_ATOMIC_COUNTERS, GL_NUM_ACTIVE_VARIABLES},
                        {GL_ATOMIC_COUNTER_BUFFER_ACTIVE_ATOMIC_COUNTER_INDICES, GL_ACTIVE_VARIABLES}});
  buffers.property(index, property).store(out);
}

template <auto kBlocks>
void block_binding(Context& ctx, GLuint program, GLuint index, GLuint binding) {
  require_value(index < (executable_or_empty(*program_named(ctx, program)).*kBlocks).size() &&
                binding < kMaxIndexedBindings);
  (linked_executable(ctx, program).*kBlocks)[index].binding = binding;
}

Values stage_property(const Executable& executable, GLenum name) {
  const auto modes = [&executable](Stage stage) -> const glsl::ExecutionModes& {
    require_operation(executable.has(stage));
    return executable.modes(stage);
  };
  switch (name) {
    case GL_GEOMETRY_VERTICES_OUT: return modes(Stage::kGeometry).max_vertices;
    case GL_GEOMETRY_INPUT_TYPE: return modes(Stage::kGeometry).input_primitive;
    case GL_GEOMETRY_OUTPUT_TYPE: return modes(Stage::kGeometry).output_primitive;
    case GL_GEOMETRY_SHADER_INVOCATIONS: return modes(Stage::kGeometry).invocations;
    case GL_TESS_CONTROL_OUTPUT_VERTICES: return modes(Stage::kTessControl).max_vertices;
    case GL_TESS_GEN_MODE: return modes(Stage::kTessEvaluation).tessellation.domain;
    case GL_TESS_GEN_SPACING: return modes(Stage::kTessEvaluation).tessellation.spacing;
    case GL_TESS_GEN_VERTEX_ORDER:
      return modes(Stage::kTessEvaluation).tessellation.clockwise ? GL_CW : GL_CCW;
    case GL_TESS_GEN_POINT_MODE: return modes(Stage::kTessEvaluation).tessellation.points;
    case GL_COMPUTE_WORK_GROUP_SIZE: return modes(Stage::kCompute).workgroup_size;
    default: reject_enum(name);
  }
}

Values program_property(const Program& program, GLenum name) {
  const Executable& executable = executable_or_empty(program);
  const auto list = [&executable](GLenum kind) { return interface_of(executable, kind); };
  switch (name) {
    case GL_DELETE_STATUS: return program.delete_pending;
    case GL_LINK_STATUS: return program.linked;
    case GL_COMPLETION_STATUS_KHR: return true;
    case GL_VALIDATE_STATUS: return program.validated;
    case GL_INFO_LOG_LENGTH: return reported_length(program.log);
    case GL_ATTACHED_SHADERS: return program.shaders.size();
    case GL_ACTIVE_ATTRIBUTES: return list(GL_PROGRAM_INPUT).size();
    case GL_ACTIVE_ATTRIBUTE_MAX_LENGTH: return list(GL_PROGRAM_INPUT).longest_name();
    case GL_ACTIVE_UNIFORMS: return list(GL_UNIFORM).size();
    case GL_ACTIVE_UNIFORM_MAX_LENGTH: return list(GL_UNIFORM).longest_name();
    case GL_ACTIVE_UNIFORM_BLOCKS: return list(GL_UNIFORM_BLOCK).size();
    case GL_ACTIVE_UNIFORM_BLOCK_MAX_NAME_LENGTH: return list(GL_UNIFORM_BLOCK).longest_name();
    case GL_ACTIVE_ATOMIC_COUNTER_BUFFERS: return list(GL_ATOMIC_COUNTER_BUFFER).size();
    case GL_TRANSFORM_FEEDBACK_BUFFER_MODE: return program.settings.feedback_mode;
    case GL_TRANSFORM_FEEDBACK_VARYINGS: return list(GL_TRANSFORM_FEEDBACK_VARYING).size();
    case GL_TRANSFORM_FEEDBACK_VARYING_MAX_LENGTH: return list(GL_TRANSFORM_FEEDBACK_VARYING).longest_name();
    case GL_PROGRAM_BINARY_RETRIEVABLE_HINT: return program.binary_hint;
    case GL_PROGRAM_SEPARABLE: return program.settings.separable;
    case GL_PROGRAM_BINARY_LENGTH: return program_binary_of(program).size();
    default: return stage_property(executable, name);
  }
}

}  // namespace

void get_program(Context& ctx, GLuint id, GLenum name, GLint* out) {
  program_property(*program_named(ctx, id), name).store(out);
}

void register_reflection(Registry& registry) {
  constexpr Traits kTraits = kProgrammable | kKeepsDrawState;
  GLW_COMMAND(GetProgramiv, get_program, kTraits);
  GLW_COMMAND(GetActiveAttrib, get_active<GL_PROGRAM_INPUT>, kTraits);
  GLW_COMMAND(GetActiveUniform, get_active<GL_UNIFORM>, kTraits);
  GLW_COMMAND(GetTransformFeedbackVarying, get_active<GL_TRANSFORM_FEEDBACK_VARYING>, kTraits);
  GLW_COMMAND(GetActiveUniformName, get_name<GL_UNIFORM>, kTraits);
  GLW_COMMAND(GetActiveUniformBlockName, get_name<GL_UNIFORM_BLOCK>, kTraits);
  GLW_COMMAND(GetAttribLocation, get_location<GL_PROGRAM_INPUT>, kTraits);
  GLW_COMMAND(GetFragDataLocation, get_location<GL_PROGRAM_OUTPUT>, kTraits);
  GLW_COMMAND(GetFragDataIndex, get_frag_data_index, kTraits);
  GLW_COMMAND(GetUniformLocation, get_location<GL_UNIFORM>, kTraits);
  GLW_COMMAND(GetUniformIndices, get_uniform_indices, kTraits);
  GLW_COMMAND(GetActiveUniformsiv, get_active_uniforms, kTraits);
  GLW_COMMAND(GetUniformBlockIndex, get_uniform_block_index, kTraits);
  GLW_COMMAND(GetActiveUniformBlockiv, get_active_uniform_block, kTraits);
  GLW_COMMAND(GetActiveAtomicCounterBufferiv, get_active_counter_buffer, kTraits);
  GLW_COMMAND(UniformBlockBinding, block_binding<&Executable::blocks>, kTraits | kListed);
  GLW_COMMAND(ShaderStorageBlockBinding, block_binding<&Executable::storage_blocks>, kTraits);
}

}  // namespace glw::soft
