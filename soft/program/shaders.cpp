// The commands of shader objects.
#include "soft/context/registry.h"
#include "soft/draw/topics.h"
#include "soft/glsl/compiler.h"

#include "soft/program/objects.h"

namespace glw::soft {
namespace {

GLboolean is_shader(Context& ctx, GLuint name) {
  return ctx.shared->programs.shaders.contains(name) ? GL_TRUE : GL_FALSE;
}

void get_shader_info_log(Context& ctx, GLuint name, GLsizei capacity, GLsizei* length, GLchar* out) {
  return_string(shader_named(ctx, name)->log, capacity, length, out);
}

void get_shader_source(Context& ctx, GLuint name, GLsizei capacity, GLsizei* length, GLchar* out) {
  return_string(shader_named(ctx, name)->text.value_or(""), capacity, length, out);
}

void get_shader_precision_format(Context&, GLenum shader_type, GLenum precision_type, GLint* range,
                                 GLint* precision) {
  require_enum(shader_type, {GL_VERTEX_SHADER, GL_FRAGMENT_SHADER});
  require_enum(precision_type,
               {GL_LOW_FLOAT, GL_MEDIUM_FLOAT, GL_HIGH_FLOAT, GL_LOW_INT, GL_MEDIUM_INT, GL_HIGH_INT});
  const bool is_float = precision_type <= GL_HIGH_FLOAT;
  const bool is_half = precision_type < GL_HIGH_FLOAT;
  Values(is_half ? std::array{15, 15} : is_float ? std::array{127, 127} : std::array{31, 30}).store(range);
  Values(is_half ? 10 : is_float ? 23 : 0).store(precision);
}

// Only a hint.
void release_shader_compiler(Context&) {}

// Shaders are compiled within the call, so there are no threads to limit.
void max_compiler_threads(Context& ctx, GLuint count) { ctx.program.compiler_threads = count; }

}  // namespace

GLuint create_shader(Context& ctx, GLenum type) {
  stage_of(type);
  SharedPrograms& objects = ctx.shared->programs;
  const auto shader = std::make_shared<Shader>();
  shader->name = objects.next_name++;
  shader->type = type;
  objects.shaders[shader->name] = shader;
  return shader->name;
}

void shader_source(Context& ctx, GLuint name, GLsizei count, const GLchar* const* strings,
                   const GLint* lengths) {
  Shader& shader = *shader_named(ctx, name);
  require_value(count >= 0 && strings != nullptr);
  std::string text;
  for (GLsizei i = 0; i < count; ++i) {
    require_operation(strings[i] != nullptr);
    text += lengths == nullptr || lengths[i] < 0 ? std::string_view(strings[i])
                                                 : std::string_view(strings[i], lengths[i]);
  }
  shader.spirv.clear();
  shader.text = text.substr(0, text.find('\0'));
}

void compile_shader(Context& ctx, GLuint name) { compile_with_paths(ctx, name, {}); }

void compile_with_paths(Context& ctx, GLuint name, const std::vector<std::string>& paths) {
  Shader& shader = *shader_named(ctx, name);
  require_operation(shader.spirv.empty());
  shader.compiled.reset();
  if (!shader.text) {
    shader.log = "ERROR: the shader has no source\n";
    return;
  }
  glsl::Source source =
      glsl::adapt_source(with_includes(ctx, *shader.text, paths), stage_of(shader.type), ctx.dialect);
  const glsl::CompileResult result = glsl::check_source(stage_of(shader.type), source);
  shader.log = result.log;
  if (result.succeeded) {
    shader.compiled = std::make_shared<glsl::Source>(std::move(source));
  } else if (!source.missing_feature.empty()) {
    note_missing_feature(source.missing_feature);
  }
}

void delete_shader(Context& ctx, GLuint name) {
  if (name == 0) return;
  std::shared_ptr<Shader> shader = shader_named(ctx, name);
  shader->delete_pending = true;
  release_shader(ctx, shader);
}

void get_shader(Context& ctx, GLuint id, GLenum name, GLint* out) {
  const Shader& shader = *shader_named(ctx, id);
  switch (name) {
    case GL_SHADER_TYPE: return Values(shader.type).store(out);
    case GL_DELETE_STATUS: return Values(shader.delete_pending).store(out);
    case GL_COMPILE_STATUS: return Values(shader.compiled != nullptr).store(out);
    case GL_SPIR_V_BINARY: return Values(!shader.spirv.empty()).store(out);
    case GL_COMPLETION_STATUS_KHR: return Values(true).store(out);
    case GL_INFO_LOG_LENGTH: return Values(reported_length(shader.log)).store(out);
    case GL_SHADER_SOURCE_LENGTH: return Values(shader.text ? shader.text->size() + 1 : 0).store(out);
    default: reject_enum(name);
  }
}

void register_shaders(Registry& registry) {
  constexpr Traits kTraits = kProgrammable | kKeepsDrawState;
  GLW_COMMAND(CreateShader, create_shader, kTraits);
  GLW_COMMAND(DeleteShader, delete_shader, kTraits);
  GLW_COMMAND(IsShader, is_shader, kTraits);
  GLW_COMMAND(ShaderSource, shader_source, kTraits);
  GLW_COMMAND(CompileShader, compile_shader, kTraits);
  GLW_COMMAND(GetShaderiv, get_shader, kTraits);
  GLW_COMMAND(GetShaderInfoLog, get_shader_info_log, kTraits);
  GLW_COMMAND(GetShaderSource, get_shader_source, kTraits);
  GLW_COMMAND(GetShaderPrecisionFormat, get_shader_precision_format, kTraits);
  GLW_COMMAND(ReleaseShaderCompiler, release_shader_compiler, kTraits);
  GLW_COMMAND(MaxShaderCompilerThreadsKHR, max_compiler_threads, kTraits);
  GLW_STATE(GL_MAX_SHADER_COMPILER_THREADS_KHR, kProgrammable,
            static_cast<GLint>(ctx.program.compiler_threads));
}

}  // namespace glw::soft
