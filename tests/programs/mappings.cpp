// Mapped buffers as games and emulators use them, and what capture must hide of its own hand in them.
#include <algorithm>
#include <csignal>
#include <cstdio>
#include <string>
#include <thread>

#include "tests/programs/program.h"

namespace {

constexpr GLbitfield kCoherent = GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT;
constexpr GLsizeiptr kRingBytes = 8 << 20;
constexpr std::array kColors{kRed, kGreen, kBlue, kYellow};

template <typename T>
T* map_ring(GLenum target, GLsizeiptr size, GLbitfield flags = kCoherent, GLbitfield extra_access = 0) {
  GLuint buffer = 0;
  glGenBuffers(1, &buffer);
  glBindBuffer(target, buffer);
  glBufferStorage(target, size, nullptr, flags);
  if (target == GL_SHADER_STORAGE_BUFFER || target == GL_UNIFORM_BUFFER) glBindBufferBase(target, 0, buffer);
  return static_cast<T*>(glMapBufferRange(target, 0, size, flags | extra_access));
}

void wait_for_gpu() {
  GLsync fence = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
  glClientWaitSync(fence, GL_SYNC_FLUSH_COMMANDS_BIT, GL_TIMEOUT_IGNORED);
  glDeleteSync(fence);
}

void point_at_quad() {
  make_buffer(GL_ARRAY_BUFFER, kQuad.data(), sizeof kQuad);
  glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, nullptr);
  glEnableVertexAttribArray(0);
}

// Each instance takes its colour from the element of the storage buffer that `place` names.
void use_colors_from_storage() {
  use_shaders(
      "#version 430\nin vec4 position; out vec4 shade; layout(location = 0) uniform int place;\n"
      "layout(std430, binding = 0) readonly buffer Colors { uint colors[]; };\n"
      "void main() { gl_Position = position; shade = unpackUnorm4x8(colors[place]); }",
      "#version 430\nin vec4 shade; out vec4 color; void main() { color = shade; }");
  point_at_quad();
}

void draw_column(int column) {
  glViewport(column * kSide / 4, 0, kSide / 4, kSide);
  glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
}

// The buffer has the colours of four vertices.
void expect_array_color(GLintptr offset, Color color) {
  glColorPointer(4, GL_UNSIGNED_BYTE, 0, reinterpret_cast<const void*>(offset));
  glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
  CHECK_PIXEL(5, 5, color);
}

void use_color_arrays() {
  glEnableClientState(GL_VERTEX_ARRAY);
  glEnableClientState(GL_COLOR_ARRAY);
  glVertexPointer(2, GL_FLOAT, 0, kQuad.data());
}

GLint buffer_parameter(GLenum pname) {
  GLint value = 0;
  glGetBufferParameteriv(GL_ARRAY_BUFFER, pname, &value);
  return value;
}

}  // namespace

// No draw says which bytes it reads, and another thread writes them.
TEST_PROGRAM(large_storage_ring, "gl4") {
  const Headless gl;
  use_colors_from_storage();
  auto* ring = map_ring<Color>(GL_SHADER_STORAGE_BUFFER, kRingBytes);
  for (int frame = 0; frame < 4; ++frame) {
    for (int column = 0; column < 4; ++column) {
      const int place = 500'001 * column + frame / 2;
      std::thread([&] { ring[place] = kColors[(frame + column) % 4]; }).join();
      glUniform1i(0, place);
      draw_column(column);
    }
    if (std::string(argument(0)) == "kill" && frame == 2) std::raise(SIGKILL);
    if (std::string(argument(0)) == "exit" && frame == 2) return;
    wait_for_gpu();
    for (int column = 0; column < 4; ++column)
      CHECK_PIXEL(column * kSide / 4 + 2, 5, kColors[(frame + column) % 4]);
    gl.swap();
  }
}

// Vertices, indices, commands, uniforms and pixels all come from one large mapping, and nothing is flushed.
TEST_PROGRAM(everything_in_one_mapping, "gl4") {
  struct Draw {
    std::array<GLfloat, 4> tint;
    std::array<GLuint, 5> command;
    std::array<GLuint, 4> indices;
    Color texel;
    std::array<GLfloat, 8> corners;
  };
  constexpr GLuint kApart = 1 << 20;
  const Headless gl;
  use_shaders("#version 330\nin vec4 position; void main() { gl_Position = position; }",
              "#version 330\nuniform Block { vec4 tint; }; uniform sampler2D image; out vec4 color;\n"
              "void main() { color = tint + texture(image, vec2(0)); }");
  solid_texture(GL_TEXTURE_2D, kBlack, 1);
  char* ring = map_ring<char>(GL_ARRAY_BUFFER, kRingBytes, kCoherent,
                              GL_MAP_FLUSH_EXPLICIT_BIT | GL_MAP_UNSYNCHRONIZED_BIT);
  GLint buffer = 0;
  glGetIntegerv(GL_ARRAY_BUFFER_BINDING, &buffer);
  for (const GLenum target : {GL_ELEMENT_ARRAY_BUFFER, GL_DRAW_INDIRECT_BUFFER, GL_PIXEL_UNPACK_BUFFER})
    glBindBuffer(target, buffer);
  glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, nullptr);
  glEnableVertexAttribArray(0);
  for (int frame = 0; frame < 3; ++frame) {
    for (GLuint column = 0; column < 4; ++column) {
      const std::uintptr_t start = column * kApart + 256 * frame;
      const auto offset = [&](std::size_t member) { return static_cast<GLuint>(start + member); };
      const Color color = kColors[(frame + column) % 4];
      *reinterpret_cast<Draw*>(ring + start) = {
          .tint = {static_cast<GLfloat>(color[0]) / 255, 0, 0, 0},
          .command = {4, 1, offset(offsetof(Draw, indices)) / 4, offset(offsetof(Draw, corners)) / 8, 0},
          .indices = {0, 1, 2, 3},
          .texel = {0, color[1], color[2], 255},
          .corners = kQuad};
      glBindBufferRange(GL_UNIFORM_BUFFER, 0, buffer, offset(0), sizeof(Draw::tint));
      glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE,
                      reinterpret_cast<const void*>(start + offsetof(Draw, texel)));
      glViewport(static_cast<GLint>(column) * kSide / 4, 0, kSide / 4, kSide);
      glDrawElementsIndirect(GL_TRIANGLE_STRIP, GL_UNSIGNED_INT,
                             reinterpret_cast<const void*>(start + offsetof(Draw, command)));
    }
    if (std::string(argument(0)) == "kill" && frame == 2) std::raise(SIGKILL);
    for (int column = 0; column < 4; ++column)
      CHECK_PIXEL(column * kSide / 4 + 2, 5, kColors[(frame + column) % 4]);
    gl.swap();
  }
}

// The program puts back the very value that the GPU has overwritten, which no comparison with the old value
// shows.
TEST_PROGRAM(gpu_and_program_write_one_mapping, "gl4") {
  const Headless gl;
  use_color_arrays();
  const std::array greens{kGreen, kGreen, kGreen, kGreen};
  make_buffer(GL_COPY_READ_BUFFER, greens.data(), sizeof greens);
  auto* colors = map_ring<Color>(GL_ARRAY_BUFFER, 4096, kCoherent | GL_MAP_READ_BIT);
  for (int round = 0; round < 2; ++round) {
    std::fill_n(colors, 8, kRed);
    expect_array_color(0, kRed);
    glCopyBufferSubData(GL_COPY_READ_BUFFER, GL_ARRAY_BUFFER, 0, 0, sizeof greens);
    glColorPointer(4, GL_UNSIGNED_BYTE, 0, nullptr);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    wait_for_gpu();
    CHECK(colors[3] == kGreen);
    std::fill_n(colors, 4, kRed);
    expect_array_color(0, kRed);
  }

  use_shaders("#version 430\nin vec4 position; void main() { gl_Position = position; }",
              "#version 430\nlayout(std430, binding = 0) buffer Counts { uint count; }; out vec4 color;\n"
              "void main() { atomicAdd(count, 1u); color = vec4(1); }");
  glDisableClientState(GL_COLOR_ARRAY);
  point_at_quad();
  auto* count = map_ring<GLuint>(GL_SHADER_STORAGE_BUFFER, 4096, kCoherent | GL_MAP_READ_BIT);
  for (int round = 0; round < 2; ++round) {
    *count = 5;
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    glMemoryBarrier(GL_BUFFER_UPDATE_BARRIER_BIT);
    GLuint total = 0;
    glGetBufferSubData(GL_SHADER_STORAGE_BUFFER, 0, sizeof total, &total);
    CHECK(total == 5 + 2 * kSide * kSide);
  }
}

TEST_PROGRAM(mappings_are_as_asked_for, "gl4") {
  const Headless gl;
  void* mapped = map_ring<void>(GL_ARRAY_BUFFER, 4096, kCoherent, GL_MAP_UNSYNCHRONIZED_BIT);
  CHECK(mapped != nullptr);
  CHECK(buffer_parameter(GL_BUFFER_STORAGE_FLAGS) == kCoherent);
  CHECK(buffer_parameter(GL_BUFFER_ACCESS_FLAGS) == (kCoherent | GL_MAP_UNSYNCHRONIZED_BIT));
  CHECK(buffer_parameter(GL_BUFFER_ACCESS) == GL_WRITE_ONLY);
  glUnmapBuffer(GL_ARRAY_BUFFER);
  CHECK(glMapBufferRange(GL_ARRAY_BUFFER, 0, 16, GL_MAP_READ_BIT) == nullptr);
  CHECK(glGetError() == GL_INVALID_OPERATION);

  make_buffer(GL_ARRAY_BUFFER, nullptr, 4096);
  mapped = glMapBufferRange(GL_ARRAY_BUFFER, 100, 16, GL_MAP_WRITE_BIT);
  void* asked = nullptr;
  glGetBufferPointerv(GL_ARRAY_BUFFER, GL_BUFFER_MAP_POINTER, &asked);
  CHECK(asked == mapped && reinterpret_cast<std::uintptr_t>(mapped) % 64 == 100 % 64);
  glUnmapBuffer(GL_ARRAY_BUFFER);
  clear(kGreen);
  CHECK_PIXEL(5, 5, kGreen);
}

// Whatever gave the buffer its contents, they survive a mapping of which the program writes only a part.
TEST_PROGRAM(partly_written_mappings, "") {
  const Headless gl;
  use_color_arrays();
  std::vector<Color> colors(16, kRed);
  const std::array blues{kBlue, kBlue, kBlue, kBlue};
  make_buffer(GL_COPY_READ_BUFFER, blues.data(), sizeof blues);
  make_buffer(GL_ARRAY_BUFFER, colors.data(), 64);
  const auto write_first_quad = [&](Color color) {
    auto* mapped = static_cast<Color*>(
        glMapBufferRange(GL_ARRAY_BUFFER, 0, 64, GL_MAP_WRITE_BIT | GL_MAP_UNSYNCHRONIZED_BIT));
    // Capture may stop here, while the program has memory of its.
    gl.swap();
    std::fill_n(mapped, 4, color);
    glUnmapBuffer(GL_ARRAY_BUFFER);
    expect_array_color(0, color);
  };
  write_first_quad(kGreen);
  expect_array_color(16, kRed);
  glBufferSubData(GL_ARRAY_BUFFER, 16, sizeof blues, blues.data());
  glBufferSubData(GL_ARRAY_BUFFER, 56, sizeof blues, blues.data());
  CHECK(glGetError() == GL_INVALID_VALUE);
  write_first_quad(kYellow);
  expect_array_color(16, kBlue);
  expect_array_color(48, kRed);
  glCopyBufferSubData(GL_COPY_READ_BUFFER, GL_ARRAY_BUFFER, 0, 32, sizeof blues);
  write_first_quad(kGreen);
  expect_array_color(32, kBlue);
  std::fill_n(static_cast<Color*>(glMapBuffer(GL_ARRAY_BUFFER, GL_READ_WRITE)) + 8, 4, kYellow);
  glUnmapBuffer(GL_ARRAY_BUFFER);
  write_first_quad(kRed);
  expect_array_color(32, kYellow);
  colors.assign(16, kGreen);
  glBufferData(GL_ARRAY_BUFFER, 64, colors.data(), GL_STREAM_DRAW);
  write_first_quad(kBlue);
  expect_array_color(32, kGreen);
}

// What a game does in each frame. It asks the driver nothing, and prints the addresses of its mappings.
TEST_PROGRAM(steady_frames, "special") {
  const Headless gl;
  const std::vector<GLubyte> bytes(4096, 0);
  const std::array<GLushort, 4> indices{0, 1, 2, 3};
  const GLuint target = solid_texture(GL_TEXTURE_2D, kBlack);
  const GLuint framebuffer = framebuffer_on(target);
  const GLuint elements = make_buffer(GL_ELEMENT_ARRAY_BUFFER, indices.data(), sizeof indices);
  const GLuint pixels = make_buffer(GL_COPY_WRITE_BUFFER, bytes.data(), 4096);
  GLuint arrays = 0;
  glGenVertexArrays(1, &arrays);
  glBindVertexArray(arrays);
  use_colors_from_storage();
  GLint program = 0;
  glGetIntegerv(GL_CURRENT_PROGRAM, &program);
  auto* storage = map_ring<Color>(GL_SHADER_STORAGE_BUFFER, kRingBytes);
  auto* vertices = map_ring<std::array<GLfloat, 8>>(GL_ARRAY_BUFFER, kRingBytes);
  std::printf("got: %p\ngot: %p\n", static_cast<void*>(storage), static_cast<void*>(vertices));
  glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, nullptr);
  glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, elements);
  for (int frame = 0; frame < 32; ++frame) {
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, target, 0);
    glViewport(0, 0, kSide, kSide);
    glClear(GL_COLOR_BUFFER_BIT);
    glUseProgram(program);
    glBindVertexArray(arrays);
    for (int place = 4 * frame; place < 4 * frame + 4; ++place) {
      storage[place] = kColors[place % 4];
      vertices[place] = kQuad;
      glUniform1i(0, place);
      glDrawElementsBaseVertex(GL_TRIANGLE_STRIP, 4, GL_UNSIGNED_SHORT, nullptr, 4 * place);
    }
    glBindVertexArray(0);
    glUseProgram(0);

    glBindBuffer(GL_PIXEL_UNPACK_BUFFER, pixels);
    glBufferSubData(GL_PIXEL_UNPACK_BUFFER, 0, 64, bytes.data());
    void* mapped =
        glMapBufferRange(GL_PIXEL_UNPACK_BUFFER, 64, 64, GL_MAP_WRITE_BIT | GL_MAP_UNSYNCHRONIZED_BIT);
    std::printf("got: %p\n", mapped);
    *static_cast<Color*>(mapped) = kRed;
    glUnmapBuffer(GL_PIXEL_UNPACK_BUFFER);
    GLuint fresh = 0;
    glGenTextures(1, &fresh);
    glBindTexture(GL_TEXTURE_2D, fresh);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 8, 8, 0, GL_RGBA, GL_UNSIGNED_BYTE, nullptr);
    glBindBuffer(GL_PIXEL_UNPACK_BUFFER, 0);
    glPixelStorei(GL_UNPACK_ROW_LENGTH, 8 + frame);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 4, 4, GL_RGBA, GL_UNSIGNED_BYTE, bytes.data());
    glGenerateMipmap(GL_TEXTURE_2D);
    glDeleteTextures(1, &fresh);

    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
    glDrawBuffer(GL_BACK);
    glBlitFramebuffer(0, 0, kSide, kSide, 0, 0, kSide, kSide, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    glPushAttrib(GL_ALL_ATTRIB_BITS);
    glBindBuffer(GL_ARRAY_BUFFER, 0);
    glEnableClientState(GL_VERTEX_ARRAY);
    glVertexPointer(2, GL_FLOAT, 0, kQuad.data());
    glViewport(frame, 0, 8, 8);
    glDrawElements(GL_TRIANGLE_STRIP, 4, GL_UNSIGNED_SHORT, nullptr);
    glBegin(GL_POINTS);
    glArrayElement(1);
    glEnd();
    glPopAttrib();
    wait_for_gpu();
    gl.make_current();
    glLineWidth(1);
    gl.swap();
  }
}
