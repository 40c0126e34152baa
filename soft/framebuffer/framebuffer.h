// Framebuffers, the window's and the program's own, and what is attached to them.
#pragma once

#include "soft/texture/texture.h"

namespace glw::soft {

struct Renderbuffer : Object {
  Image image;
};

struct Attachment {
  std::shared_ptr<Texture> texture;
  std::shared_ptr<Renderbuffer> renderbuffer;
  int level = 0;
  int layer = 0;  // or the face of a cube
  bool layered = false;

  explicit operator bool() const { return texture || renderbuffer; }
  bool operator==(const Attachment&) const = default;
};

// What a framebuffer without attachments goes by.
struct FramebufferDefaults {
  GLint width = 0;
  GLint height = 0;
  GLint layers = 0;
  GLint samples = 0;
  GLint fixed_sample_locations = GL_FALSE;
};

// Framebuffer 0 has one colour buffer, in colors[0], which answers to both GL_FRONT and GL_BACK.
struct Framebuffer : Object {
  std::array<Attachment, kMaxColorBuffers> colors;
  Attachment depth;
  Attachment stencil;
  std::shared_ptr<Image> accumulation;  // a surface's only
  std::array<GLenum, kMaxColorBuffers> draw_buffers = {GL_COLOR_ATTACHMENT0};
  GLenum read_buffer = GL_COLOR_ATTACHMENT0;
  FramebufferDefaults defaults;
};

// The two-dimensional image that an attachment stands for; of a layered one, the first layer.
// It is valid until the next command.
struct Plane {
  const Image* image = nullptr;  // null if nothing usable is attached
  pipeline::Image view;          // its depth is the number of layers

  explicit operator bool() const { return image != nullptr; }
  [[nodiscard]] const gl::Format& format() const { return *image->format; }
  // For soft/check/: the first layer.
  [[nodiscard]] check::Texels texels() const {
    check::Texels first = {view, format().storage};
    first.view.depth = 1;
    return first;
  }
  [[nodiscard]] std::byte* pixel(int x, int y, int sample = 0) const {
    return view.data + sample * view.sample_stride + y * view.row_stride +
           std::size_t{format().storage.bytes} * x;
  }
};

Plane plane_of(const Attachment& attachment);
Plane read_plane(const Framebuffer& framebuffer);
Plane draw_plane(const Framebuffer& framebuffer, int draw_buffer);

struct FramebufferShape {
  GLenum status = GL_FRAMEBUFFER_COMPLETE;
  gl::Extent size{0, 0, 0};  // the depth is the number of layers
  int samples = 0;
};

FramebufferShape shape_of(const Context& ctx, const Framebuffer& framebuffer);
// These two throw GL_INVALID_FRAMEBUFFER_OPERATION.
FramebufferShape require_complete(const Context& ctx, const Framebuffer& framebuffer);
pipeline::RenderTarget render_target(const Context& ctx, const Framebuffer& framebuffer);

// These throw if there is no such framebuffer. The name 0 is the window's draw framebuffer.
Framebuffer& bound_framebuffer(Context& ctx, GLenum target);
Framebuffer& named_framebuffer(Context& ctx, GLuint name);

// Made now if the name is new.
std::shared_ptr<Framebuffer> framebuffer_to_bind(Context& ctx, GLuint name);

void initialize_framebuffers(Context& ctx);
// For a texture or a renderbuffer that is being deleted.
void detach_from_bound_framebuffers(Context& ctx, const Object& object);

}  // namespace glw::soft
