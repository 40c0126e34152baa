// Every kind of copy: formats, targets, aliases, dialects, display lists, and awkward state.
#include <cmath>

#include <cstdio>

#include "tests/programs/program.h"

namespace {

void two_colors() {
  clear(kRed);
  clear_rectangle(kGreen, 0, 0, 16, 16);
}

void check_two_colors(void (*draw)()) {
  clear(kBlack);
  draw();
  CHECK_PIXEL(2, 2, kGreen);
  CHECK_PIXEL(40, 40, kRed);
  CHECK(glGetError() == GL_NO_ERROR);
}

GLuint empty_texture(GLenum internal_format, GLenum format, GLenum type) {
  const GLuint texture = solid_texture(GL_TEXTURE_2D, kBlack);
  glTexImage2D(GL_TEXTURE_2D, 0, static_cast<GLint>(internal_format), kSide, kSide, 0, format, type, nullptr);
  return texture;
}

void copy_all() { glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 0, 0, kSide, kSide); }

template <typename T>
T first_component(GLenum format, GLenum type) {
  std::vector<T> texels(std::size_t{4} * kSide * kSide);
  glGetTexImage(GL_TEXTURE_2D, 0, format, type, texels.data());
  return texels[0];
}

}  // namespace

TEST_PROGRAM(copy_formats, "unrestorable") {
  const Headless gl(Api::kCore);
  glClearDepth(0.25);
  glClearStencil(7);
  glClear(GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
  empty_texture(GL_DEPTH_COMPONENT24, GL_DEPTH_COMPONENT, GL_FLOAT);
  copy_all();
  CHECK(std::abs(first_component<GLfloat>(GL_DEPTH_COMPONENT, GL_FLOAT) - 0.25F) < 1e-6F);
  empty_texture(GL_DEPTH24_STENCIL8, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8);
  copy_all();
  CHECK((first_component<GLuint>(GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8) & 0xFFU) == 7);

  framebuffer_on(empty_texture(GL_RGBA32F, GL_RGBA, GL_FLOAT));
  glClearBufferfv(GL_COLOR, 0, std::array{-2.5F, 1000.0F, 0.0F, 1.0F}.data());
  empty_texture(GL_RG16F, GL_RG, GL_FLOAT);
  copy_all();
  CHECK(first_component<GLfloat>(GL_RG, GL_FLOAT) == -2.5F);

  framebuffer_on(empty_texture(GL_RGBA32I, GL_RGBA_INTEGER, GL_INT));
  glClearBufferiv(GL_COLOR, 0, std::array{-70000, 2, 3, 4}.data());
  empty_texture(GL_R32I, GL_RED_INTEGER, GL_INT);
  copy_all();
  CHECK(first_component<GLint>(GL_RED_INTEGER, GL_INT) == -70000);
}

TEST_PROGRAM(copy_targets, "") {
  const Headless gl;
  two_colors();
  solid_texture(GL_TEXTURE_1D, kBlack);
  glCopyTexSubImage1D(GL_TEXTURE_1D, 0, 4, 8, 8, 16);
  for (const GLenum target : {GL_TEXTURE_1D_ARRAY, GL_TEXTURE_RECTANGLE}) {
    solid_texture(target, kBlack);
    glCopyTexSubImage2D(target, 0, 4, 4, 8, 8, 16, 16);
  }
  solid_texture(GL_TEXTURE_3D, kBlack, kSide, 4);
  glCopyTexSubImage3D(GL_TEXTURE_3D, 0, 4, 4, 2, 8, 8, 16, 16);
  solid_texture(GL_TEXTURE_2D, kBlack);
  glCopyTexImage2D(GL_TEXTURE_2D, 0, GL_RGB, 0, 0, kSide, kSide, 0);
  check_two_colors(draw_texture);
}

TEST_PROGRAM(copy_aliases, "gl4") {
  const Headless gl;
  two_colors();
  const GLuint texture = solid_texture(GL_TEXTURE_2D, kBlack);
  glCopyTexSubImage2DEXT(GL_TEXTURE_2D, 0, 0, 0, 0, 0, kSide, 8);
  glCopyMultiTexSubImage2DEXT(GL_TEXTURE0, GL_TEXTURE_2D, 0, 0, 8, 0, 8, kSide, 8);
  glBindTexture(GL_TEXTURE_2D, 0);
  glCopyTextureSubImage2D(texture, 0, 0, 16, 0, 16, kSide, 16);
  glCopyTextureSubImage2DEXT(texture, GL_TEXTURE_2D, 0, 0, 32, 0, 32, kSide, 32);
  glCopyTextureSubImage3D(solid_texture(GL_TEXTURE_CUBE_MAP, kBlack), 0, 0, 0, 4, 0, 0, kSide, kSide);
  solid_texture(GL_TEXTURE_CUBE_MAP_ARRAY, kBlack, kSide, 12);
  glCopyTexSubImage3D(GL_TEXTURE_CUBE_MAP_ARRAY, 0, 0, 0, 7, 0, 0, kSide, kSide);
  glBindTexture(GL_TEXTURE_2D, texture);
  check_two_colors(draw_texture);
}

TEST_PROGRAM(copy_in_list, "") {
  const Headless gl;
  const GLuint texture = solid_texture(GL_TEXTURE_2D, kBlack);
  solid_texture(GL_TEXTURE_2D, kBlue);
  glNewList(1, GL_COMPILE);
  glBindTexture(GL_TEXTURE_2D, texture);
  copy_all();
  glEndList();
  glNewList(2, GL_COMPILE_AND_EXECUTE);
  two_colors();
  glCallList(1);
  glEndList();
  glCallList(2);
  check_two_colors(draw_texture);
}

// None of this may change what is recorded, and all of it must be as it was afterwards.
TEST_PROGRAM(copy_under_awkward_state, "") {
  const Headless gl;
  two_colors();
  solid_texture(GL_TEXTURE_2D, kBlack);

  const GLuint pack = make_buffer(GL_PIXEL_PACK_BUFFER, nullptr, 16);
  glPixelStorei(GL_PACK_ROW_LENGTH, 3);
  glPixelStorei(GL_PACK_SWAP_BYTES, GL_TRUE);
  glEnable(0x1234);
  copy_all();
  glPixelTransferf(GL_RED_SCALE, 0);
  gl.swap();
  CHECK(glGetError() == GL_INVALID_ENUM);
  CHECK(glGetError() == GL_NO_ERROR);
  const auto integer = [](GLenum pname) {
    GLint value = -1;
    glGetIntegerv(pname, &value);
    return value;
  };
  CHECK(integer(GL_PIXEL_PACK_BUFFER_BINDING) == static_cast<GLint>(pack) &&
        integer(GL_PACK_ROW_LENGTH) == 3);
  CHECK(integer(GL_PACK_SWAP_BYTES) == 1 && integer(GL_RED_SCALE) == 0 && integer(GL_PACK_ALIGNMENT) == 4);
  CHECK(integer(GL_CLAMP_READ_COLOR) == GL_FIXED_ONLY);
  glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
  glPixelTransferf(GL_RED_SCALE, 1);
  glPixelStorei(GL_PACK_SWAP_BYTES, GL_FALSE);
  draw_texture();
  CHECK_PIXEL(2, 2, kGreen);
  CHECK_PIXEL(40, 40, kRed);
  glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 60, 0, 0, 0, 8, 8);
  CHECK(glGetError() == GL_INVALID_VALUE);
}

TEST_PROGRAM(copy_within_one_texture, "") {
  const Headless gl;
  framebuffer_on(solid_texture(GL_TEXTURE_2D, kRed));
  CHECK_PIXEL(40, 40, kRed);
  clear_rectangle(kGreen, 0, 0, 16, 16);
  glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 32, 32, 0, 0, 16, 16);
  CHECK_PIXEL(40, 40, kGreen);
}

TEST_PROGRAM(copy_es1, "optional") {
  const Headless gl(Api::kEs1);
  two_colors();
  solid_texture(GL_TEXTURE_2D, kBlack);
  copy_all();
  check_two_colors(draw_texture);
}

// ES can read a luminance texture only by rendering with it, and the names that would take must not be
// missed.
TEST_PROGRAM(copy_es2, "") {
  const Headless gl(Api::kEs2);
  two_colors();
  const GLuint first = empty_texture(GL_LUMINANCE, GL_LUMINANCE, GL_UNSIGNED_BYTE);
  copy_all();
  std::printf("textures %u and %u\n", first, solid_texture(GL_TEXTURE_2D, kBlack));
  copy_all();
  gl.swap();
  GLuint framebuffer = 0;
  glGenFramebuffers(1, &framebuffer);
  std::printf("framebuffer %u, program %u\n", framebuffer, glCreateProgram());
  CHECK(eglGetCurrentContext() == gl.context && eglQueryAPI() == EGL_OPENGL_ES_API);
  check_two_colors(draw_texture_es);
}

TEST_PROGRAM(copy_es3, "") {
  const Headless gl(Api::kEs3);
  two_colors();
  solid_texture(GL_TEXTURE_3D, kBlack, kSide, 4);
  glCopyTexSubImage3D(GL_TEXTURE_3D, 0, 0, 0, 3, 0, 0, kSide, kSide);
  framebuffer_on(empty_texture(GL_RGBA8UI, GL_RGBA_INTEGER, GL_UNSIGNED_BYTE));
  glClearBufferuiv(GL_COLOR, 0, std::array<GLuint, 4>{1, 2, 3, 4}.data());
  empty_texture(GL_RG8UI, GL_RG_INTEGER, GL_UNSIGNED_BYTE);
  copy_all();
  CHECK(glGetError() == GL_NO_ERROR);
}
