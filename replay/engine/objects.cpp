// Translates the names of objects, and the locations within programs.
#include <algorithm>
#include <cstring>

#include "gl/api/words.h"
#include "gl/context/memory.h"
#include "replay/engine/step.h"

namespace glw::replay {
namespace {

using gl::Key;
using gl::ObjectKind;

bool is_opaque(ObjectKind kind) { return kind == ObjectKind::kSync || kind == ObjectKind::kHandle; }

// What an `identifier`, a `type` or a `srcTarget` stands for.
ObjectKind kind_named(const Step& step, int index) {
  const bool copies = step.arguments.has(Key::kSrcName);
  switch (static_cast<GLenum>(step.words[copies ? index + 1 : index - 1])) {
    case GL_RENDERBUFFER: return ObjectKind::kRenderbuffer;
    case GL_BUFFER:
    case GL_BUFFER_OBJECT_EXT: return ObjectKind::kBuffer;
    case GL_SHADER:
    case GL_PROGRAM:
    case GL_SHADER_OBJECT_EXT:
    case GL_PROGRAM_OBJECT_EXT: return ObjectKind::kProgram;
    case GL_VERTEX_ARRAY:
    case GL_VERTEX_ARRAY_OBJECT_EXT: return ObjectKind::kVertexArray;
    case GL_QUERY:
    case GL_QUERY_OBJECT_EXT: return ObjectKind::kQuery;
    case GL_PROGRAM_PIPELINE:
    case GL_PROGRAM_PIPELINE_OBJECT_EXT: return ObjectKind::kProgramPipeline;
    case GL_TRANSFORM_FEEDBACK: return ObjectKind::kTransformFeedback;
    case GL_SAMPLER: return ObjectKind::kSampler;
    case GL_FRAMEBUFFER: return ObjectKind::kFramebuffer;
    case GL_DISPLAY_LIST: return ObjectKind::kNone;
    default: return ObjectKind::kTexture;
  }
}

// `stage` is the shader type for a subroutine, and GL_ACTIVE_PROGRAM for a uniform.
GLuint program_in_use(const Step& step, GLenum stage) {
  if (step.arguments.has(Key::kProgram)) return step.arguments.name(Key::kProgram);
  const gl::Context& context = step.gl();
  if (step.context.used_program != 0 && (context.lists.compiling() || context.lists.in_primitive()))
    return step.context.used_program;
  if (context.lists.in_primitive() || !context.dialect.at_least(20, 20)) return 0;
  GLint program = context.integer(GL_CURRENT_PROGRAM);
  if (program != 0 ||
      !(context.dialect.at_least(41, 31) || context.has_extension("GL_ARB_separate_shader_objects")))
    return program;
  if (const GLuint pipeline = context.integer(GL_PROGRAM_PIPELINE_BINDING))
    context.gl.GetProgramPipelineiv(pipeline, stage, &program);
  return program;
}

// Null where the program has the recorded locations.
const std::unordered_map<GLint, GLint>* locations_of(const Step& step, GLenum interface,
                                                     GLenum stage = GL_ACTIVE_PROGRAM) {
  const auto& programs = step.context.group->locations;
  if (programs.empty()) return nullptr;
  const auto program = programs.find(program_in_use(step, stage));
  if (program == programs.end()) return nullptr;
  const auto found = program->second.find(interface);
  return found != program->second.end() ? &found->second : nullptr;
}

GLint translate(const std::unordered_map<GLint, GLint>* locations, GLint recorded) {
  if (locations == nullptr || recorded < 0) return recorded;
  const auto found = locations->find(recorded);
  return found != locations->end() ? found->second : -1;
}

void translate_location(Step& step, int index, ObjectKind kind) {
  const GLenum interface = kind == ObjectKind::kLocation       ? GL_UNIFORM
                           : kind == ObjectKind::kUniformBlock ? GL_UNIFORM_BLOCK
                                                               : GL_SHADER_STORAGE_BLOCK;
  const auto recorded = static_cast<GLint>(step.words[index]);
  const GLint location = translate(locations_of(step, interface), recorded);
  step.words[index] = kind == ObjectKind::kLocation ? gl::to_word(location) : static_cast<GLuint>(location);
  // This driver has optimised it away.
  if (location < 0 && recorded >= 0) step.fate = Step::Fate::kDropped;
}

// The argument holds a subroutine index for each subroutine uniform location.
void translate_subroutines(Step& step, std::span<GLuint> indices) {
  constexpr std::array<GLenum, 6> kStages{GL_VERTEX_SHADER,          GL_TESS_CONTROL_SHADER,
                                          GL_TESS_EVALUATION_SHADER, GL_GEOMETRY_SHADER,
                                          GL_FRAGMENT_SHADER,        GL_COMPUTE_SHADER};
  const GLenum stage = step.arguments.name(Key::kShadertype);
  const auto place = static_cast<GLenum>(std::find(kStages.begin(), kStages.end(), stage) - kStages.begin());
  if (place == kStages.size()) return;
  const auto* functions = locations_of(step, GL_VERTEX_SUBROUTINE + place, stage);
  const auto* uniforms = locations_of(step, GL_VERTEX_SUBROUTINE_UNIFORM + place, stage);
  const std::vector<GLuint> recorded(indices.begin(), indices.end());
  for (std::size_t at = 0; at < recorded.size(); ++at) {
    const auto location = static_cast<std::size_t>(translate(uniforms, static_cast<GLint>(at)));
    if (location < indices.size()) indices[location] = translate(functions, static_cast<GLint>(recorded[at]));
  }
}

gl::Word translate_name(Step& step, ObjectKind kind, gl::Word recorded) {
  if (kind == ObjectKind::kNone || recorded == 0) return recorded;
  NameMap& names = step.context.names(kind);
  const gl::Word name = is_opaque(kind) ? names.find_opaque(recorded) : names.find(recorded);
  if (name == 0) step.context.make_errors_uncertain();
  // A program or a shader lives on, under its name, while it is in use.
  if (step.command.has(gl::trait::kDeletes) && kind != ObjectKind::kProgram) names.remove(recorded);
  return name;
}

void translate_array(Step& step, int index, const gl::Param& param) {
  constexpr std::uint64_t kLargest = std::uint64_t{64} << 20U;
  const std::uint64_t size = gl::measure(nullptr, step.arguments, param).bytes;
  if (size > kLargest) step.fate = Step::Fate::kDropped;
  if (size > kLargest || step.words[index] == 0) return;
  void* copy = std::memcpy(step.allocate(size + 1), gl::from_word<const void*>(step.words[index]), size);
  step.words[index] = gl::to_word(copy);
  if (param.object == ObjectKind::kSubroutine)
    return translate_subroutines(step, {static_cast<GLuint*>(copy), size / sizeof(GLuint)});
  const std::size_t width = gl::size_of_code(param.code);
  for (char* at = static_cast<char*>(copy); at < static_cast<char*>(copy) + size; at += width) {
    gl::Word name = 0;
    std::memcpy(&name, at, width);
    name = translate_name(step, param.object, name);
    std::memcpy(at, &name, width);
  }
}

}  // namespace

void translate_names(Step& step) {
  for (int index = 0; index < step.command.param_count; ++index) {
    const gl::Param& param = step.command.params()[index];
    const ObjectKind kind = param.object == ObjectKind::kByType ? kind_named(step, index) : param.object;
    if (kind == ObjectKind::kNone || param.role == gl::Role::kOutput) continue;
    if (param.role == gl::Role::kInput) {
      translate_array(step, index, param);
    } else if (kind >= ObjectKind::kLocation) {
      translate_location(step, index, kind);
    } else {
      step.words[index] = translate_name(step, kind, step.words[index]);
    }
  }
}

void learn_names(Step& step) {
  const auto add = [&](ObjectKind kind, gl::Word recorded, gl::Word replayed) {
    if (kind == ObjectKind::kNone) return;
    NameMap& names = step.context.names(kind);
    if (is_opaque(kind)) return names.add_opaque(recorded, replayed);
    names.add(recorded, replayed);
    if (kind == ObjectKind::kProgram && !step.notes.program) step.context.group->locations.erase(replayed);
  };
  add(step.command.result().object, step.call.result, step.result);
  for (format::Data& data : step.call.data) {
    if (data.slot >= step.command.param_count) continue;
    const gl::Param& param = step.command.params()[data.slot];
    if (param.role != gl::Role::kOutput || step.words[data.slot] == 0) continue;
    const format::Bytes recorded =
        step.cursor.load(data).substr(0, gl::measure(nullptr, step.arguments, param).bytes);
    for (std::size_t at = 0; at < recorded.size() / sizeof(GLuint); ++at) {
      add(param.object, reinterpret_cast<const GLuint*>(recorded.data())[at],
          gl::from_word<const GLuint*>(step.words[data.slot])[at]);
    }
  }
}

}  // namespace glw::replay
