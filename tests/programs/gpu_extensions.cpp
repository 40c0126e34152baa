// Extensions of GPUs' drivers, which tests/strict_driver has too.
#include <cstdio>
#include <cstring>

#include "tests/programs/program.h"

TEST_PROGRAM(bindless_textures, "special") {
  const Headless headless;
  const GLuint program = use_shaders(
      "#version 120\nattribute vec4 position; void main() { gl_Position = position; }",
      "#version 120\nuniform sampler2D image; void main() { gl_FragColor = texture2D(image, vec2(0)); }");
  const GLint location = glGetUniformLocation(program, "image");
  for (const Color& color : {kRed, kBlue}) {
    const GLuint64 handle =
        EXTENSION(PFNGLGETTEXTUREHANDLEARBPROC, glGetTextureHandleARB)(solid_texture(GL_TEXTURE_2D, color));
    glBindTexture(GL_TEXTURE_2D, 0);
    EXTENSION(PFNGLMAKETEXTUREHANDLERESIDENTARBPROC, glMakeTextureHandleResidentARB)(handle);
    if (color == kRed) EXTENSION(PFNGLUNIFORMHANDLEUI64ARBPROC, glUniformHandleui64ARB)(location, handle);
    if (color == kBlue)
      EXTENSION(PFNGLUNIFORMHANDLEUI64VARBPROC, glUniformHandleui64vARB)(location, 1, &handle);
    glRectf(-1, -1, 1, 1);
    CHECK_PIXEL(1, 1, color);
    headless.swap();
  }
}

TEST_PROGRAM(sparse_buffer_and_fence, "special") {
  const Headless headless;
  constexpr GLsizeiptr kPage = 65536;
  GLuint buffer = 0;
  GLuint fence = 0;
  glGenBuffers(1, &buffer);
  glBindBuffer(GL_ARRAY_BUFFER, buffer);
  glBufferStorage(GL_ARRAY_BUFFER, 4 * kPage, nullptr, GL_SPARSE_STORAGE_BIT_ARB | GL_DYNAMIC_STORAGE_BIT);
  EXTENSION(PFNGLBUFFERPAGECOMMITMENTARBPROC, glBufferPageCommitmentARB)(GL_ARRAY_BUFFER, 0, kPage, GL_TRUE);
  glBufferSubData(GL_ARRAY_BUFFER, 0, sizeof kQuad, kQuad.data());
  glEnableClientState(GL_VERTEX_ARRAY);
  glVertexPointer(2, GL_FLOAT, 0, nullptr);
  glColor3ubv(kGreen.data());
  glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
  EXTENSION(PFNGLGENFENCESNVPROC, glGenFencesNV)(1, &fence);
  EXTENSION(PFNGLSETFENCENVPROC, glSetFenceNV)(fence, GL_ALL_COMPLETED_NV);
  EXTENSION(PFNGLFINISHFENCENVPROC, glFinishFenceNV)(fence);
  CHECK_PIXEL(1, 1, kGreen);
  headless.swap();
}

// Prints them as the string has them, and checks that the list agrees.
TEST_PROGRAM(list_extensions, "special") {
  const Headless headless;
  const auto* all = reinterpret_cast<const char*>(glGetString(GL_EXTENSIONS));
  std::puts(all);
  GLint count = 0;
  glGetIntegerv(GL_NUM_EXTENSIONS, &count);
  for (GLint index = 0; index < count; ++index)
    CHECK(std::strstr(all, reinterpret_cast<const char*>(glGetStringi(GL_EXTENSIONS, index))) != nullptr);
}

// The strict driver must object to each of these.
TEST_PROGRAM(relies_on_mesa, "special") {
  const Headless headless(Api::kCore);
  GLint value = 0;
  glGetIntegerv(GL_RED_BITS, &value);
  make_buffer(GL_ARRAY_BUFFER, nullptr, 16);
  std::printf("%d\n",
              *static_cast<volatile char*>(glMapBufferRange(GL_ARRAY_BUFFER, 0, 16, GL_MAP_WRITE_BIT)));
}
