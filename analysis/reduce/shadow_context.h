// The little of a context's state that decides which images a call touches, followed from the calls alone.
#pragma once

#include <glad/gl.h>

#include <map>
#include <set>

#include "format/cursor.h"

namespace glw::replay {

// What glPushAttrib can save.
struct ShadowState {
  GLenum unit = GL_TEXTURE0;
  GLenum matrix_mode = GL_MODELVIEW;
  std::map<std::pair<GLenum, GLenum>, GLuint> textures;  // by unit and target
  std::set<std::pair<GLenum, GLenum>> texturing;         // the enabled units and targets
  bool scissoring = false;
  std::array<GLint, 4> scissor{0, 0, INT32_MAX, INT32_MAX};
  GLbitfield masked = 0;  // the buffers that a clear would not replace
};

struct AttachedImage {
  bool is_texture = false;
  GLuint name = 0;
  bool is_whole = true;  // all of a renderbuffer, or the base level of a flat texture
};

struct ShadowContext {
  // Not for calls that are only compiled into a list.
  void follow(format::Cursor& cursor, const format::Call& call);

  // That of the call's `texture`, or else of its `texunit` and `target`.
  [[nodiscard]] GLuint addressed_texture(const gl::Arguments& call) const;
  [[nodiscard]] GLuint bound_buffer(GLenum target) const;

  std::uint32_t id = 0;
  std::uint32_t group = 0;
  pb::Surface draw_surface;
  pb::Surface read_surface;

  ShadowState state;
  std::vector<std::pair<GLbitfield, ShadowState>> saved;
  GLenum client_unit = GL_TEXTURE0;
  GLuint program = 0;
  GLuint vertex_array = 0;
  GLuint draw_framebuffer = 0;
  GLuint read_framebuffer = 0;
  GLuint list_base = 0;
  std::map<std::pair<GLenum, GLuint>, GLuint> buffers;             // by target and, for indices, vertex array
  std::map<GLuint, std::map<GLenum, AttachedImage>> framebuffers;  // by name and attachment point
  GLbitfield tested = 0;             // the depth and stencil buffers, once their tests have been on
  bool has_other_shaders = false;    // pipelines or assembly programs
  bool feeds_back = false;           // draws write buffers
  bool stores_from_shaders = false;  // draws may write anything
};

// GL_TEXTURE_2D and GL_TEXTURE_RECTANGLE.
bool is_flat_target(GLenum target);

// The elements of an array argument of unsigned integers of this width.
std::vector<GLuint> array_argument(format::Cursor& cursor, int index, std::size_t width = sizeof(GLuint));

}  // namespace glw::replay
