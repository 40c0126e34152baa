#include "soft/program/objects.h"

#include <utility>

namespace glw::soft {
namespace {

template <typename Wanted, typename Other>
const typename Wanted::mapped_type& find_object(const Wanted& wanted, const Other& other, GLuint name) {
  const auto found = wanted.find(name);
  if (found == wanted.end()) fail(other.contains(name) ? GL_INVALID_OPERATION : GL_INVALID_VALUE);
  return found->second;
}

// The name table holds one reference, and the caller the other.
constexpr long kLastUse = 2;

}  // namespace

glsl::Stage stage_of(GLenum shader_type) {
  const auto* found = std::ranges::find(kShaderTypes, shader_type);
  if (found == kShaderTypes.end()) reject_enum(shader_type);
  return static_cast<glsl::Stage>(found - kShaderTypes.begin());
}

const std::shared_ptr<Shader>& shader_named(Context& ctx, GLuint name) {
  return find_object(ctx.shared->programs.shaders, ctx.shared->programs.programs, name);
}

const std::shared_ptr<Program>& program_named(Context& ctx, GLuint name) {
  return find_object(ctx.shared->programs.programs, ctx.shared->programs.shaders, name);
}

glsl::Executable& linked_executable(Context& ctx, GLuint name) {
  const Program& program = *program_named(ctx, name);
  require_operation(program.linked);
  return *program.executable;
}

const glsl::Executable& executable_or_empty(const Program& program) {
  static const glsl::Executable empty;
  return program.linked ? *program.executable : empty;
}

const glsl::Executable& executable_to_search(Context& ctx, GLuint name, bool must_be_linked) {
  try {
    return must_be_linked ? linked_executable(ctx, name) : executable_or_empty(*program_named(ctx, name));
  } catch (const GlError& error) {
    ctx.error(error.code);
    return executable_or_empty(Program());
  }
}

void release_shader(Context& ctx, std::shared_ptr<Shader>& shader) {
  if (shader->delete_pending && shader.use_count() == kLastUse)
    ctx.shared->programs.shaders.erase(shader->name);
  shader.reset();
}

void release_program(Context& ctx, std::shared_ptr<Program>& program) {
  if (program && program->delete_pending && program.use_count() == kLastUse) {
    for (std::shared_ptr<Shader>& shader : program->shaders) release_shader(ctx, shader);
    ctx.shared->programs.programs.erase(program->name);
  }
  program.reset();
}

void refer_to_program(Context& ctx, std::shared_ptr<Program>& reference, GLuint name) {
  if (name != 0) linked_executable(ctx, name);
  std::shared_ptr<Program> previous =
      std::exchange(reference, name == 0 ? nullptr : program_named(ctx, name));
  release_program(ctx, previous);
}

bool has_sampler_conflict(const std::vector<const glsl::Executable*>& executables) {
  std::array<GLenum, kMaxTextureUnits> types{};
  for (const glsl::Executable* executable : executables) {
    for (const glsl::SamplerUniform& sampler : executable->samplers) {
      GLenum& type = types[executable->words[sampler.word]];
      if (type != GL_NONE && type != sampler.type) return true;
      type = sampler.type;
    }
  }
  return false;
}

void return_string(std::string_view text, GLsizei capacity, GLsizei* length, GLchar* out) {
  require_value(capacity >= 0);
  std::size_t copied = 0;
  if (capacity > 0 && out != nullptr) {
    copied = text.copy(out, capacity - 1);
    out[copied] = '\0';
  }
  if (length != nullptr) *length = static_cast<GLsizei>(copied);
}

}  // namespace glw::soft
