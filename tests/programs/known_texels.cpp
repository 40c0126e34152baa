// Programs for the inspector's tests, which know the value of every texel.
#include <cstdlib>

#include "tests/programs/program.h"

namespace {

constexpr const char* kMarkup = "</script><img src=x onerror=\"document.title='run'\"><b id=planted>&amp;";

constexpr const char* kVertexShader = R"(#version 120
attribute vec2 position;
void main() { gl_Position = vec4(position, 0.5 * position.x, 1.0); })";

// Red is four times a pixel's x, and green four times its y.
constexpr const char* kGradientShader = R"(#version 120
// </script><b id=planted>
uniform float blue;
void main() { gl_FragColor = vec4(vec3(4.0 * floor(gl_FragCoord.xy), blue) / 255.0, 1.0); })";

GLuint new_texture(GLenum target) {
  GLuint texture = 0;
  glGenTextures(1, &texture);
  glBindTexture(target, texture);
  return texture;
}

// Textures 2 to 5.
void make_other_textures() {
  new_texture(GL_TEXTURE_CUBE_MAP);
  for (int image = 0; image < 12; ++image) {
    const int level = image / 6;
    const std::vector<Color> texels(4,
                                    {static_cast<GLubyte>(image % 6), static_cast<GLubyte>(level), 9, 255});
    glTexImage2D(GL_TEXTURE_CUBE_MAP_POSITIVE_X + image % 6, level, GL_RGBA8, 2 - level, 2 - level, 0,
                 GL_RGBA, GL_UNSIGNED_BYTE, texels.data());
  }
  new_texture(GL_TEXTURE_2D_ARRAY);
  glTexImage3D(GL_TEXTURE_2D_ARRAY, 0, GL_R32I, 1, 1, 3, 0, GL_RED_INTEGER, GL_INT,
               std::array{5, -70000, 2147483647}.data());
  new_texture(GL_TEXTURE_2D);
  glTexImage2D(GL_TEXTURE_2D, 0, GL_R32F, 3, 1, 0, GL_RED, GL_FLOAT, std::array{-2.5F, 0.1F, 1000.0F}.data());

  framebuffer_on(solid_texture(GL_TEXTURE_2D, kBlack, 8));
  clear_rectangle(kRed, 0, 0, 4, 8);
  clear_rectangle(kGreen, 4, 0, 4, 4);
  glBindFramebuffer(GL_FRAMEBUFFER, 0);
}

}  // namespace

// Frame N has 10 N for blue, and copies 16x16 pixels from (8, 12) to (20, 4) of texture 1, of which the rest
// is undefined.
TEST_PROGRAM(known_texels, "special") {
  const Headless gl;
  const GLuint texture = new_texture(GL_TEXTURE_2D);
  glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 48, 32, 0, GL_RGBA, GL_UNSIGNED_BYTE, nullptr);
  glObjectLabel(GL_TEXTURE, texture, -1, kMarkup);
  make_other_textures();
  glBindTexture(GL_TEXTURE_2D, texture);
  const GLuint program = use_shaders(kVertexShader, kGradientShader);
  glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, kQuad.data());
  glEnableVertexAttribArray(0);
  glEnable(GL_DEPTH_TEST);
  for (int frame = 1; frame <= 4; ++frame) {
    glPushDebugGroup(GL_DEBUG_SOURCE_APPLICATION, 0, -1, kMarkup);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    glUniform1f(glGetUniformLocation(program, "blue"), 10.0F * static_cast<float>(frame));
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 20, 4, 8, 12, 16, 16);
    glPopDebugGroup();
    gl.swap();
  }
  CHECK(glGetError() == GL_NO_ERROR);
}

// Copies of noise, which does not compress: the pictures of one are more than a report may hold.
TEST_PROGRAM(noisy_copies, "special") {
  constexpr int kNoiseSide = 1100;
  const Headless gl;
  std::vector<GLuint> noise(std::size_t{kNoiseSide} * kNoiseSide);
  unsigned seed = 1;
  for (GLuint& texel : noise) texel = 2U * rand_r(&seed);
  framebuffer_on(solid_texture(GL_TEXTURE_2D, kBlack, kNoiseSide));
  glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, kNoiseSide, kNoiseSide, GL_RGBA, GL_UNSIGNED_BYTE, noise.data());
  solid_texture(GL_TEXTURE_2D, kBlack, kNoiseSide);
  for (int copy = 0; copy < 3; ++copy)
    glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 0, 0, kNoiseSide - 1, kNoiseSide);
  CHECK(glGetError() == GL_NO_ERROR);
}
