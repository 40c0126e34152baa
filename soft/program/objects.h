// Shader and program objects. One that is deleted while in use keeps its name until the last use ends.
#pragma once

#include "soft/context/context.h"
#include "soft/glsl/executable.h"

namespace glw::soft {

struct Shader : Object {
  GLenum type = GL_NONE;
  std::optional<std::string> text;
  std::vector<std::uint32_t> spirv;              // From glShaderBinary, in place of the text.
  std::shared_ptr<const glsl::Source> compiled;  // What the last glCompileShader accepted.
  std::string log;
  bool delete_pending = false;
};

// By glsl::Stage.
inline constexpr std::array<GLenum, glsl::kStageCount> kShaderTypes = {
    GL_VERTEX_SHADER,   GL_TESS_CONTROL_SHADER, GL_TESS_EVALUATION_SHADER,
    GL_GEOMETRY_SHADER, GL_FRAGMENT_SHADER,     GL_COMPUTE_SHADER};

// Rejects what is not a type of shader.
glsl::Stage stage_of(GLenum shader_type);

// What a link goes by, which is all that a program binary holds.
struct LinkInput {
  glsl::LinkSettings settings;
  std::array<std::vector<std::shared_ptr<const glsl::Source>>, glsl::kStageCount> sources;
};

struct Program : Object {
  std::vector<std::shared_ptr<Shader>> shaders;
  glsl::LinkSettings settings;
  // Of the last link that succeeded: a program that is in use goes on with it after one that fails.
  std::shared_ptr<glsl::Executable> executable;
  LinkInput linked_from;
  bool linked = false;
  bool validated = false;
  bool binary_hint = false;
  bool delete_pending = false;
  int feedback_uses = 0;
  std::string log;
};

struct ProgramPipeline : Object {
  std::array<std::shared_ptr<Program>, glsl::kStageCount> stages;
  std::shared_ptr<Program> active;  // For glUniform.
  bool validated = false;
  std::string log;
};

// Why nothing can be drawn with it; empty if something can.
std::string_view pipeline_fault(const ProgramPipeline& pipeline);

// These fail with GL_INVALID_OPERATION for a name of the other kind, and GL_INVALID_VALUE for an unknown one.
const std::shared_ptr<Shader>& shader_named(Context& ctx, GLuint name);
const std::shared_ptr<Program>& program_named(Context& ctx, GLuint name);
// GL_INVALID_OPERATION unless the last link succeeded.
glsl::Executable& linked_executable(Context& ctx, GLuint name);
// The same for queries that answer "not found" on an error: it is recorded, and the executable is empty.
const glsl::Executable& executable_to_search(Context& ctx, GLuint name, bool must_be_linked);
// An empty one unless the last link succeeded.
const glsl::Executable& executable_or_empty(const Program& program);

// These reset the pointer, and free the name if it was the last use of a deleted object.
void release_shader(Context& ctx, std::shared_ptr<Shader>& shader);
void release_program(Context& ctx, std::shared_ptr<Program>& program);

// Makes `reference` the linked program `name`, or null for 0, and releases what it was.
void refer_to_program(Context& ctx, std::shared_ptr<Program>& reference, GLuint name);

// The program that supplies `stage` now; null for fixed function, or for no geometry stage.
inline Program* stage_program(const Context& ctx, glsl::Stage stage) {
  Program* program = ctx.program.current.get();
  if (program == nullptr && ctx.program.pipeline)
    program = ctx.program.pipeline->stages[static_cast<int>(stage)].get();
  return program != nullptr && program->executable->has(stage) ? program : nullptr;
}
inline bool uses_shader(const Context& ctx, glsl::Stage stage) {
  return stage_program(ctx, stage) != nullptr;
}
inline glsl::Executable* stage_executable(const Context& ctx, glsl::Stage stage) {
  return uses_shader(ctx, stage) ? stage_program(ctx, stage)->executable.get() : nullptr;
}
// The one whose outputs transform feedback records.
inline Program* last_vertex_program(const Context& ctx) {
  for (const glsl::Stage stage : {glsl::Stage::kGeometry, glsl::Stage::kTessEvaluation}) {
    if (Program* program = stage_program(ctx, stage)) return program;
  }
  return stage_program(ctx, glsl::Stage::kVertex);
}

// Whether samplers of different types name one texture unit.
bool has_sampler_conflict(const std::vector<const glsl::Executable*>& executables);

// Copies as much as fits, with a terminator, as all the string queries do.
void return_string(std::string_view text, GLsizei capacity, GLsizei* length, GLchar* out);
// What GL_INFO_LOG_LENGTH and its kin report.
inline std::size_t reported_length(std::string_view text) { return text.empty() ? 0 : text.size() + 1; }

// Commands that others are defined in terms of.
void link_from(Context& ctx, Program& program, LinkInput input);
// `paths` are where to look for what the text includes.
void compile_with_paths(Context& ctx, GLuint name, const std::vector<std::string>& paths);
std::string with_includes(const Context& ctx, const std::string& text, const std::vector<std::string>& paths);
std::string program_binary_of(const Program& program);
GLuint create_shader(Context& ctx, GLenum type);
void shader_source(Context& ctx, GLuint name, GLsizei count, const GLchar* const* strings,
                   const GLint* lengths);
void compile_shader(Context& ctx, GLuint name);
void delete_shader(Context& ctx, GLuint name);
void get_shader(Context& ctx, GLuint id, GLenum name, GLint* out);
void get_program(Context& ctx, GLuint id, GLenum name, GLint* out);

}  // namespace glw::soft
