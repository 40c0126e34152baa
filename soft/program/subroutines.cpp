// Choosing subroutines, and asking about them. The choice is kept in the program, and reset whenever that is
// put to use.
#include <algorithm>

#include "soft/context/registry.h"
#include "soft/draw/topics.h"
#include "soft/program/resources.h"

namespace glw::soft {
namespace {

// `first_kind` is GL_VERTEX_SUBROUTINE or GL_VERTEX_SUBROUTINE_UNIFORM.
Interface stage_interface(const glsl::Executable& executable, GLenum shader_type, GLenum first_kind) {
  return {executable, first_kind + static_cast<GLenum>(stage_of(shader_type))};
}

Interface named_interface(Context& ctx, GLuint program, GLenum shader_type, GLenum first_kind) {
  return stage_interface(executable_or_empty(*program_named(ctx, program)), shader_type, first_kind);
}

GLint get_location(Context& ctx, GLuint program, GLenum shader_type, const GLchar* name) {
  return stage_interface(executable_to_search(ctx, program, true), shader_type, GL_VERTEX_SUBROUTINE_UNIFORM)
      .location_of(name);
}

GLuint get_index(Context& ctx, GLuint program, GLenum shader_type, const GLchar* name) {
  return stage_interface(executable_to_search(ctx, program, false), shader_type, GL_VERTEX_SUBROUTINE)
      .index_of(name);
}

template <GLenum kFirstKind>
void get_name(Context& ctx, GLuint program, GLenum shader_type, GLuint index, GLsizei capacity,
              GLsizei* length, GLchar* out) {
  return_string(named_interface(ctx, program, shader_type, kFirstKind).name(index), capacity, length, out);
}

void get_active_uniform(Context& ctx, GLuint program, GLenum shader_type, GLuint index, GLenum name,
                        GLint* out) {
  const Interface uniforms = named_interface(ctx, program, shader_type, GL_VERTEX_SUBROUTINE_UNIFORM);
  require_enum(name, {GL_NUM_COMPATIBLE_SUBROUTINES, GL_COMPATIBLE_SUBROUTINES, GL_UNIFORM_SIZE,
                      GL_UNIFORM_NAME_LENGTH});
  uniforms
      .property(index, name == GL_UNIFORM_SIZE          ? GL_ARRAY_SIZE
                       : name == GL_UNIFORM_NAME_LENGTH ? GL_NAME_LENGTH
                                                        : name)
      .store(out);
}

std::size_t stage_parameter(const glsl::Executable& executable, GLenum shader_type, GLenum name) {
  const Interface subroutines = stage_interface(executable, shader_type, GL_VERTEX_SUBROUTINE);
  const Interface uniforms = stage_interface(executable, shader_type, GL_VERTEX_SUBROUTINE_UNIFORM);
  switch (name) {
    case GL_ACTIVE_SUBROUTINES: return subroutines.size();
    case GL_ACTIVE_SUBROUTINE_MAX_LENGTH: return subroutines.longest_name();
    case GL_ACTIVE_SUBROUTINE_UNIFORMS: return uniforms.size();
    case GL_ACTIVE_SUBROUTINE_UNIFORM_MAX_LENGTH: return uniforms.longest_name();
    case GL_ACTIVE_SUBROUTINE_UNIFORM_LOCATIONS:
      return executable.stage(stage_of(shader_type)).subroutine_uniform_at_location.size();
    default: fail(GL_INVALID_ENUM);
  }
}

void get_program_stage(Context& ctx, GLuint program, GLenum shader_type, GLenum name, GLint* out) {
  Values(stage_parameter(executable_or_empty(*program_named(ctx, program)), shader_type, name)).store(out);
}

// The subroutine uniforms of the stage that is in use, by location.
class Choices {
 public:
  Choices(const Context& ctx, GLenum shader_type)
      : executable_(stage_executable(ctx, stage_of(shader_type))) {
    require_operation(executable_ != nullptr);
    stage_ = &executable_->stage(stage_of(shader_type));
  }

  [[nodiscard]] GLint size() const {
    return static_cast<GLint>(stage_->subroutine_uniform_at_location.size());
  }
  [[nodiscard]] std::size_t subroutine_count() const { return stage_->subroutines.size(); }

  // Null if no uniform has that location.
  [[nodiscard]] const glsl::Resource* uniform(GLint location) const {
    const int index = stage_->subroutine_uniform_at_location[location];
    return index < 0 ? nullptr : &stage_->subroutine_uniforms[index];
  }
  [[nodiscard]] std::uint32_t& chosen(GLint location) const {
    return executable_->words[uniform(location)->word + location - uniform(location)->location];
  }

 private:
  glsl::Executable* executable_;
  const glsl::LinkedStage* stage_ = nullptr;
};

std::size_t index_count(GLenum /*shader_type*/, GLsizei count, const GLuint* /*indices*/) {
  return std::max(count, 0);
}

void choose(Context& ctx, GLenum shader_type, GLsizei count, const GLuint* indices) {
  const Choices choices(ctx, shader_type);
  require_value(count == choices.size() && (count == 0 || indices != nullptr));
  for (GLint location = 0; location < count; ++location) {
    if (choices.uniform(location) == nullptr) continue;
    require_value(indices[location] < choices.subroutine_count());
    require_operation(
        std::ranges::count(choices.uniform(location)->members, static_cast<int>(indices[location])) != 0);
  }
  for (GLint location = 0; location < count; ++location) {
    if (choices.uniform(location) != nullptr) choices.chosen(location) = indices[location];
  }
}

void get_choice(Context& ctx, GLenum shader_type, GLint location, GLuint* out) {
  const Choices choices(ctx, shader_type);
  require_value(location >= 0 && location < choices.size());
  Values(choices.uniform(location) != nullptr ? choices.chosen(location) : GL_INVALID_INDEX).store(out);
}

}  // namespace

void register_subroutines(Registry& registry) {
  constexpr Traits kTraits = kDesktop | kKeepsDrawState;
  GLW_COMMAND(GetSubroutineUniformLocation, get_location, kTraits);
  GLW_COMMAND(GetSubroutineIndex, get_index, kTraits);
  GLW_COMMAND(GetActiveSubroutineName, get_name<GL_VERTEX_SUBROUTINE>, kTraits);
  GLW_COMMAND(GetActiveSubroutineUniformName, get_name<GL_VERTEX_SUBROUTINE_UNIFORM>, kTraits);
  GLW_COMMAND(GetActiveSubroutineUniformiv, get_active_uniform, kTraits);
  GLW_COMMAND(GetProgramStageiv, get_program_stage, kTraits);
  GLW_COMMAND(UniformSubroutinesuiv, choose, kTraits | kListed, index_count);
  GLW_COMMAND(GetUniformSubroutineuiv, get_choice, kTraits);
}

}  // namespace glw::soft
