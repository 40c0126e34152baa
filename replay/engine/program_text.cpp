// Puts the uniforms of the program in use, and where its attributes come from, into words.
#include <fmt/format.h>

#include "evidence/programs.h"
#include "gl/api/enum_names.h"
#include "replay/engine/snapshot.h"

namespace glw::replay {
namespace {

// The driver writes as many values as the uniform has, so those that it leaves alone tell how many that is.
std::string uniform_text(const gl::Context& context, GLuint program, GLint location) {
  constexpr std::size_t kMostValues = 16;
  std::array<std::array<float, kMostValues>, 2> values{};
  values[1].fill(1);
  for (auto& attempt : values) context.gl.GetUniformfv(program, location, attempt.data());
  std::size_t count = kMostValues;
  while (count > 0 && values[0][count - 1] == 0 && values[1][count - 1] == 1) --count;
  return fmt::format("{}", fmt::join(std::span(values[0]).first(count), ", "));
}

std::string attribute_text(Context& context, GLuint location) {
  const gl::Functions& gl = context.gl->gl;
  const auto get = [&](GLenum pname) {
    GLint value = 0;
    gl.GetVertexAttribiv(location, pname, &value);
    return value;
  };
  if (get(GL_VERTEX_ATTRIB_ARRAY_ENABLED) == 0) return "no array";
  std::string text =
      fmt::format("{} × {}, stride {}, ", get(GL_VERTEX_ATTRIB_ARRAY_SIZE),
                  gl::enum_text(get(GL_VERTEX_ATTRIB_ARRAY_TYPE)), get(GL_VERTEX_ATTRIB_ARRAY_STRIDE));
  const GLuint buffer = get(GL_VERTEX_ATTRIB_ARRAY_BUFFER_BINDING);
  if (buffer == 0) return text + "in the program's memory";
  void* offset = nullptr;
  gl.GetVertexAttribPointerv(location, GL_VERTEX_ATTRIB_ARRAY_POINTER, &offset);
  return text + fmt::format("in buffer {} at {}",
                            context.names(gl::ObjectKind::kBuffer).recorded_name(buffer),
                            reinterpret_cast<std::uintptr_t>(offset));
}

}  // namespace

std::vector<pb::Parameter> describe_program_inputs(Context& context) {
  constexpr std::uint32_t kMostElements = 8;
  const gl::Context& current = *context.gl;
  std::vector<pb::Parameter> inputs;
  if (!current.dialect.at_least(20, 20)) return inputs;
  const GLuint program = current.integer(GL_CURRENT_PROGRAM);
  for (const pb::Resource& resource : evidence::describe_program(current, program).resources) {
    if (resource.interface == GL_PROGRAM_INPUT)
      inputs.push_back({"attribute " + resource.name, attribute_text(context, resource.location)});
    if (resource.interface != GL_UNIFORM) continue;
    std::string text;
    for (std::uint32_t element = 0; element < std::min(resource.count, kMostElements); ++element)
      text += (element != 0 ? "; " : "") +
              uniform_text(current, program, resource.location + static_cast<GLint>(element));
    inputs.push_back({"uniform " + resource.name, resource.count > kMostElements ? text + "; …" : text});
  }
  return inputs;
}

}  // namespace glw::replay
