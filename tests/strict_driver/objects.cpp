// Other names than Mesa gives, and garbage wherever contents are undefined.
#include <unistd.h>

#include <cstdlib>
#include <vector>

#include "tests/strict_driver/strict.h"

namespace {

// Another in each process.
std::vector<unsigned char> garbage(std::size_t size) {
  std::vector<unsigned char> bytes(size);
  unsigned seed = getpid();
  for (unsigned char& byte : bytes) byte = rand_r(&seed);
  return bytes;
}

bool has_buffer_at(GLenum binding) { return current_dialect().api != "es1" && integer(binding) != 0; }

}  // namespace

#define SKIP_NAMES(function)                              \
  REPLACE(void, function, GLsizei count, GLuint* names) { \
    GLuint skipped[3];                                    \
    if (count > 0) MESA(function)(3, skipped);            \
    MESA(function)(count, names);                         \
  }

SKIP_NAMES(glGenTextures)
SKIP_NAMES(glGenBuffers)
SKIP_NAMES(glGenFramebuffers)
SKIP_NAMES(glGenRenderbuffers)
SKIP_NAMES(glGenVertexArrays)
SKIP_NAMES(glGenSamplers)
SKIP_NAMES(glGenQueries)
SKIP_NAMES(glGenProgramPipelines)

REPLACE(GLuint, glCreateProgram, void) {
  MESA(glCreateProgram)();
  return MESA(glCreateProgram)();
}

REPLACE(void, glTexImage2D, GLenum target, GLint level, GLint internal, GLsizei width, GLsizei height,
        GLint border, GLenum format, GLenum type, const void* pixels) {
  constexpr GLsizei kLargest = 2048;
  const bool fills =
      pixels == nullptr && type == GL_UNSIGNED_BYTE && width > 0 && height > 0 && width <= kLargest &&
      height <= kLargest && !has_buffer_at(GL_PIXEL_UNPACK_BUFFER_BINDING) &&
      (current_dialect().api == "es1" || integer(GL_UNPACK_ROW_LENGTH) + integer(GL_UNPACK_SKIP_ROWS) == 0);
  const auto bytes = garbage(fills ? 16UL * width * height : 0);
  MESA(glTexImage2D)
  (target, level, internal, width, height, border, format, type, fills ? bytes.data() : pixels);
}

REPLACE(void, glBufferData, GLenum target, GLsizeiptr size, const void* data, GLenum usage) {
  constexpr GLsizeiptr kLargest = 1 << 20;
  const bool fills = data == nullptr && size > 0 && size <= kLargest;
  MESA(glBufferData)(target, size, fills ? garbage(size).data() : data, usage);
}

// The pixels of a window that is not shown fail the ownership test (OpenGL 4.6, section 14.9.1).
REPLACE(void, glReadPixels, GLint x, GLint y, GLsizei width, GLsizei height, GLenum format, GLenum type,
        void* pixels) {
  if (reads_hidden_window() && integer(GL_READ_FRAMEBUFFER_BINDING) == 0) {
    const auto color = garbage(4);
    GLfloat before[4];
    MESA(glGetFloatv)(GL_COLOR_CLEAR_VALUE, before);
    MESA(glClearColor)(color[0] / 255.0F, color[1] / 255.0F, 0.5F, 1);
    MESA(glClear)(GL_COLOR_BUFFER_BIT);
    MESA(glClearColor)(before[0], before[1], before[2], before[3]);
  }
  MESA(glReadPixels)(x, y, width, height, format, type, pixels);
}
