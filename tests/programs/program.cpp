#include "tests/programs/program.h"

#include <cstdio>
#include <cstdlib>
#include <map>
#include <string>

namespace {

struct Program {
  const char* traits;
  void (*body)();
};

std::map<std::string, Program>& programs() {
  static std::map<std::string, Program> all;
  return all;
}

std::vector<const char*> arguments;

}  // namespace

bool register_program(const char* name, const char* traits, void (*body)()) {
  return programs().emplace(name, Program{traits, body}).second;
}

const char* argument(int index) { return index < std::ssize(arguments) ? arguments[index] : ""; }

void check(bool holds, const char* what, const char* file, int line) {
  if (holds) return;
  std::fprintf(stderr, "%s:%d: %s does not hold\n", file, line, what);
  std::exit(1);
}

void require(bool is_there, const char* what) {
  if (is_there) return;
  std::fprintf(stderr, "this system lacks %s\n", what);
  std::exit(77);
}

EGLContext create_context(EGLDisplay display, EGLConfig config, Api api, EGLContext share) {
  eglBindAPI(api >= Api::kEs1 ? EGL_OPENGL_ES_API : EGL_OPENGL_API);
  const EGLint major = api == Api::kEs2 ? 2 : api == Api::kEs3 || api == Api::kCore ? 3 : 1;
  const EGLint attributes[]{EGL_CONTEXT_MAJOR_VERSION, major, EGL_CONTEXT_MINOR_VERSION,
                            api == Api::kCore ? 3 : 0, EGL_NONE};
  return eglCreateContext(display, config, share, attributes);
}

EGLDisplay headless_display() {
  const char* chosen = std::getenv("TEST_DEVICE");
  EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, nullptr, nullptr);
  if (display != EGL_NO_DISPLAY) return display;
  std::array<EGLDeviceEXT, 8> devices{};
  EGLint count = 0;
  CHECK(EXTENSION(PFNEGLQUERYDEVICESEXTPROC, eglQueryDevicesEXT)(devices.size(), devices.data(), &count));
  return eglGetPlatformDisplay(EGL_PLATFORM_DEVICE_EXT, devices.at(chosen != nullptr ? std::atoi(chosen) : 0),
                               nullptr);
}

Headless::Headless(Api api, EGLContext share) : display(headless_display()) {
  CHECK(eglInitialize(display, nullptr, nullptr));
  const EGLint wanted[]{EGL_SURFACE_TYPE,
                        EGL_PBUFFER_BIT,
                        EGL_RENDERABLE_TYPE,
                        EGL_OPENGL_BIT,
                        EGL_RED_SIZE,
                        8,
                        EGL_ALPHA_SIZE,
                        8,
                        EGL_DEPTH_SIZE,
                        24,
                        EGL_STENCIL_SIZE,
                        8,
                        EGL_NONE};
  EGLConfig config = nullptr;
  EGLint count = 0;
  CHECK(eglChooseConfig(display, wanted, &config, 1, &count) && count == 1);
  const EGLint size[]{EGL_WIDTH, kSide, EGL_HEIGHT, kSide, EGL_NONE};
  surface = eglCreatePbufferSurface(display, config, size);
  context = create_context(display, config, api, share);
  require(context != EGL_NO_CONTEXT || api != Api::kEs1, "OpenGL ES 1");
  make_current();
}

void Headless::make_current() const { CHECK(eglMakeCurrent(display, surface, surface, context)); }

void clear(Color color) {
  glClearColor(color[0] / 255.0F, color[1] / 255.0F, color[2] / 255.0F, color[3] / 255.0F);
  glClear(GL_COLOR_BUFFER_BIT);
}

void clear_rectangle(Color color, int x, int y, int width, int height) {
  glEnable(GL_SCISSOR_TEST);
  glScissor(x, y, width, height);
  clear(color);
  glDisable(GL_SCISSOR_TEST);
}

Color pixel(int x, int y) {
  Color color{};
  glReadPixels(x, y, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, color.data());
  return color;
}

bool same_color(Color a, Color b) {
  const bool same = std::abs(a[0] - b[0]) <= 1 && std::abs(a[1] - b[1]) <= 1 && std::abs(a[2] - b[2]) <= 1;
  if (!same) std::fprintf(stderr, "got %d %d %d, not %d %d %d\n", a[0], a[1], a[2], b[0], b[1], b[2]);
  return same;
}

GLuint solid_texture(GLenum target, Color color, int side, int layers) {
  const std::vector<Color> texels(static_cast<std::size_t>(side) * side * layers, color);
  GLuint texture = 0;
  glGenTextures(1, &texture);
  glBindTexture(target, texture);
  glTexParameteri(target, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
  glTexParameteri(target, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
  if (target == GL_TEXTURE_1D) {
    glTexImage1D(target, 0, GL_RGBA, side, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels.data());
  } else if (layers > 1) {
    glTexImage3D(target, 0, GL_RGBA, side, side, layers, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels.data());
  } else {
    const bool cube = target == GL_TEXTURE_CUBE_MAP;
    for (int face = 0; face < (cube ? 6 : 1); ++face) {
      glTexImage2D(cube ? GL_TEXTURE_CUBE_MAP_POSITIVE_X + face : target, 0, GL_RGBA, side, side, 0, GL_RGBA,
                   GL_UNSIGNED_BYTE, texels.data());
    }
  }
  return texture;
}

GLuint make_buffer(GLenum target, const void* data, GLsizeiptr size) {
  GLuint buffer = 0;
  glGenBuffers(1, &buffer);
  glBindBuffer(target, buffer);
  glBufferData(target, size, data, GL_DYNAMIC_DRAW);
  return buffer;
}

GLuint framebuffer_on(GLuint texture) {
  GLuint framebuffer = 0;
  glGenFramebuffers(1, &framebuffer);
  glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
  glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0);
  CHECK(glCheckFramebufferStatus(GL_FRAMEBUFFER) == GL_FRAMEBUFFER_COMPLETE);
  return framebuffer;
}

GLuint use_shaders(const char* vertex, const char* fragment) {
  const GLuint program = glCreateProgram();
  for (const GLenum type : {GL_VERTEX_SHADER, GL_FRAGMENT_SHADER}) {
    const GLuint shader = glCreateShader(type);
    glShaderSource(shader, 1, type == GL_VERTEX_SHADER ? &vertex : &fragment, nullptr);
    glCompileShader(shader);
    glAttachShader(program, shader);
    glDeleteShader(shader);
  }
  glBindAttribLocation(program, 0, "position");
  glLinkProgram(program);
  GLint linked = 0;
  glGetProgramiv(program, GL_LINK_STATUS, &linked);
  CHECK(linked);
  glUseProgram(program);
  return program;
}

void draw_texture() {
  static constexpr GLfloat kCorners[]{0, 0, 1, 0, 0, 1, 1, 1};
  glEnable(GL_TEXTURE_2D);
  glEnableClientState(GL_VERTEX_ARRAY);
  glEnableClientState(GL_TEXTURE_COORD_ARRAY);
  glVertexPointer(2, GL_FLOAT, 0, kQuad.data());
  glTexCoordPointer(2, GL_FLOAT, 0, kCorners);
  glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
  glDisableClientState(GL_TEXTURE_COORD_ARRAY);
  glDisable(GL_TEXTURE_2D);
}

void draw_texture_es() {
  use_shaders(
      "#version 100\nattribute vec4 position; varying vec2 at; void main() { gl_Position = position; at = "
      "position.xy * 0.5 + 0.5; }",
      "#version 100\nvarying mediump vec2 at; uniform sampler2D image; void main() { gl_FragColor = "
      "texture2D(image, at); }");
  glEnableVertexAttribArray(0);
  glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, kQuad.data());
  glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
}

int main(int argc, char** argv) {
  if (argc < 2) {
    for (const auto& [name, program] : programs()) std::printf("%s %s\n", name.c_str(), program.traits);
    return 0;
  }
  arguments.assign(argv + 2, argv + argc);
  CHECK(programs().contains(argv[1]));
  programs().at(argv[1]).body();
  return 0;
}
