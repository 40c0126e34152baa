// What a stage's program reads and writes of the context: textures, uniform blocks, buffers and images.
#pragma once

#include "soft/context/context.h"
#include "soft/glsl/executable.h"
#include "soft/glsl/limits.h"

namespace glw::soft {

// Puts the textures of its samplers at their numbers. GL_INVALID_OPERATION if two conflict.
void describe_samplers(const Context& ctx, const glsl::Executable& executable,
                       std::vector<pipeline::Texture>& textures);

// The memory that a pipeline::Shader points to.
class StageBindings {
 public:
  // `executable` is null for a stage that is not GLSL. The result is valid until the next call.
  void bind(const Context& ctx, glsl::Stage stage, const glsl::Executable* executable,
            const shader::StateUniforms& state, pipeline::Shader& shader);

  // In place of the default uniform block, after bind().
  void bind_parameters(const Context& ctx, const AssemblyProgram& program,
                       const shader::StateUniforms& state);

 private:
  void bind_memory(const Context& ctx, const glsl::Executable& executable);

  std::array<pipeline::Bytes, shader::kFirstBlockBuffer + glsl::kMaxStageUniformBlocks> uniforms_;
  pipeline::ShaderMemory memory_;
  std::vector<Vec4> parameters_;
};

}  // namespace glw::soft
