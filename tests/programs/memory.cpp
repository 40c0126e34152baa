// Memory that GL reads later, or from a place that the arguments do not spell out.
#include <sys/mman.h>

#include <algorithm>

#include "tests/programs/program.h"

namespace {

constexpr GLbitfield kPersistent = GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT;

const void* offset(std::uintptr_t bytes) { return reinterpret_cast<const void*>(bytes); }

// The last elements before a page that cannot be read, so that reading one byte too many is fatal.
template <typename T>
T* before_a_cliff(std::size_t count) {
  constexpr std::size_t kPage = 4096;
  char* pages = static_cast<char*>(
      mmap(nullptr, 2 * kPage, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
  mprotect(pages + kPage, kPage, PROT_NONE);
  return reinterpret_cast<T*>(pages + kPage) - count;
}

Color* map_new_storage(GLenum target, GLbitfield flags, GLbitfield extra_access = 0) {
  GLuint buffer = 0;
  glGenBuffers(1, &buffer);
  glBindBuffer(target, buffer);
  glBufferStorage(target, 4096, nullptr, flags);
  return static_cast<Color*>(glMapBufferRange(target, 0, 4096, flags | extra_access));
}

void point_at_quad() {
  glEnableClientState(GL_VERTEX_ARRAY);
  glEnableClientState(GL_COLOR_ARRAY);
  glVertexPointer(2, GL_FLOAT, 0, kQuad.data());
}

}  // namespace

TEST_PROGRAM(persistent_map, "gl4") {
  const Headless gl;
  point_at_quad();
  for (const GLbitfield explicit_flush : {0, GL_MAP_FLUSH_EXPLICIT_BIT}) {
    Color* colors = map_new_storage(GL_ARRAY_BUFFER, kPersistent | GL_MAP_COHERENT_BIT, explicit_flush);
    glColorPointer(4, GL_UNSIGNED_BYTE, 0, offset(2000));
    for (const Color color : {kRed, kGreen, kBlue}) {
      std::fill_n(colors + 500, 4, color);
      glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
      CHECK_PIXEL(5, 5, color);
    }
  }
  Color* colors = map_new_storage(GL_ARRAY_BUFFER, kPersistent, GL_MAP_FLUSH_EXPLICIT_BIT);
  glColorPointer(4, GL_UNSIGNED_BYTE, 0, offset(16));
  std::fill_n(colors + 4, 4, kYellow);
  glFlushMappedBufferRange(GL_ARRAY_BUFFER, 16, 16);
  glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
  CHECK_PIXEL(5, 5, kYellow);
}

TEST_PROGRAM(gpu_writes_a_map, "gl4") {
  const Headless gl;
  const Color* mapped =
      map_new_storage(GL_PIXEL_PACK_BUFFER, kPersistent | GL_MAP_READ_BIT | GL_MAP_COHERENT_BIT);
  for (const Color color : {kRed, kGreen}) {
    clear(color);
    glReadPixels(0, 0, 4, 4, GL_RGBA, GL_UNSIGNED_BYTE, const_cast<void*>(offset(64)));
    GLsync fence = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
    while (glClientWaitSync(fence, GL_SYNC_FLUSH_COMMANDS_BIT, 0) == GL_TIMEOUT_EXPIRED) continue;
    glDeleteSync(fence);
    CHECK(mapped[16] == color);
  }
}

TEST_PROGRAM(ordinary_map, "") {
  const Headless gl;
  point_at_quad();
  make_buffer(GL_ARRAY_BUFFER, nullptr, 64);
  glColorPointer(4, GL_UNSIGNED_BYTE, 0, offset(32));
  std::fill_n(static_cast<Color*>(glMapBuffer(GL_ARRAY_BUFFER, GL_WRITE_ONLY)) + 8, 4, kRed);
  glUnmapBuffer(GL_ARRAY_BUFFER);
  glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
  CHECK_PIXEL(5, 5, kRed);
  std::fill_n(static_cast<Color*>(
                  glMapBufferRange(GL_ARRAY_BUFFER, 16, 32, GL_MAP_WRITE_BIT | GL_MAP_FLUSH_EXPLICIT_BIT)) +
                  4,
              4, kBlue);
  glFlushMappedBufferRange(GL_ARRAY_BUFFER, 16, 16);
  glUnmapBuffer(GL_ARRAY_BUFFER);
  glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
  CHECK_PIXEL(5, 5, kBlue);
}

TEST_PROGRAM(client_arrays, "") {
  const Headless gl;
  point_at_quad();
  auto* colors = before_a_cliff<Color>(4);
  glColorPointer(4, GL_UNSIGNED_BYTE, 0, colors);
  const auto expect = [&](Color color, auto draw) {
    std::fill_n(colors, 4, color);
    draw();
    CHECK_PIXEL(60, 60, color);
  };
  glEnable(GL_PRIMITIVE_RESTART);
  glPrimitiveRestartIndex(0xFFFF);
  expect(kRed, [] {
    glDrawElements(GL_TRIANGLE_STRIP, 7, GL_UNSIGNED_SHORT,
                   std::array<GLushort, 7>{0, 1, 2, 0xFFFF, 1, 2, 3}.data());
  });
  const GLuint far[]{9000, 9001, 9002, 9003};
  expect(kGreen, [&] { glDrawElementsBaseVertex(GL_TRIANGLE_STRIP, 4, GL_UNSIGNED_INT, far, -9000); });
  expect(kBlue, [] {
    glBegin(GL_TRIANGLE_STRIP);
    for (int index = 0; index < 4; ++index) glArrayElement(index);
    glEnd();
  });
  expect(kYellow, [&] {
    glNewList(1, GL_COMPILE);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    glEndList();
    std::fill_n(colors, 4, kBlack);
    glCallList(1);
  });
  const GLubyte triangles[]{0, 1, 2, 1, 2, 3};
  const GLsizei counts[]{3, 3};
  expect(kRed, [&] {
    glMultiDrawElements(GL_TRIANGLES, counts, GL_UNSIGNED_BYTE,
                        std::array<const void*, 2>{triangles, triangles + 3}.data(), 2);
  });
  make_buffer(GL_ELEMENT_ARRAY_BUFFER, triangles, sizeof triangles);
  expect(kGreen, [&] {
    glMultiDrawElements(GL_TRIANGLES, counts, GL_UNSIGNED_BYTE, std::array{offset(0), offset(3)}.data(), 2);
  });
}

// While a primitive is only compiled, array state may still change.
TEST_PROGRAM(arrays_change_inside_a_list, "") {
  const Headless gl;
  const std::array<GLfloat, 8> nothing{};
  glEnableClientState(GL_VERTEX_ARRAY);
  glVertexPointer(2, GL_FLOAT, 0, nothing.data());
  glNewList(1, GL_COMPILE);
  glBegin(GL_TRIANGLE_STRIP);
  glVertexPointer(2, GL_FLOAT, 0, kQuad.data());
  for (int element = 0; element < 4; ++element) glArrayElement(element);
  glEnd();
  glEndList();
  clear(kRed);
  glColor3ubv(kGreen.data());
  glCallList(1);
  CHECK_PIXEL(60, 60, kGreen);
  gl.swap();
}

TEST_PROGRAM(instanced_client_arrays, "") {
  const Headless gl(Api::kEs3);
  const GLuint program = use_shaders(
      "#version 300 es\nin vec4 position; in vec4 tint; out vec4 shade; void main() { gl_Position = "
      "position; shade = tint; }",
      "#version 300 es\nin mediump vec4 shade; out mediump vec4 color; void main() { color = shade; }");
  const GLuint tint = glGetAttribLocation(program, "tint");
  auto* colors = before_a_cliff<Color>(6);
  colors[5] = kYellow;
  glEnableVertexAttribArray(0);
  glEnableVertexAttribArray(tint);
  glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, kQuad.data());
  glVertexAttribPointer(tint, 4, GL_UNSIGNED_BYTE, GL_TRUE, 0, colors);
  glVertexAttribDivisor(tint, 2);
  glDrawArraysInstanced(GL_TRIANGLE_STRIP, 0, 4, 11);
  CHECK_PIXEL(5, 5, kYellow);
}

// The last texel of each upload is the last readable byte.
static void upload_with_skips(void (*draw)()) {
  solid_texture(GL_TEXTURE_2D, kBlack, 2);
  glPixelStorei(GL_UNPACK_ALIGNMENT, 8);
  glPixelStorei(GL_UNPACK_ROW_LENGTH, 7);
  glPixelStorei(GL_UNPACK_SKIP_ROWS, 3);
  glPixelStorei(GL_UNPACK_SKIP_PIXELS, 2);
  glPixelStorei(GL_UNPACK_IMAGE_HEIGHT, 6);
  glPixelStorei(GL_UNPACK_SKIP_IMAGES, 1);
  auto* bytes = before_a_cliff<GLubyte>(4 * 24 + 12);
  bytes[4 * 24 + 10] = 255;
  glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB, 2, 2, 0, GL_RGB, GL_UNSIGNED_BYTE, bytes);
  draw();
  CHECK_PIXEL(60, 60, kGreen);

  GLuint volume = 0;
  glGenTextures(1, &volume);
  glBindTexture(GL_TEXTURE_2D_ARRAY, volume);
  auto* texels = before_a_cliff<Color>(2 * 6 * 8 + 4 * 8 + 4);
  texels[2 * 6 * 8 + 4 * 8 + 3] = kBlue;
  glTexImage3D(GL_TEXTURE_2D_ARRAY, 0, GL_RGBA8, 2, 2, 2, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
  GLuint framebuffer = 0;
  glGenFramebuffers(1, &framebuffer);
  glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
  glFramebufferTextureLayer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, volume, 0, 1);
  CHECK_PIXEL(1, 1, kBlue);
}

TEST_PROGRAM(upload_sizes, "") {
  const Headless gl;
  upload_with_skips(draw_texture);
}

TEST_PROGRAM(upload_sizes_es, "") {
  const Headless gl(Api::kEs3);
  upload_with_skips(draw_texture_es);
}

// With the usual alignment the bitmap would reach far into whatever follows it, such as the stipple.
TEST_PROGRAM(empty_bitmap, "special") {
  const Headless gl;
  clear(kBlack);
  glRasterPos2f(-1, -1);
  glPixelStorei(GL_UNPACK_ALIGNMENT, 1);
  glBitmap(8, 32, 0, 0, 0, 0, std::vector<GLubyte>(32).data());
  glPolygonStipple(std::vector<GLubyte>(128, 0xff).data());
  CHECK_PIXEL(4, 20, kBlack);
}

TEST_PROGRAM(compressed_upload_with_skips, "gl4") {
  const Headless gl;
  solid_texture(GL_TEXTURE_2D, kBlack, 4);
  glPixelStorei(GL_UNPACK_COMPRESSED_BLOCK_WIDTH, 4);
  glPixelStorei(GL_UNPACK_COMPRESSED_BLOCK_HEIGHT, 4);
  glPixelStorei(GL_UNPACK_COMPRESSED_BLOCK_SIZE, 8);
  glPixelStorei(GL_UNPACK_ROW_LENGTH, 12);
  glPixelStorei(GL_UNPACK_SKIP_ROWS, 4);
  glPixelStorei(GL_UNPACK_SKIP_PIXELS, 8);
  auto* blocks = before_a_cliff<std::uint64_t>(6);
  blocks[5] = 0xF800F800;
  glCompressedTexImage2D(GL_TEXTURE_2D, 0, GL_COMPRESSED_RGB_S3TC_DXT1_EXT, 4, 4, 0, 8, blocks);
  draw_texture();
  CHECK_PIXEL(5, 5, kRed);
}

TEST_PROGRAM(pixel_buffer_offsets, "") {
  const Headless gl;
  solid_texture(GL_TEXTURE_2D, kBlack, 4);
  const GLuint buffer = make_buffer(GL_PIXEL_PACK_BUFFER, nullptr, 256);
  clear(kYellow);
  glReadPixels(0, 0, 4, 4, GL_RGBA, GL_UNSIGNED_BYTE, const_cast<void*>(offset(128)));
  glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
  glBindBuffer(GL_PIXEL_UNPACK_BUFFER, buffer);
  glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 4, 4, GL_RGBA, GL_UNSIGNED_BYTE, offset(128));
  clear(kBlack);
  draw_texture();
  CHECK_PIXEL(5, 5, kYellow);
}

// The number of instances comes from a query, and the buffer also holds a time, which must not be compared.
TEST_PROGRAM(indirect_and_query_buffers, "gl4") {
  const Headless gl;
  glEnableClientState(GL_VERTEX_ARRAY);
  make_buffer(GL_ARRAY_BUFFER, kQuad.data(), sizeof kQuad);
  glVertexPointer(2, GL_FLOAT, 0, nullptr);
  const GLuint commands[]{0, 0, 4, 0, 0, 0, 0, 0};
  glBindBuffer(GL_QUERY_BUFFER, make_buffer(GL_DRAW_INDIRECT_BUFFER, commands, sizeof commands));
  GLuint queries[2];
  glGenQueries(2, queries);
  glBeginQuery(GL_ANY_SAMPLES_PASSED, queries[0]);
  glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
  glEndQuery(GL_ANY_SAMPLES_PASSED);
  glQueryCounter(queries[1], GL_TIMESTAMP);
  glGetQueryObjectuiv(queries[0], GL_QUERY_RESULT, reinterpret_cast<GLuint*>(12));
  glGetQueryObjectui64v(queries[1], GL_QUERY_RESULT, reinterpret_cast<GLuint64*>(24));
  glColor3f(0, 1, 0);
  glDrawArraysIndirect(GL_TRIANGLE_STRIP, offset(8));
  CHECK_PIXEL(5, 5, kGreen);
  GLuint64 time = 0;
  glGetBufferSubData(GL_QUERY_BUFFER, 24, sizeof time, &time);
  CHECK(time != 0);
}

// The driver rejects each before it follows a pointer.
TEST_PROGRAM(erroneous_calls, "") {
  const Headless gl;
  const auto* nowhere = before_a_cliff<GLfloat>(0);
  const auto expect = [](GLenum error) { CHECK(glGetError() == error); };
  glTexImage2D(GL_TEXTURE_3D, 0, GL_RGBA, 512, 512, 0, GL_RGBA, GL_UNSIGNED_BYTE, nowhere);
  expect(GL_INVALID_ENUM);
  glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, -4, 4, 0, GL_RGBA, GL_UNSIGNED_BYTE, nowhere);
  expect(GL_INVALID_VALUE);
  glDrawPixels(4, 4, GL_RGBA, GL_TEXTURE_2D, nowhere);
  expect(GL_INVALID_ENUM);
  glBufferSubData(GL_ARRAY_BUFFER, 0, 1 << 30, before_a_cliff<char>(10));
  expect(GL_INVALID_OPERATION);
  glUniform4fv(0, 1000, nowhere);
  expect(GL_INVALID_OPERATION);
  glDeleteSync(reinterpret_cast<GLsync>(20));
  expect(GL_INVALID_VALUE);
  glDeleteTextures(-1, nullptr);
  expect(GL_INVALID_VALUE);
  glShaderSource(glCreateShader(GL_VERTEX_SHADER), -1, nullptr, nullptr);
  expect(GL_INVALID_VALUE);
  glEnableClientState(GL_VERTEX_ARRAY);
  glVertexPointer(2, GL_FLOAT, 0, nowhere);
  glDrawArrays(GL_TEXTURE_2D, 0, 100);
  expect(GL_INVALID_ENUM);
  glDrawElements(GL_TEXTURE_2D, 100, GL_UNSIGNED_INT, nowhere);
  expect(GL_INVALID_ENUM);
  glCallLists(4, GL_DOUBLE, nowhere);
  expect(GL_INVALID_ENUM);
  clear(kGreen);
  CHECK_PIXEL(5, 5, kGreen);
}
