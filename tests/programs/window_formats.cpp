// Surfaces and contexts of the less usual kinds.
#include "tests/programs/program.h"

// Its evidence has more than 8 bits a component, and so must be read back in that way.
TEST_PROGRAM(ten_bit_surface, "") {
  Headless headless;
  const EGLint wanted[]{EGL_SURFACE_TYPE,
                        EGL_PBUFFER_BIT,
                        EGL_RENDERABLE_TYPE,
                        EGL_OPENGL_BIT,
                        EGL_RED_SIZE,
                        10,
                        EGL_ALPHA_SIZE,
                        2,
                        EGL_NONE};
  EGLConfig config = nullptr;
  EGLint count = 0;
  CHECK(eglChooseConfig(headless.display, wanted, &config, 1, &count) && count == 1);
  const EGLint size[]{EGL_WIDTH, kSide, EGL_HEIGHT, kSide, EGL_NONE};
  headless.surface = eglCreatePbufferSurface(headless.display, config, size);
  headless.context = create_context(headless.display, config, Api::kCompatibility, EGL_NO_CONTEXT);
  headless.make_current();
  glBegin(GL_TRIANGLE_STRIP);
  for (int corner = 0; corner < 4; ++corner) {
    glColor3f(corner % 2 * 0.7F, corner < 2 ? 0.1F : 0.9F, 0.3F);
    glVertex2fv(&kQuad[2 * corner]);
  }
  glEnd();
  headless.swap();
}

TEST_PROGRAM(robust_context, "") {
  Headless headless;
  const EGLint attributes[]{EGL_CONTEXT_OPENGL_ROBUST_ACCESS, EGL_TRUE, EGL_NONE};
  headless.context = eglCreateContext(headless.display, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT, attributes);
  headless.make_current();
  GLint flags = 0;
  glGetIntegerv(GL_CONTEXT_FLAGS, &flags);
  CHECK((flags & GL_CONTEXT_FLAG_ROBUST_ACCESS_BIT) != 0);
  clear(kGreen);
  headless.swap();
}
