// A picture that is made in several passes and changes with each frame, for tests/bent_driver to spoil.
//
//     gl-programs scene FRAMES WIDTH HEIGHT [WORD]
//
// WORD is "es" for a plainer picture in OpenGL ES, "smooth" for smooth lines, "coplanar" for two surfaces
// that are all but at one depth, "depth-texture" for the same off screen, "quad" for a quad of uneven colour,
// "unset" for a corner of the window that nothing writes, or "kill" to end by SIGKILL.
#include <cmath>
#include <csignal>
#include <cstdlib>
#include <string>

#include "tests/programs/program.h"

namespace {

struct Scene {
  int width = std::atoi(argument(1));
  int height = std::atoi(argument(2));
  std::string word = argument(3);
};

void resize(Headless& headless, const Scene& scene) {
  EGLint wanted[]{EGL_CONFIG_ID, 0, EGL_NONE};
  eglQuerySurface(headless.display, headless.surface, EGL_CONFIG_ID, &wanted[1]);
  EGLConfig config = nullptr;
  EGLint count = 0;
  CHECK(eglChooseConfig(headless.display, wanted, &config, 1, &count));
  const EGLint size[]{EGL_WIDTH, scene.width, EGL_HEIGHT, scene.height, EGL_NONE};
  headless.surface = eglCreatePbufferSurface(headless.display, config, size);
  headless.make_current();
}

void draw(GLenum mode, const std::vector<GLfloat>& positions, int components = 2) {
  glEnableClientState(GL_VERTEX_ARRAY);
  glVertexPointer(components, GL_FLOAT, 0, positions.data());
  glDrawArrays(mode, 0, static_cast<GLsizei>(positions.size()) / components);
}

void draw_gradient(GLuint framebuffer, int frame) {
  const GLfloat blue = static_cast<GLfloat>(frame % 10) / 10;
  const GLfloat colors[]{0.2F, 0.5F, blue, 0.9F, 0.5F, blue, 0.2F, 1, blue, 0.9F, 1, blue};
  glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
  glViewport(0, 0, kSide, kSide);
  clear(kBlack);
  glEnableClientState(GL_COLOR_ARRAY);
  glColorPointer(3, GL_FLOAT, 0, colors);
  draw(GL_TRIANGLE_STRIP, {kQuad.begin(), kQuad.end()});
  glDisableClientState(GL_COLOR_ARRAY);
}

void draw_coplanar_surfaces() {
  glEnable(GL_DEPTH_TEST);
  glClear(GL_DEPTH_BUFFER_BIT);
  for (const GLfloat depth : {0.5F, 0.499999F}) {
    glColor3f(depth == 0.5F ? 1 : 0, 0.5F, 0.5F);
    draw(GL_TRIANGLES, {-0.9F, -0.9F, depth, -0.5F, -0.9F, depth, -0.9F, -0.5F, depth}, 3);
  }
  glDisable(GL_DEPTH_TEST);
}

void draw_coplanar_surfaces_off_screen() {
  const GLuint framebuffer = framebuffer_on(solid_texture(GL_TEXTURE_2D, kBlack));
  const GLuint depth = solid_texture(GL_TEXTURE_2D, kBlack);
  glTexImage2D(GL_TEXTURE_2D, 0, GL_DEPTH_COMPONENT24, kSide, kSide, 0, GL_DEPTH_COMPONENT, GL_FLOAT,
               nullptr);
  glFramebufferTexture(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, depth, 0);
  glViewport(0, 0, 4 * kSide, 4 * kSide);
  draw_coplanar_surfaces();
  glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
  glBlitFramebuffer(0, 0, kSide, kSide, 100, 0, 100 + kSide, kSide, GL_COLOR_BUFFER_BIT, GL_NEAREST);
  glDeleteFramebuffers(1, &framebuffer);
  glDeleteTextures(1, &depth);
}

// One corner is bright, so the picture depends on which diagonal the driver takes.
void draw_quad() {
  glBegin(GL_QUADS);
  for (const auto& [x, y] : {std::pair{-0.9F, -0.9F}, {0.9F, -0.9F}, {0.9F, 0.0F}, {-0.9F, 0.0F}}) {
    glColor3f(x > 0 && y < 0 ? 1 : 0, 0.5F, 0.5F);
    glVertex2f(x, y);
  }
  glEnd();
}

// Its five draws are: into a texture that is never shown; into one that is copied; the copy, on the left half
// of the window; a triangle on the right half; and lines over that.
void draw_passes(const Scene& scene, const std::array<GLuint, 2>& framebuffers, GLuint copy, int frame) {
  for (const GLuint framebuffer : framebuffers) draw_gradient(framebuffer, frame);
  glBindTexture(GL_TEXTURE_2D, copy);
  glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 0, 0, kSide, kSide);
  glBindFramebuffer(GL_FRAMEBUFFER, 0);
  clear({60, 70, 80, 255});
  glViewport(0, 0, scene.width / 2, scene.height);
  glColor3f(1, 1, 1);
  draw_texture();
  glViewport(scene.width / 2, 0, scene.width / 2, scene.height);
  glColor3f(0.9F, 0.6F, 0.2F);
  draw(GL_TRIANGLES, {-0.81F, -0.83F, 0.77F, -0.71F, static_cast<GLfloat>(frame % 20) / 30, -0.07F});
  glColor3f(1, 1, 1);
  draw(GL_LINES, {-0.9F, 0.13F, 0.9F, 0.37F, -0.9F, 0.91F, 0.9F, 0.55F});
  if (scene.word == "coplanar") draw_coplanar_surfaces();
  if (scene.word == "depth-texture") draw_coplanar_surfaces_off_screen();
  if (scene.word == "quad") draw_quad();
}

void draw_rectangles(const Scene& scene, int frame) {
  clear_rectangle({60, 70, 80, 255}, scene.word == "unset" ? 20 : 0, 0, scene.width, scene.height);
  clear_rectangle({60, 70, 80, 255}, 0, 20, scene.width, scene.height);
  clear_rectangle(kYellow, 30 + frame % 50, 30, 40, 40);
}

}  // namespace

TEST_PROGRAM(scene, "special") {
  const Scene scene;
  const bool is_plain = scene.word == "es" || scene.word == "unset";
  Headless headless(scene.word == "es" ? Api::kEs2 : Api::kCompatibility);
  resize(headless, scene);
  const std::array framebuffers{framebuffer_on(solid_texture(GL_TEXTURE_2D, kBlack)),
                                framebuffer_on(solid_texture(GL_TEXTURE_2D, kBlack))};
  const GLuint copy = solid_texture(GL_TEXTURE_2D, kBlack);
  glBindFramebuffer(GL_FRAMEBUFFER, 0);
  if (scene.word == "smooth") {
    glEnable(GL_LINE_SMOOTH);
    glEnable(GL_BLEND);
    glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
  }
  for (int frame = 1; frame <= std::atoi(argument(0)); ++frame) {
    is_plain ? draw_rectangles(scene, frame) : draw_passes(scene, framebuffers, copy, frame);
    // By this call the bent driver knows that the frame is done.
    glLineWidth(1);
    headless.swap();
  }
  CHECK(glGetError() == GL_NO_ERROR);
  if (scene.word == "kill") std::raise(SIGKILL);
}

// The picture goes from a framebuffer into a buffer object, from there into a texture, and so to the window.
TEST_PROGRAM(scene_through_a_buffer, "") {
  const Headless headless(Api::kCompatibility);
  draw_gradient(framebuffer_on(solid_texture(GL_TEXTURE_2D, kBlack)), 1);
  const GLuint buffer = make_buffer(GL_PIXEL_PACK_BUFFER, nullptr, 4 * kSide * kSide);
  glReadPixels(0, 0, kSide, kSide, GL_RGBA, GL_UNSIGNED_BYTE, nullptr);
  glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
  glBindFramebuffer(GL_FRAMEBUFFER, 0);
  solid_texture(GL_TEXTURE_2D, kBlack);
  glBindBuffer(GL_PIXEL_UNPACK_BUFFER, buffer);
  glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, kSide, kSide, GL_RGBA, GL_UNSIGNED_BYTE, nullptr);
  clear(kBlack);
  glColor3f(1, 1, 1);
  draw_texture();
  headless.swap();
  CHECK(glGetError() == GL_NO_ERROR);
}

TEST_PROGRAM(scene_without_a_swap, "special") {
  const Headless headless(Api::kCompatibility);
  draw_gradient(framebuffer_on(solid_texture(GL_TEXTURE_2D, kBlack)), 1);
  CHECK(glGetError() == GL_NO_ERROR);
}

// Drivers clamp a NaN to 0 or to 1, as they please.
TEST_PROGRAM(scene_with_a_nan, "special") {
  const Headless headless(Api::kCompatibility);
  clear(kBlack);
  glColor3f(NAN, 1, 0);
  glRectf(-0.5F, -0.5F, 0.5F, 0.5F);
  glLineWidth(1);
  headless.swap();
}
