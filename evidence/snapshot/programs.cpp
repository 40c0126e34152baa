// Shaders, programs and pipelines. Those that were deleted while in use come back undeleted, which only
// glIsProgram could tell.
#include "evidence/programs.h"
#include "evidence/snapshot/topics.h"

namespace glw::evidence {
namespace {

using gl::CommandId;
using gl::ObjectKind;
using Object = pb::Part::Object;
using Shader = GroupLedger::Shader;

constexpr std::array<GLenum, 2> kAssemblyTargets{GL_VERTEX_PROGRAM_ARB, GL_FRAGMENT_PROGRAM_ARB};

struct Stage {
  GLenum type;
  GLbitfield bit;
  int desktop_version;
  int es_version;
};
constexpr std::array<Stage, 6> kStages{{{GL_VERTEX_SHADER, GL_VERTEX_SHADER_BIT, 20, 20},
                                        {GL_FRAGMENT_SHADER, GL_FRAGMENT_SHADER_BIT, 20, 20},
                                        {GL_GEOMETRY_SHADER, GL_GEOMETRY_SHADER_BIT, 32, 32},
                                        {GL_TESS_CONTROL_SHADER, GL_TESS_CONTROL_SHADER_BIT, 40, 32},
                                        {GL_TESS_EVALUATION_SHADER, GL_TESS_EVALUATION_SHADER_BIT, 40, 32},
                                        {GL_COMPUTE_SHADER, GL_COMPUTE_SHADER_BIT, 43, 31}}};

GLint ask(PFNGLGETPROGRAMIVPROC get, GLuint object, GLenum pname) {
  GLint value = 0;
  get(object, pname, &value);
  return value;
}

void make_shader(format::Script& script, gl::Word name, const Shader& shader, bool compiles) {
  script.add(CommandId::glCreateShader, {shader.type}, name);
  if (!shader.spirv.empty()) {
    const std::array names{static_cast<GLuint>(name)};
    script.add(CommandId::glShaderBinary, {1, format::bytes_of_all(names), GL_SHADER_BINARY_FORMAT_SPIR_V,
                                           format::Bytes(shader.spirv), shader.spirv.size()});
    if (!shader.entry_point) return;
    script.add(CommandId::glSpecializeShader,
               {name, format::Bytes(*shader.entry_point), shader.constant_indices.size(),
                format::bytes_of_all(shader.constant_indices), format::bytes_of_all(shader.constant_values)});
  } else if (!shader.source.empty()) {
    script.add(CommandId::glShaderSource, {name, 1, format::Bytes(shader.source), 0});
    if (compiles) script.add(CommandId::glCompileShader, {name});
  }
}

// With the shaders as they were then, whatever has become of them.
void link_again(format::Script& script, const Ledger& ledger, gl::Word program,
                const GroupLedger::Link& link) {
  std::vector<gl::Word> names;
  for (const auto& [actual, shader] : link.shaders) {
    const auto now = ledger.group->shaders.find(actual);
    const bool is_unchanged = now != ledger.group->shaders.end() && now->second == shader;
    names.push_back(is_unchanged ? ledger.name(ObjectKind::kProgram, actual) : kFirstOwnName + names.size());
    if (!is_unchanged) make_shader(script, names.back(), *shader, true);
    script.add(CommandId::glAttachShader, {program, names.back()});
    if (!is_unchanged) script.add(CommandId::glDeleteShader, {names.back()});
  }
  script.append(link.settings);
  if (link.is_separable) script.add(CommandId::glProgramParameteri, {program, GL_PROGRAM_SEPARABLE, GL_TRUE});
  script.append(link.call);
  for (const gl::Word name : names) script.add(CommandId::glDetachShader, {program, name});
}

void write_program(const Output& out, const gl::Context& own, GLuint actual,
                   const GroupLedger::Program& program) {
  const Ledger& ledger = out.ledger;
  const gl::Word name = ledger.name(ObjectKind::kProgram, actual);
  format::Script script;
  if (!program.link || !program.link->makes_program) script.add(CommandId::glCreateProgram, {}, name);
  if (program.link) {
    link_again(script, ledger, name, *program.link);
    if (ask(own.gl.GetProgramiv, actual, GL_LINK_STATUS) != 0) {
      script.add(CommandId::glUseProgram, {name});
      set_uniforms(script, ledger, own, actual, program.link->described);
      script.add(CommandId::glUseProgram, {0});
    } else {
      out.gap("the uniforms of a program whose last link failed", Object::kProgram, name);
    }
  }
  format::Script settings;
  for (const format::Script& setting : program.settings) settings.append(setting);
  if (!program.link || settings != program.link->settings) script.append(settings);
  const bool was_separable = program.link && (program.link->is_separable || program.link->makes_program);
  if (!was_separable && ledger.offers(CommandId::glUseProgramStages) &&
      ask(own.gl.GetProgramiv, actual, GL_PROGRAM_SEPARABLE) != 0)
    script.add(CommandId::glProgramParameteri, {name, GL_PROGRAM_SEPARABLE, GL_TRUE});
  for (const GLuint shader : attached_shaders(own, actual)) {
    if (ledger.group->shaders.contains(shader))
      script.add(CommandId::glAttachShader, {name, ledger.name(ObjectKind::kProgram, shader)});
  }
  out.write(script, Object::kProgram, name);
}

// Those that are not all zero.
void set_assembly_parameters(format::Script& script, const gl::Context& context, GLenum target,
                             bool are_local) {
  GLint count = 0;
  context.gl.GetProgramivARB(
      target, are_local ? GL_MAX_PROGRAM_LOCAL_PARAMETERS_ARB : GL_MAX_PROGRAM_ENV_PARAMETERS_ARB, &count);
  for (GLint index = 0; index < count; ++index) {
    std::array<GLfloat, 4> value{};
    (are_local ? context.gl.GetProgramLocalParameterfvARB : context.gl.GetProgramEnvParameterfvARB)(
        target, index, value.data());
    if (value != std::array<GLfloat, 4>{})
      script.add(
          are_local ? CommandId::glProgramLocalParameter4fvARB : CommandId::glProgramEnvParameter4fvARB,
          {target, index, format::bytes_of_all(value)});
  }
}

bool has_assembly(const gl::Context& context, GLenum target) {
  return context.has_extension(target == GL_VERTEX_PROGRAM_ARB ? "GL_ARB_vertex_program"
                                                               : "GL_ARB_fragment_program");
}

void set_assembly_program(format::Script& script, const gl::Context& own, GLenum target, GLuint name) {
  own.gl.BindProgramARB(target, name);
  script.add(CommandId::glBindProgramARB, {target, name});
  std::string text(ask(own.gl.GetProgramivARB, target, GL_PROGRAM_LENGTH_ARB), '\0');
  if (!text.empty()) {
    own.gl.GetProgramStringARB(target, GL_PROGRAM_STRING_ARB, text.data());
    script.add(CommandId::glProgramStringARB,
               {target, GL_PROGRAM_FORMAT_ASCII_ARB, text.size(), format::Bytes(text)});
  }
  set_assembly_parameters(script, own, target, true);
  script.add(CommandId::glBindProgramARB, {target, 0});
  own.gl.BindProgramARB(target, 0);
}

void set_subroutines(format::Script& script, const gl::Context& context, const Stage& stage, GLuint program) {
  GLint count = 0;
  if (program == 0 || !context.dialect.at_least(std::max(stage.desktop_version, 40), 0)) return;
  context.gl.GetProgramStageiv(program, stage.type, GL_ACTIVE_SUBROUTINE_UNIFORM_LOCATIONS, &count);
  std::vector<GLuint> indices(std::max(count, 0));
  for (GLint location = 0; location < count; ++location)
    context.gl.GetUniformSubroutineuiv(stage.type, location, &indices[location]);
  if (count > 0)
    script.add(CommandId::glUniformSubroutinesuiv, {stage.type, count, format::bytes_of_all(indices)});
}

GLuint stage_of(const gl::Context& context, GLuint pipeline, const Stage& stage) {
  const bool has_stage = pipeline != 0 && context.dialect.at_least(stage.desktop_version, stage.es_version);
  return has_stage ? ask(context.gl.GetProgramPipelineiv, pipeline, stage.type) : 0;
}

void make_pipeline(format::Script& script, const Ledger& ledger, GLuint pipeline) {
  const gl::Context& context = ledger.context;
  const gl::Word name = ledger.name(ObjectKind::kProgramPipeline, pipeline);
  script.generate(CommandId::glGenProgramPipelines, name);
  if (context.gl.IsProgramPipeline(pipeline) == 0) return;
  script.add(CommandId::glBindProgramPipeline, {name});
  for (const Stage& stage : kStages) {
    if (const GLuint program = stage_of(context, pipeline, stage))
      script.add(CommandId::glUseProgramStages,
                 {name, stage.bit, ledger.name(ObjectKind::kProgram, program)});
  }
  if (const GLuint active = ask(context.gl.GetProgramPipelineiv, pipeline, GL_ACTIVE_PROGRAM))
    script.add(CommandId::glActiveShaderProgram, {name, ledger.name(ObjectKind::kProgram, active)});
}

}  // namespace

void write_programs(const Output& out, const gl::Context& own) {
  GroupLedger& group = *out.ledger.group;
  format::Script strings;
  for (const auto& [name, call] : group.named_strings) strings.append(call);
  out.write(strings);
  std::erase_if(group.shaders, [&](const auto& entry) { return own.gl.IsShader(entry.first) == 0; });
  std::erase_if(group.programs, [&](const auto& entry) { return own.gl.IsProgram(entry.first) == 0; });
  for (const auto& [actual, shader] : group.shaders) {
    const gl::Word name = out.ledger.name(ObjectKind::kProgram, actual);
    format::Script script;
    make_shader(script, name, *shader, ask(own.gl.GetShaderiv, actual, GL_COMPILE_STATUS) != 0);
    out.write(script, Object::kProgram, name);
  }
  for (const auto& [actual, program] : group.programs) write_program(out, own, actual, program);
}

void write_assembly_programs(const Output& out, const gl::Context& own) {
  for (const auto& [name, known_target] : out.ledger.group->assembly_programs) {
    format::Script script;
    for (const GLenum target : kAssemblyTargets) {
      if ((name == 0 || target == known_target) && has_assembly(own, target))
        set_assembly_program(script, own, target, name);
    }
    out.write(script);
  }
}

void write_program_bindings(const Output& out) {
  const Ledger& ledger = out.ledger;
  const gl::Context& context = ledger.context;
  format::Script script;
  for (const GLenum target : kAssemblyTargets) {
    if (!has_assembly(context, target)) continue;
    set_assembly_parameters(script, context, target, false);
    if (const GLuint bound = ask(context.gl.GetProgramivARB, target, GL_PROGRAM_BINDING_ARB))
      script.add(CommandId::glBindProgramARB, {target, bound});
  }
  for (const GLuint pipeline : ledger.pipelines) make_pipeline(script, ledger, pipeline);
  const GLuint pipeline = !ledger.pipelines.empty() ? context.integer(GL_PROGRAM_PIPELINE_BINDING) : 0;
  if (!ledger.pipelines.empty())
    script.add(CommandId::glBindProgramPipeline, {ledger.name(ObjectKind::kProgramPipeline, pipeline)});
  const GLuint program = context.dialect.at_least(20, 20) ? context.integer(GL_CURRENT_PROGRAM) : 0;
  if (program != 0) script.add(CommandId::glUseProgram, {ledger.name(ObjectKind::kProgram, program)});
  for (const Stage& stage : kStages)
    set_subroutines(script, context, stage, program != 0 ? program : stage_of(context, pipeline, stage));
  for (const auto& [handle, call] : ledger.resident_handles) script.append(call);
  out.write(script);
}

}  // namespace glw::evidence
