// Links no GL library. It loads EGL, and takes its GL functions from the library that its argument names, or
// has a plugin, opened with RTLD_DEEPBIND, draw. Exits with 0 if the pixel is green.
#define EGL_NO_PLATFORM_SPECIFIC_TYPES
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/gl.h>
#include <dlfcn.h>

#include <string_view>

#define FROM(library, name) reinterpret_cast<decltype(&(name))>(dlsym(library, #name))

int main(int /*argc*/, char** argv) {
  // Programs look for a loaded GL library this way, and must find none.
  if (dlsym(RTLD_DEFAULT, "glXGetCurrentContext") != nullptr) return 2;
  void* egl = dlopen("libEGL.so.1", RTLD_LAZY | RTLD_LOCAL);
  EGLDisplay display = FROM(egl, eglGetPlatformDisplay)(EGL_PLATFORM_SURFACELESS_MESA, nullptr, nullptr);
  FROM(egl, eglInitialize)(display, nullptr, nullptr);
  const EGLint wanted[]{EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_NONE};
  EGLConfig config = nullptr;
  EGLint count = 0;
  FROM(egl, eglChooseConfig)(display, wanted, &config, 1, &count);
  const EGLint size[]{EGL_WIDTH, 8, EGL_HEIGHT, 8, EGL_NONE};
  EGLSurface surface = FROM(egl, eglCreatePbufferSurface)(display, config, size);
  const EGLint version[]{EGL_CONTEXT_MAJOR_VERSION, 2, EGL_NONE};
  FROM(egl, eglMakeCurrent)
  (display, surface, surface, FROM(egl, eglCreateContext)(display, config, nullptr, version));

  const bool is_plugin = std::string_view(argv[1]).find("plugin") != std::string_view::npos;
  void* gl = dlopen(argv[1], RTLD_LAZY | RTLD_LOCAL | (is_plugin ? RTLD_DEEPBIND : 0));
  if (is_plugin) {
    reinterpret_cast<void (*)()>(dlsym(gl, "draw"))();
  } else {
    FROM(gl, glClearColor)(0, 1, 0, 1);
    FROM(gl, glClear)(GL_COLOR_BUFFER_BIT);
  }
  GLubyte pixel[4]{};
  FROM(gl, glReadPixels)(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
  return pixel[1] == 255 ? 0 : 1;
}
