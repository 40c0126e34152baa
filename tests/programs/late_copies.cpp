// Programs that copy in every frame, and do what is awkward for evidence that is collected later.
#include <algorithm>
#include <csignal>
#include <cstdio>
#include <string_view>
#include <thread>

#include "tests/programs/program.h"

namespace {

void copy_frame(const Headless& gl, int frame) {
  clear(kBlue);
  clear_rectangle(kRed, frame, 0, 1, kSide);
  glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 0, 0, kSide, kSide);
  gl.swap();
}

// More than the journal holds.
void flood() {
  for (int call = 0; call < 2'000'000; ++call) glNormal3f(static_cast<float>(call), 0, 0);
}

}  // namespace

// Prints each buffer name that it is given, and checks that each buffer is new and keeps its contents.
TEST_PROGRAM(buffers_between_copies, "special") {
  const Headless gl;
  solid_texture(GL_TEXTURE_2D, kBlack);
  std::vector<GLuint> kept;
  const auto fill = [&](GLuint name) {
    GLint size = -1;
    glBindBuffer(GL_ARRAY_BUFFER, name);
    glGetBufferParameteriv(GL_ARRAY_BUFFER, GL_BUFFER_SIZE, &size);
    CHECK(size == 0);
    glBufferData(GL_ARRAY_BUFFER, sizeof name, &name, GL_STATIC_DRAW);
    kept.push_back(name);
  };
  for (int frame = 0; frame < 30; ++frame) {
    copy_frame(gl, frame);
    std::vector<GLuint> names(frame % 5 < 3 ? 0 : frame % 4 + 1);
    glGenBuffers(static_cast<GLsizei>(names.size()), names.data());
    for (const GLuint name : names) {
      std::printf("%u\n", name);
      fill(name);
    }
    if (frame % 10 == 9) {
      glDeleteBuffers(1, kept.data());
      kept.erase(kept.begin());
    }
  }
  // Names of its own choice, next to those that it was given.
  const GLuint last = *std::max_element(kept.begin(), kept.end());
  for (GLuint name = last + 1; name < last + 5; ++name) {
    copy_frame(gl, 0);
    fill(name);
  }
  copy_frame(gl, 1);
  for (const GLuint name : kept) {
    GLuint contents = 0;
    glBindBuffer(GL_ARRAY_BUFFER, name);
    glGetBufferSubData(GL_ARRAY_BUFFER, 0, sizeof contents, &contents);
    CHECK(contents == name);
  }
  CHECK(glGetError() == GL_NO_ERROR);
}

// Five frames with a copy, a sixth copy, and then what its argument says.
TEST_PROGRAM(after_a_copy, "special") {
  const Headless gl;
  const std::string_view what = argument(0);
  solid_texture(GL_TEXTURE_2D, kBlack);
  for (int frame = 0; frame < 5; ++frame) copy_frame(gl, frame);
  clear(kGreen);
  glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 0, 0, kSide, kSide);
  if (what == "kill") std::raise(SIGKILL);
  if (what == "flood") flood();
  if (what == "idle") std::thread(flood).join();
  if (what == "primitive") {
    glBegin(GL_POINTS);
    flood();
    glEnd();
  }
}
