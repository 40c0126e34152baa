// Assembly programs as objects of a context, and their part in a draw.
#pragma once

#include "soft/assembly/program.h"
#include "soft/context/context.h"

namespace glw::soft {

struct AssemblyProgram : Object {
  GLenum target = GL_NONE;
  std::string text;
  std::optional<assembly::Program> code;
  std::vector<Vec4> locals;  // As far as they have been set.
  std::vector<std::pair<assembly::VariantKey, shader::CompiledStage>> variants;

  const shader::CompiledStage& variant(const assembly::VariantKey& key);
};

// The one that supplies the vertex or the fragment stage now, if any. GL_INVALID_OPERATION if it has no code.
AssemblyProgram* assembly_program(const Context& ctx, ir::Stage stage);

// The present values of its parameters. `state` is up to date.
void evaluate_parameters(const Context& ctx, const AssemblyProgram& program,
                         const shader::StateUniforms& state, std::vector<Vec4>& values);

// Made now if the name is new. 0 gives the default program.
const std::shared_ptr<AssemblyProgram>& assembly_program_to_bind(Context& ctx, GLenum target, GLuint name);
AssemblyTarget& assembly_target(Context& ctx, GLenum target);

}  // namespace glw::soft
