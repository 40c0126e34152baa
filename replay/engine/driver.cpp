#define EGL_EGL_PROTOTYPES 0
#define EGL_NO_PLATFORM_SPECIFIC_TYPES
#include "replay/engine/driver.h"
// After glad, whose copy of khrplatform.h they share.
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <dlfcn.h>

#include <algorithm>
#include <cstring>

namespace glw::replay {
namespace {

gl::Word do_nothing() { return 0; }

template <typename Function>
Function symbol(void* library, const char* name) {
  void* found = ::dlsym(library, name);
  if (found == nullptr) throw CannotRun(std::string("the driver has no ") + name);
  return reinterpret_cast<Function>(found);
}

// How badly `offer` would stand in for `wanted`. Too little is worse than too much.
std::uint64_t mismatch(const pb::Config& wanted, const pb::Config& offer) {
  const auto cost = [](std::uint64_t want, std::uint64_t have, std::uint64_t weight) {
    return have == want ? 0 : weight * (have > want ? 32 + have - want : 256 + want - have);
  };
  return cost(wanted.floating ? 1 : 0, offer.floating ? 1 : 0, 64) + cost(wanted.red, offer.red, 16) +
         cost(wanted.green, offer.green, 16) + cost(wanted.alpha, offer.alpha, 8) +
         cost(wanted.samples, offer.samples, 4) + cost(wanted.depth, offer.depth, 2) +
         cost(wanted.stencil, offer.stencil, 2);
}

// The versions to ask for, best first. A driver may give more than is asked.
std::vector<int> versions_to_try(gl::Dialect dialect) {
  if (dialect.is_es() && dialect.version < 20) return {11, 10};
  std::vector<int> versions{dialect.version};
  for (const int version :
       dialect.is_es() ? std::vector{31, 30, 20} : std::vector{45, 43, 33, 32, 31, 30, 21, 10}) {
    if (version < dialect.version && (dialect.api != gl::Api::kCore || version >= 31))
      versions.push_back(version);
  }
  return versions;
}

}  // namespace

#define GLW_EGL(type, name) type name = reinterpret_cast<type>(get("egl" #name))
struct Driver::Egl {
  void* (*get)(const char*);
  GLW_EGL(PFNEGLGETDISPLAYPROC, GetDisplay);
  GLW_EGL(PFNEGLGETPLATFORMDISPLAYPROC, GetPlatformDisplay);
  GLW_EGL(PFNEGLQUERYDEVICESEXTPROC, QueryDevicesEXT);
  GLW_EGL(PFNEGLINITIALIZEPROC, Initialize);
  GLW_EGL(PFNEGLQUERYSTRINGPROC, QueryString);
  GLW_EGL(PFNEGLGETCONFIGSPROC, GetConfigs);
  GLW_EGL(PFNEGLGETCONFIGATTRIBPROC, GetConfigAttrib);
  GLW_EGL(PFNEGLBINDAPIPROC, BindAPI);
  GLW_EGL(PFNEGLCREATECONTEXTPROC, CreateContext);
  GLW_EGL(PFNEGLDESTROYCONTEXTPROC, DestroyContext);
  GLW_EGL(PFNEGLCREATEPBUFFERSURFACEPROC, CreatePbufferSurface);
  GLW_EGL(PFNEGLDESTROYSURFACEPROC, DestroySurface);
  GLW_EGL(PFNEGLMAKECURRENTPROC, MakeCurrent);
  GLW_EGL(PFNEGLCREATEIMAGEPROC, CreateImage);
  GLW_EGL(PFNEGLDESTROYIMAGEPROC, DestroyImage);
};
#undef GLW_EGL

std::unique_ptr<Driver> Driver::load(const std::string& core_library) {
  void* library =
      ::dlopen(core_library.empty() ? "libEGL.so.1" : core_library.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (library == nullptr) throw CannotRun(::dlerror());
  if (core_library.empty())
    return std::make_unique<Driver>(symbol<void* (*)(const char*)>(library, "eglGetProcAddress"));
  const CoreEntries core{symbol<void* (*)(const char*)>(library, "glw_soft_get_proc_address"),
                         symbol<const char* (*)()>(library, "glw_soft_missing_feature"),
                         symbol<const char* (*)()>(library, "glw_soft_hang")};
  return std::make_unique<Driver>(core.get_proc_address, core);
}

Driver::Driver(void* (*get_proc_address)(const char*), CoreEntries core)
    : get_proc_address_(get_proc_address), core_(core), egl_(new Egl{get_proc_address}) {
  open_display();
  list_configs();
  gl::load_functions(functions_, get_proc_address);
  for (const gl::Command& command : gl::kCommands) {
    if (command.family != gl::Family::kGl) continue;
    void*& entry = gl::function_of(functions_, command);
    if (entry == nullptr) entry = reinterpret_cast<void*>(do_nothing);
  }
}

Driver::~Driver() { egl_->MakeCurrent(display_, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT); }

void Driver::open_display() {
  const auto works = [&](EGLDisplay display) {
    display_ = display;
    return display != EGL_NO_DISPLAY && egl_->Initialize(display, nullptr, nullptr) != 0;
  };
  // With several vendors installed, the first device is the preferred vendor's, while only Mesa is
  // surfaceless.
  EGLDeviceEXT device = nullptr;
  EGLint devices = 0;
  const bool has_device =
      egl_->QueryDevicesEXT != nullptr && egl_->QueryDevicesEXT(1, &device, &devices) != 0 && devices > 0;
  const auto on_device = [&] {
    return has_device && works(egl_->GetPlatformDisplay(EGL_PLATFORM_DEVICE_EXT, device, nullptr));
  };
  if (egl_->GetPlatformDisplay != nullptr) {
    const auto query =
        reinterpret_cast<PFNEGLQUERYDEVICESTRINGEXTPROC>(get_proc_address_("eglQueryDeviceStringEXT"));
    const char* extensions = has_device && query != nullptr ? query(device, EGL_EXTENSIONS) : nullptr;
    if (extensions != nullptr && std::strstr(extensions, "EGL_NV_device_cuda") != nullptr && on_device())
      return;
    if (works(egl_->GetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, nullptr, nullptr)) || on_device())
      return;
  }
  if (!works(egl_->GetDisplay(EGL_DEFAULT_DISPLAY)))
    throw CannotRun("EGL found no driver that it could start");
}

bool Driver::has_extension(std::string_view name) const {
  const char* extensions = egl_->QueryString(display_, EGL_EXTENSIONS);
  return extensions != nullptr && std::string_view(extensions).find(name) != std::string_view::npos;
}

void Driver::list_configs() {
  EGLint count = 0;
  egl_->GetConfigs(display_, nullptr, 0, &count);
  std::vector<EGLConfig> configs(std::max(count, 0));
  egl_->GetConfigs(display_, configs.data(), count, &count);
  const bool any_floating = has_extension("EGL_EXT_pixel_format_float");
  for (EGLConfig handle : configs) {
    const auto get = [&](EGLint attribute) {
      EGLint value = 0;
      egl_->GetConfigAttrib(display_, handle, attribute, &value);
      return static_cast<std::uint32_t>(value);
    };
    if ((get(EGL_SURFACE_TYPE) & EGL_PBUFFER_BIT) == 0) continue;
    offers_.push_back({handle,
                       {.red = get(EGL_RED_SIZE),
                        .green = get(EGL_GREEN_SIZE),
                        .blue = get(EGL_BLUE_SIZE),
                        .alpha = get(EGL_ALPHA_SIZE),
                        .depth = get(EGL_DEPTH_SIZE),
                        .stencil = get(EGL_STENCIL_SIZE),
                        .samples = get(EGL_SAMPLES),
                        .floating = any_floating && get(EGL_COLOR_COMPONENT_TYPE_EXT) ==
                                                        EGL_COLOR_COMPONENT_TYPE_FLOAT_EXT}});
  }
  if (offers_.empty()) throw CannotRun("the driver has no pbuffers, which stand in for windows");
}

const Driver::Offer& Driver::nearest(const pb::Config& wanted) const {
  return *std::min_element(offers_.begin(), offers_.end(), [&](const Offer& a, const Offer& b) {
    return mismatch(wanted, a.config) < mismatch(wanted, b.config);
  });
}

Driver::Handle Driver::create_context(gl::Dialect dialect, std::uint32_t flags, Handle share,
                                      const pb::Config& config) {
  if (egl_->BindAPI(dialect.is_es() ? EGL_OPENGL_ES_API : EGL_OPENGL_API) == 0) return nullptr;
  EGLConfig chosen = has_extension("EGL_KHR_no_config_context") ? EGL_NO_CONFIG_KHR : nearest(config).handle;
  for (const int version : versions_to_try(dialect)) {
    std::vector<EGLint> attributes{EGL_CONTEXT_MAJOR_VERSION, version / 10, EGL_CONTEXT_MINOR_VERSION,
                                   version % 10};
    const bool core = dialect.api == gl::Api::kCore;
    if (dialect.is_desktop() && version >= 32) {
      attributes.insert(attributes.end(), {EGL_CONTEXT_OPENGL_PROFILE_MASK,
                                           core ? EGL_CONTEXT_OPENGL_CORE_PROFILE_BIT
                                                : EGL_CONTEXT_OPENGL_COMPATIBILITY_PROFILE_BIT});
    }
    const bool forward = (flags & GL_CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT) != 0 || (core && version == 31);
    if (dialect.is_desktop() && version >= 30 && forward) {
      attributes.insert(attributes.end(), {EGL_CONTEXT_OPENGL_FORWARD_COMPATIBLE, EGL_TRUE});
    }
    attributes.push_back(EGL_NONE);
    if (Handle context = egl_->CreateContext(display_, chosen, share, attributes.data())) return context;
  }
  return nullptr;
}

void Driver::destroy_context(Handle context) { egl_->DestroyContext(display_, context); }

Driver::Handle Driver::create_surface(std::uint32_t width, std::uint32_t height, pb::Config& config) {
  constexpr std::uint32_t kLongestSide = 16384;
  const std::string what = "a surface of " + std::to_string(width) + "x" + std::to_string(height);
  if (std::max(width, height) > kLongestSide)
    throw CannotRun(what + " is past the limit of 16384 pixels a side");
  const Offer& offer = nearest(config);
  const bool wants_srgb = config.srgb;
  config = offer.config;
  for (const bool srgb : {true, false}) {
    if (srgb && !wants_srgb) continue;
    const std::array<EGLint, 7> attributes{EGL_WIDTH,
                                           static_cast<EGLint>(std::max(width, 1U)),
                                           EGL_HEIGHT,
                                           static_cast<EGLint>(std::max(height, 1U)),
                                           srgb ? EGL_GL_COLORSPACE : EGL_NONE,
                                           EGL_GL_COLORSPACE_SRGB,
                                           EGL_NONE};
    config.srgb = srgb;
    if (Handle surface = egl_->CreatePbufferSurface(display_, offer.handle, attributes.data()))
      return surface;
  }
  throw CannotRun("the driver cannot make " + what);
}

void Driver::destroy_surface(Handle surface) { egl_->DestroySurface(display_, surface); }

bool Driver::make_current(Handle context, Handle draw, Handle read) {
  return egl_->MakeCurrent(display_, draw, read, context) != 0;
}

Driver::Handle Driver::create_image(Handle context, GLuint texture) {
  if (egl_->CreateImage == nullptr) return nullptr;
  return egl_->CreateImage(display_, context, EGL_GL_TEXTURE_2D,
                           reinterpret_cast<EGLClientBuffer>(std::uintptr_t{texture}), nullptr);
}

void Driver::destroy_image(Handle image) { egl_->DestroyImage(display_, image); }

}  // namespace glw::replay
