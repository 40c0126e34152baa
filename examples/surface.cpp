#include "examples/surface.h"

#define EGL_NO_PLATFORM_SPECIFIC_TYPES
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/gl.h>

#include <array>
#include <cstdio>

bool open_surface() {
  EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, nullptr, nullptr);
  const std::array wanted{
      EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT, EGL_ALPHA_SIZE, 8, EGL_NONE};
  EGLConfig config = nullptr;
  EGLint count = 0;
  eglInitialize(display, nullptr, nullptr);
  eglChooseConfig(display, wanted.data(), &config, 1, &count);
  eglBindAPI(EGL_OPENGL_API);
  EGLSurface surface = eglCreatePbufferSurface(
      display, config, std::array{EGL_WIDTH, kSide, EGL_HEIGHT, kSide, EGL_NONE}.data());
  EGLContext context = eglCreateContext(display, config, EGL_NO_CONTEXT, nullptr);
  if (context != EGL_NO_CONTEXT && eglMakeCurrent(display, surface, surface, context) == EGL_TRUE)
    return true;
  std::fputs("EGL gave no OpenGL context\n", stderr);
  return false;
}

void end_frame() { eglSwapBuffers(eglGetCurrentDisplay(), eglGetCurrentSurface(EGL_DRAW)); }

void cover_with_texture() {
  glEnable(GL_TEXTURE_2D);
  glBegin(GL_QUADS);
  for (const auto& [s, t] : {std::array{0, 0}, {1, 0}, {1, 1}, {0, 1}}) {
    glTexCoord2i(s, t);
    glVertex2i(2 * s - 1, 2 * t - 1);
  }
  glEnd();
  glDisable(GL_TEXTURE_2D);
}
