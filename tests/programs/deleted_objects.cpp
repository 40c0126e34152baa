// Objects that live on after they have been deleted, as they are still bound or attached.
#include <thread>

#include "tests/programs/program.h"

// Checkpoints must not unbind the texture, which would be its end.
TEST_PROGRAM(texture_deleted_by_another_context, "unrestorable") {
  const Headless gl;
  const GLuint framebuffer = framebuffer_on(solid_texture(GL_TEXTURE_2D, kBlack));
  const GLuint doomed = solid_texture(GL_TEXTURE_2D, kGreen);
  glFinish();
  const Headless loader(Api::kCompatibility, gl.context);
  glDeleteTextures(1, &doomed);
  gl.make_current();
  for (int frame = 0; frame < 3; ++frame) {
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    clear(kRed);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    draw_texture();
    CHECK_PIXEL(5, 5, kGreen);
    gl.swap();
  }
}

TEST_PROGRAM(copy_from_deleted_attachment, "unrestorable") {
  const Headless gl;
  const GLuint source = solid_texture(GL_TEXTURE_2D, kBlack);
  const GLuint framebuffer = framebuffer_on(source);
  glBindFramebuffer(GL_FRAMEBUFFER, 0);
  glDeleteTextures(1, &source);
  solid_texture(GL_TEXTURE_2D, kBlack);
  for (const Color color : {kRed, kGreen, kBlue}) {
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    clear(kYellow);
    clear_rectangle(color, 0, 0, 20, 20);
    glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 0, 0, 32, 32);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    draw_texture();
    CHECK_PIXEL(5, 5, color);
    gl.swap();
  }
}

// The bind takes no number among the threads' calls, and must still come before the deletion.
TEST_PROGRAM(texture_deleted_by_another_thread, "unrestorable") {
  const Headless gl;
  for (const Color color : {kRed, kGreen, kBlue}) {
    const GLuint doomed = solid_texture(GL_TEXTURE_2D, color);
    glBindTexture(GL_TEXTURE_2D, 0);
    glFinish();
    glBindTexture(GL_TEXTURE_2D, doomed);
    std::thread([&] {
      const Headless loader(Api::kCompatibility, gl.context);
      glDeleteTextures(1, &doomed);
      eglReleaseThread();
    }).join();
    draw_texture();
    CHECK_PIXEL(5, 5, color);
  }
}
