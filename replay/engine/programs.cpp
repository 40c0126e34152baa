// Links programs so that the trace's locations hold: inputs and outputs are bound where they were, and the
// rest is mapped by name.
#include "evidence/programs.h"

#include "gl/element_name.h"
#include "replay/engine/step.h"

namespace glw::replay {
namespace {

using gl::Key;

constexpr std::uint32_t kMostLocations = 1 << 20;

void bind_locations(const Context& owner, GLuint program, const pb::Program& recorded) {
  const gl::Context& context = *owner.gl;
  for (const pb::Resource& resource : evidence::bindings_for(recorded, owner.group->bound_outputs)) {
    if (resource.interface == GL_PROGRAM_INPUT) {
      context.gl.BindAttribLocation(program, resource.location, resource.name.c_str());
    } else if (context.dialect.at_least(30, 0)) {
      context.gl.BindFragDataLocation(program, resource.location, resource.name.c_str());
    }
  }
  context.take_error();
}

Locations map_locations(const gl::Context& context, GLuint program, const pb::Program& recorded) {
  Locations locations;
  std::set<GLenum> differing;
  std::uint32_t budget = kMostLocations;
  for (const pb::Resource& resource : recorded.resources) {
    for (std::uint32_t offset = 0; offset < resource.count && budget > 0; ++offset, --budget) {
      const auto before = static_cast<GLint>(resource.location + offset);
      const GLint now =
          evidence::locate(context, program, resource.interface, gl::element_name(resource.name, offset));
      locations[resource.interface][before] = now;
      if (now != before) differing.insert(resource.interface);
    }
  }
  std::erase_if(locations, [&](const auto& entry) { return !differing.contains(entry.first); });
  context.take_error();
  return locations;
}

std::string link_log(const gl::Context& context, GLuint program) {
  std::array<char, 2048> text{};
  std::array<GLuint, 16> shaders{};
  context.gl.GetAttachedShaders(program, shaders.size(), nullptr, shaders.data());
  for (const GLuint shader : shaders) {
    GLint compiled = 1;
    if (shader != 0) context.gl.GetShaderiv(shader, GL_COMPILE_STATUS, &compiled);
    if (compiled != 0) continue;
    context.gl.GetShaderInfoLog(shader, text.size(), nullptr, text.data());
    break;
  }
  if (text[0] == '\0') context.gl.GetProgramInfoLog(program, text.size(), nullptr, text.data());
  return text[0] != '\0' ? text.data() : "the driver gave no reason";
}

void link_from_recipe(const Context& owner, GLuint program, const pb::Program& recorded) {
  const gl::Context& context = *owner.gl;
  const gl::Functions& gl = context.gl;
  const pb::Recipe recipe = recorded.recipe.value_or(pb::Recipe{});
  std::array<GLuint, 64> attached{};
  GLsizei count = 0;
  gl.GetAttachedShaders(program, attached.size(), &count, attached.data());
  // The program's own shaders are set aside. One that it has deleted ends here, and is of no more use to it.
  for (GLsizei index = 0; index < count; ++index) gl.DetachShader(program, attached[index]);
  std::vector<GLuint> shaders;
  for (const pb::Shader& shader : recipe.shaders) {
    const char* source = shader.source.c_str();
    shaders.push_back(gl.CreateShader(shader.type));
    gl.ShaderSource(shaders.back(), 1, &source, nullptr);
    gl.CompileShader(shaders.back());
    gl.AttachShader(program, shaders.back());
    gl.DeleteShader(shaders.back());
  }
  std::vector<const char*> varyings;
  for (const std::string& name : recipe.feedback_varyings) varyings.push_back(name.c_str());
  if (!varyings.empty())
    gl.TransformFeedbackVaryings(program, static_cast<GLsizei>(varyings.size()), varyings.data(),
                                 recipe.feedback_mode);
  if (recipe.separable) gl.ProgramParameteri(program, GL_PROGRAM_SEPARABLE, GL_TRUE);
  bind_locations(owner, program, recorded);
  gl.LinkProgram(program);
  for (const GLuint shader : shaders) gl.DetachShader(program, shader);
  for (GLsizei index = 0; index < count; ++index) gl.AttachShader(program, attached[index]);
  context.take_error();
}

}  // namespace

void before_link(Step& step) {
  const GLuint program = step.arguments.name(Key::kProgram);
  if (step.askable() == nullptr || !step.notes.program || program == 0 ||
      step.gl().gl.IsProgram(program) == 0)
    return;
  bind_locations(step.context, program, *step.notes.program);
}

void build_program(Step& step) {
  // A binary is code for one driver, from a stranger, so it is never passed on.
  step.fate = Step::Fate::kDropped;
  if (step.askable() == nullptr || !step.notes.program || !step.notes.program->linked) return;
  if (!step.notes.program->recipe) {
    step.cannot_run(
        "the program came as a binary, with no source; capture without GLWITNESS_KEEP_PROGRAM_BINARIES");
  }
  link_from_recipe(step.context, step.arguments.name(Key::kProgram), *step.notes.program);
  step.fate = Step::Fate::kDone;
}

std::optional<std::string> after_link(Step& step) {
  const GLuint program = step.arguments.name(Key::kProgram, static_cast<GLuint>(step.result));
  if (step.askable() == nullptr || !step.notes.program || !step.notes.program->linked) return std::nullopt;
  const gl::Context& context = step.gl();
  GLint linked = 0;
  context.gl.GetProgramiv(program, GL_LINK_STATUS, &linked);
  if (linked == 0) {
    std::string log = link_log(context, program);
    context.take_error();
    return log;
  }
  Locations locations = map_locations(context, program, *step.notes.program);
  if (locations.empty()) {
    step.context.group->locations.erase(program);
  } else {
    step.context.group->locations[program] = std::move(locations);
  }
  return std::nullopt;
}

}  // namespace glw::replay
