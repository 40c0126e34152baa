// Shader and program objects. One that is deleted while in use keeps its name until the last use ends.
#pragma once

#include "replay/soft/context/context.h"
#include "replay/soft/glsl/executable.h"

namespace glw::soft {

struct Shader : Object {
  GLenum type = GL_NONE;
  std::optional<std::string> text;
  std::optional<glsl::Source> compiled;  // What the last glCompileShader accepted.
  std::string log;
  bool delete_pending = false;

  [[nodiscard]] glsl::Stage stage() const {
    return type == GL_VERTEX_SHADER     ? glsl::Stage::kVertex
           : type == GL_GEOMETRY_SHADER ? glsl::Stage::kGeometry
                                        : glsl::Stage::kFragment;
  }
};

struct Program : Object {
  std::vector<std::shared_ptr<Shader>> shaders;
  glsl::LinkSettings settings;
  // Of the last link that succeeded: a program that is in use goes on with it after one that fails.
  std::shared_ptr<glsl::Executable> executable;
  bool linked = false;
  bool validated = false;
  bool binary_hint = false;
  bool delete_pending = false;
  int feedback_uses = 0;
  std::string log;
};

// These fail with GL_INVALID_OPERATION for a name of the other kind, and GL_INVALID_VALUE for an unknown one.
const std::shared_ptr<Shader>& shader_named(Context& ctx, GLuint name);
const std::shared_ptr<Program>& program_named(Context& ctx, GLuint name);
// GL_INVALID_OPERATION unless the last link succeeded.
glsl::Executable& linked_executable(Context& ctx, GLuint name);
// An empty one unless the last link succeeded.
const glsl::Executable& executable_or_empty(const Program& program);

// These reset the pointer, and free the name if it was the last use of a deleted object.
void release_shader(Context& ctx, std::shared_ptr<Shader>& shader);
void release_program(Context& ctx, std::shared_ptr<Program>& program);

inline glsl::Executable* current_executable(const Context& ctx) {
  return ctx.program.current ? ctx.program.current->executable.get() : nullptr;
}
inline bool uses_shader(const Context& ctx, glsl::Stage stage) {
  return ctx.program.current && current_executable(ctx)->has(stage);
}

// Whether samplers of different types name one texture unit.
bool has_sampler_conflict(const glsl::Executable& executable);

// Copies as much as fits, with a terminator, as all the string queries do.
void return_string(std::string_view text, GLsizei capacity, GLsizei* length, GLchar* out);
// What GL_INFO_LOG_LENGTH and its kin report.
inline std::size_t reported_length(std::string_view text) { return text.empty() ? 0 : text.size() + 1; }

// ARB_shader_objects has one function for both kinds of object.
void delete_shader(Context& ctx, GLuint name);
void get_shader(Context& ctx, GLuint id, GLenum name, GLint* out);
void get_program(Context& ctx, GLuint id, GLenum name, GLint* out);

}  // namespace glw::soft
