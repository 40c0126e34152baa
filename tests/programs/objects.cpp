// Names, locations and values that one driver chooses and another does not share.
#include <cstdio>
#include <fstream>
#include <iterator>
#include <string>

#include "tests/programs/program.h"

namespace {

constexpr const char* kVertexShader =
    "#version 140\nin vec4 position; void main() { gl_Position = position; }";
constexpr const char* kTintShader =
    "#version 140\nuniform vec4 tint; out vec4 color; void main() { color = tint; }";

void draw_quad() {
  glEnableVertexAttribArray(0);
  glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, kQuad.data());
  glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
}

void draw_green(GLuint program) {
  glUseProgram(program);
  glUniform4f(glGetUniformLocation(program, "tint"), 0, 1, 0, 1);
  draw_quad();
  CHECK_PIXEL(5, 5, kGreen);
}

// The format, and then the bytes.
std::string binary_of(GLuint program) {
  GLint length = 0;
  glGetProgramiv(program, GL_PROGRAM_BINARY_LENGTH, &length);
  std::string binary(sizeof(GLenum) + length, '\0');
  glGetProgramBinary(program, length, nullptr, reinterpret_cast<GLenum*>(binary.data()),
                     &binary[sizeof(GLenum)]);
  return binary;
}

// 0 if the driver refuses it.
GLuint load_binary(const std::string& binary) {
  const GLuint program = glCreateProgram();
  glProgramBinary(program, *reinterpret_cast<const GLenum*>(binary.data()), &binary[sizeof(GLenum)],
                  static_cast<GLsizei>(binary.size() - sizeof(GLenum)));
  GLint linked = 0;
  glGetProgramiv(program, GL_LINK_STATUS, &linked);
  return linked != 0 ? program : 0;
}

EGLImage image_of(const Headless& gl, GLuint texture) {
  return eglCreateImage(gl.display, gl.context, EGL_GL_TEXTURE_2D,
                        reinterpret_cast<EGLClientBuffer>(std::uintptr_t{texture}), nullptr);
}

}  // namespace

TEST_PROGRAM(locations, "") {
  const Headless gl;
  const GLuint program = use_shaders(
      "#version 140\nin vec4 position; in vec4 unused; in float weight; out float shade;\n"
      "void main() { gl_Position = position; shade = weight; }",
      "#version 140\nuniform vec4 tints[3]; uniform First { vec4 a; }; uniform Second { vec4 b; };\n"
      "in float shade; out vec4 color; void main() { color = (tints[1] + a * 0.0 + b) * shade; }");
  glUniform4f(glGetUniformLocation(program, "tints") + 1, 1, 0, 0, 1);
  glVertexAttrib1f(glGetAttribLocation(program, "weight"), 1);
  for (const GLuint binding : {0, 3}) {
    const GLfloat value[]{0, binding == 3 ? 1.0F : 0, 0, 0};
    glBindBufferBase(GL_UNIFORM_BUFFER, binding, make_buffer(GL_UNIFORM_BUFFER, value, sizeof value));
  }
  glUniformBlockBinding(program, glGetUniformBlockIndex(program, "Second"), 3);
  draw_quad();
  CHECK_PIXEL(5, 5, kYellow);
}

// A name that the program picks itself may be one that another driver has just generated.
TEST_PROGRAM(chosen_names, "") {
  const Headless gl;
  const GLuint generated = solid_texture(GL_TEXTURE_2D, kGreen, 1);
  for (GLuint name = generated + 1; name < generated + 6; ++name) {
    glBindTexture(GL_TEXTURE_2D, name);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, kRed.data());
  }
  glBindTexture(GL_TEXTURE_2D, generated);
  draw_texture();
  CHECK_PIXEL(5, 5, kGreen);
}

TEST_PROGRAM(names_by_type, "gl4") {
  const Headless gl;
  const GLuint source = solid_texture(GL_TEXTURE_2D, kGreen);
  const GLuint destination = solid_texture(GL_TEXTURE_2D, kRed);
  glObjectLabel(GL_TEXTURE, source, -1, "\x1B[2J<b>\"source\"\n");
  glObjectPtrLabel(glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0), -1, "fence");
  glCopyImageSubData(source, GL_TEXTURE_2D, 0, 0, 0, 0, destination, GL_TEXTURE_2D, 0, 0, 0, 0, kSide, kSide,
                     1);
  draw_texture();
  CHECK_PIXEL(5, 5, kGreen);
  CHECK(glGetError() == GL_NO_ERROR);
}

TEST_PROGRAM(program_binary, "") {
  const Headless gl;
  const GLuint original = use_shaders(kVertexShader, kTintShader);
  const std::string binary = binary_of(original);
  glDeleteProgram(original);
  draw_green(load_binary(binary));
}

// Keeps a binary in the file that its argument names, and says whether it could use it.
TEST_PROGRAM(shader_cache, "special") {
  const Headless gl;
  std::ifstream cache(argument(0), std::ios::binary);
  const std::string cached(std::istreambuf_iterator<char>(cache), {});
  GLuint program = cached.empty() ? 0 : load_binary(cached);
  std::puts(program != 0 ? "loaded" : "compiled");
  if (program == 0) program = use_shaders(kVertexShader, kTintShader);
  std::ofstream(argument(0), std::ios::binary) << binary_of(program);
  draw_green(program);
}

// One context renders into an image that another, which shares nothing with it, has as a texture.
TEST_PROGRAM(egl_image, "") {
  const Headless producer(Api::kEs2);
  const GLuint texture = solid_texture(GL_TEXTURE_2D, kRed);
  EGLImage image = image_of(producer, texture);
  framebuffer_on(texture);
  const Headless consumer(Api::kEs2);
  solid_texture(GL_TEXTURE_2D, kBlack, 1);
  glEGLImageTargetTexture2DOES(GL_TEXTURE_2D, image);
  for (const Color color : {kGreen, kBlue}) {
    producer.make_current();
    clear(color);
    glFinish();
    consumer.make_current();
    draw_texture_es();
    CHECK_PIXEL(5, 5, color);
  }
}

TEST_PROGRAM(external_texture, "unrestorable") {
  constexpr GLenum kExternal = 0x8D65;
  const Headless gl(Api::kEs2);
  EGLImage image = image_of(gl, solid_texture(GL_TEXTURE_2D, kYellow));
  GLuint texture = 0;
  glGenTextures(1, &texture);
  glBindTexture(kExternal, texture);
  glEGLImageTargetTexture2DOES(kExternal, image);
  use_shaders(
      "#version 100\nattribute vec4 position; void main() { gl_Position = position; }",
      "#version 100\n#extension GL_OES_EGL_image_external : require\n"
      "uniform samplerExternalOES image; void main() { gl_FragColor = texture2D(image, vec2(0.5)); }");
  draw_quad();
  CHECK_PIXEL(5, 5, kYellow);
}

// One that the registry has and we do not support, and one that no registry has.
TEST_PROGRAM(vendor_calls, "special") {
  const Headless gl;
  for (int index = 0; index < 1000; ++index) {
    EXTENSION(void (*)(GLuint), glPixelZoomUnheardOfXYZ)(index);
    EXTENSION(void (*)(GLenum), glCoverageModulationNV)(GL_NONE);
  }
  glGetError();
  clear(kGreen);
  CHECK_PIXEL(5, 5, kGreen);
}

// Run on a context of any version, it fails if the driver reports anything at all.
TEST_PROGRAM(quiet_debug_output, "special") {
  const Headless gl(*argument(0) == 'e' ? Api::kEs2 : *argument(0) == 'c' ? Api::kCore : Api::kCompatibility);
  glEnable(GL_DEBUG_OUTPUT);
  glEnable(GL_DEBUG_OUTPUT_SYNCHRONOUS);
  glDebugMessageCallback([](GLenum, GLenum type, GLuint, GLenum, GLsizei, const GLchar* message,
                            const void*) { check(type != GL_DEBUG_TYPE_ERROR, message, __FILE__, __LINE__); },
                         nullptr);
  const GLuint texture = solid_texture(GL_TEXTURE_2D, kBlack);
  make_buffer(GL_ARRAY_BUFFER, kQuad.data(), sizeof kQuad);
  for (const GLuint framebuffer : {GLuint{0}, framebuffer_on(solid_texture(GL_TEXTURE_2D, kBlack))}) {
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    clear(kGreen);
    glBindTexture(GL_TEXTURE_2D, texture);
    glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 0, 0, 8, 8);
    glGenerateMipmap(GL_TEXTURE_2D);
    CHECK_PIXEL(5, 5, kGreen);
    gl.swap();
  }
  CHECK(glGetError() == GL_NO_ERROR);
}

// Programs turn off, and ask about, much that they never use.
TEST_PROGRAM(unused_newer_state, "") {
  const Headless gl;
  glDisable(GL_SAMPLE_SHADING);
  GLint limit = 0;
  glGetIntegerv(GL_MAX_COMPUTE_IMAGE_UNIFORMS, &limit);
  CHECK(glGetError() == GL_NO_ERROR);
  glClear(0xFFFF);
  CHECK(glGetError() == GL_INVALID_VALUE);
  clear(kGreen);
  CHECK_PIXEL(5, 5, kGreen);
}
