// Arguments that have the size of an address: 4 bytes here, and 8 in the trace.
#include "tests/programs/program.h"
// After it, as this uses its GL types.
#include <GL/glx.h>
#include <sys/mman.h>

#include <cstring>

// The surface is green only if the later elements of each array arrived whole.
TEST_PROGRAM(address_sized_arrays, "") {
  const Headless gl(Api::kCore);
  const char* const vertex[]{"#version 330\n", "layout(location = 0) in vec2 position;\n",
                             "void main() { gl_Position = vec4(position, 0, 1); }"};
  const char* const fragment[]{"#version 420\nlayout(std140, binding = 1) uniform Paint { vec4 paint; };\n",
                               "out vec4 color; void main() { color = paint; }"};
  const GLuint program = glCreateProgram();
  for (const GLenum type : {GL_VERTEX_SHADER, GL_FRAGMENT_SHADER}) {
    const GLuint shader = glCreateShader(type);
    glShaderSource(shader, type == GL_VERTEX_SHADER ? 3 : 2, type == GL_VERTEX_SHADER ? vertex : fragment,
                   nullptr);
    glCompileShader(shader);
    glAttachShader(program, shader);
  }
  glLinkProgram(program);
  glUseProgram(program);

  std::array<GLfloat, 68> paints{1, 0, 0, 1};
  paints[65] = paints[67] = 1;
  const GLuint uniforms = make_buffer(GL_UNIFORM_BUFFER, paints.data(), sizeof paints);
  glBindBuffersRange(GL_UNIFORM_BUFFER, 0, 2, std::array{uniforms, uniforms}.data(),
                     std::array<GLintptr, 2>{0, 256}.data(), std::array<GLsizeiptr, 2>{16, 16}.data());

  GLuint array = 0;
  glGenVertexArrays(1, &array);
  glBindVertexArray(array);
  const GLuint corners = make_buffer(GL_ARRAY_BUFFER, nullptr, 64);
  std::memcpy(glMapBufferRange(GL_ARRAY_BUFFER, 32, sizeof kQuad, GL_MAP_WRITE_BIT), kQuad.data(),
              sizeof kQuad);
  glUnmapBuffer(GL_ARRAY_BUFFER);
  glBindVertexBuffers(0, 2, std::array{corners, corners}.data(), std::array<GLintptr, 2>{0, 32}.data(),
                      std::array{8, 8}.data());
  glVertexAttribFormat(0, 2, GL_FLOAT, GL_FALSE, 0);
  glVertexAttribBinding(0, 1);
  glEnableVertexAttribArray(0);

  constexpr std::array<GLubyte, 6> kIndices{0, 1, 2, 2, 1, 3};
  make_buffer(GL_ELEMENT_ARRAY_BUFFER, kIndices.data(), sizeof kIndices);
  const std::array<const void*, 2> starts{nullptr, reinterpret_cast<const void*>(3)};
  clear(kBlue);
  glMultiDrawElements(GL_TRIANGLES, std::array{3, 3}.data(), GL_UNSIGNED_BYTE, starts.data(), 2);

  GLsync fence = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
  CHECK(glClientWaitSync(fence, GL_SYNC_FLUSH_COMMANDS_BIT, 60'000'000'000) != GL_WAIT_FAILED);
  glDeleteSync(fence);
  CHECK(glGetError() == GL_NO_ERROR);
  CHECK_PIXEL(2, 2, kGreen);
  CHECK_PIXEL(kSide - 2, kSide - 2, kGreen);
  glBufferSubData(GL_ARRAY_BUFFER, -4, 4, kQuad.data());
  CHECK(glGetError() == GL_INVALID_VALUE);
  gl.swap();
}

// Its vertices lie above 2 GB, where an address that is widened by its sign goes wrong.
TEST_PROGRAM(glx_window_and_high_addresses, "x11") {
  Display* display = XOpenDisplay(nullptr);
  std::array wanted{GLX_RGBA, GLX_DOUBLEBUFFER, GLX_RED_SIZE, 8, 0};
  XVisualInfo* visual = glXChooseVisual(display, 0, wanted.data());
  CHECK(visual != nullptr);
  XSetWindowAttributes attributes{};
  attributes.colormap = XCreateColormap(display, DefaultRootWindow(display), visual->visual, AllocNone);
  const Window window =
      XCreateWindow(display, DefaultRootWindow(display), 0, 0, kSide, kSide, 0, visual->depth, InputOutput,
                    visual->visual, CWColormap | CWBorderPixel, &attributes);
  XMapWindow(display, window);
  CHECK(glXMakeCurrent(display, window, glXCreateContext(display, visual, nullptr, True)));

  void* vertices = ::mmap(nullptr, sizeof kQuad, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  CHECK(reinterpret_cast<std::uintptr_t>(vertices) > INT32_MAX);
  std::memcpy(vertices, kQuad.data(), sizeof kQuad);
  glEnableClientState(GL_VERTEX_ARRAY);
  for (const Color color : {kRed, kGreen, kBlue}) {
    glVertexPointer(2, GL_FLOAT, 0, vertices);
    glColor3ubv(color.data());
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    CHECK_PIXEL(5, 5, color);
    glXSwapBuffers(display, window);
  }
}
