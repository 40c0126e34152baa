// Finds the texture that a call means, and describes, reads and writes its levels, leaving no mark.
#pragma once

#include <optional>

#include "gl/context/pixel_state.h"

namespace glw::gl {

struct Texture {
  GLuint name = 0;
  GLenum target = GL_NONE;  // never a cube's face; GL_NONE if the call names no texture

  auto operator<=>(const Texture&) const = default;  // NOLINT(modernize-use-nullptr)
};

// One two-dimensional image. A cube's faces are its layers; the layers of a 1D array are rows of one image.
struct TextureImage {
  Texture texture;
  GLint level = 0;
  GLint layer = 0;

  auto operator<=>(const TextureImage&) const = default;  // NOLINT(modernize-use-nullptr)
};

struct LevelInfo {
  Extent size;  // with the border; `depth` counts layers, and is 6 for a cube
  GLint border = 0;
  GLint samples = 0;
  GLenum internal_format = GL_NONE;
  const Format* format = nullptr;  // GL_RGBA8 stands in for one that the table lacks
  std::array<GLint, 4> bits{};     // as the driver keeps them; depth and stencil in the first two

  // The format and type that read all of it without loss.
  [[nodiscard]] ClientFormat readback_format() const;
};

// GL_TEXTURE_CUBE_MAP for its faces.
GLenum binding_target(GLenum target);
bool is_proxy_target(GLenum target);
// Whether the context has such textures.
bool has_texture_target(const Context& context, GLenum target);

// On the active unit, or on `unit` (GL_TEXTURE0...) if that is given.
Texture bound_texture(const Context& context, GLenum target, GLenum unit = GL_NONE);
// Through the call's `texture`, `texunit` and `target`, whichever it has.
Texture addressed_texture(const Context& context, const Arguments& call);
// The layer that a target names: a cube's face, or 0.
GLint face_of(GLenum target);

// Nothing if the level is undefined, or cannot be asked about.
std::optional<LevelInfo> describe_level(Context& context, const TextureImage& image);
bool is_immutable(const Context& context, Texture texture);
// How many levels such a texture can have.
GLint level_limit(const Context& context, GLenum target);

// `rect` counts from the corner of the border, and must lie inside the level. Nothing if the driver cannot
// read it. Both functions expect a clear error flag, and leave it so.
std::optional<Pixels> read_texture(Context& context, const TextureImage& image, Rect rect,
                                   ClientFormat format, Landing landing = {});
bool write_texture(Context& context, const TextureImage& image, GLint x, GLint y, const Pixels& pixels);

}  // namespace glw::gl
