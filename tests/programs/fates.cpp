// Programs whose fragments meet every fate, for a pixel's history and for edited shaders.
#include "tests/programs/program.h"

namespace {

void cover(Color color, float depth, bool clockwise = false) {
  glColor4ubv(color.data());
  glBegin(GL_TRIANGLES);
  glVertex3f(-1, -1, depth);
  glVertex3f(clockwise ? -1 : 3, clockwise ? 3 : -1, depth);
  glVertex3f(clockwise ? 3 : -1, clockwise ? -1 : 3, depth);
  glEnd();
}

template <typename Work>
void with(GLenum capability, Work work) {
  glEnable(capability);
  work();
  glDisable(capability);
}

// Each pixel of the lower left quarter gets: a clear, a write, one of each rejection, and two more writes.
void draw_fates() {
  glEnable(GL_DEPTH_TEST);
  glClearColor(0, 0, 0, 1);
  glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
  cover(kRed, 0);
  cover(kGreen, 0.5F);
  glStencilFunc(GL_EQUAL, 1, 1);
  with(GL_STENCIL_TEST, [] { cover(kGreen, -0.5F); });
  glAlphaFunc(GL_LESS, 0.5F);
  with(GL_ALPHA_TEST, [] { cover(kGreen, -0.5F); });
  glScissor(kSide / 2, kSide / 2, kSide, kSide);
  with(GL_SCISSOR_TEST, [] { cover(kGreen, -0.5F); });
  with(GL_CULL_FACE, [] { cover(kGreen, -0.5F, true); });
  use_shaders("attribute vec4 position; void main() { gl_Position = gl_Vertex; }",
              "void main() { if (gl_FragCoord.x < 32.0) discard; gl_FragColor = vec4(1); }");
  cover(kGreen, -0.5F);
  glUseProgram(0);
  glDisable(GL_DEPTH_TEST);
  glColorMask(0, 0, 0, 0);
  cover(kGreen, 0);
  glColorMask(1, 1, 1, 1);

  // One draw, whose first triangle misses, and whose other two add up.
  constexpr std::array<GLfloat, 18> kCorners{0.9F, 0.9F, 1, 0.9F, 1,  1, -1, -1, 3,
                                             -1,   -1,   3, -1,   -1, 3, -1, -1, 3};
  glColor4f(0, 0, 0.2F, 0);
  glBlendFunc(GL_ONE, GL_ONE);
  glEnableClientState(GL_VERTEX_ARRAY);
  glVertexPointer(2, GL_FLOAT, 0, kCorners.data());
  with(GL_BLEND, [] { glDrawArrays(GL_TRIANGLES, 0, 9); });
}

}  // namespace

// Frame 1 draws to the window, and frame 2 to texture 1, with a renderbuffer for depth. Then it blits one
// corner twice.
TEST_PROGRAM(every_fate, "special") {
  const Headless gl;
  draw_fates();
  gl.swap();
  framebuffer_on(solid_texture(GL_TEXTURE_2D, kYellow));
  GLuint depth = 0;
  glGenRenderbuffers(1, &depth);
  glBindRenderbuffer(GL_RENDERBUFFER, depth);
  glRenderbufferStorage(GL_RENDERBUFFER, GL_DEPTH24_STENCIL8, kSide, kSide);
  glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_DEPTH_STENCIL_ATTACHMENT, GL_RENDERBUFFER, depth);
  draw_fates();
  glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
  clear(kBlue);
  for (int blit = 0; blit < 2; ++blit)
    glBlitFramebuffer(0, 0, 8, 8, 8, 0, 0, 8, GL_COLOR_BUFFER_BIT, GL_NEAREST);
  gl.swap();
}

TEST_PROGRAM(one_shader, "special") {
  const Headless gl(Api::kEs2);
  use_shaders("attribute vec4 position; void main() { gl_Position = position; }",
              "precision mediump float;\nvoid main() {\n  gl_FragColor = vec4(1, 0, 0, 1);\n}\n");
  glEnableVertexAttribArray(0);
  glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, kQuad.data());
  glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
  gl.swap();
}
