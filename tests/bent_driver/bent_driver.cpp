// An EGL vendor that wraps Mesa's and bends the picture of tests/programs/scene.cpp. It reads its bends, any
// number of them, from the file that has the library's own name and ".bends"; bent_driver.h lists them.
#define GL_GLEXT_PROTOTYPES
#include <GL/gl.h>
#include <dlfcn.h>
#include <glvnd/libeglabi.h>

#include <csignal>
#include <cstdint>
#include <cstdio>
#include <fstream>
#include <map>
#include <set>
#include <string>
#include <utility>

namespace {

void* (*mesa_function)(const char*) = nullptr;
std::set<std::string> bends;

#define MESA(name) reinterpret_cast<decltype(&(name))>(mesa_function(#name))

// What follows the prefix in the first bend that has it; null if none has.
const char* value_of(const std::string& prefix) {
  const auto found = bends.lower_bound(prefix);
  return found != bends.end() && found->starts_with(prefix) ? found->c_str() + prefix.size() : nullptr;
}

void paint_patch(const char* place) {
  GLint x = 0;
  GLint y = 0;
  GLint side = 0;
  std::sscanf(place, "%d,%d,%d", &x, &y, &side);
  MESA(glEnable)(GL_SCISSOR_TEST);
  MESA(glScissor)(x, y, side, side);
  MESA(glClearColor)(1, 0, 1, 1);
  MESA(glClear)(GL_COLOR_BUFFER_BIT);
  MESA(glDisable)(GL_SCISSOR_TEST);
}

void scale_picture(GLfloat gain) {
  MESA(glPushAttrib)(GL_ALL_ATTRIB_BITS);
  MESA(glViewport)(0, 0, 4096, 4096);
  MESA(glEnable)(GL_BLEND);
  MESA(glBlendColor)(gain, gain, gain, 1);
  MESA(glBlendFunc)(GL_ZERO, GL_CONSTANT_COLOR);
  MESA(glRecti)(-1, -1, 1, 1);
  MESA(glPopAttrib)();
}

void end_frame(GLfloat line_width) {
  static int frames = 0;
  const std::string frame = std::to_string(++frames);
  if (bends.contains("crash=" + frame)) std::raise(SIGSEGV);
  if (const char* place = value_of("patch=" + frame + ",")) paint_patch(place);
  if (const char* gain = value_of("gain=")) scale_picture(std::stof(gain));
  MESA(glLineWidth)(bends.contains("error=" + frame) ? -1 : line_width);
}

void draw_arrays(GLenum mode, GLint first, GLsizei count) {
  static int draws = 0;
  const bool loses_green = bends.contains("draw=" + std::to_string(++draws));
  if (bends.contains("no-draws") || (mode == GL_LINES && bends.contains("no-lines"))) return;
  MESA(glColorMask)(GL_TRUE, loses_green ? GL_FALSE : GL_TRUE, GL_TRUE, GL_TRUE);
  if (mode == GL_LINES && bends.contains("wide-lines")) MESA(glLineWidth)(3.5F);
  MESA(glDrawArrays)(mode, first, count);
  MESA(glColorMask)(GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE);
  // A depth buffer that cannot tell two surfaces apart keeps the first.
  if (bends.contains("coarse-depth")) MESA(glDepthRange)(0, 0.001);
  // So does one that rounds each draw a little further away than the last.
  static double nearest = 0;
  if (bends.contains("drifting-depth")) MESA(glDepthRange)(nearest += 4e-6, 1);
}

void viewport(GLint x, GLint y, GLsizei width, GLsizei height) {
  GLint framebuffer = 0;
  MESA(glGetIntegerv)(GL_DRAW_FRAMEBUFFER_BINDING, &framebuffer);
  MESA(glViewport)(x + (framebuffer == 0 && bends.contains("shift") ? 1 : 0), y, width, height);
}

const GLubyte* get_string(GLenum name) {
  const char* own = reinterpret_cast<const char*>(MESA(glGetString)(name));
  if (name == GL_RENDERER && bends.contains("other-renderer")) own = "Another GPU";
  if (name == GL_VERSION && bends.contains("other-version")) {
    static const std::string version = std::string(own) + "-devel";
    own = version.c_str();
  }
  return reinterpret_cast<const GLubyte*>(own);
}

void* get_proc_address(const char* name) {
  static const std::map<std::string, void*> kOwn{{"glLineWidth", reinterpret_cast<void*>(end_frame)},
                                                 {"glDrawArrays", reinterpret_cast<void*>(draw_arrays)},
                                                 {"glViewport", reinterpret_cast<void*>(viewport)},
                                                 {"glGetString", reinterpret_cast<void*>(get_string)}};
  const auto own = kOwn.find(name);
  return own != kOwn.end() ? own->second : mesa_function(name);
}

}  // namespace

extern "C" __attribute__((visibility("default"))) EGLBoolean __egl_Main(std::uint32_t version,
                                                                        const __EGLapiExports* exports,
                                                                        __EGLvendorInfo* vendor,
                                                                        __EGLapiImports* imports) {
  Dl_info own{};
  dladdr(&mesa_function, &own);
  std::ifstream file(std::string(own.dli_fname) + ".bends");
  for (std::string bend; file >> bend;) bends.insert(bend);
  // By its path, as this library may stand in for it under its name.
  void* mesa = dlopen(MESA_EGL_PATH, RTLD_NOW | RTLD_LOCAL);
  const auto start =
      reinterpret_cast<decltype(&__egl_Main)>(mesa != nullptr ? dlsym(mesa, "__egl_Main") : nullptr);
  if (start == nullptr || start(version, exports, vendor, imports) == EGL_FALSE) return EGL_FALSE;
  mesa_function = std::exchange(imports->getProcAddress, get_proc_address);
  return EGL_TRUE;
}
