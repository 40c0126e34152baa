// The names of objects, and the locations within programs.
#include <algorithm>
#include <array>
#include <map>

#include "gl/element_name.h"
#include "live.h"
#include "replay/engine/names.h"

namespace {

// By share group and program.
std::map<std::pair<int, GLuint>, glw::replay::Locations> locations;

glw::replay::NameMap& map_of(const Names& names) {
  static std::map<std::pair<const Names*, int>, glw::replay::NameMap> maps;
  return maps[{&names, names.shared ? current().recorded.group : current().recorded.id}];
}

// `stage` is the shader type for a subroutine, and GL_ACTIVE_PROGRAM for a uniform.
GLuint program_in_use(GLenum stage) {
  if (!current().dialect.at_least(20, 20)) return 0;
  GLint program = integer(GL_CURRENT_PROGRAM);
  if (program != 0 || !current().has(41, 31, "GL_ARB_separate_shader_objects")) return program;
  if (const GLuint pipeline = integer(GL_PROGRAM_PIPELINE_BINDING))
    GL(GetProgramPipelineiv)(pipeline, stage, &program);
  return program;
}

GLint find_location(GLuint program, GLenum interface, const char* name) {
  if (interface == GL_UNIFORM) return GL(GetUniformLocation)(program, name);
  if (interface == GL_UNIFORM_BLOCK) return static_cast<GLint>(GL(GetUniformBlockIndex)(program, name));
  if (!current().has(43, 31, "GL_ARB_program_interface_query")) return -1;
  if (interface >= GL_VERTEX_SUBROUTINE_UNIFORM && interface <= GL_COMPUTE_SUBROUTINE_UNIFORM)
    return GL(GetProgramResourceLocation)(program, interface, name);
  return static_cast<GLint>(GL(GetProgramResourceIndex)(program, interface, name));
}

}  // namespace

const Names textures{true}, buffers{true}, renderbuffers{true}, samplers{true}, programs{true};
const Names syncs{true, true}, handles{true, true};
const Names framebuffers{}, vertex_arrays{}, queries{}, transform_feedbacks{}, pipelines{};

std::uint64_t Names::find(std::uint64_t recorded) const {
  return opaque ? map_of(*this).find_opaque(recorded) : map_of(*this).find(recorded);
}

void Names::Name::operator=(std::uint64_t made) const {
  if (names.opaque) return map_of(names).add_opaque(recorded, made);
  map_of(names).add(recorded, made);
}

Names::Array Names::of(std::initializer_list<unsigned> recorded) const {
  auto* actual = new unsigned[recorded.size() + 1]{};
  std::transform(recorded.begin(), recorded.end(), actual, [&](unsigned name) { return find(name); });
  return {nullptr, recorded, actual};
}

Names::Array Names::made(std::initializer_list<unsigned> recorded) const {
  return {this, recorded, new unsigned[recorded.size() + 1]{}};
}

Names::Array::~Array() {
  for (std::size_t index = 0; learner != nullptr && index < recorded.size(); ++index)
    (*learner)[recorded.begin()[index]] = actual[index];
  delete[] actual;
}

void expect_linked(long call, unsigned program) {
  const OwnErrors own_errors;
  locations.erase({current().recorded.group, program});
  GLint linked = 0;
  GL(GetProgramiv)(program, GL_LINK_STATUS, &linked);
  if (linked != 0) return;
  std::array<char, 2048> log{};
  GL(GetProgramInfoLog)(program, log.size(), nullptr, log.data());
  if (current().dialect.version < current().recorded.version) {
    const std::string why = "the driver has only " + current().dialect.name() + ", and cannot link: ";
    cannot_run((why + log.data()).c_str());
  }
  report(call, std::string("the program linked under capture, but does not here: ") + log.data());
}

void locate(unsigned program, unsigned interface, int recorded, const char* name, int count) {
  const OwnErrors own_errors;
  for (int index = 0; index < count; ++index) {
    locations[{current().recorded.group, program}][interface][recorded + index] =
        find_location(program, interface, glw::gl::element_name(name, index).c_str());
  }
}

int location(unsigned program, unsigned interface, int recorded) {
  const auto& known = locations[{current().recorded.group, program}][interface];
  return known.contains(recorded) ? known.at(recorded) : recorded;
}

int uniform(int recorded) { return location(program_in_use(GL_ACTIVE_PROGRAM), GL_UNIFORM, recorded); }

// The argument holds a subroutine index for each subroutine uniform location.
const void* subroutines(unsigned stage, std::initializer_list<unsigned> recorded) {
  constexpr std::array<GLenum, 6> kStages{GL_VERTEX_SHADER,          GL_TESS_CONTROL_SHADER,
                                          GL_TESS_EVALUATION_SHADER, GL_GEOMETRY_SHADER,
                                          GL_FRAGMENT_SHADER,        GL_COMPUTE_SHADER};
  static std::vector<GLuint> indices;
  indices = recorded;
  const auto place = static_cast<GLenum>(std::find(kStages.begin(), kStages.end(), stage) - kStages.begin());
  if (place == kStages.size()) return indices.data();
  const GLuint program = program_in_use(stage);
  int recorded_location = 0;
  for (const unsigned index : recorded) {
    const std::size_t at = location(program, GL_VERTEX_SUBROUTINE_UNIFORM + place, recorded_location++);
    if (at < indices.size())
      indices[at] = location(program, GL_VERTEX_SUBROUTINE + place, static_cast<int>(index));
  }
  return indices.data();
}

void link_from_source(unsigned program, std::initializer_list<Shader> shaders,
                      std::initializer_list<const char*> feedback_varyings, unsigned feedback_mode,
                      bool separable) {
  const OwnErrors own_errors;
  std::vector<GLuint> attached(64);
  GLsizei count = 0;
  GL(GetAttachedShaders)(program, static_cast<GLsizei>(attached.size()), &count, attached.data());
  attached.resize(count);
  for (const GLuint shader : attached) GL(DetachShader)(program, shader);
  std::vector<GLuint> made;
  for (const Shader& shader : shaders) {
    made.push_back(GL(CreateShader)(shader.type));
    GL(ShaderSource)(made.back(), 1, &shader.source, nullptr);
    GL(CompileShader)(made.back());
    GL(AttachShader)(program, made.back());
    GL(DeleteShader)(made.back());
  }
  if (const auto varyings = static_cast<GLsizei>(feedback_varyings.size()))
    GL(TransformFeedbackVaryings)(program, varyings, feedback_varyings.begin(), feedback_mode);
  if (separable) GL(ProgramParameteri)(program, GL_PROGRAM_SEPARABLE, GL_TRUE);
  GL(LinkProgram)(program);
  for (const GLuint shader : made) GL(DetachShader)(program, shader);
  for (const GLuint shader : attached) GL(AttachShader)(program, shader);
}
