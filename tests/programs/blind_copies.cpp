// Programs that copy and read nothing back, so that only the trace's own evidence can show a driver's fault.
#include <cstdlib>

#include "tests/programs/program.h"

namespace {

// Stripes one pixel wide, so that an offset shows, under a quad in the frame's own colour.
void draw_scene(int frame) {
  clear(kBlue);
  for (int x = frame % 3; x < kSide; x += 9) clear_rectangle(kRed, x, 0, 1, kSide);
  glViewport(8, 8, 20, 20);
  glColor3ub(5 * frame, 200, 40);
  glEnableClientState(GL_VERTEX_ARRAY);
  glVertexPointer(2, GL_FLOAT, 0, kQuad.data());
  glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
}

}  // namespace

// One draw and one copy in each of 40 frames.
TEST_PROGRAM(copy_frames, "") {
  const Headless gl;
  solid_texture(GL_TEXTURE_2D, kBlack);
  for (int frame = 0; frame < 40; ++frame) {
    draw_scene(frame);
    glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 4, 6, 2, 3, 32, 32);
    gl.swap();
  }
}

TEST_PROGRAM(copy_faces, "") {
  const Headless gl;
  solid_texture(GL_TEXTURE_CUBE_MAP, kBlack);
  for (int face = 0; face < 6; ++face) {
    draw_scene(face);
    glCopyTexSubImage2D(GL_TEXTURE_CUBE_MAP_POSITIVE_X + face, 0, 0, 0, 0, 0, kSide, kSide);
  }
  gl.swap();
}

TEST_PROGRAM(copy_layers, "") {
  const Headless gl;
  solid_texture(GL_TEXTURE_2D_ARRAY, kBlack, kSide, 4);
  for (int layer = 0; layer < 4; ++layer) {
    draw_scene(layer);
    glCopyTexSubImage3D(GL_TEXTURE_2D_ARRAY, 0, 0, 0, layer, 0, 0, kSide, kSide);
  }
  gl.swap();
}

// Only checkpoints see this one: it renders to a texture that it never clears, and shows that.
TEST_PROGRAM(render_to_texture, "") {
  const Headless gl;

  const GLuint target = solid_texture(GL_TEXTURE_2D, kBlack);
  const GLuint framebuffer = framebuffer_on(target);
  for (const Color color : {kRed, kYellow}) {
    glBindTexture(GL_TEXTURE_2D, target);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, kSide, kSide, 0, GL_RGBA, GL_UNSIGNED_BYTE, nullptr);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    solid_texture(GL_TEXTURE_2D, color);
    draw_texture();
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    glBindTexture(GL_TEXTURE_2D, target);
    draw_texture();
    gl.swap();
  }
}

// Undefined texels surround a copy, are blended with, sampled, and copied again.
TEST_PROGRAM(undefined_contents, "") {
  const Headless gl;
  const auto empty_texture = [] {
    const GLuint texture = solid_texture(GL_TEXTURE_2D, kBlack);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, kSide, kSide, 0, GL_RGBA, GL_UNSIGNED_BYTE, nullptr);
    return texture;
  };
  framebuffer_on(empty_texture());
  empty_texture();
  for (int frame = 0; frame < 4; ++frame) {
    clear_rectangle(kGreen, 0, 0, 24, 24);
    for (int x = frame; x < 24; x += 5) clear_rectangle(kRed, x, 0, 1, 24);
    glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 8, 8, -4, -4, 40, 40);
    gl.swap();
  }
  glBindFramebuffer(GL_FRAMEBUFFER, 0);
  clear(kBlue);
  glEnable(GL_BLEND);
  glBlendFunc(GL_ONE, GL_ONE);
  draw_texture();
  glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 0, 0, kSide, kSide);
}

// On Mesa 22.3's zink, a copy that follows many scissored clears stores zeros. With the argument "look", it
// reads the texture back, and exits with 3 if that has happened. With a second argument, this is its second
// frame.
TEST_PROGRAM(copy_after_clears, "special") {
  const Headless gl;
  if (*argument(1) != '\0') gl.swap();
  solid_texture(GL_TEXTURE_2D, kBlack);
  for (int index = 0; index < 64; ++index)
    clear_rectangle(index % 2 == 0 ? kRed : kGreen, index % 8 * 8, index / 8 * 8, 8, 8);
  glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 0, 0, 32, 32);
  if (*argument(0) != '\0') {
    std::vector<Color> texels(std::size_t{kSide} * kSide);
    glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels.data());
    if (texels[0] != kRed) std::exit(3);
  }
  gl.swap();
}
