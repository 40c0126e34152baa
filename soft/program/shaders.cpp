// The commands of shader objects, and the limits of the shading language.
#include "soft/context/registry.h"
#include "soft/draw/topics.h"
#include "soft/glsl/compiler.h"
#include "soft/glsl/limits.h"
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

void shader_binary(Context&, GLsizei count, const GLuint*, GLenum format, const void*, GLsizei length) {
  require_value(count >= 0 && length >= 0);
  reject_enum(format);
}

void register_limits(Registry& registry) {
  using namespace glsl;
  constexpr int kCombinedComponents =
      kMaxUniformComponents + kMaxStageUniformBlocks * kMaxUniformBlockBytes / 4;
  GLW_STATE(GL_SHADER_COMPILER, kProgrammable, GL_TRUE);
  GLW_STATE(GL_NUM_SHADER_BINARY_FORMATS, kProgrammable, 0);
  GLW_STATE(GL_NUM_PROGRAM_BINARY_FORMATS, kProgrammable, 0);
  GLW_STATE(GL_MAX_VERTEX_UNIFORM_COMPONENTS, kProgrammable, kMaxUniformComponents);
  GLW_STATE(GL_MAX_GEOMETRY_UNIFORM_COMPONENTS, kDesktop, kMaxUniformComponents);
  GLW_STATE(GL_MAX_FRAGMENT_UNIFORM_COMPONENTS, kProgrammable, kMaxUniformComponents);
  GLW_STATE(GL_MAX_VERTEX_UNIFORM_VECTORS, kProgrammable, kMaxUniformComponents / 4);
  GLW_STATE(GL_MAX_FRAGMENT_UNIFORM_VECTORS, kProgrammable, kMaxUniformComponents / 4);
  GLW_STATE(GL_MAX_COMBINED_VERTEX_UNIFORM_COMPONENTS, kProgrammable, kCombinedComponents);
  GLW_STATE(GL_MAX_COMBINED_GEOMETRY_UNIFORM_COMPONENTS, kDesktop, kCombinedComponents);
  GLW_STATE(GL_MAX_COMBINED_FRAGMENT_UNIFORM_COMPONENTS, kProgrammable, kCombinedComponents);
  GLW_STATE(GL_MAX_VERTEX_UNIFORM_BLOCKS, kProgrammable, kMaxStageUniformBlocks);
  GLW_STATE(GL_MAX_GEOMETRY_UNIFORM_BLOCKS, kDesktop, kMaxStageUniformBlocks);
  GLW_STATE(GL_MAX_FRAGMENT_UNIFORM_BLOCKS, kProgrammable, kMaxStageUniformBlocks);
  GLW_STATE(GL_MAX_COMBINED_UNIFORM_BLOCKS, kProgrammable, kMaxCombinedUniformBlocks);
  GLW_STATE(GL_MAX_UNIFORM_BLOCK_SIZE, kProgrammable, kMaxUniformBlockBytes);
  GLW_STATE(GL_MAX_VARYING_COMPONENTS, kProgrammable, kMaxVaryingComponents);
  GLW_STATE(GL_MAX_VARYING_VECTORS, kProgrammable, kMaxVaryingComponents / 4);
  GLW_STATE(GL_MAX_VERTEX_OUTPUT_COMPONENTS, kProgrammable, kMaxVaryingComponents);
  GLW_STATE(GL_MAX_GEOMETRY_INPUT_COMPONENTS, kDesktop, kMaxVaryingComponents);
  GLW_STATE(GL_MAX_GEOMETRY_OUTPUT_COMPONENTS, kDesktop, kMaxVaryingComponents);
  GLW_STATE(GL_MAX_FRAGMENT_INPUT_COMPONENTS, kProgrammable, kMaxVaryingComponents);
  GLW_STATE(GL_MAX_GEOMETRY_OUTPUT_VERTICES, kDesktop, kMaxGeometryVertices);
  GLW_STATE(GL_MAX_GEOMETRY_TOTAL_OUTPUT_COMPONENTS, kDesktop, kMaxGeometryTotalComponents);
  GLW_STATE(GL_MIN_PROGRAM_TEXEL_OFFSET, kProgrammable, kMinTexelOffset);
  GLW_STATE(GL_MAX_PROGRAM_TEXEL_OFFSET, kProgrammable, kMaxTexelOffset);
  for (const GLenum name : {GL_SHADER_BINARY_FORMATS, GL_PROGRAM_BINARY_FORMATS})
    GLW_STATE(name, kProgrammable, Values(std::vector<double>()));
}

}  // namespace

GLuint create_shader(Context& ctx, GLenum type) {
  require_enum(type, {GL_VERTEX_SHADER, GL_GEOMETRY_SHADER, GL_FRAGMENT_SHADER});
  if (type == GL_GEOMETRY_SHADER && ctx.dialect.is_es()) {
    note_missing_feature("geometry shaders in OpenGL ES");
    fail(GL_INVALID_ENUM);
  }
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
  shader.text = text.substr(0, text.find('\0'));
}

void compile_shader(Context& ctx, GLuint name) {
  Shader& shader = *shader_named(ctx, name);
  shader.compiled.reset();
  if (!shader.text) {
    shader.log = "ERROR: the shader has no source\n";
    return;
  }
  glsl::Source source = glsl::adapt_source(*shader.text, stage_of(shader.type), ctx.dialect);
  const glsl::CompileResult result = glsl::check_source(stage_of(shader.type), source);
  shader.log = result.log;
  if (result.succeeded) {
    shader.compiled = std::move(source);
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
    case GL_COMPILE_STATUS: return Values(shader.compiled.has_value()).store(out);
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
  GLW_COMMAND(ShaderBinary, shader_binary, kTraits);
  register_limits(registry);
}

}  // namespace glw::soft
