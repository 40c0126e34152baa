// Three triangles that leave trails: each frame is copied into a texture, which the next one draws behind
// itself, a little larger and dimmer. It needs no display.
#define EGL_NO_PLATFORM_SPECIFIC_TYPES
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/gl.h>

#include <array>
#include <cstdio>

namespace {

constexpr int kSide = 256;
constexpr int kFrames = 40;

bool open_surface() {
  EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, nullptr, nullptr);
  const std::array wanted{
      EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT, EGL_ALPHA_SIZE, 8, EGL_NONE};
  EGLConfig config = nullptr;
  EGLint count = 0;
  if (eglInitialize(display, nullptr, nullptr) == EGL_FALSE) return false;
  eglChooseConfig(display, wanted.data(), &config, 1, &count);
  eglBindAPI(EGL_OPENGL_API);
  EGLSurface surface = eglCreatePbufferSurface(
      display, config, std::array{EGL_WIDTH, kSide, EGL_HEIGHT, kSide, EGL_NONE}.data());
  EGLContext context = eglCreateContext(display, config, EGL_NO_CONTEXT, nullptr);
  return context != EGL_NO_CONTEXT && eglMakeCurrent(display, surface, surface, context) == EGL_TRUE;
}

void draw_last_frame() {
  glLoadIdentity();
  glScalef(1.04F, 1.04F, 1);
  glColor3f(0.88F, 0.88F, 0.92F);
  glEnable(GL_TEXTURE_2D);
  glBegin(GL_QUADS);
  for (const auto& [s, t] : {std::array{0, 0}, {1, 0}, {1, 1}, {0, 1}}) {
    glTexCoord2i(s, t);
    glVertex2i(2 * s - 1, 2 * t - 1);
  }
  glEnd();
  glDisable(GL_TEXTURE_2D);
}

void draw_triangles(int frame) {
  constexpr std::array<std::array<GLfloat, 3>, 3> kColors{
      {{1, 0.45F, 0.1F}, {0.1F, 0.75F, 1}, {1, 0.9F, 0.3F}}};
  constexpr std::array kCorners{0.15F, -0.1F, 0.5F, 0.0F, 0.15F, 0.1F};
  glLoadIdentity();
  glRotatef(7.0F * static_cast<float>(frame), 0, 0, 1);
  glEnableClientState(GL_VERTEX_ARRAY);
  glVertexPointer(2, GL_FLOAT, 0, kCorners.data());
  for (const auto& color : kColors) {
    glRotatef(120, 0, 0, 1);
    glColor3fv(color.data());
    glDrawArrays(GL_TRIANGLES, 0, 3);
  }
}

}  // namespace

int main() {
  if (!open_surface()) {
    std::fputs("trails: EGL gave no OpenGL context\n", stderr);
    return 1;
  }
  GLuint texture = 0;
  glGenTextures(1, &texture);
  glBindTexture(GL_TEXTURE_2D, texture);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
  glClear(GL_COLOR_BUFFER_BIT);
  glCopyTexImage2D(GL_TEXTURE_2D, 0, GL_RGB, 0, 0, kSide, kSide, 0);
  for (int frame = 0; frame < kFrames; ++frame) {
    draw_last_frame();
    draw_triangles(frame);
    glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 0, 0, kSide, kSide);
    eglSwapBuffers(eglGetCurrentDisplay(), eglGetCurrentSurface(EGL_DRAW));
  }
  return 0;
}
