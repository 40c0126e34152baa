// The entry point, two GPUs with no surfaceless platform, and other strings than Mesa's.
#include "tests/strict_driver/strict.h"
// After the configuration of EGL's headers.
#include <X11/Xlib.h>
#include <dlfcn.h>
#include <glvnd/libeglabi.h>

#include <array>
#include <cstdio>
#include <map>
#include <mutex>
#include <set>

namespace {

__EGLapiImports mesa;
std::array<char, 2> devices;
EGLDisplay second_gpu = EGL_NO_DISPLAY;
Display* x_display = nullptr;
std::mutex mutex;  // guards `windows` and the strings
std::map<EGLSurface, Window> windows;

std::map<std::string, void*>& replacements() {
  static std::map<std::string, void*> all;
  return all;
}

void* get_proc_address(const char* name) {
  return replacements().contains(name) ? replacements().at(name) : mesa_function(name);
}

// Mesa's surfaceless platform serves as the first GPU, and its software device as the second.
EGLDisplay get_platform_display(EGLenum platform, void* native, const EGLAttrib* attributes) {
  if (platform == EGL_PLATFORM_SURFACELESS_MESA) return EGL_NO_DISPLAY;
  if (platform != EGL_PLATFORM_DEVICE_EXT) {
    if (platform == EGL_PLATFORM_X11_KHR) x_display = static_cast<Display*>(native);
    return mesa.getPlatformDisplay(platform, native, attributes);
  }
  if (native == devices.data())
    return mesa.getPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, nullptr, nullptr);
  std::array<EGLDeviceEXT, 16> real{};
  EGLint count = 0;
  MESA(eglQueryDevicesEXT)(real.size(), real.data(), &count);
  return second_gpu = mesa.getPlatformDisplay(EGL_PLATFORM_DEVICE_EXT, real.at(count - 1), nullptr);
}

const GLubyte* lasting(const std::string& text) {
  static std::set<std::string> texts;
  const std::lock_guard lock(mutex);
  return reinterpret_cast<const GLubyte*>(texts.insert(text).first->c_str());
}

EGLSurface note_window(EGLSurface surface, Window window) {
  const std::lock_guard lock(mutex);
  windows[surface] = window;
  return surface;
}

}  // namespace

void* mesa_function(const char* name) { return mesa.getProcAddress(name); }
bool replace(const char* name, void* function) { return replacements().emplace(name, function).second; }
void complain(const std::string& text) { std::fprintf(stderr, "strict driver: %s\n", text.c_str()); }

bool reads_hidden_window() {
  const std::lock_guard lock(mutex);
  const auto found = windows.find(MESA(eglGetCurrentSurface)(EGL_READ));
  XWindowAttributes attributes{};
  return found != windows.end() && x_display != nullptr &&
         XGetWindowAttributes(x_display, found->second, &attributes) != 0 &&
         attributes.map_state != IsViewable;
}

REPLACE(EGLBoolean, eglQueryDevicesEXT, EGLint room, EGLDeviceEXT* found, EGLint* count) {
  *count = found == nullptr ? 2 : std::min(room, 2);
  for (EGLint index = 0; found != nullptr && index < *count; ++index) found[index] = &devices.at(index);
  return EGL_TRUE;
}

REPLACE(const char*, eglQueryDeviceStringEXT, EGLDeviceEXT /*device*/, EGLint /*name*/) { return ""; }

REPLACE(EGLSurface, eglCreateWindowSurface, EGLDisplay display, EGLConfig config, EGLNativeWindowType window,
        const EGLint* attributes) {
  return note_window(MESA(eglCreateWindowSurface)(display, config, window, attributes),
                     reinterpret_cast<Window>(window));
}

REPLACE(const GLubyte*, glGetString, GLenum name) {
  const GLubyte* real = MESA(glGetString)(name);
  if (real == nullptr) return real;
  if (name == GL_VENDOR) return lasting("Strict Graphics");
  if (name == GL_RENDERER)
    return lasting(MESA(eglGetCurrentDisplay)() == second_gpu ? "Strict GPU 2000" : "Strict GPU 1000");
  const std::string text = reinterpret_cast<const char*>(real);
  if (name == GL_VERSION) return lasting(text.substr(0, text.find("Mesa")) + "Strict 1.0");
  if (name != GL_EXTENSIONS) return real;
  std::string extended = text;
  for (const char* extension : added_extensions()) extended += std::string(" ") + extension;
  return lasting(extended);
}

extern "C" __attribute__((visibility("default"))) EGLBoolean __egl_Main(std::uint32_t version,
                                                                        const __EGLapiExports* exports,
                                                                        __EGLvendorInfo* vendor,
                                                                        __EGLapiImports* imports) {
  void* library = dlopen("libEGL_mesa.so.0", RTLD_NOW | RTLD_LOCAL);
  const auto start =
      library != nullptr ? reinterpret_cast<decltype(&__egl_Main)>(dlsym(library, "__egl_Main")) : nullptr;
  if (start == nullptr || start(version, exports, vendor, imports) == EGL_FALSE) return EGL_FALSE;
  mesa = *imports;
  imports->getProcAddress = get_proc_address;
  imports->getPlatformDisplay = get_platform_display;
  return EGL_TRUE;
}
