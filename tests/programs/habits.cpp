// What real programs ask of drivers: all that a limit allows, workarounds by name, and probes before they
// draw.
#include <unistd.h>

#include <cstdio>
#include <string_view>

#include "tests/programs/program.h"

namespace {

GLint integer(GLenum name) {
  GLint value = 0;
  glGetIntegerv(name, &value);
  return value;
}

}  // namespace

// The argument names the limit. With a second one, it asks for more than any driver has, and gets an error.
TEST_PROGRAM(at_the_limit, "special") {
  const Headless headless;
  const std::string_view limit = argument(0);
  const int excess = *argument(1) != '\0' ? 1000 : 0;
  GLuint renderbuffer = 0;
  glGenRenderbuffers(1, &renderbuffer);
  glBindRenderbuffer(GL_RENDERBUFFER, renderbuffer);
  if (limit == "samples")
    glRenderbufferStorageMultisample(GL_RENDERBUFFER, integer(GL_MAX_SAMPLES) + excess, GL_RGBA8, 8, 8);
  if (limit == "layers") {
    glTexImage3D(GL_TEXTURE_2D_ARRAY, 0, GL_RGBA8, 1, 1, integer(GL_MAX_ARRAY_TEXTURE_LAYERS), 0, GL_RGBA,
                 GL_UNSIGNED_BYTE, nullptr);
  }
  if (limit == "target") glBindBuffer(GL_QUERY_BUFFER, 0);
  CHECK((glGetError() == GL_NO_ERROR) == (excess == 0));
  clear(kGreen);
  headless.swap();
}

// The shader compiles only in a program that Mesa's own configuration knows by name, such as heaven_x64.
TEST_PROGRAM(needs_a_workaround, "special") {
  const Headless headless;
  use_shaders("#version 120\nattribute vec4 position; void main() { gl_Position = position; }",
              "#version 120\nuniform vec4 unused;\n#extension GL_ARB_texture_rectangle : enable\n"
              "void main() { gl_FragColor = vec4(0, 1, 0, 1); }");
  glRectf(-1, -1, 1, 1);
  CHECK_PIXEL(1, 1, kGreen);
  headless.swap();
}

// As engines do, it asks the driver about itself, and draws nothing.
TEST_PROGRAM(probe, "special") {
  const Headless headless;
  CHECK(glGetString(GL_RENDERER) != nullptr);
}

// It shows one frame in a tiny surface before it draws in the real one, as Wine does.
TEST_PROGRAM(after_a_small_probe, "special") {
  const Headless real;
  const EGLint wanted[]{EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT, EGL_NONE};
  const EGLint size[]{EGL_WIDTH, 104, EGL_HEIGHT, 1, EGL_NONE};
  EGLConfig config = nullptr;
  EGLint count = 0;
  CHECK(eglChooseConfig(real.display, wanted, &config, 1, &count) && count == 1);
  Headless probe = real;
  probe.surface = eglCreatePbufferSurface(real.display, config, size);
  probe.context = create_context(real.display, config, Api::kCompatibility, EGL_NO_CONTEXT);
  for (const Headless& shown : {probe, real, real}) {
    shown.make_current();
    clear(kRed);
    shown.swap();
  }
}

// It makes the file that its argument names, and waits to be killed.
TEST_PROGRAM(waits_after_a_frame, "special") {
  const Headless headless;
  clear(kRed);
  headless.swap();
  CHECK(std::fopen(argument(0), "w") != nullptr);
  pause();
}

TEST_PROGRAM(huge_readbacks, "special") {
  const Headless headless;
  constexpr GLsizeiptr kSize = (256 << 20) + 1;
  make_buffer(GL_ARRAY_BUFFER, nullptr, kSize);
  for (int time = 0; time < 2; ++time) {
    CHECK(glMapBufferRange(GL_ARRAY_BUFFER, 0, kSize, GL_MAP_READ_BIT) != nullptr);
    glUnmapBuffer(GL_ARRAY_BUFFER);
  }
}

TEST_PROGRAM(copy_into_a_lone_face, "") {
  const Headless headless;
  glBindTexture(GL_TEXTURE_CUBE_MAP, 1);
  clear(kGreen);
  glCopyTexImage2D(GL_TEXTURE_CUBE_MAP_NEGATIVE_Y, 0, GL_RGBA8, 0, 0, 16, 16, 0);
  headless.swap();
}
