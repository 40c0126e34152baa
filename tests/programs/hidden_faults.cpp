// Programs in which a driver's fault is hard to see, or in which a frame depends on those before it.
#include "tests/programs/program.h"

namespace {

void fill(Color color) {
  glColor4ubv(color.data());
  glEnableClientState(GL_VERTEX_ARRAY);
  glVertexPointer(2, GL_FLOAT, 0, kQuad.data());
  glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
}

void triangle(int frame) {
  glPushMatrix();
  glRotatef(9.0F * static_cast<float>(frame), 0, 0, 1);
  glBegin(GL_TRIANGLES);
  glVertex2f(0, 0);
  glVertex2f(1, 0);
  glVertex2f(1, 0.5F);
  glEnd();
  glPopMatrix();
}

}  // namespace

// Only the last draw of each frame is ever shown.
TEST_PROGRAM(painted_over, "special") {
  const Headless gl;
  for (int frame = 0; frame < 4; ++frame) {
    fill(kYellow);
    fill(kBlue);
    gl.swap();
  }
}

// The first frame makes a texture that all others show. The colour is set between glBegin and glEnd, the
// matrix drifts, and both last from frame to frame.
TEST_PROGRAM(long_memory, "special") {
  const Headless gl;
  solid_texture(GL_TEXTURE_2D, kBlack);
  clear(kRed);
  clear_rectangle(kGreen, 8, 8, 24, 24);
  glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 0, 0, kSide, kSide);
  for (int frame = 0; frame < 32; ++frame) {
    clear(kBlack);
    glTranslatef(0.01F, 0, 0);
    glEnable(GL_TEXTURE_2D);
    draw_texture();
    glDisable(GL_TEXTURE_2D);
    triangle(frame);
    glBegin(GL_POINTS);
    glColor3ub(255, 255, 7 * frame);
    glVertex2f(0, 0);
    glEnd();
    gl.swap();
  }
}

// Each frame adds to the one before.
TEST_PROGRAM(never_cleared, "special") {
  const Headless gl;
  clear(kBlue);
  for (int frame = 0; frame < 16; ++frame) {
    triangle(frame);
    gl.swap();
  }
}

// With an argument, its third frame is green and not yellow, and its fourth has one more call.
TEST_PROGRAM(two_moods, "special") {
  const Headless gl;
  const bool other = *argument(0) != '\0';
  for (int frame = 1; frame <= 4; ++frame) {
    if (other && frame == 4) glLineWidth(2);
    fill(other && frame == 3 ? kGreen : kYellow);
    gl.swap();
  }
}

// Values that no 8-bit picture holds.
TEST_PROGRAM(wide_texels, "special") {
  const Headless gl(Api::kCore);
  solid_texture(GL_TEXTURE_2D, kBlack);
  glTexImage2D(GL_TEXTURE_2D, 0, GL_R32F, 1, 2, 0, GL_RED, GL_FLOAT, std::array{-1234.5F, 1e-20F}.data());
  solid_texture(GL_TEXTURE_2D, kBlack);
  glTexImage2D(GL_TEXTURE_2D, 0, GL_R32I, 1, 1, 0, GL_RED_INTEGER, GL_INT, std::array{-2000000001}.data());
  solid_texture(GL_TEXTURE_CUBE_MAP, kGreen, 4);
  glGenerateMipmap(GL_TEXTURE_CUBE_MAP);
  GLuint renderbuffer = 0;
  glGenRenderbuffers(1, &renderbuffer);
  glBindRenderbuffer(GL_RENDERBUFFER, renderbuffer);
  glRenderbufferStorageMultisample(GL_RENDERBUFFER, 4, GL_DEPTH_COMPONENT32F, 2, 2);
  GLuint framebuffer = 0;
  glGenFramebuffers(1, &framebuffer);
  glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
  glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_RENDERBUFFER, renderbuffer);
  glDrawBuffer(GL_NONE);
  glClearDepth(0.375);
  glClear(GL_DEPTH_BUFFER_BIT);
  CHECK(glGetError() == GL_NO_ERROR);
}

// A shader whose source would end a C++ string or comment, if it were pasted into one.
TEST_PROGRAM(hostile_source, "special") {
  const Headless gl(Api::kEs2);
  use_shaders(
      "#version 100\n// \"); exit(7); /* ?\?/ \\ \x01\xFF\n"
      "attribute vec4 position; void main() { gl_Position = position; }",
      "#version 100\nuniform mediump vec4 color; void main() { gl_FragColor = color; }");
  GLint current = 0;
  glGetIntegerv(GL_CURRENT_PROGRAM, &current);
  glUniform4f(glGetUniformLocation(current, "color"), 0, 1, 0, 1);
  glEnableVertexAttribArray(0);
  glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, kQuad.data());
  glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
  CHECK_PIXEL(9, 9, kGreen);
}
