// The core's one EGL display, with its configs, surfaces and contexts. Any thread may call EGL; each call
// holds the display's lock.
#pragma once

#define EGL_EGL_PROTOTYPES 0
#include <EGL/egl.h>
#include <EGL/eglext.h>

#include <map>
#include <mutex>
#include <string_view>
#include <utility>

#include "soft/framebuffer/framebuffer.h"

namespace glw::soft::egl {

struct Config {
  EGLint id;
  GLenum color;
  GLenum depth_stencil;  // or GL_NONE
  int samples;
};

struct Surface {
  gl::Extent size;
  std::shared_ptr<Renderbuffer> color;
  std::shared_ptr<Renderbuffer> depth_stencil;
  std::shared_ptr<Image> accumulation = std::make_shared<Image>();
  std::map<EGLint, EGLint> attributes;  // as eglQuerySurface gives them
  bool is_current = false;
};

struct RenderingContext {
  RenderingContext() = default;
  RenderingContext(const RenderingContext&) = delete;
  ~RenderingContext();

  const Config* config = nullptr;  // null: any will do
  std::unique_ptr<Context> gl;
  std::shared_ptr<Surface> draw;
  std::shared_ptr<Surface> read;
  bool is_current = false;
  bool has_had_surface = false;
};

// A handle is the address of its object, which is trusted only once it is found in here.
// An object that is current lives on after it is destroyed.
struct Display {
  std::mutex mutex;
  bool initialized = false;
  std::map<EGLSurface, std::shared_ptr<Surface>> surfaces;
  std::map<EGLContext, std::shared_ptr<RenderingContext>> contexts;
  std::map<EGLSync, std::shared_ptr<EGLenum>> syncs;  // their types
};

struct ThreadState {
  EGLint error = EGL_SUCCESS;
  EGLenum api = EGL_OPENGL_ES_API;
  std::shared_ptr<RenderingContext> context;
  bool hung = false;  // in a context that is no longer current
};

Display& the_display();
ThreadState& this_thread();

// Failure is thrown, as in the GL commands, and caught by the entry point.
struct EglError {
  EGLint code;
};

inline void require_egl(bool condition, EGLint code) {
  if (!condition) throw EglError{code};
}

// These throw the error for a bad handle.
Display& initialized_display(EGLDisplay handle);
const Config& find_config(EGLDisplay display, EGLConfig handle);
const std::shared_ptr<Surface>& find_surface(EGLDisplay display, EGLSurface handle);

std::map<EGLint, EGLint> read_attributes(const EGLint* list);

template <auto kFunction, typename Signature = decltype(kFunction)>
struct EglEntryPoint;

// Every EGL function that can fail returns zero, false or null when it does.
template <auto kFunction, typename Result, typename... Args>
struct EglEntryPoint<kFunction, Result (*)(Args...)> {
  static Result call(Args... args) noexcept {
    const std::lock_guard lock(the_display().mutex);
    try {
      this_thread().error = EGL_SUCCESS;
      return kFunction(args...);
    } catch (const EglError& error) {
      this_thread().error = error.code;
    } catch (...) {
      this_thread().error = EGL_BAD_ALLOC;
    }
    return Result();
  }
};

using Functions = std::map<std::string_view, void*>;
void add_config_functions(Functions& functions);
void add_surface_functions(Functions& functions);
void add_context_functions(Functions& functions);
void add_display_functions(Functions& functions);
void add_device_functions(Functions& functions);

EGLDeviceEXT the_device();

EGLDisplay platform_display(EGLenum platform, void* native_display, const EGLAttrib* attributes);

// Completes what the current context has been asked to draw.
void finish_current_context();

}  // namespace glw::soft::egl

// Adds eglNAME to `functions`, and checks its signature against `Type`.
#define GLW_EGL_FUNCTION(name, Type, function) \
  functions["egl" #name] = reinterpret_cast<void*>(static_cast<Type>(&EglEntryPoint<function>::call))
