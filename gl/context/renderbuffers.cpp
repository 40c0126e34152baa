#include "gl/context/renderbuffers.h"

namespace glw::gl {

void with_framebuffer(Context& context, const Format& format, const std::function<void(GLenum)>& attach,
                      const std::function<void(const Context&)>& work) {
  const TextureAccess access(context, true);
  if (access.context() == nullptr) return;
  const Functions& gl = context.gl;
  GLuint framebuffer = 0;
  gl.GenFramebuffers(1, &framebuffer);
  gl.BindFramebuffer(GL_FRAMEBUFFER, framebuffer);
  if (format.is_color()) attach(GL_COLOR_ATTACHMENT0);
  if (format.has_depth()) attach(GL_DEPTH_ATTACHMENT);
  if (format.has_stencil()) attach(GL_STENCIL_ATTACHMENT);
  work(*access.context());
  gl.DeleteFramebuffers(1, &framebuffer);
  access.context()->take_error();
}

std::optional<RenderbufferInfo> describe_renderbuffer(const Context& context, GLuint name) {
  if (!context.has.framebuffers || context.gl.IsRenderbuffer(name) == 0) return std::nullopt;
  const auto get = [&](GLenum pname) {
    GLint value = 0;
    context.gl.GetRenderbufferParameteriv(GL_RENDERBUFFER, pname, &value);
    return value;
  };
  const GLuint before = context.integer(GL_RENDERBUFFER_BINDING);
  context.gl.BindRenderbuffer(GL_RENDERBUFFER, name);
  const RenderbufferInfo info{get(GL_RENDERBUFFER_WIDTH), get(GL_RENDERBUFFER_HEIGHT),
                              context.has.attachment_sizes ? get(GL_RENDERBUFFER_SAMPLES) : 0,
                              static_cast<GLenum>(get(GL_RENDERBUFFER_INTERNAL_FORMAT))};
  context.gl.BindRenderbuffer(GL_RENDERBUFFER, before);
  return info;
}

void with_renderbuffer(Context& context, GLuint name,
                       const std::function<void(const Context&, const Format&)>& work) {
  const std::optional<RenderbufferInfo> info = describe_renderbuffer(context, name);
  const Format* format = info && info->width > 0 ? find_format(info->internal_format) : nullptr;
  if (format == nullptr) return;
  with_framebuffer(
      context, *format,
      [&](GLenum point) { context.gl.FramebufferRenderbuffer(GL_FRAMEBUFFER, point, GL_RENDERBUFFER, name); },
      [&](const Context& own) { work(own, *format); });
}

}  // namespace glw::gl
