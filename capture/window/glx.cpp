// GLX, as a WindowSystem.
#include <xcb/xcb.h>

#include <cstdlib>

#include "capture/loader/real_functions.h"
#include "capture/window/window_system.h"
#include "capture/window/x_errors.h"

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
constexpr int kConfigId = 0x8013;
constexpr int kSrgbCapable = 0x20B2;
constexpr int kMajorVersion = 0x2091;
constexpr int kProfileMask = 0x9126;
constexpr int kEsProfile = 0x4;
constexpr int kResetStrategy = 0x8256;
constexpr int kLoseOnReset = 0x8252;
constexpr int kNoError = 0x31B3;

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

// That of the context, or any of its screen if it has none and `any_will_do`. Null if there is none.
void* config_of(void* display, void* context, bool any_will_do) {
  const auto query = real<int (*)(void*, void*, int, int*)>(CommandId::glXQueryContext);
  int screen = 0;
  int id = 0;
  query(display, context, kScreen, &screen);
  query(display, context, kConfigId, &id);
  if (id <= 0 && !any_will_do) return nullptr;
  const std::array wanted{id > 0 ? kConfigId : 0, id, 0};
  int count = 0;
  void** configs = real<void** (*)(void*, int, const int*, int*)>(CommandId::glXChooseFBConfig)(
      display, screen, wanted.data(), &count);
  void* config = configs != nullptr && count > 0 ? configs[0] : nullptr;
  std::free(configs);
  return config;
}

// Contexts share only if they agree on resets and on reporting errors, which not every version can be asked.
// Only from version 3 on can a context be current without a drawable.
std::vector<std::vector<int>> private_context_attributes(const gl::Context& program, bool desktop) {
  const bool has_no_errors = (program.flags & GL_CONTEXT_FLAG_NO_ERROR_BIT) != 0;
  std::vector<std::vector<int>> lists;
  for (const bool no_error : {has_no_errors, !has_no_errors}) {
    for (const bool lose_on_reset : {false, true}) {
      std::vector<int>& list = lists.emplace_back(std::vector{kMajorVersion, 3});
      if (!desktop) list.insert(list.end(), {kProfileMask, kEsProfile});
      if (no_error) list.insert(list.end(), {kNoError, 1});
      if (lose_on_reset) list.insert(list.end(), {kResetStrategy, kLoseOnReset});
      list.push_back(0);
    }
  }
  return lists;
}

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

  // NVIDIA's driver is reported to call a window linear even where it encodes sRGB. In ES, what a
  // configuration is capable of says nothing of what the window does.
  void complete_config(const Surface& surface, pb::Config& config) override {
    const auto* version = reinterpret_cast<const char*>(functions_.GetString(GL_VERSION));
    if (config.srgb || version == nullptr || std::string_view(version).starts_with("OpenGL ES")) return;
    // Mesa's answer is right.
    if (std::string_view(version).find("Mesa") != std::string_view::npos) return;
    int capable = 0;
    if (void* chosen = config_of(surface.display, current().context, false)) {
      real<int (*)(void*, void*, int, int*)>(CommandId::glXGetFBConfigAttrib)(surface.display, chosen,
                                                                              kSrgbCapable, &capable);
    }
    config.srgb = capable != 0 && config.red == 8;
  }

  void* create_private_context(const Context& context, bool desktop) override {
    const auto create =
        real<void* (*)(void*, void*, void*, int, const int*)>(CommandId::glXCreateContextAttribsARB);
    XErrorTrap trap(context.display);
    void* config = config_of(context.display, context.handle, true);
    if (config == nullptr || create == nullptr) return nullptr;
    for (const std::vector<int>& attributes : private_context_attributes(*context.gl, desktop)) {
      void* made = create(context.display, config, context.handle, 1, attributes.data());
      if (!trap.take_failure() && made != nullptr) {
        // Later switches have no trap, so one is tried here.
        const bool switches = switch_to(context, made);
        switch_to(context, nullptr);
        if (!trap.take_failure() && switches) return made;
      }
      if (made != nullptr) real<void (*)(void*, void*)>(CommandId::glXDestroyContext)(context.display, made);
      static_cast<void>(trap.take_failure());
    }
    return nullptr;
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
