// The ledger of shaders and programs.
#include "evidence/programs.h"
#include "evidence/snapshot/ledger.h"

namespace glw::evidence {
namespace {

using gl::CommandId;
using gl::Key;
using Shader = GroupLedger::Shader;

std::string joined_source(const gl::Arguments& call) {
  const auto* strings = call.pointer<const char* const>(Key::kString);
  const auto* lengths = call.pointer<const GLint>(Key::kLength);
  std::string source;
  for (GLsizei index = 0;
       strings != nullptr && index < call.integer(Key::kCount) && strings[index] != nullptr; ++index) {
    const bool is_counted = lengths != nullptr && lengths[index] >= 0;
    source += is_counted ? std::string_view(strings[index], lengths[index]) : strings[index];
  }
  return source;
}

// Links keep the shader as it was.
void change_shader(GroupLedger& group, GLuint name, const std::function<void(Shader&)>& change) {
  const auto found = group.shaders.find(name);
  if (found == group.shaders.end()) return;
  auto changed = std::make_shared<Shader>(*found->second);
  change(*changed);
  found->second = std::move(changed);
}

void note_shader_call(GroupLedger& group, const gl::Arguments& call) {
  const gl::Command& command = call.command();
  const auto first = static_cast<GLuint>(call.words()[0]);
  if (command.is(CommandId::glShaderSource)) {
    change_shader(group, first, [&](Shader& shader) { shader = {shader.type, joined_source(call)}; });
  } else if (command.is(CommandId::glShaderBinary) && call.wide(Key::kBinary) != 0 &&
             call.wide(Key::kShaders) != 0) {
    const std::string spirv(call.pointer<const char>(Key::kBinary), std::max(call.integer(Key::kLength), 0));
    for (GLsizei index = 0; index < call.integer(Key::kCount); ++index) {
      change_shader(group, call.pointer<const GLuint>(Key::kShaders)[index],
                    [&](Shader& shader) { shader = {.type = shader.type, .spirv = spirv}; });
    }
  } else if (command.is(CommandId::glSpecializeShader) && call.wide(Key::kPEntryPoint) != 0) {
    change_shader(group, first, [&](Shader& shader) {
      shader.entry_point = call.pointer<const char>(Key::kPEntryPoint);
      const auto* indices = call.pointer<const GLuint>(Key::kPConstantIndex);
      const auto* values = call.pointer<const GLuint>(Key::kPConstantValue);
      const GLuint count =
          indices != nullptr && values != nullptr ? call.name(Key::kNumSpecializationConstants) : 0;
      shader.constant_indices.assign(indices, indices + count);
      shader.constant_values.assign(values, values + count);
    });
  }
}

}  // namespace

void Ledger::note_program_call(const gl::Arguments& call, gl::Word result, const format::Line* line) {
  const gl::Command& command = call.command();
  const auto first = static_cast<GLuint>(command.param_count > 0 ? call.words()[0] : 0);
  if (command.result().object == gl::ObjectKind::kProgram && result != 0) {
    group->shaders.erase(result);
    group->programs.erase(result);
    if (command.is(CommandId::glCreateShader)) {
      group->shaders[result] = std::make_shared<Shader>(Shader{.type = first});
    } else {
      group->programs[result] = {};
    }
  }
  if (command.hook == gl::Hook::kLinkProgram || command.hook == gl::Hook::kProgramBinary) {
    note_link(call, call.name(Key::kProgram, static_cast<GLuint>(result)), *line);
  } else if (command.has(gl::trait::kDeletes) && command.params()[0].object == gl::ObjectKind::kProgram) {
    if (context.gl.IsShader(first) == 0) group->shaders.erase(first);
    if (context.gl.IsProgram(first) == 0) group->programs.erase(first);
  } else if (command.has(gl::trait::kHasSource) && call.has(Key::kTarget)) {
    const GLenum target = call.name(Key::kTarget);
    if (target != GL_VERTEX_PROGRAM_ARB && target != GL_FRAGMENT_PROGRAM_ARB) return;
    GLint bound = call.integer(Key::kProgram);
    if (!call.has(Key::kProgram) && offers(CommandId::glGetProgramivARB))
      context.gl.GetProgramivARB(target, GL_PROGRAM_BINDING_ARB, &bound);
    // Each target has a default program, with the name 0.
    group->assembly_programs.try_emplace(bound, bound != 0 ? target : GL_NONE);
  } else if (line != nullptr && command.has(gl::trait::kImmediate) && command.param_count > 1 &&
             command.params()[0].key == Key::kProgram && group->programs.contains(first)) {
    std::vector<format::Script>& settings = group->programs[first].settings;
    const format::Script setting = script_of(*line);
    std::erase(settings, setting);
    settings.push_back(setting);
  } else {
    note_shader_call(*group, call);
  }
}

void Ledger::note_link(const gl::Arguments& call, GLuint program, const format::Line& line) {
  pb::Notes notes;
  const auto found = group->programs.find(program);
  if (found == group->programs.end() || !decode(line.notes, notes) || !notes.program ||
      !notes.program->linked)
    return;
  GroupLedger::Link& link = found->second.link.emplace(GroupLedger::Link{});
  link.call = script_of(line);
  link.described = std::move(*notes.program);
  link.makes_program = call.command().has(gl::trait::kCreates);
  if (link.makes_program || call.command().hook == gl::Hook::kProgramBinary) return;
  for (const format::Script& setting : found->second.settings) link.settings.append(setting);
  GLint separable = 0;
  if (offers(CommandId::glUseProgramStages))
    context.gl.GetProgramiv(program, GL_PROGRAM_SEPARABLE, &separable);
  link.is_separable = separable != 0;
  for (const GLuint shader : attached_shaders(context, program)) {
    if (const auto known = group->shaders.find(shader); known != group->shaders.end())
      link.shaders.emplace_back(*known);
  }
}

}  // namespace glw::evidence
