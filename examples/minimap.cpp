// Paints a map out of square tiles, with one scissored clear for each, and copies its corner into a texture,
// which it then shows on the whole screen. It needs no display.
//
// The program is correct. On the zink driver of Mesa 22.3 and 25.0, the copy stores zeros.
#include <GL/gl.h>

#include <array>

#include "examples/surface.h"

namespace {

constexpr int kTiles = 8;
constexpr int kTileSide = kSide / kTiles;

void paint_map(int frame) {
  constexpr std::array<std::array<GLfloat, 3>, 3> kTerrain{
      {{0.2F, 0.6F, 0.2F}, {0.1F, 0.3F, 0.8F}, {0.9F, 0.8F, 0.5F}}};
  glEnable(GL_SCISSOR_TEST);
  for (int y = 0; y < kTiles; ++y) {
    for (int x = 0; x < kTiles; ++x) {
      const auto [red, green, blue] = kTerrain[(x * x + y + frame) % kTerrain.size()];
      glScissor(x * kTileSide, y * kTileSide, kTileSide, kTileSide);
      glClearColor(red, green, blue, 1);
      glClear(GL_COLOR_BUFFER_BIT);
    }
  }
  glDisable(GL_SCISSOR_TEST);
}

}  // namespace

int main() {
  constexpr int kFrames = 4;
  constexpr int kCorner = kSide / 2;
  if (!open_surface()) return 1;
  glBindTexture(GL_TEXTURE_2D, 1);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
  glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, kCorner, kCorner, 0, GL_RGBA, GL_UNSIGNED_BYTE, nullptr);
  for (int frame = 0; frame < kFrames; ++frame) {
    paint_map(frame);
    glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 0, 0, kCorner, kCorner);
    cover_with_texture();
    end_frame();
  }
  return 0;
}
