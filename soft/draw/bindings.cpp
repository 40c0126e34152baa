#include "soft/draw/bindings.h"

#include "soft/assembly/objects.h"
#include "soft/ir/program.h"
#include "soft/program/objects.h"
#include "soft/texture/image_units.h"
#include "soft/texture/sampling.h"

namespace glw::soft {
namespace {

pipeline::Texture program_texture(const Context& ctx, const glsl::Executable& executable,
                                  const glsl::SamplerUniform& sampler) {
  pipeline::Texture texture =
      sampled_texture(ctx, static_cast<int>(executable.words[sampler.word]), sampler.target);
  // From GLSL 1.30 a comparison gives one number, which the depth mode GL_ALPHA must not hide.
  if (sampler.shadow && executable.version >= 130 && texture.swizzle[0] == GL_ZERO)
    texture.swizzle[0] = texture.swizzle[3];
  return texture;
}

std::span<std::byte> settled_bytes(const BufferRange& range) {
  if (range.buffer) static_cast<void>(range.buffer->memory.settled());
  return range.bytes();
}

}  // namespace

void describe_samplers(const Context& ctx, const glsl::Executable& executable,
                       std::vector<pipeline::Texture>& textures) {
  if (executable.samplers.empty()) return;
  require_operation(!has_sampler_conflict({&executable}));
  textures.reserve(executable.first_texture + executable.samplers.size());
  textures.resize(executable.first_texture);
  for (const glsl::SamplerUniform& sampler : executable.samplers)
    textures.push_back(program_texture(ctx, executable, sampler));
}

void StageBindings::bind(const Context& ctx, glsl::Stage stage, const glsl::Executable* executable,
                         const shader::StateUniforms& state, pipeline::Shader& shader) {
  uniforms_[shader::kStateBuffer] = std::as_bytes(std::span(&state, 1));
  uniforms_[shader::kProgramBuffer] = {};
  std::size_t count = shader::kFirstBlockBuffer;
  if (executable != nullptr) {
    uniforms_[shader::kProgramBuffer] = std::as_bytes(std::span(executable->words));
    for (const int block : executable->stage(stage).blocks)
      uniforms_[count++] = ctx.buffers.uniform_ranges[executable->blocks[block].binding].bytes();
    if (shader.program && shader.program->uses_memory) {
      bind_memory(ctx, *executable);
      shader.memory = &memory_;
    }
  }
  shader.uniforms = std::span(uniforms_).first(count);
}

void StageBindings::bind_parameters(const Context& ctx, const AssemblyProgram& program,
                                    const shader::StateUniforms& state) {
  evaluate_parameters(ctx, program, state, parameters_);
  uniforms_[shader::kProgramBuffer] = std::as_bytes(std::span(parameters_));
}

void StageBindings::bind_memory(const Context& ctx, const glsl::Executable& executable) {
  memory_.buffers.clear();
  for (const glsl::Resource& block : executable.storage_blocks)
    memory_.buffers.push_back(settled_bytes(ctx.buffers.storage_ranges[block.binding]));
  for (const glsl::Resource& buffer : executable.counter_buffers)
    memory_.buffers.push_back(settled_bytes(ctx.buffers.counter_ranges[buffer.binding]));
  memory_.images.clear();
  for (const int word : executable.image_words) {
    const std::size_t unit = executable.words[word];
    memory_.images.resize(std::max(memory_.images.size(), unit + 1));
    memory_.images[unit] = storage_image(ctx.texture.images[unit]);
  }
}

}  // namespace glw::soft
