#include "evidence/programs.h"

#include <algorithm>
#include <map>
#include <utility>

namespace glw::evidence {
namespace {

constexpr GLsizei kLongestName = 1024;

GLint parameter(const gl::Context& context, GLuint program, GLenum pname) {
  GLint value = 0;
  context.gl.GetProgramiv(program, pname, &value);
  return value;
}

bool has_interface_queries(const gl::Context& context) {
  return context.dialect.at_least(43, 31) || context.has_extension("GL_ARB_program_interface_query");
}

bool has_blocks(const gl::Context& context) {
  return context.dialect.at_least(31, 30) || context.has_extension("GL_ARB_uniform_buffer_object");
}

bool is_subroutine(GLenum interface) {
  return interface >= GL_VERTEX_SUBROUTINE && interface <= GL_COMPUTE_SUBROUTINE;
}

bool is_subroutine_uniform(GLenum interface) {
  return interface >= GL_VERTEX_SUBROUTINE_UNIFORM && interface <= GL_COMPUTE_SUBROUTINE_UNIFORM;
}

class Describer {
 public:
  Describer(const gl::Context& context, GLuint program) : context_(context), program_(program) {}

  // `get` is glGetActiveUniform or glGetActiveAttrib.
  void add_variables(GLenum interface, GLenum count_name, PFNGLGETACTIVEUNIFORMPROC get) {
    for (GLint index = 0, count = parameter(context_, program_, count_name); index < count; ++index) {
      GLint size = 0;
      GLenum type = GL_NONE;
      get(program_, index, kLongestName, &length_, &size, &type, name_.data());
      add(interface, interface == GL_UNIFORM ? size : 1);
    }
  }

  void add_uniform_blocks() {
    for (GLint index = 0, count = parameter(context_, program_, GL_ACTIVE_UNIFORM_BLOCKS); index < count;
         ++index) {
      context_.gl.GetActiveUniformBlockName(program_, index, kLongestName, &length_, name_.data());
      add(GL_UNIFORM_BLOCK, 1);
    }
  }

  void add_interface(GLenum interface) {
    GLint count = 0;
    context_.gl.GetProgramInterfaceiv(program_, interface, GL_ACTIVE_RESOURCES, &count);
    for (GLint index = 0; index < count; ++index) {
      GLint size = 1;
      const GLenum property = GL_ARRAY_SIZE;
      if (is_subroutine_uniform(interface)) {
        context_.gl.GetProgramResourceiv(program_, interface, index, 1, &property, 1, nullptr, &size);
      }
      context_.gl.GetProgramResourceName(program_, interface, index, kLongestName, &length_, name_.data());
      add(interface, size);
    }
  }

  pb::Program result{.linked = true};

 private:
  void add(GLenum interface, GLint elements) {
    std::string name(name_.data(), std::clamp(std::exchange(length_, 0), 0, kLongestName));
    if (name.empty() || name.starts_with("gl_")) return;
    if (elements > 1 && name.ends_with("[0]")) name.resize(name.size() - 3);
    for (GLint element = 0; element < elements; ++element) {
      const std::string full = elements > 1 ? name + "[" + std::to_string(element) + "]" : name;
      const GLint location = locate(context_, program_, interface, full);
      if (location < 0) return;
      pb::Resource* run = element > 0 ? &result.resources.back() : nullptr;
      if (run != nullptr && run->location + static_cast<GLint>(run->count) == location) {
        ++run->count;
      } else {
        result.resources.push_back({interface, full, location, 1});
      }
    }
  }

  const gl::Context& context_;
  GLuint program_;
  std::array<char, kLongestName> name_{};
  GLsizei length_ = 0;
};

}  // namespace

pb::Program describe_program(const gl::Context& context, GLuint program) {
  if (!context.dialect.at_least(20, 20) || context.gl.IsProgram(program) == 0) return {};
  if (parameter(context, program, GL_LINK_STATUS) == 0) return {};
  Describer describer(context, program);
  describer.add_variables(GL_UNIFORM, GL_ACTIVE_UNIFORMS, context.gl.GetActiveUniform);
  describer.add_variables(GL_PROGRAM_INPUT, GL_ACTIVE_ATTRIBUTES, context.gl.GetActiveAttrib);
  if (has_blocks(context)) describer.add_uniform_blocks();
  if (!has_interface_queries(context)) return describer.result;
  if (context.dialect.at_least(30, 0)) describer.add_interface(GL_PROGRAM_OUTPUT);
  if (context.dialect.at_least(43, 0)) {
    describer.add_interface(GL_SHADER_STORAGE_BLOCK);
    for (GLenum interface = GL_VERTEX_SUBROUTINE; interface <= GL_COMPUTE_SUBROUTINE_UNIFORM; ++interface) {
      describer.add_interface(interface);
    }
  }
  return describer.result;
}

GLint locate(const gl::Context& context, GLuint program, GLenum interface, const std::string& name) {
  const gl::Functions& gl = context.gl;
  if (interface == GL_UNIFORM) return gl.GetUniformLocation(program, name.c_str());
  if (interface == GL_PROGRAM_INPUT) return gl.GetAttribLocation(program, name.c_str());
  if (interface == GL_PROGRAM_OUTPUT && context.dialect.at_least(30, 30))
    return gl.GetFragDataLocation(program, name.c_str());
  if (interface == GL_UNIFORM_BLOCK && has_blocks(context)) {
    return static_cast<GLint>(gl.GetUniformBlockIndex(program, name.c_str()));
  }
  if (!has_interface_queries(context)) return -1;
  if (is_subroutine_uniform(interface))
    return gl.GetProgramResourceLocation(program, interface, name.c_str());
  if (interface != GL_SHADER_STORAGE_BLOCK && !is_subroutine(interface)) return -1;
  return static_cast<GLint>(gl.GetProgramResourceIndex(program, interface, name.c_str()));
}

std::vector<pb::Resource> bindings_for(const pb::Program& recorded, std::set<std::string>& bound_outputs) {
  std::vector<pb::Resource> bindings;
  std::map<GLint, int> outputs_at;
  for (const pb::Resource& resource : recorded.resources) {
    if (resource.interface == GL_PROGRAM_INPUT) bindings.push_back(resource);
    if (resource.interface == GL_PROGRAM_OUTPUT) ++outputs_at[resource.location];
  }
  // Binding an output also resets its index for dual-source blending, which only location 0 has and the trace
  // does not give. So an output there is bound only to undo a binding of ours, and two there are left alone.
  for (pb::Resource resource : recorded.resources) {
    if (resource.interface != GL_PROGRAM_OUTPUT || outputs_at[resource.location] > 1) continue;
    resource.name = resource.name.substr(0, resource.name.find('['));
    if (resource.location != 0) bound_outputs.insert(resource.name);
    if (bound_outputs.contains(resource.name)) bindings.push_back(std::move(resource));
  }
  return bindings;
}

std::vector<GLuint> attached_shaders(const gl::Context& context, GLuint program) {
  std::vector<GLuint> shaders(std::max(parameter(context, program, GL_ATTACHED_SHADERS), 0));
  if (!shaders.empty())
    context.gl.GetAttachedShaders(program, static_cast<GLsizei>(shaders.size()), nullptr, shaders.data());
  return shaders;
}

pb::Recipe describe_recipe(const gl::Context& context, GLuint program) {
  const gl::Functions& gl = context.gl;
  pb::Recipe recipe;
  for (const GLuint shader : attached_shaders(context, program)) {
    GLint type = 0;
    GLint length = 0;
    gl.GetShaderiv(shader, GL_SHADER_TYPE, &type);
    gl.GetShaderiv(shader, GL_SHADER_SOURCE_LENGTH, &length);
    if (length <= 0) return {};
    std::string source(length, '\0');
    gl.GetShaderSource(shader, length, &length, source.data());
    source.resize(length);
    recipe.shaders.push_back({static_cast<GLenum>(type), std::move(source)});
  }
  if (context.dialect.at_least(41, 31))
    recipe.separable = parameter(context, program, GL_PROGRAM_SEPARABLE) != 0;
  if (!context.dialect.at_least(30, 30)) return recipe;
  recipe.feedback_mode = parameter(context, program, GL_TRANSFORM_FEEDBACK_BUFFER_MODE);
  for (GLint index = 0, count = parameter(context, program, GL_TRANSFORM_FEEDBACK_VARYINGS); index < count;
       ++index) {
    std::array<char, kLongestName> name{};
    GLsizei size = 0;
    GLenum type = GL_NONE;
    gl.GetTransformFeedbackVarying(program, index, kLongestName, nullptr, &size, &type, name.data());
    recipe.feedback_varyings.emplace_back(name.data());
  }
  return recipe;
}

}  // namespace glw::evidence
