#include "tests/soft/core_context.h"

#include <EGL/egl.h>
#include <EGL/eglext.h>

#include <cstdlib>
#include <stdexcept>
#include <string>

#include "soft/entry.h"

#define EGL(name) reinterpret_cast<decltype(&egl##name)>(find(options_.driver, "egl" #name))

namespace glw::soft::test {
namespace {

thread_local Driver current_driver = Driver::kCore;

void check(bool condition, const std::string& failure) {
  if (!condition) throw std::runtime_error(failure);
}

void* find(Driver driver, const char* name) {
  void* function = driver == Driver::kCore ? glw_soft_get_proc_address(name)
                                           : reinterpret_cast<void*>(eglGetProcAddress(name));
  check(function != nullptr, std::string("the driver has no ") + name);
  return function;
}

}  // namespace

TestContext::TestContext(const ContextOptions& options) : options_(options) {
  if (options.driver == Driver::kLlvmpipe) {
    setenv("LIBGL_ALWAYS_SOFTWARE", "1", 1);
    setenv("GALLIUM_DRIVER", "llvmpipe", 1);
  }
  display_ = EGL(GetPlatformDisplay)(EGL_PLATFORM_SURFACELESS_MESA, nullptr, nullptr);
  check(EGL(Initialize)(display_, nullptr, nullptr), "eglInitialize failed");
  // clang-format off
  const EGLint wishes[] = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT, EGL_RED_SIZE, 8,
                           EGL_DEPTH_SIZE, 24, EGL_STENCIL_SIZE, 8, EGL_SAMPLES, options.samples, EGL_NONE};
  // clang-format on
  std::array<EGLConfig, 256> configs{};
  EGLint count = 0;
  EGL(ChooseConfig)(display_, wishes, configs.data(), configs.size(), &count);
  EGLConfig config = nullptr;
  for (EGLint i = 0; i < count && config == nullptr; ++i) {
    EGLint bits = 0;
    EGLint red = 0;
    EGL(GetConfigAttrib)(display_, configs[i], EGL_BUFFER_SIZE, &bits);
    EGL(GetConfigAttrib)(display_, configs[i], EGL_RED_SIZE, &red);
    if (red == 8 && bits == (options.alpha ? 32 : 24)) config = configs[i];
  }
  const EGLint size[] = {EGL_WIDTH, options.size, EGL_HEIGHT, options.size, EGL_NONE};
  surface_ = EGL(CreatePbufferSurface)(display_, config, size);

  const gl::Dialect dialect = options.dialect;
  std::vector<EGLint> attributes = {EGL_CONTEXT_MAJOR_VERSION, dialect.version / 10,
                                    EGL_CONTEXT_MINOR_VERSION, dialect.version % 10};
  if (dialect.api == gl::Api::kCompatibility) {
    attributes.insert(attributes.end(),
                      {EGL_CONTEXT_OPENGL_PROFILE_MASK, EGL_CONTEXT_OPENGL_COMPATIBILITY_PROFILE_BIT});
  }
  attributes.push_back(EGL_NONE);
  EGL(BindAPI)(dialect.is_es() ? EGL_OPENGL_ES_API : EGL_OPENGL_API);
  context_ = EGL(CreateContext)(display_, config,
                                options.shares_with != nullptr ? options.shares_with->context_ : nullptr,
                                attributes.data());
  check(surface_ != nullptr && context_ != nullptr, "cannot make a context for " + dialect.name());
  make_current();
}

TestContext::~TestContext() {
  if (EGL(GetCurrentContext)() == context_) EGL(MakeCurrent)(display_, nullptr, nullptr, nullptr);
  EGL(DestroyContext)(display_, context_);
  EGL(DestroySurface)(display_, surface_);
}

void TestContext::make_current() const {
  check(EGL(MakeCurrent)(display_, surface_, surface_, context_), "eglMakeCurrent failed");
  current_driver = options_.driver;
}

void* function_named(const char* name) { return find(current_driver, name); }

GLint get_integer(GLenum name) {
  std::array<GLint, 16> values{};
  GL(GetIntegerv)(name, values.data());
  return values[0];
}

void clear_to(Rgba color) {
  GL(ClearColor)(color[0] / 255.0F, color[1] / 255.0F, color[2] / 255.0F, color[3] / 255.0F);
  GL(Clear)(GL_COLOR_BUFFER_BIT);
}

void clear_rect(int x, int y, int width, int height, Rgba color) {
  GL(Scissor)(x, y, width, height);
  GL(Enable)(GL_SCISSOR_TEST);
  clear_to(color);
  GL(Disable)(GL_SCISSOR_TEST);
}

Pixels read_pixels(int x, int y, int width, int height) {
  Pixels pixels(static_cast<std::size_t>(width) * height);
  GL(ReadPixels)(x, y, width, height, GL_RGBA, GL_UNSIGNED_BYTE, pixels.data());
  return pixels;
}

Rgba read_pixel(int x, int y) { return read_pixels(x, y, 1, 1)[0]; }

GLuint make_texture(GLenum target) {
  GLuint name = 0;
  GL(GenTextures)(1, &name);
  GL(BindTexture)(target, name);
  return name;
}

GLuint make_texture_2d(GLenum internal_format, int width, int height, const Pixels& pixels) {
  const GLuint name = make_texture(GL_TEXTURE_2D);
  GL(TexParameteri)(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
  GL(TexParameteri)(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
  const Pixels texels = pixels.empty() ? Pixels(static_cast<std::size_t>(width) * height) : pixels;
  GL(TexImage2D)
  (GL_TEXTURE_2D, 0, static_cast<GLint>(internal_format), width, height, 0, GL_RGBA, GL_UNSIGNED_BYTE,
   texels.data());
  return name;
}

GLuint make_framebuffer(GLuint color_texture) {
  GLuint name = 0;
  GL(GenFramebuffers)(1, &name);
  GL(BindFramebuffer)(GL_FRAMEBUFFER, name);
  if (color_texture != 0)
    GL(FramebufferTexture2D)(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, color_texture, 0);
  return name;
}

GLuint attach_renderbuffer(GLenum attachment, GLenum internal_format, int width, int height, int samples) {
  GLuint name = 0;
  GL(GenRenderbuffers)(1, &name);
  GL(BindRenderbuffer)(GL_RENDERBUFFER, name);
  GL(RenderbufferStorageMultisample)(GL_RENDERBUFFER, samples, internal_format, width, height);
  GL(FramebufferRenderbuffer)(GL_FRAMEBUFFER, attachment, GL_RENDERBUFFER, name);
  return name;
}

GLuint make_buffer(GLenum target, std::size_t size, const void* data) {
  GLuint name = 0;
  GL(GenBuffers)(1, &name);
  GL(BindBuffer)(target, name);
  GL(BufferData)(target, static_cast<GLsizeiptr>(size), data, GL_STATIC_DRAW);
  return name;
}

Pixels texels_of(GLenum target, int level) {
  std::size_t count = 1;
  for (const GLenum name : {GL_TEXTURE_WIDTH, GL_TEXTURE_HEIGHT, GL_TEXTURE_DEPTH}) {
    GLint length = 0;
    GL(GetTexLevelParameteriv)(target, level, name, &length);
    count *= length;
  }
  Pixels texels(count);
  GL(GetTexImage)(target, level, GL_RGBA, GL_UNSIGNED_BYTE, texels.data());
  return texels;
}

std::string use_program(const Shaders& shaders, const std::vector<const char*>& captured) {
  std::array<char, 1024> text{};
  std::string logs;
  const GLuint program = GL(CreateProgram)();
  for (const auto& [type, source] : shaders) {
    const GLuint shader = GL(CreateShader)(type);
    const char* start = source.c_str();
    GL(ShaderSource)(shader, 1, &start, nullptr);
    GL(CompileShader)(shader);
    GL(GetShaderInfoLog)(shader, text.size(), nullptr, text.data());
    logs += text.data();
    GL(AttachShader)(program, shader);
    GL(DeleteShader)(shader);
  }
  GL(TransformFeedbackVaryings)(program, captured.size(), captured.data(), GL_INTERLEAVED_ATTRIBS);
  GL(LinkProgram)(program);
  GL(GetProgramInfoLog)(program, text.size(), nullptr, text.data());
  logs += text.data();
  if (logs.empty()) GL(UseProgram)(program);
  return logs;
}

}  // namespace glw::soft::test
