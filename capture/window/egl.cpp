// EGL, as a WindowSystem.
#define EGL_EGL_PROTOTYPES 0
#define EGL_NO_PLATFORM_SPECIFIC_TYPES
#include "capture/window/window_system.h"
// After glad, whose copy of khrplatform.h they share.
#include <EGL/egl.h>
#include <EGL/eglext.h>

#include <cstring>

#include "capture/loader/real_functions.h"

namespace glw::capture {
namespace {

using gl::CommandId;

EGLSurface handle_of(const std::shared_ptr<Surface>& surface) {
  return surface ? reinterpret_cast<EGLSurface>(surface->handle) : EGL_NO_SURFACE;
}

std::optional<EGLint> query(const Surface& surface, EGLint attribute) {
  EGLint value = 0;
  const bool answered =
      real<PFNEGLQUERYSURFACEPROC>(CommandId::eglQuerySurface)(
          surface.display, reinterpret_cast<EGLSurface>(surface.handle), attribute, &value) != 0;
  return answered ? std::optional(value) : std::nullopt;
}

bool has_extension(EGLDisplay display, const char* name) {
  const char* extensions = real<PFNEGLQUERYSTRINGPROC>(CommandId::eglQueryString)(display, EGL_EXTENSIONS);
  return extensions != nullptr && std::strstr(extensions, name) != nullptr;
}

// The start of wl_egl_window, which libwayland keeps stable for drivers.
struct WaylandWindow {
  std::intptr_t version;
  int width;
  int height;
};

// Null for another platform's window. That is an X id, which is too small for an address, or it starts with
// such an id or with a pointer.
const WaylandWindow* as_wayland_window(std::uintptr_t native) {
  constexpr std::uintptr_t kBeyondXIds = 1U << 29U;
  constexpr std::intptr_t kVersion = 3;
  if (native < kBeyondXIds || *reinterpret_cast<const std::int32_t*>(native) != kVersion) return nullptr;
  return reinterpret_cast<const WaylandWindow*>(native);
}

// While it lives, the thread's API is another.
class BoundApi {
 public:
  explicit BoundApi(EGLenum api) : before_(real<PFNEGLQUERYAPIPROC>(CommandId::eglQueryAPI)()) {
    holds_ = bind(api);
  }
  ~BoundApi() { bind(before_); }
  BoundApi(const BoundApi&) = delete;
  BoundApi& operator=(const BoundApi&) = delete;

  explicit operator bool() const { return holds_; }

 private:
  static bool bind(EGLenum api) { return real<PFNEGLBINDAPIPROC>(CommandId::eglBindAPI)(api) != 0; }

  EGLenum before_;
  bool holds_ = false;
};

class Egl final : public WindowSystem {
 public:
  Egl() {
    gl::load_functions(functions_, [](const char* name) {
      return reinterpret_cast<void*>(real<PFNEGLGETPROCADDRESSPROC>(CommandId::eglGetProcAddress)(name));
    });
  }

  const gl::Functions& functions() override { return functions_; }

  Current current() override {
    const auto surface = [](EGLint which) {
      return reinterpret_cast<std::uintptr_t>(
          real<PFNEGLGETCURRENTSURFACEPROC>(CommandId::eglGetCurrentSurface)(which));
    };
    return {real<PFNEGLGETCURRENTDISPLAYPROC>(CommandId::eglGetCurrentDisplay)(),
            real<PFNEGLGETCURRENTCONTEXTPROC>(CommandId::eglGetCurrentContext)(), surface(EGL_DRAW),
            surface(EGL_READ)};
  }

  std::optional<std::array<std::uint32_t, 2>> size_of(const Surface& surface) override {
    // EGL may tell of a Wayland window's new size only once the frame's first draw has taken it on.
    if (const WaylandWindow* window = surface.has_contents ? nullptr : as_wayland_window(surface.native))
      return std::array{static_cast<std::uint32_t>(window->width),
                        static_cast<std::uint32_t>(window->height)};
    const std::optional<EGLint> width = query(surface, EGL_WIDTH);
    const std::optional<EGLint> height = query(surface, EGL_HEIGHT);
    if (!width || !height) return std::nullopt;
    return std::array{static_cast<std::uint32_t>(*width), static_cast<std::uint32_t>(*height)};
  }

  // On X11 the platform functions take a pointer to the window's id. On other platforms, what it points to
  // names no X window.
  void describe_new_surface(Surface& surface, const gl::Arguments& call) override {
    surface.native = 0;
    if (surface.facts.kind != pb::Surface::Kind::kWindow) return;
    const gl::Word window = call.words()[2];
    const bool is_id = call.command().is(CommandId::eglCreateWindowSurface);
    surface.native = is_id || window == 0 || as_wayland_window(window) != nullptr
                         ? window
                         : *reinterpret_cast<const std::uint32_t*>(window);
  }

  void complete_config(const Surface& surface, pb::Config& config) override {
    const bool window = surface.facts.kind == pb::Surface::Kind::kWindow;
    config.double_buffered = window && query(surface, EGL_RENDER_BUFFER) != EGL_SINGLE_BUFFER;
    if (has_extension(surface.display, "EGL_KHR_gl_colorspace"))
      config.srgb |= query(surface, EGL_GL_COLORSPACE) == EGL_GL_COLORSPACE_SRGB;
  }

  void* create_private_context(const Context& context, bool desktop) override {
    const BoundApi api(desktop ? EGL_OPENGL_API : EGL_OPENGL_ES_API);
    if (!api || !has_extension(context.display, "EGL_KHR_surfaceless_context")) return nullptr;
    // Contexts share only if they agree on these two, which not every version can be asked.
    const bool has_no_errors = (context.gl->flags & GL_CONTEXT_FLAG_NO_ERROR_BIT) != 0;
    for (const auto& [no_error, strategy] : {std::pair{has_no_errors, EGL_NO_RESET_NOTIFICATION},
                                             {has_no_errors, EGL_LOSE_CONTEXT_ON_RESET},
                                             {!has_no_errors, EGL_NO_RESET_NOTIFICATION}}) {
      std::vector<EGLint> attributes{EGL_CONTEXT_MAJOR_VERSION,
                                     !desktop && context.gl->dialect.version < 20 ? 1 : 2};
      if (no_error) attributes.insert(attributes.end(), {EGL_CONTEXT_OPENGL_NO_ERROR_KHR, EGL_TRUE});
      if (strategy != EGL_NO_RESET_NOTIFICATION) {
        attributes.insert(attributes.end(), {EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY, strategy});
      }
      attributes.push_back(EGL_NONE);
      const auto create = real<PFNEGLCREATECONTEXTPROC>(CommandId::eglCreateContext);
      if (void* made = create(context.display, EGL_NO_CONFIG_KHR, context.handle, attributes.data()))
        return made;
    }
    return nullptr;
  }

  void destroy_private_context(const Context& context, void* handle) override {
    real<PFNEGLDESTROYCONTEXTPROC>(CommandId::eglDestroyContext)(context.display, handle);
  }

  bool switch_to(const Context& context, void* handle) override {
    const auto make_current = real<PFNEGLMAKECURRENTPROC>(CommandId::eglMakeCurrent);
    if (handle != nullptr) return make_current(context.display, EGL_NO_SURFACE, EGL_NO_SURFACE, handle) != 0;
    return make_current(context.display, handle_of(context.draw), handle_of(context.read), context.handle) !=
           0;
  }

 private:
  gl::Functions functions_{};
};

}  // namespace

WindowSystem& egl() {
  static auto* const system = new Egl;  // calls may come after static destructors have run
  return *system;
}

}  // namespace glw::capture
