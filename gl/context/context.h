// A live GL context, as capture and replay see it: its functions, what it can be asked without raising an
// error, and its history. Only the thread where it is current may use it.
#pragma once

#include <glad/gl.h>

#include <memory>
#include <string>
#include <vector>

#include "gl/api/command.h"
#include "gl/context/history.h"
#include "gl/dialect.h"
#include "gl/indices.h"

namespace glw::gl {

using Functions = GladGLContext;

// Fills glad's table with every command, whatever the version.
void load_functions(Functions& functions, void* (*get_proc_address)(const char*));
void*& function_of(Functions& functions, const Command& command);

struct Features {
  bool legacy = false;  // the compatibility profile's pixel transfer, borders and luminance
  bool fixed_arrays = false;
  bool generic_arrays = false;
  bool buffers = false;
  bool pixel_buffers = false;
  bool indirect_buffers = false;
  bool query_buffers = false;
  bool map_range = false;
  bool buffer_storage = false;
  bool unpack_rectangles = false;
  bool pack_rectangles = false;
  bool block_store = false;
  bool pack_invert = false;
  bool framebuffers = false;
  bool read_framebuffers = false;  // bound apart from the draw framebuffer
  bool attachment_sizes = false;
  bool read_buffer = false;
  bool level_parameters = false;
  bool multisample_textures = false;
  bool texture_sub_image = false;
  bool divisors = false;
  bool restart_index = false;
  bool fixed_restart_index = false;
};

// A window, pbuffer or pixmap.
struct Drawable {
  GLsizei width = 0;
  GLsizei height = 0;
  GLint samples = 0;
  GLenum color_format = GL_NONE;  // GL_NONE: there is no drawable
  GLenum depth_format = GL_NONE;
  GLenum stencil_format = GL_NONE;
};

class Context;

// A private context in the same share group. ES cannot read a texture without making objects, whose names the
// program would miss, so that is done there.
class Sidecar {
 public:
  virtual ~Sidecar() = default;
  // Makes it current in place of the program's context. Null, with nothing changed, if that is impossible.
  virtual Context* enter() = 0;
  virtual void leave() = 0;
};

class Context {
 public:
  // The context must be current. `functions` must outlive this.
  Context(const Functions& functions, std::shared_ptr<const History> past);

  [[nodiscard]] GLint integer(GLenum pname) const;
  [[nodiscard]] std::string string(GLenum name) const;
  [[nodiscard]] bool has_extension(std::string_view name) const;
  // Separated by spaces.
  [[nodiscard]] std::string_view extensions() const;

  // Reads the error flag until it is clear, and gives the first error.
  GLenum take_error() const;

  // GL_NONE if the name has never been bound.
  [[nodiscard]] GLenum texture_target(GLuint texture) const { return history->texture_target(texture); }

  const Functions& gl;
  Dialect dialect;
  GLint flags = 0;
  Features has;
  const std::shared_ptr<const History> history;
  const ListMode& lists = history->lists;
  Drawable read_drawable;
  Sidecar* sidecar = nullptr;
  bool is_sidecar = false;

 private:
  void identify();
  void find_features();

  std::string extensions_;
};

// Whether a context of this dialect and with these extensions has a command under this very name.
bool provides(Dialect dialect, std::string_view extensions, const Command& command);

// While it lives, the current context is one that can read and write textures: the program's own on desktop
// OpenGL, and the sidecar on ES.
class TextureAccess {
 public:
  explicit TextureAccess(Context& context, bool always_sidecar = false);
  ~TextureAccess();
  TextureAccess(const TextureAccess&) = delete;
  TextureAccess& operator=(const TextureAccess&) = delete;

  // Null if there is none.
  [[nodiscard]] Context* context() const { return current_; }

 private:
  Context& program_;
  Context* current_;
};

}  // namespace glw::gl
