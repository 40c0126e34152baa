// What a context cannot be asked, and only its earlier calls can tell. The follower in state/ supplies it.
#pragma once

#include <glad/gl.h>

#include <cstdint>
#include <optional>

namespace glw::gl {

// Where a context stands with glBegin and glNewList. Between glBegin and glEnd, any question is an error.
struct ListMode {
  // Between glBegin and glEnd, be they executed or compiled.
  [[nodiscard]] bool in_primitive() const { return primitive_is_executed || primitive_is_compiled; }
  [[nodiscard]] bool executing_primitive() const { return primitive_is_executed; }
  // While this holds, most state changes of ours would end up in the program's list.
  [[nodiscard]] bool compiling() const { return mode != GL_NONE; }
  [[nodiscard]] bool executing() const { return mode != GL_COMPILE; }

  GLenum mode = GL_NONE;
  bool primitive_is_executed = false;
  bool primitive_is_compiled = false;
};

// A renderbuffer, or a level of a texture as a framebuffer sees it.
struct RenderbufferInfo {
  GLsizei width = 0;
  GLsizei height = 0;
  GLint samples = 0;
  GLenum internal_format = GL_NONE;
};

// An object that has been deleted lives on while it is bound or attached. GL then still reports its name,
// which leads to nothing, or to a newer object. This base class is the history of a context that has had no
// calls.
class History {
 public:
  virtual ~History() = default;

  // GL_NONE if the name has never been bound.
  [[nodiscard]] virtual GLenum texture_target(GLuint /*texture*/) const { return GL_NONE; }
  // Whether what is bound there has been deleted, so that it could not be bound again. `unit` counts from 0.
  [[nodiscard]] virtual bool binds_deleted_texture(GLuint /*unit*/, GLenum /*target*/) const { return false; }
  [[nodiscard]] virtual bool binds_deleted_buffer(GLenum /*target*/) const { return false; }
  // The image at that point of the read framebuffer, if it has been deleted.
  [[nodiscard]] virtual std::optional<RenderbufferInfo> deleted_attachment(GLenum /*point*/) const {
    return std::nullopt;
  }

  ListMode lists;
};

}  // namespace glw::gl
