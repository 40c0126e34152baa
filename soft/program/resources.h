// The lists of a linked program's interfaces, on which all queries about its variables and blocks rest
// (OpenGL 4.6, section 7.3.1).
#pragma once

#include "soft/context/values.h"
#include "soft/program/objects.h"

namespace glw::soft {

// One list, such as GL_UNIFORM or GL_PROGRAM_INPUT.
class Interface {
 public:
  // Rejects a `kind` that is none.
  Interface(const glsl::Executable& executable, GLenum kind);

  [[nodiscard]] std::size_t size() const { return resources_->size(); }
  // GL_INVALID_VALUE if there is none.
  [[nodiscard]] const glsl::Resource& at(GLuint index) const;
  [[nodiscard]] std::string name(GLuint index) const;
  // With its terminator; 0 if the list is empty.
  [[nodiscard]] std::size_t longest_name() const;
  [[nodiscard]] std::size_t most_members() const;

  [[nodiscard]] GLuint index_of(const GLchar* name) const;
  [[nodiscard]] GLint location_of(const GLchar* name) const;
  [[nodiscard]] GLint location_index_of(const GLchar* name) const;
  // For the properties of glGetProgramResourceiv.
  [[nodiscard]] Values property(GLuint index, GLenum property) const;

  [[nodiscard]] bool is_any_of(unsigned kinds) const;

 private:
  struct Element {
    const glsl::Resource* resource = nullptr;
    int subscript = 0;
  };

  // What "name" or "name[3]" refers to.
  [[nodiscard]] Element find(const GLchar* name) const;

  const glsl::Executable& executable_;
  GLenum kind_;
  const glsl::Resources* resources_;
};

}  // namespace glw::soft
