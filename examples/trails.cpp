// Three triangles that leave trails: each frame is copied into a texture, which the next one draws behind
// itself, a little larger and dimmer. It needs no display.
#include <GL/gl.h>

#include <array>

#include "examples/surface.h"

namespace {

constexpr int kFrames = 40;

void draw_last_frame() {
  glLoadIdentity();
  glScalef(1.04F, 1.04F, 1);
  glColor3f(0.88F, 0.88F, 0.92F);
  cover_with_texture();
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
  if (!open_surface()) return 1;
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
    end_frame();
  }
  return 0;
}
