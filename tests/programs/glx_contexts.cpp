// The kinds of context that GLX_ARB_create_context and its kin can make, and windows that are not seen.
#include <string_view>

#include "tests/programs/program.h"
// After it, as this uses its GL types.
#include <GL/glx.h>

namespace {

void copy_in_es_context(int attribute, int value) {
  Display* display = XOpenDisplay(nullptr);
  const int wanted[]{GLX_DRAWABLE_TYPE, GLX_PBUFFER_BIT, GLX_RED_SIZE, 8, None};
  int count = 0;
  GLXFBConfig* configs = glXChooseFBConfig(display, 0, wanted, &count);
  CHECK(count > 0);
  GLXFBConfig config = configs[0];
  // Mesa's software drivers cannot flush a pbuffer that is deeper than the screen.
  for (int index = count - 1, bits = 0; index >= 0; --index) {
    glXGetFBConfigAttrib(display, configs[index], GLX_BUFFER_SIZE, &bits);
    if (bits == 24) config = configs[index];
  }
  const int size[]{GLX_PBUFFER_WIDTH, kSide, GLX_PBUFFER_HEIGHT, kSide, None};
  const GLXPbuffer pbuffer = glXCreatePbuffer(display, config, size);
  const int kind[]{GLX_CONTEXT_MAJOR_VERSION_ARB,
                   3,
                   GLX_CONTEXT_PROFILE_MASK_ARB,
                   GLX_CONTEXT_ES2_PROFILE_BIT_EXT,
                   attribute,
                   value,
                   None};
  const auto create = reinterpret_cast<PFNGLXCREATECONTEXTATTRIBSARBPROC>(
      glXGetProcAddress(reinterpret_cast<const GLubyte*>("glXCreateContextAttribsARB")));
  CHECK(glXMakeContextCurrent(display, pbuffer, pbuffer, create(display, config, nullptr, True, kind)));
  solid_texture(GL_TEXTURE_2D, kBlue);
  glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB, kSide, kSide, 0, GL_RGB, GL_UNSIGNED_BYTE,
               std::vector<GLubyte>(3 * kSide * kSide).data());
  clear(kGreen);
  glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 4, 4, 0, 0, 16, 16);
  CHECK_PIXEL(1, 1, kGreen);
  XSync(display, False);
}

}  // namespace

TEST_PROGRAM(es_lost_on_reset, "x11") {
  copy_in_es_context(GLX_CONTEXT_RESET_NOTIFICATION_STRATEGY_ARB, GLX_LOSE_CONTEXT_ON_RESET_ARB);
}

TEST_PROGRAM(es_without_errors, "x11") { copy_in_es_context(GLX_CONTEXT_OPENGL_NO_ERROR_ARB, True); }

// An EGL window that is "shown", "unmapped", "covered" by another, or partly "off-screen".
TEST_PROGRAM(window_that_is, "special") {
  const std::string_view state = argument(0);
  Display* x = XOpenDisplay(nullptr);
  const Window window = XCreateSimpleWindow(x, DefaultRootWindow(x), state == "off-screen" ? -8 : 100, 100,
                                            kSide, kSide, 0, 0, 0);
  if (state != "unmapped") XMapWindow(x, window);
  XMapRaised(
      x, XCreateSimpleWindow(x, DefaultRootWindow(x), state == "covered" ? 150 : 164, 110, 20, 20, 0, 0, 0));
  XSync(x, False);
  EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_X11_KHR, x, nullptr);
  CHECK(eglInitialize(display, nullptr, nullptr));
  const EGLint wanted[]{EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT, EGL_RED_SIZE, 8, EGL_NONE};
  EGLConfig config = nullptr;
  EGLint count = 0;
  CHECK(eglChooseConfig(display, wanted, &config, 1, &count) && count == 1);
  EGLSurface surface = eglCreateWindowSurface(display, config, window, nullptr);
  CHECK(eglMakeCurrent(display, surface, surface,
                       create_context(display, config, Api::kCompatibility, nullptr)));
  for (int frame = 0; frame < 4; ++frame) {
    clear(kGreen);
    pixel(1, 1);
    eglSwapBuffers(display, surface);
  }
}
