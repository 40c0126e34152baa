#include "soft/program/resources.h"

#include <algorithm>

#include "soft/context/registry.h"
#include "soft/draw/topics.h"

namespace glw::soft {
namespace {

using glsl::Resource;

// Sets of interfaces.
enum Kinds : unsigned {
  kUniforms = 1U << 0,
  kBufferVariables = 1U << 1,
  kInputs = 1U << 2,
  kOutputs = 1U << 3,
  kBlocks = 1U << 4,
  kCounterBuffers = 1U << 5,
  kFeedbackVaryings = 1U << 6,
  kFeedbackBuffers = 1U << 7,
  kSubroutines = 1U << 8,
  kSubroutineUniforms = 1U << 9,

  kInBlocks = kUniforms | kBufferVariables,
  kPorts = kInputs | kOutputs,
  kNameless = kCounterBuffers | kFeedbackBuffers,
  kBuffers = kBlocks | kNameless,
  kLocated = kUniforms | kPorts | kSubroutineUniforms,
};

// The enums that have a form for each stage follow each other in the order of the stages.
bool is_stage_form(GLenum name, GLenum first) { return name - first < glsl::kStageCount; }

struct List {
  Kinds kind;
  const glsl::Resources* resources;
};

List list_of(const glsl::Executable& executable, GLenum kind) {
  if (is_stage_form(kind, GL_VERTEX_SUBROUTINE))
    return {kSubroutines, &executable.stages[kind - GL_VERTEX_SUBROUTINE].subroutines};
  if (is_stage_form(kind, GL_VERTEX_SUBROUTINE_UNIFORM))
    return {kSubroutineUniforms, &executable.stages[kind - GL_VERTEX_SUBROUTINE_UNIFORM].subroutine_uniforms};
  switch (kind) {
    case GL_UNIFORM: return {kUniforms, &executable.uniforms};
    case GL_BUFFER_VARIABLE: return {kBufferVariables, &executable.buffer_variables};
    case GL_PROGRAM_INPUT: return {kInputs, &executable.inputs};
    case GL_PROGRAM_OUTPUT: return {kOutputs, &executable.outputs};
    case GL_UNIFORM_BLOCK: return {kBlocks, &executable.blocks};
    case GL_SHADER_STORAGE_BLOCK: return {kBlocks, &executable.storage_blocks};
    case GL_ATOMIC_COUNTER_BUFFER: return {kCounterBuffers, &executable.counter_buffers};
    case GL_TRANSFORM_FEEDBACK_VARYING: return {kFeedbackVaryings, &executable.feedback_varyings};
    case GL_TRANSFORM_FEEDBACK_BUFFER: return {kFeedbackBuffers, &executable.feedback_buffers};
    default: reject_enum(kind);
  }
}

// OpenGL 4.6, table 7.2.
struct Property {
  GLenum name;
  unsigned kinds;
  Values (*get)(const Resource&);
};

Values members_of(const Resource& resource) {
  return Values(std::vector<double>(resource.members.begin(), resource.members.end()));
}

#define GLW_GET(...) [](const Resource& resource) -> Values { return __VA_ARGS__; }
constexpr Property kProperties[] = {
    {GL_TYPE, kInBlocks | kPorts | kFeedbackVaryings, GLW_GET(resource.type)},
    {GL_ARRAY_SIZE, kInBlocks | kPorts | kSubroutineUniforms,
     GLW_GET(resource.is_array() ? resource.array_size : 1)},
    {GL_ARRAY_SIZE, kFeedbackVaryings,
     GLW_GET(resource.is_array() || resource.type == GL_NONE ? resource.array_size : 1)},
    {GL_OFFSET, kInBlocks | kFeedbackVaryings, GLW_GET(resource.offset)},
    {GL_BLOCK_INDEX, kInBlocks, GLW_GET(resource.block)},
    {GL_ARRAY_STRIDE, kInBlocks, GLW_GET(resource.array_stride)},
    {GL_MATRIX_STRIDE, kInBlocks, GLW_GET(resource.matrix_stride)},
    {GL_IS_ROW_MAJOR, kInBlocks, GLW_GET(resource.row_major)},
    {GL_ATOMIC_COUNTER_BUFFER_INDEX, kUniforms, GLW_GET(resource.counter_buffer)},
    {GL_BUFFER_BINDING, kBuffers, GLW_GET(resource.binding)},
    {GL_BUFFER_DATA_SIZE, kBlocks | kCounterBuffers, GLW_GET(resource.bytes)},
    {GL_NUM_ACTIVE_VARIABLES, kBuffers, GLW_GET(resource.members.size())},
    {GL_ACTIVE_VARIABLES, kBuffers, members_of},
    {GL_NUM_COMPATIBLE_SUBROUTINES, kSubroutineUniforms, GLW_GET(resource.members.size())},
    {GL_COMPATIBLE_SUBROUTINES, kSubroutineUniforms, members_of},
    {GL_TOP_LEVEL_ARRAY_SIZE, kBufferVariables, GLW_GET(resource.top_level_size)},
    {GL_TOP_LEVEL_ARRAY_STRIDE, kBufferVariables, GLW_GET(resource.top_level_stride)},
    {GL_LOCATION, kLocated, GLW_GET(resource.location)},
    {GL_LOCATION_INDEX, kOutputs,
     GLW_GET(resource.location >= 0 && resource.stages == glsl::stage_bit(glsl::Stage::kFragment)
                 ? resource.index
                 : -1)},
    {GL_LOCATION_COMPONENT, kPorts, GLW_GET(resource.component)},
    {GL_IS_PER_PATCH, kPorts, GLW_GET(resource.per_patch)},
    {GL_TRANSFORM_FEEDBACK_BUFFER_INDEX, kFeedbackVaryings, GLW_GET(resource.block)},
    {GL_TRANSFORM_FEEDBACK_BUFFER_STRIDE, kFeedbackBuffers, GLW_GET(resource.bytes)},
};

Interface interface_of(Context& ctx, GLuint program, GLenum kind) {
  return {executable_or_empty(*program_named(ctx, program)), kind};
}

void get_interface(Context& ctx, GLuint program, GLenum kind, GLenum name, GLint* out) {
  const Interface interface = interface_of(ctx, program, kind);
  switch (name) {
    case GL_ACTIVE_RESOURCES: return Values(interface.size()).store(out);
    case GL_MAX_NAME_LENGTH:
      require_operation(!interface.is_any_of(kNameless));
      return Values(interface.longest_name()).store(out);
    case GL_MAX_NUM_ACTIVE_VARIABLES:
    case GL_MAX_NUM_COMPATIBLE_SUBROUTINES:
      require_operation(
          interface.is_any_of(name == GL_MAX_NUM_ACTIVE_VARIABLES ? kBuffers : kSubroutineUniforms));
      return Values(interface.most_members()).store(out);
    default: fail(GL_INVALID_ENUM);
  }
}

// A command that fails gives 0, so those that answer "not found" record their errors themselves.
template <typename Search>
GLint search(Context& ctx, Search find) {
  try {
    return static_cast<GLint>(find());
  } catch (const GlError& error) {
    ctx.error(error.code);
    return -1;
  }
}

Interface interface_among(unsigned kinds, const glsl::Executable& executable, GLenum kind) {
  const Interface interface(executable, kind);
  require(interface.is_any_of(kinds), GL_INVALID_ENUM);
  return interface;
}

GLuint get_index(Context& ctx, GLuint program, GLenum kind, const GLchar* name) {
  return search(ctx, [&] {
    return interface_among(~kNameless, executable_or_empty(*program_named(ctx, program)), kind)
        .index_of(name);
  });
}

GLint get_location(Context& ctx, GLuint program, GLenum kind, const GLchar* name) {
  return search(ctx, [&] {
    return interface_among(kLocated, linked_executable(ctx, program), kind).location_of(name);
  });
}

GLint get_location_index(Context& ctx, GLuint program, GLenum kind, const GLchar* name) {
  return search(ctx, [&] {
    return interface_among(kOutputs, linked_executable(ctx, program), kind).location_index_of(name);
  });
}

void get_name(Context& ctx, GLuint program, GLenum kind, GLuint index, GLsizei capacity, GLsizei* length,
              GLchar* out) {
  return_string(
      interface_among(~kNameless, executable_or_empty(*program_named(ctx, program)), kind).name(index),
      capacity, length, out);
}

void get_resource(Context& ctx, GLuint program, GLenum kind, GLuint index, GLsizei count,
                  const GLenum* properties, GLsizei capacity, GLsizei* length, GLint* out) {
  const Interface interface = interface_of(ctx, program, kind);
  require_value(count > 0 && capacity >= 0 && properties != nullptr);
  std::vector<double> numbers;
  for (const GLenum property : std::span(properties, count)) {
    const Values values = interface.property(index, property);
    numbers.insert(numbers.end(), values.numbers().begin(), values.numbers().end());
  }
  numbers.resize(std::min<std::size_t>(numbers.size(), capacity));
  if (length != nullptr) *length = static_cast<GLsizei>(numbers.size());
  Values(std::move(numbers)).store(out);
}

}  // namespace

Interface::Interface(const glsl::Executable& executable, GLenum kind)
    : executable_(executable), kind_(kind), resources_(list_of(executable, kind).resources) {}

bool Interface::is_any_of(unsigned kinds) const { return (list_of(executable_, kind_).kind & kinds) != 0; }

const Resource& Interface::at(GLuint index) const {
  require_value(index < size());
  return (*resources_)[index];
}

std::string Interface::name(GLuint index) const {
  const Resource& resource = at(index);
  if (executable_.is_spirv) return "";
  return resource.is_array() && !is_any_of(kFeedbackVaryings) ? resource.name + "[0]" : resource.name;
}

std::size_t Interface::longest_name() const {
  std::size_t longest = 0;
  for (GLuint index = 0; index < size(); ++index) longest = std::max(longest, name(index).size() + 1);
  return longest;
}

std::size_t Interface::most_members() const {
  std::size_t most = 0;
  for (const Resource& resource : *resources_) most = std::max(most, resource.members.size());
  return most;
}

Interface::Element Interface::find(const GLchar* name) const {
  if (name == nullptr || *name == '\0' || executable_.is_spirv) return {};
  const std::string_view whole = name;
  const auto [base, subscript] = glsl::split_subscript(whole);
  for (const Resource& resource : *resources_) {
    if (resource.name == whole) return {&resource};
    if (resource.name == base && resource.is_array() && subscript < std::max(resource.array_size, 1))
      return {&resource, subscript.value_or(0)};
    if (resource.name.size() == whole.size() + 3 && resource.name.starts_with(whole) &&
        resource.name.ends_with("[0]") && !resource.is_array())
      return {&resource};
  }
  return {};
}

GLuint Interface::index_of(const GLchar* name) const {
  const auto [resource, subscript] = find(name);
  const bool is_marker = resource != nullptr && is_any_of(kFeedbackVaryings) && resource->type == GL_NONE;
  return resource == nullptr || subscript != 0 || is_marker ? GL_INVALID_INDEX
                                                            : resource - resources_->data();
}

GLint Interface::location_of(const GLchar* name) const {
  const auto [resource, subscript] = find(name);
  return resource == nullptr || resource->location < 0
             ? -1
             : resource->location + subscript * resource->locations_per_element;
}

GLint Interface::location_index_of(const GLchar* name) const {
  const Resource* output = find(name).resource;
  return output == nullptr
             ? -1
             : static_cast<GLint>(property(output - resources_->data(), GL_LOCATION_INDEX).numbers()[0]);
}

Values Interface::property(GLuint index, GLenum property) const {
  const Resource& resource = at(index);
  if (property == GL_NAME_LENGTH) {
    require_operation(!is_any_of(kNameless));
    return name(index).size() + 1;
  }
  if (is_stage_form(property, GL_REFERENCED_BY_VERTEX_SHADER)) {
    require_operation(is_any_of(kInBlocks | kPorts | kBlocks | kCounterBuffers));
    return resource.stages >> (property - GL_REFERENCED_BY_VERTEX_SHADER) & 1;
  }
  for (const Property& known : kProperties) {
    if (known.name == property && is_any_of(known.kinds)) return known.get(resource);
  }
  fail(std::ranges::count(kProperties, property, &Property::name) != 0 ? GL_INVALID_OPERATION
                                                                       : GL_INVALID_ENUM);
}

void register_resources(Registry& registry) {
  constexpr Traits kTraits = kProgrammable | kKeepsDrawState;
  GLW_COMMAND(GetProgramInterfaceiv, get_interface, kTraits);
  GLW_COMMAND(GetProgramResourceIndex, get_index, kTraits);
  GLW_COMMAND(GetProgramResourceName, get_name, kTraits);
  GLW_COMMAND(GetProgramResourceiv, get_resource, kTraits);
  GLW_COMMAND(GetProgramResourceLocation, get_location, kTraits);
  GLW_COMMAND(GetProgramResourceLocationIndex, get_location_index, kTraits);
}

}  // namespace glw::soft
