// What a program can learn about a linked program object: its attributes, outputs, uniforms and blocks.
#include <algorithm>

#include "soft/context/registry.h"
#include "soft/draw/topics.h"
#include "soft/program/objects.h"

namespace glw::soft {
namespace {

using glsl::Executable;
using glsl::Resource;
using glsl::Uniform;
using glsl::UniformBlock;

std::string reported_name(const Uniform& uniform) {
  return uniform.array_size == 0 ? uniform.name : uniform.name + "[0]";
}
std::string reported_name(const Resource& resource) { return resource.name; }
std::string reported_name(const UniformBlock& block) { return block.name; }

template <typename T>
std::size_t longest_name(const std::vector<T>& items) {
  std::size_t longest = 0;
  for (const T& item : items) longest = std::max(longest, reported_length(reported_name(item)));
  return longest;
}

template <auto kList>
const auto& item_at(Context& ctx, GLuint program, GLuint index) {
  const auto& items = executable_or_empty(*program_named(ctx, program)).*kList;
  require_value(index < items.size());
  return items[index];
}

// The item that "name" or "name[3]" refers to, and the element; null if there is none.
template <typename T>
std::pair<const T*, int> find_element(const std::vector<T>& items, const GLchar* name) {
  if (name == nullptr) return {};
  const auto [base, subscript] = glsl::split_subscript(name);
  for (const T& item : items) {
    if (item.name == name) return {&item, 0};
    if (item.name == base && subscript < item.array_size) return {&item, subscript.value_or(0)};
  }
  return {};
}

template <auto kList>
void get_active(Context& ctx, GLuint program, GLuint index, GLsizei capacity, GLsizei* length, GLint* size,
                GLenum* type, GLchar* name) {
  const auto& item = item_at<kList>(ctx, program, index);
  return_string(reported_name(item), capacity, length, name);
  if (size != nullptr) *size = std::max(item.array_size, 1);
  if (type != nullptr) *type = item.type;
}

template <auto kList>
void get_name(Context& ctx, GLuint program, GLuint index, GLsizei capacity, GLsizei* length, GLchar* name) {
  return_string(reported_name(item_at<kList>(ctx, program, index)), capacity, length, name);
}

template <auto kList>
GLint get_location(Context& ctx, GLuint program, const GLchar* name) {
  const auto [item, element] = find_element(executable_to_search(ctx, program, true).*kList, name);
  return item == nullptr || item->location < 0 ? -1 : item->location + element * item->locations_per_element;
}

GLint get_frag_data_index(Context& ctx, GLuint program, const GLchar* name) {
  const Resource* output =
      find_element(executable_to_search(ctx, program, true).fragment_outputs, name).first;
  return output == nullptr ? -1 : output->index;
}

GLint get_uniform_location(Context& ctx, GLuint program, const GLchar* name) {
  const auto [uniform, element] = find_element(executable_to_search(ctx, program, true).uniforms, name);
  return uniform == nullptr || uniform->location < 0 ? -1 : uniform->location + element;
}

void get_uniform_indices(Context& ctx, GLuint program, GLsizei count, const GLchar* const* names,
                         GLuint* indices) {
  const std::vector<Uniform>& uniforms = executable_or_empty(*program_named(ctx, program)).uniforms;
  require_value(count >= 0);
  for (GLsizei i = 0; i < count && names != nullptr && indices != nullptr; ++i) {
    const auto [uniform, element] = find_element(uniforms, names[i]);
    indices[i] = uniform == nullptr || element != 0 ? GL_INVALID_INDEX : uniform - uniforms.data();
  }
}

double uniform_property(const Uniform& uniform, GLenum name) {
  switch (name) {
    case GL_UNIFORM_TYPE: return uniform.type;
    case GL_UNIFORM_SIZE: return std::max(uniform.array_size, 1);
    case GL_UNIFORM_NAME_LENGTH: return static_cast<double>(reported_length(reported_name(uniform)));
    case GL_UNIFORM_BLOCK_INDEX: return uniform.block;
    case GL_UNIFORM_OFFSET: return uniform.offset;
    case GL_UNIFORM_ARRAY_STRIDE: return uniform.array_stride;
    case GL_UNIFORM_MATRIX_STRIDE: return uniform.matrix_stride;
    case GL_UNIFORM_IS_ROW_MAJOR: return uniform.row_major ? 1 : 0;
    default: reject_enum(name);
  }
}

void get_active_uniforms(Context& ctx, GLuint program, GLsizei count, const GLuint* indices, GLenum name,
                         GLint* out) {
  require_value(count >= 0);
  program_named(ctx, program);
  std::vector<double> numbers;
  for (GLsizei i = 0; i < count && indices != nullptr; ++i) {
    numbers.push_back(uniform_property(item_at<&Executable::uniforms>(ctx, program, indices[i]), name));
  }
  Values(std::move(numbers)).store(out);
}

GLuint get_uniform_block_index(Context& ctx, GLuint program, const GLchar* name) {
  const std::vector<UniformBlock>& blocks = executable_to_search(ctx, program, false).blocks;
  for (GLuint index = 0; index < blocks.size() && name != nullptr; ++index) {
    if (blocks[index].name == name || blocks[index].name == name + std::string("[0]")) return index;
  }
  return GL_INVALID_INDEX;
}

Values block_property(const UniformBlock& block, GLenum name) {
  const auto is_in = [&](glsl::Stage stage) { return block.stages >> static_cast<int>(stage) & 1; };
  switch (name) {
    case GL_UNIFORM_BLOCK_BINDING: return block.binding;
    case GL_UNIFORM_BLOCK_DATA_SIZE: return block.bytes;
    case GL_UNIFORM_BLOCK_NAME_LENGTH: return reported_length(block.name);
    case GL_UNIFORM_BLOCK_ACTIVE_UNIFORMS: return block.uniforms.size();
    case GL_UNIFORM_BLOCK_ACTIVE_UNIFORM_INDICES:
      return Values(std::vector<double>(block.uniforms.begin(), block.uniforms.end()));
    case GL_UNIFORM_BLOCK_REFERENCED_BY_VERTEX_SHADER: return is_in(glsl::Stage::kVertex);
    case GL_UNIFORM_BLOCK_REFERENCED_BY_GEOMETRY_SHADER: return is_in(glsl::Stage::kGeometry);
    case GL_UNIFORM_BLOCK_REFERENCED_BY_FRAGMENT_SHADER: return is_in(glsl::Stage::kFragment);
    default: reject_enum(name);
  }
}

void get_active_uniform_block(Context& ctx, GLuint program, GLuint index, GLenum name, GLint* out) {
  block_property(item_at<&Executable::blocks>(ctx, program, index), name).store(out);
}

void uniform_block_binding(Context& ctx, GLuint program, GLuint index, GLuint binding) {
  item_at<&Executable::blocks>(ctx, program, index);
  require_value(binding < kMaxUniformBufferBindings);
  linked_executable(ctx, program).blocks[index].binding = binding;
}

const Executable& with_geometry(const Executable& executable) {
  require_operation(executable.has(glsl::Stage::kGeometry));
  return executable;
}

Values program_property(const Program& program, GLenum name) {
  const Executable& executable = executable_or_empty(program);
  switch (name) {
    case GL_DELETE_STATUS: return program.delete_pending;
    case GL_LINK_STATUS: return program.linked;
    case GL_VALIDATE_STATUS: return program.validated;
    case GL_INFO_LOG_LENGTH: return reported_length(program.log);
    case GL_ATTACHED_SHADERS: return program.shaders.size();
    case GL_ACTIVE_ATTRIBUTES: return executable.attributes.size();
    case GL_ACTIVE_ATTRIBUTE_MAX_LENGTH: return longest_name(executable.attributes);
    case GL_ACTIVE_UNIFORMS: return executable.uniforms.size();
    case GL_ACTIVE_UNIFORM_MAX_LENGTH: return longest_name(executable.uniforms);
    case GL_ACTIVE_UNIFORM_BLOCKS: return executable.blocks.size();
    case GL_ACTIVE_UNIFORM_BLOCK_MAX_NAME_LENGTH: return longest_name(executable.blocks);
    case GL_TRANSFORM_FEEDBACK_BUFFER_MODE: return program.settings.feedback_mode;
    case GL_TRANSFORM_FEEDBACK_VARYINGS: return executable.feedback_varyings.size();
    case GL_TRANSFORM_FEEDBACK_VARYING_MAX_LENGTH: return longest_name(executable.feedback_varyings);
    case GL_GEOMETRY_VERTICES_OUT: return with_geometry(executable).geometry_vertices;
    case GL_GEOMETRY_INPUT_TYPE: return with_geometry(executable).geometry_input;
    case GL_GEOMETRY_OUTPUT_TYPE: return with_geometry(executable).geometry_output;
    case GL_PROGRAM_BINARY_RETRIEVABLE_HINT: return program.binary_hint;
    case GL_PROGRAM_SEPARABLE: return program.settings.separable;
    case GL_PROGRAM_BINARY_LENGTH: return 0;
    default: reject_enum(name);
  }
}

}  // namespace

void get_program(Context& ctx, GLuint id, GLenum name, GLint* out) {
  program_property(*program_named(ctx, id), name).store(out);
}

void register_reflection(Registry& registry) {
  constexpr Traits kTraits = kProgrammable | kKeepsDrawState;
  GLW_COMMAND(GetProgramiv, get_program, kTraits);
  GLW_COMMAND(GetActiveAttrib, get_active<&Executable::attributes>, kTraits);
  GLW_COMMAND(GetActiveUniform, get_active<&Executable::uniforms>, kTraits);
  GLW_COMMAND(GetTransformFeedbackVarying, get_active<&Executable::feedback_varyings>, kTraits);
  GLW_COMMAND(GetActiveUniformName, get_name<&Executable::uniforms>, kTraits);
  GLW_COMMAND(GetActiveUniformBlockName, get_name<&Executable::blocks>, kTraits);
  GLW_COMMAND(GetAttribLocation, get_location<&Executable::attributes>, kTraits);
  GLW_COMMAND(GetFragDataLocation, get_location<&Executable::fragment_outputs>, kTraits);
  GLW_COMMAND(GetFragDataIndex, get_frag_data_index, kTraits);
  GLW_COMMAND(GetUniformLocation, get_uniform_location, kTraits);
  GLW_COMMAND(GetUniformIndices, get_uniform_indices, kTraits);
  GLW_COMMAND(GetActiveUniformsiv, get_active_uniforms, kTraits);
  GLW_COMMAND(GetUniformBlockIndex, get_uniform_block_index, kTraits);
  GLW_COMMAND(GetActiveUniformBlockiv, get_active_uniform_block, kTraits);
  GLW_COMMAND(UniformBlockBinding, uniform_block_binding, kTraits | kListed);
}

}  // namespace glw::soft
