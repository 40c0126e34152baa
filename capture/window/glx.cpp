// GLX, as a WindowSystem.
#include <xcb/xcb.h>

#include <cstdlib>

#include "capture/loader/real_functions.h"
#include "capture/window/window_system.h"

namespace glw::capture {
namespace {

using gl::CommandId;
using gl::Key;
using Drawable = unsigned long;

// From glx.xml. GL/glx.h would bring in a second gl.h.
constexpr int kScreen = 0x800C;
constexpr int kWidth = 0x801D;
constexpr int kHeight = 0x801E;
constexpr int kTextureTarget = 0x20D6;
constexpr int kTextureRectangle = 0x20DD;
constexpr int kMajorVersion = 0x2091;

Drawable handle_of(const std::shared_ptr<Surface>& surface) { return surface ? surface->handle : 0; }

// Xlib would hand the error for a window that is gone to the program's handler, which usually exits.
class Geometry {
 public:
  [[nodiscard]] bool is_available() const {
    return connection_of_ != nullptr && request_ != nullptr && reply_ != nullptr;
  }

  std::optional<std::array<std::uint32_t, 2>> size_of(void* display, Drawable drawable) const {
    xcb_connection_t* connection = connection_of_(display);
    xcb_generic_error_t* error = nullptr;
    xcb_get_geometry_reply_t* reply = reply_(connection, request_(connection, drawable), &error);
    std::optional<std::array<std::uint32_t, 2>> size;
    if (reply != nullptr) size = {reply->width, reply->height};
    std::free(reply);
    std::free(error);
    return size;
  }

 private:
  xcb_connection_t* (*connection_of_)(void*) =
      library_function<xcb_connection_t*(void*)>("libX11-xcb.so.1", "XGetXCBConnection");
  decltype(&xcb_get_geometry) request_ =
      library_function<decltype(xcb_get_geometry)>("libxcb.so.1", "xcb_get_geometry");
  decltype(&xcb_get_geometry_reply) reply_ =
      library_function<decltype(xcb_get_geometry_reply)>("libxcb.so.1", "xcb_get_geometry_reply");
};

class Glx final : public WindowSystem {
 public:
  Glx() {
    gl::load_functions(functions_, [](const char* name) {
      return real<void* (*)(const char*)>(CommandId::glXGetProcAddressARB)(name);
    });
  }

  const gl::Functions& functions() override { return functions_; }

  Current current() override {
    return {real<void* (*)()>(CommandId::glXGetCurrentDisplay)(),
            real<void* (*)()>(CommandId::glXGetCurrentContext)(),
            real<Drawable (*)()>(CommandId::glXGetCurrentDrawable)(),
            real<Drawable (*)()>(CommandId::glXGetCurrentReadDrawable)()};
  }

  std::optional<std::array<std::uint32_t, 2>> size_of(const Surface& surface) override {
    if (surface.facts.kind != pb::Surface::Kind::kPbuffer && geometry_.is_available()) {
      return geometry_.size_of(surface.display, surface.native);
    }
    const auto query = real<void (*)(void*, Drawable, int, std::uint32_t*)>(CommandId::glXQueryDrawable);
    std::array<std::uint32_t, 2> size{};
    query(surface.display, surface.handle, kWidth, size.data());
    query(surface.display, surface.handle, kHeight, &size[1]);
    return size;
  }

  std::uint64_t requests_sent(const Surface& surface) override {
    static const auto next_request = library_function<unsigned long(void*)>("libX11.so.6", "XNextRequest");
    return next_request != nullptr ? next_request(surface.display) : 0;
  }

  void describe_new_surface(Surface& surface, const gl::Arguments& call) override {
    surface.native = call.wide(Key::kWin, call.wide(Key::kPixmap));
    for (const int* pair = call.pointer<const int>(Key::kAttribList); pair != nullptr && pair[0] != 0;
         pair += 2) {
      if (pair[0] == kTextureTarget && pair[1] == kTextureRectangle)
        surface.texture_target = GL_TEXTURE_RECTANGLE;
    }
  }

  void complete_config(const Surface& /*surface*/, pb::Config& /*config*/) override {}

  void* create_private_context(const Context& context, bool desktop) override {
    // A refusal is an X error, which would end the program, so this asks only for what is known to work.
    const std::string version = context.gl->string(GL_VERSION);
    if (!desktop || version.find("Mesa") == std::string::npos) return nullptr;
    if ((context.gl->flags & (GL_CONTEXT_FLAG_NO_ERROR_BIT | GL_CONTEXT_FLAG_ROBUST_ACCESS_BIT)) != 0)
      return nullptr;
    int screen = 0;
    int count = 0;
    real<int (*)(void*, void*, int, int*)>(CommandId::glXQueryContext)(context.display, context.handle,
                                                                       kScreen, &screen);
    void** configs = real<void** (*)(void*, int, const int*, int*)>(CommandId::glXChooseFBConfig)(
        context.display, screen, nullptr, &count);
    void* made = nullptr;
    if (configs != nullptr && count > 0) {
      const std::array attributes{kMajorVersion, 3, 0};
      made = real<void* (*)(void*, void*, void*, int, const int*)>(CommandId::glXCreateContextAttribsARB)(
          context.display, configs[0], context.handle, 1, attributes.data());
    }
    std::free(configs);
    return made;
  }

  void destroy_private_context(const Context& context, void* handle) override {
    // Otherwise the display may have been closed, which has destroyed it.
    if (context.destroyed)
      real<void (*)(void*, void*)>(CommandId::glXDestroyContext)(context.display, handle);
  }

  bool switch_to(const Context& context, void* handle) override {
    const auto make_current =
        real<int (*)(void*, Drawable, Drawable, void*)>(CommandId::glXMakeContextCurrent);
    if (handle != nullptr) return make_current(context.display, 0, 0, handle) != 0;
    return make_current(context.display, handle_of(context.draw), handle_of(context.read), context.handle) !=
           0;
  }

 private:
  gl::Functions functions_{};
  Geometry geometry_;
};

}  // namespace

WindowSystem& glx() {
  static auto* const system = new Glx;  // calls may come after static destructors have run
  return *system;
}

}  // namespace glw::capture
