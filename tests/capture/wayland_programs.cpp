// A window on a Wayland compositor. There the program, not the server, sets the size, and nothing in GL or
// EGL announces a change.
#include "tests/programs/program.h"
// After it, as these would choose EGL's native types.
#include <wayland-egl.h>
#include <xdg-shell.h>

#include <string_view>

namespace {

struct WaylandWindow {
  explicit WaylandWindow(Api api) {
    CHECK(connection != nullptr);
    static constexpr wl_registry_listener kGlobals{
        .global = bind_global, .global_remove = [](void*, wl_registry*, std::uint32_t) {}};
    wl_registry_add_listener(wl_display_get_registry(connection), &kGlobals, this);
    wl_display_roundtrip(connection);
    CHECK(compositor != nullptr && shell != nullptr);

    wl_surface* canvas = wl_compositor_create_surface(compositor);
    xdg_surface* role = xdg_wm_base_get_xdg_surface(shell, canvas);
    static constexpr xdg_surface_listener kRole{
        .configure = [](void*, xdg_surface* own, std::uint32_t serial) {
          xdg_surface_ack_configure(own, serial);
        }};
    xdg_surface_add_listener(role, &kRole, nullptr);
    xdg_surface_get_toplevel(role);
    wl_surface_commit(canvas);
    wl_display_roundtrip(connection);
    window = wl_egl_window_create(canvas, kSide, kSide);

    display = eglGetPlatformDisplay(EGL_PLATFORM_WAYLAND_KHR, connection, nullptr);
    CHECK(eglInitialize(display, nullptr, nullptr));
    const EGLint wanted[]{EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT | EGL_OPENGL_ES2_BIT, EGL_ALPHA_SIZE, 8,
                          EGL_NONE};
    EGLConfig config = nullptr;
    EGLint count = 0;
    CHECK(eglChooseConfig(display, wanted, &config, 1, &count) && count == 1);
    surface = eglCreatePlatformWindowSurface(display, config, window, nullptr);
    CHECK(eglMakeCurrent(display, surface, surface, create_context(display, config, api, EGL_NO_CONTEXT)));
  }

  static void bind_global(void* data, wl_registry* registry, std::uint32_t name, const char* interface,
                          std::uint32_t /*version*/) {
    auto& self = *static_cast<WaylandWindow*>(data);
    if (std::string_view(interface) == wl_compositor_interface.name)
      self.compositor =
          static_cast<wl_compositor*>(wl_registry_bind(registry, name, &wl_compositor_interface, 1));
    if (std::string_view(interface) == xdg_wm_base_interface.name)
      self.shell = static_cast<xdg_wm_base*>(wl_registry_bind(registry, name, &xdg_wm_base_interface, 1));
  }

  wl_display* connection = wl_display_connect(nullptr);
  wl_compositor* compositor = nullptr;
  xdg_wm_base* shell = nullptr;
  wl_egl_window* window = nullptr;
  EGLDisplay display = EGL_NO_DISPLAY;
  EGLSurface surface = EGL_NO_SURFACE;
};

// Green, with a blue square in the top right corner if the window has this size.
void draw_frame(int width, int height) {
  clear(kGreen);
  clear_rectangle(kBlue, width - 8, height - 8, 8, 8);
}

void finish_frame(const WaylandWindow& gl, int width, int height) {
  glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, width - 16, height - 16, 16, 16);
  CHECK_PIXEL(width - 1, height - 1, kBlue);
  CHECK(eglSwapBuffers(gl.display, gl.surface));
}

}  // namespace

// wayland_window core|es|compatibility. Its eight frames are 64x64, 64x64, 100x80, 100x80, 100x80, 40x30,
// 40x30 and 120x20.
TEST_PROGRAM(wayland_window, "special") {
  const std::string_view api = argument(0);
  const WaylandWindow gl(api == "core" ? Api::kCore : api == "es" ? Api::kEs2 : Api::kCompatibility);
  solid_texture(GL_TEXTURE_2D, kBlack, 16);
  const auto whole_frame = [&](int width, int height) {
    draw_frame(width, height);
    finish_frame(gl, width, height);
  };
  whole_frame(kSide, kSide);
  whole_frame(kSide, kSide);

  // Between frames, with a viewport to match.
  wl_egl_window_resize(gl.window, 100, 80, 0, 0);
  glViewport(0, 0, 100, 80);
  whole_frame(100, 80);
  whole_frame(100, 80);

  // After drawing has begun, a new size waits for the next frame.
  draw_frame(100, 80);
  wl_egl_window_resize(gl.window, 40, 30, 0, 0);
  finish_frame(gl, 100, 80);
  whole_frame(40, 30);
  whole_frame(40, 30);

  // Between frames, with no viewport.
  wl_egl_window_resize(gl.window, 120, 20, 0, 0);
  whole_frame(120, 20);
}
