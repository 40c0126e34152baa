// Describes and reads framebuffers, leaving no mark.
#pragma once

#include "gl/context/textures.h"
#include "gl/copy/description.h"

namespace glw::gl {

inline constexpr GLint kAllLayers = -1;

struct Attachment {
  GLenum point = GL_NONE;
  GLuint renderbuffer = 0;  // 0 for a texture
  TextureImage image;       // its layer may be kAllLayers
};

// `target` is GL_DRAW_FRAMEBUFFER or GL_READ_FRAMEBUFFER, even where the two are one.
GLuint bound_framebuffer(const Context& context, GLenum target);
// Those of the bound framebuffer object; none for the window.
std::vector<Attachment> attachments(const Context& context, GLenum target);

// The read buffer: GL_BACK, GL_COLOR_ATTACHMENT0...
GLenum read_buffer(const Context& context);

// The sized format with these bits, or the nearest common one.
GLenum color_format_of(std::array<GLint, 4> bits, Encoding encoding, bool srgb);
GLenum depth_format_of(GLint bits, bool floating);

CopySource describe_read_framebuffer(Context& context);

// Reads from the read framebuffer, whatever the pixel state. Nothing if the driver refuses.
// It expects a clear error flag, and leaves it so.
std::optional<Pixels> read_pixels(const Context& context, Rect rect, ClientFormat format,
                                  Landing landing = {});

// The same from a colour buffer of the window, or from its current read buffer if `buffer` is GL_NONE.
std::optional<Pixels> read_window(const Context& context, GLenum buffer, Rect rect, ClientFormat format,
                                  Landing landing = {});

// While it lives, `target` is bound to another framebuffer.
class FramebufferBinding {
 public:
  FramebufferBinding(const Context& context, GLenum target, GLuint framebuffer);
  ~FramebufferBinding();
  FramebufferBinding(const FramebufferBinding&) = delete;
  FramebufferBinding& operator=(const FramebufferBinding&) = delete;

 private:
  const Context& context_;
  GLenum target_;
  std::optional<GLuint> restore_;
};

}  // namespace glw::gl
