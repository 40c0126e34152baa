// Programs whose every frame depends on state that was set long before, for snapshots to restore.
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <random>
#include <string>
#include <thread>

#include "tests/programs/program.h"

namespace {

std::vector<GLubyte> noise(std::size_t bytes, unsigned seed) {
  std::minstd_rand random(seed);
  std::vector<GLubyte> all(bytes);
  for (GLubyte& byte : all) byte = static_cast<GLubyte>(random() >> 8U);
  return all;
}

// The window is a grid of 4 by 4 cells.
void enter_cell(int cell) { glViewport(cell % 4 * 16, cell / 4 * 16, 16, 16); }

void show_texture(GLuint texture, int cell) {
  enter_cell(cell);
  glBindTexture(GL_TEXTURE_2D, texture);
  glColor3f(1, 1, 1);
  draw_texture();
}

// With vertices and pixels from memory that is gone by the time it is called.
GLuint make_list() {
  const std::vector<GLfloat> corners{-1, -1, 1, -1, 0, 1};
  const std::vector<GLubyte> bits = noise(64, 1);
  const GLuint list = glGenLists(1);
  glEnableClientState(GL_VERTEX_ARRAY);
  glVertexPointer(2, GL_FLOAT, 0, corners.data());
  glPixelStorei(GL_UNPACK_ALIGNMENT, 8);
  glNewList(list, GL_COMPILE);
  glColor3ubv(kYellow.data());
  glDrawArrays(GL_TRIANGLES, 0, 3);
  glColor3f(0, 0, 1);
  glRasterPos2f(-1, -1);
  glBitmap(8, 8, 0, 0, 0, 0, bits.data());
  glEndList();
  glPixelStorei(GL_UNPACK_ALIGNMENT, 4);
  glDisableClientState(GL_VERTEX_ARRAY);
  return list;
}

GLuint make_compressed_texture() {
  const GLuint texture = solid_texture(GL_TEXTURE_2D, kBlack, 8);
  glCompressedTexImage2D(GL_TEXTURE_2D, 0, GL_COMPRESSED_RG_RGTC2, 8, 8, 0, 64, noise(64, 2).data());
  return texture;
}

GLuint make_program_without_shaders() {
  const GLuint program =
      use_shaders("attribute vec2 position; void main() { gl_Position = vec4(position, 0.0, 1.0); }",
                  "uniform vec4 tints[2]; void main() { gl_FragColor = tints[1]; }");
  glUniform4f(glGetUniformLocation(program, "tints[1]"), 0.2F, 0.9F, 0.6F, 1);
  std::array<GLuint, 2> shaders{};
  glGetAttachedShaders(program, 2, nullptr, shaders.data());
  for (const GLuint shader : shaders) glDetachShader(program, shader);
  glUseProgram(0);
  return program;
}

// Each frame adds a thin wedge, behind the earlier ones.
class Samples {
 public:
  Samples() {
    std::array<GLuint, 2> renderbuffers{};
    glGenRenderbuffers(2, renderbuffers.data());
    glGenFramebuffers(1, &framebuffer_);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer_);
    for (const int index : {0, 1}) {
      glBindRenderbuffer(GL_RENDERBUFFER, renderbuffers[index]);
      glRenderbufferStorageMultisample(GL_RENDERBUFFER, 4, index == 0 ? GL_RGBA8 : GL_DEPTH24_STENCIL8, 16,
                                       16);
      glFramebufferRenderbuffer(GL_FRAMEBUFFER,
                                index == 0 ? GL_COLOR_ATTACHMENT0 : GL_DEPTH_STENCIL_ATTACHMENT,
                                GL_RENDERBUFFER, renderbuffers[index]);
    }
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
    resolver_ = framebuffer_on(resolved);
  }

  void draw(int frame) const {
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer_);
    glViewport(0, 0, 16, 16);
    glEnable(frame % 2 == 0 ? GL_DEPTH_TEST : GL_STENCIL_TEST);
    glStencilFunc(GL_GREATER, 2, 0xFF);
    glStencilOp(GL_KEEP, GL_KEEP, GL_INCR);
    glColor3ub(frame * 50, frame * 90, 200);
    glBegin(GL_TRIANGLES);
    for (const GLfloat y : {-1.0F, 1.0F}) glVertex3f(-1, y, static_cast<GLfloat>(frame % 90) / 100);
    glVertex3f(static_cast<GLfloat>(frame % 20) / 11 - 0.8F, 0.1F, 0.95F);
    glEnd();
    glDisable(GL_DEPTH_TEST);
    glDisable(GL_STENCIL_TEST);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, resolver_);
    glBlitFramebuffer(0, 0, 16, 16, 0, 0, 16, 16, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
  }

  const GLuint resolved = solid_texture(GL_TEXTURE_2D, kBlack, 16);

 private:
  GLuint framebuffer_ = 0;
  GLuint resolver_ = 0;
};

// Its buffer is mapped from one frame to the next.
class Stream {
 public:
  void draw(int frame) {
    glBindBuffer(GL_ARRAY_BUFFER, buffer_);
    if (mapped_ != nullptr) {
      mapped_[0] = static_cast<GLfloat>(frame % 10) / 10 - 1;
      glUnmapBuffer(GL_ARRAY_BUFFER);
    }
    glEnableClientState(GL_VERTEX_ARRAY);
    glVertexPointer(2, GL_FLOAT, 0, nullptr);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    glDisableClientState(GL_VERTEX_ARRAY);
    mapped_ = static_cast<GLfloat*>(glMapBufferRange(GL_ARRAY_BUFFER, 0, 8, GL_MAP_WRITE_BIT));
    glBindBuffer(GL_ARRAY_BUFFER, 0);
  }

 private:
  GLuint buffer_ = make_buffer(GL_ARRAY_BUFFER, kQuad.data(), sizeof kQuad);
  GLfloat* mapped_ = nullptr;
};

// Another context, on its own thread, which keeps its own state and paints a shared texture on request.
class Partner {
 public:
  Partner(EGLContext share, GLuint texture) : thread_([=, this] { serve(share, texture); }) {}
  ~Partner() {
    asked_ = -1;
    asked_.notify_all();
    thread_.join();
  }

  void paint(int frame) {
    asked_ = frame;
    asked_.notify_all();
    asked_.wait(frame);
  }

 private:
  void serve(EGLContext share, GLuint texture) {
    const Headless own(Api::kCompatibility, share);
    framebuffer_on(texture);
    glClearColor(0.8F, 0.1F, 0.7F, 1);
    glEnable(GL_SCISSOR_TEST);
    for (asked_.wait(0); asked_ > 0; asked_.wait(0)) {
      glScissor(asked_ % 16, asked_ / 16 % 16, 1, 3);
      glClear(GL_COLOR_BUFFER_BIT);
      glFinish();
      asked_ = 0;
      asked_.notify_all();
    }
    eglMakeCurrent(own.display, nullptr, nullptr, nullptr);
  }

  std::atomic<int> asked_{0};
  std::thread thread_;
};

// The colour and the matrix of the cell are one level down their stacks between frames.
void draw_from_stacks(int frame) {
  glPopAttrib();
  glPopMatrix();
  glRectf(-1, -1, 1, 1);
  glPushMatrix();
  glLoadIdentity();
  glPushAttrib(GL_CURRENT_BIT | GL_VIEWPORT_BIT);
  glColor3ub(frame, 0, 0);
}

}  // namespace

// gl-programs lasting_state FRAMES [MICROSECONDS-A-FRAME [kill | crash]]. FRAMES may be the name of a file,
// at whose making it ends.
TEST_PROGRAM(lasting_state, "gl4") {
  const std::string length = argument(0)[0] != '\0' ? argument(0) : "4";
  const int frames = std::atoi(length.c_str());
  const Headless headless;
  const GLuint list = make_list();
  const GLuint compressed = make_compressed_texture();
  const GLuint program = make_program_without_shaders();
  const GLuint shared = solid_texture(GL_TEXTURE_2D, kGreen, 16);
  const Samples samples;
  Stream stream;
  glBindBuffer(GL_ARRAY_BUFFER, 0);
  glBindFramebuffer(GL_FRAMEBUFFER, 0);
  clear(kBlack);
  std::array<GLuint, 2> queries{};
  glGenQueries(2, queries.data());
  for (const GLuint query : queries) {
    glBeginQuery(GL_SAMPLES_PASSED, query);
    if (query == queries[0]) glRectf(0.5F, 0.5F, 1, 1);
    glEndQuery(GL_SAMPLES_PASSED);
  }
  glFinish();
  Partner partner(headless.context, shared);
  enter_cell(6);
  glColor3f(0.3F, 0.6F, 1);
  glScalef(0.5F, 0.75F, 1);
  glPushMatrix();
  glPushAttrib(GL_CURRENT_BIT | GL_VIEWPORT_BIT);

  for (int frame = 1; frames != 0 ? frame <= frames : ::access(length.c_str(), F_OK) != 0; ++frame) {
    // The top row is never cleared.
    clear_rectangle(kBlack, 0, 0, kSide, 48);
    clear_rectangle(kRed, frame % 48, 50 + frame / 48 % 14, 1, 1);
    draw_from_stacks(frame);
    enter_cell(0);
    glCallList(list);
    show_texture(compressed, 1);
    samples.draw(frame);
    show_texture(samples.resolved, 2);
    if (frame % 3 == 1) partner.paint(frame);
    show_texture(shared, 3);
    enter_cell(4);
    glUseProgram(program);
    glRectf(-1, -1, 1, 1);
    glUseProgram(0);
    enter_cell(5);
    stream.draw(frame);
    for (const int index : {0, 1}) {
      enter_cell(8 + index);
      glBeginConditionalRender(queries[index], GL_QUERY_WAIT);
      glRectf(-1, -1, 1, 1);
      glEndConditionalRender();
    }
    CHECK_PIXEL(8, 40, (Color{255, 255, 255}));
    CHECK_PIXEL(24, 40, kBlack);
    CHECK_PIXEL(40, 24, (Color{76, 153, 255}));
    CHECK(glGetError() == GL_NO_ERROR);
    headless.swap();
    if (frame == 3 && frames == 0) std::fclose(std::fopen("ready", "w"));
    ::usleep(std::atoi(argument(1)));
  }
  if (argument(2)[0] != '\0') std::raise(std::string(argument(2)) == "kill" ? SIGKILL : SIGSEGV);
}

// Its frames read a little of much noise: one level of one texture, and a few bytes of a buffer.
TEST_PROGRAM(unread_contents, "special") {
  constexpr int kLarge = 256;
  const Headless headless;
  for (unsigned seed = 1; seed <= 2; ++seed) {
    solid_texture(GL_TEXTURE_2D, kBlack);
    for (int level = 0; kLarge >> level != 0; ++level) {
      const int side = kLarge >> level;
      glTexImage2D(GL_TEXTURE_2D, level, GL_RGBA8, side, side, 0, GL_RGBA, GL_UNSIGNED_BYTE,
                   noise(std::size_t{4} * side * side, 20 * seed + level).data());
    }
  }
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_BASE_LEVEL, 5);
  std::vector<GLubyte> vertices = noise(std::size_t{4} * kLarge * kLarge, 3);
  std::copy_n(reinterpret_cast<const GLubyte*>(kQuad.data()), sizeof kQuad, &vertices[4096]);
  make_buffer(GL_ARRAY_BUFFER, vertices.data(), std::ssize(vertices));
  glEnableClientState(GL_VERTEX_ARRAY);
  glEnableClientState(GL_TEXTURE_COORD_ARRAY);
  glVertexPointer(2, GL_FLOAT, 0, nullptr);
  glTexCoordPointer(2, GL_FLOAT, 0, nullptr);
  glEnable(GL_TEXTURE_2D);
  for (int frame = 0; frame < 3; ++frame) {
    clear(kBlack);
    glDrawArrays(GL_TRIANGLE_STRIP, 4096 / 8, 4);
    headless.swap();
  }
}
