// Storage that belonged to an EGLImage or a pixmap is replaced with the driver's own.
#include <map>

#include "live.h"

namespace {

void define_texture(GLenum target, GLuint name, GLenum internal_format, bool immutable, const Image& image) {
  GLint width = 0;
  GLint height = 0;
  GL(BindTexture)(target, name);
  GL(GetTexLevelParameteriv)(target, 0, GL_TEXTURE_WIDTH, &width);
  GL(GetTexLevelParameteriv)(target, 0, GL_TEXTURE_HEIGHT, &height);
  if (immutable) {
    GL(TexStorage2D)(target, 1, internal_format, image.width, image.height);
  } else if (width != image.width || height != image.height) {
    GL(TexImage2D)
    (target, 0, static_cast<GLint>(internal_format), image.width, image.height, 0, image.format, image.type,
     nullptr);
  }
  GL(PixelStorei)(GL_UNPACK_ALIGNMENT, 1);
  GL(TexSubImage2D)(target, 0, 0, 0, image.width, image.height, image.format, image.type, image.texels);
  GL(BindTexture)(target, 0);
}

void define_renderbuffer(GLuint name, GLenum internal_format, const Image& image) {
  GLuint framebuffer = 0;
  GLint width = 0;
  GLint height = 0;
  GL(BindRenderbuffer)(GL_RENDERBUFFER, name);
  GL(GetRenderbufferParameteriv)(GL_RENDERBUFFER, GL_RENDERBUFFER_WIDTH, &width);
  GL(GetRenderbufferParameteriv)(GL_RENDERBUFFER, GL_RENDERBUFFER_HEIGHT, &height);
  if (width != image.width || height != image.height)
    GL(RenderbufferStorage)(GL_RENDERBUFFER, internal_format, image.width, image.height);
  GL(BindRenderbuffer)(GL_RENDERBUFFER, 0);
  GL(GenFramebuffers)(1, &framebuffer);
  GL(BindFramebuffer)(GL_FRAMEBUFFER, framebuffer);
  GL(FramebufferRenderbuffer)(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, name);
  GL(PixelStorei)(GL_UNPACK_ALIGNMENT, 1);
  GL(Viewport)(0, 0, image.width, image.height);
  GL(WindowPos2i)(0, 0);
  GL(DrawPixels)(image.width, image.height, image.format, image.type, image.texels);
  GL(DeleteFramebuffers)(1, &framebuffer);
}

// Such a texture can only be filled through an EGLImage, of an ordinary texture that stands behind it.
void define_external_texture(GLuint name, GLenum internal_format, const Image& image) {
  static std::map<std::pair<int, GLuint>, GLuint> backing_textures;
  GLuint& backing = backing_textures[{current().recorded.group, name}];
  in_shared_context([&] {
    if (backing == 0) GL(GenTextures)(1, &backing);
    GL(BindTexture)(GL_TEXTURE_2D, backing);
    GL(TexParameteri)(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
    define_texture(GL_TEXTURE_2D, backing, internal_format, false, image);
  });
  void* made = display().create_image(current().handle, backing);
  if (made == nullptr || !current().extensions.contains("GL_OES_EGL_image_external"))
    cannot_run("the driver lacks GL_OES_EGL_image_external or EGL_KHR_gl_texture_2D_image");
  const GLuint before = integer(GL_TEXTURE_BINDING_EXTERNAL_OES);
  GL(BindTexture)(GL_TEXTURE_EXTERNAL_OES, name);
  Function<void(GLenum, void*)>{"glEGLImageTargetTexture2DOES"}(GL_TEXTURE_EXTERNAL_OES, made);
  GL(BindTexture)(GL_TEXTURE_EXTERNAL_OES, before);
  display().destroy_image(made);
}

}  // namespace

void define_image(unsigned target, unsigned name, unsigned internal_format, bool immutable,
                  const Image& image) {
  const OwnErrors own_errors;
  if (target == GL_TEXTURE_EXTERNAL_OES) return define_external_texture(name, internal_format, image);
  in_shared_context([&] {
    if (target == GL_RENDERBUFFER) return define_renderbuffer(name, internal_format, image);
    define_texture(target, name, internal_format, immutable, image);
  });
}
