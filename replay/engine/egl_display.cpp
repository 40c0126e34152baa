#define EGL_EGL_PROTOTYPES 0
#define EGL_NO_PLATFORM_SPECIFIC_TYPES
#include "replay/engine/egl_display.h"

#include <glad/gl.h>
// After glad, whose copy of khrplatform.h they share.
#include <EGL/egl.h>
#include <EGL/eglext.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cerrno>
#include <charconv>
#include <cstdlib>

namespace glw::replay {
namespace {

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

std::vector<EGLint> context_attributes(gl::Dialect dialect, std::uint32_t flags) {
  const auto [api, version] = dialect;
  std::vector<EGLint> attributes{EGL_CONTEXT_MAJOR_VERSION, version / 10, EGL_CONTEXT_MINOR_VERSION,
                                 version % 10};
  const auto add = [&](EGLint name, EGLint value) { attributes.insert(attributes.end(), {name, value}); };
  const bool core = api == gl::Api::kCore;
  if (dialect.at_least(32, 0)) {
    add(EGL_CONTEXT_OPENGL_PROFILE_MASK,
        core ? EGL_CONTEXT_OPENGL_CORE_PROFILE_BIT : EGL_CONTEXT_OPENGL_COMPATIBILITY_PROFILE_BIT);
  }
  const bool forward = (flags & GL_CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT) != 0 || (core && version == 31);
  if (dialect.at_least(30, 0) && forward) add(EGL_CONTEXT_OPENGL_FORWARD_COMPATIBLE, EGL_TRUE);
  if ((flags & GL_CONTEXT_FLAG_DEBUG_BIT) != 0) add(EGL_CONTEXT_OPENGL_DEBUG, EGL_TRUE);
  if ((flags & GL_CONTEXT_FLAG_ROBUST_ACCESS_BIT) != 0)
    add(dialect.is_es() ? EGL_CONTEXT_OPENGL_ROBUST_ACCESS_EXT : EGL_CONTEXT_OPENGL_ROBUST_ACCESS, EGL_TRUE);
  attributes.push_back(EGL_NONE);
  return attributes;
}

std::size_t common_prefix(std::string_view one, std::string_view other) {
  return std::mismatch(one.begin(), one.end(), other.begin(), other.end()).first - one.begin();
}

bool lists(const char* extensions, std::string_view name) {
  return extensions != nullptr && std::string_view(extensions).find(name) != std::string_view::npos;
}

}  // namespace

DeviceWish device_wish(const char* variable, std::string renderer) {
  DeviceWish wish{.renderer = std::move(renderer)};
  const char* value = std::getenv(variable);
  const std::string_view text = value != nullptr ? value : "";
  if (text.empty()) return wish;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), wish.index.emplace());
  if (error != std::errc{} || end != text.end()) throw CannotRun("there is no device " + std::string(text));
  return wish;
}

void take_program_name(const std::string& name) {
  constexpr std::size_t kLongest = 100;
  const auto is_plain = [](unsigned char letter) {
    return std::isalnum(letter) != 0 ||
           std::string_view(" ._+-()'").find(static_cast<char>(letter)) != std::string::npos;
  };
  if (name.empty() || name.size() > kLongest || name.front() == '.' ||
      !std::all_of(name.begin(), name.end(), is_plain))
    return;
  static std::array<char, kLongest + 1> kept;
  kept.at(name.copy(kept.data(), kLongest)) = '\0';
  program_invocation_name = program_invocation_short_name = kept.data();
}

#define GLW_EGL(type, name) type name = reinterpret_cast<type>(get("egl" #name))
struct EglDisplay::Egl {
  void* (*get)(const char*);
  GLW_EGL(PFNEGLGETDISPLAYPROC, GetDisplay);
  GLW_EGL(PFNEGLGETPLATFORMDISPLAYPROC, GetPlatformDisplay);
  GLW_EGL(PFNEGLQUERYDEVICESEXTPROC, QueryDevicesEXT);
  GLW_EGL(PFNEGLQUERYDEVICESTRINGEXTPROC, QueryDeviceStringEXT);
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

EglDisplay::EglDisplay(GetProcAddress get_proc_address, const DeviceWish& wish)
    : egl_(new Egl{get_proc_address}) {
  open(wish);
  if (offers_.empty()) throw CannotRun("the driver has no pbuffers, which stand in for windows");
}

EglDisplay::~EglDisplay() { egl_->MakeCurrent(display_, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT); }

void EglDisplay::open(const DeviceWish& wish) {
  constexpr EGLint kMostDevices = 64;
  const bool has_platforms = egl_->GetPlatformDisplay != nullptr;
  std::vector<Handle> devices(kMostDevices);
  EGLint count = 0;
  if (has_platforms && egl_->QueryDevicesEXT != nullptr)
    egl_->QueryDevicesEXT(kMostDevices, devices.data(), &count);
  devices.resize(std::clamp(count, 0, kMostDevices));
  device_count_ = devices.size();

  if (wish.index) {
    const std::string name = "device " + std::to_string(*wish.index);
    if (*wish.index >= devices.size()) {
      throw CannotRun("there is no " + name + ": the driver has " + std::to_string(devices.size()) +
                      ", which glwitness drivers lists");
    }
    if (!start_on(devices[*wish.index])) throw CannotRun("EGL could not start " + name);
    return;
  }
  if (start_on_gpu_named(devices, wish.renderer)) return;
  // With several vendors installed, the first device is the preferred vendor's, while only Mesa is
  // surfaceless.
  if (!devices.empty() && device_has(devices.front(), "EGL_NV_device_cuda") && start_on(devices.front()))
    return;
  if (has_platforms && start(egl_->GetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, nullptr, nullptr)))
    return;
  if (std::any_of(devices.begin(), devices.end(), [&](Handle device) { return start_on(device); })) return;
  if (!start(egl_->GetDisplay(EGL_DEFAULT_DISPLAY)))
    throw CannotRun("EGL found no driver that it could start");
}

bool EglDisplay::start(Handle display) {
  display_ = display;
  if (display == EGL_NO_DISPLAY || egl_->Initialize(display, nullptr, nullptr) == EGL_FALSE) return false;
  list_configs();
  return true;
}

bool EglDisplay::start_on(Handle device) {
  return start(egl_->GetPlatformDisplay(EGL_PLATFORM_DEVICE_EXT, device, nullptr));
}

// A renderer's name may end in versions, as in "AMD Radeon RX 6600 (navi23, LLVM 15.0.6, DRM 3.49)", so the
// words before the bracket must agree, and the best GPU is the one that agrees furthest. Mesa's software
// device is left out: who asks for the native driver on a machine with a GPU means the GPU.
bool EglDisplay::start_on_gpu_named(const std::vector<Handle>& devices, const std::string& wanted) {
  std::vector<Handle> gpus = devices;
  std::erase_if(gpus, [&](Handle device) { return device_has(device, "EGL_MESA_device_software"); });
  if (gpus.size() < 2 || wanted.empty()) return false;
  Handle best = nullptr;
  std::size_t needed = std::min(wanted.size(), wanted.find(" ("));
  for (Handle gpu : gpus) {
    const std::string name = start_on(gpu) && !offers_.empty() ? renderer() : "";
    if (name == wanted) return true;
    if (const std::size_t agreed = common_prefix(name, wanted); agreed >= needed) {
      best = gpu;
      needed = agreed + 1;
    }
  }
  return best != nullptr && start_on(best);
}

std::string EglDisplay::renderer() {
  Handle context = create_own_context(nullptr);
  if (context == nullptr) return "";
  const auto get_string = reinterpret_cast<const char* (*)(GLenum)>(egl_->get("glGetString"));
  const char* text = make_current(context, nullptr, nullptr) ? get_string(GL_RENDERER) : nullptr;
  std::string name = text != nullptr ? text : "";
  static_cast<void>(make_current(nullptr, nullptr, nullptr));
  destroy_context(context);
  return name;
}

bool EglDisplay::has_extension(std::string_view name) const {
  return lists(egl_->QueryString(display_, EGL_EXTENSIONS), name);
}

bool EglDisplay::device_has(Handle device, std::string_view extension) const {
  return egl_->QueryDeviceStringEXT != nullptr &&
         lists(egl_->QueryDeviceStringEXT(device, EGL_EXTENSIONS), extension);
}

void EglDisplay::list_configs() {
  offers_.clear();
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
}

const EglDisplay::Offer& EglDisplay::nearest(const pb::Config& wanted) const {
  return *std::min_element(offers_.begin(), offers_.end(), [&](const Offer& a, const Offer& b) {
    return mismatch(wanted, a.config) < mismatch(wanted, b.config);
  });
}

EglDisplay::Handle EglDisplay::create_context(gl::Dialect dialect, std::uint32_t flags, Handle share,
                                              const pb::Config& config) {
  if (egl_->BindAPI(dialect.is_es() ? EGL_OPENGL_ES_API : EGL_OPENGL_API) == 0) return nullptr;
  EGLConfig chosen = has_extension("EGL_KHR_no_config_context") ? EGL_NO_CONFIG_KHR : nearest(config).handle;
  for (const int version : versions_to_try(dialect)) {
    // A driver without robust access or debug contexts can still run a trace that does not rely on them.
    constexpr std::uint32_t kOptional = GL_CONTEXT_FLAG_ROBUST_ACCESS_BIT | GL_CONTEXT_FLAG_DEBUG_BIT;
    for (const std::uint32_t tried : {flags, flags & ~kOptional}) {
      const std::vector<EGLint> attributes = context_attributes({dialect.api, version}, tried);
      if (Handle context = egl_->CreateContext(display_, chosen, share, attributes.data())) return context;
      if ((tried & kOptional) == 0) break;
    }
  }
  return nullptr;
}

EglDisplay::Handle EglDisplay::create_own_context(Handle share) {
  Handle context = create_context({gl::Api::kCompatibility, 10}, 0, share, kPlainConfig);
  return context != nullptr ? context : create_context({gl::Api::kEs, 32}, 0, share, kPlainConfig);
}

void EglDisplay::destroy_context(Handle context) { egl_->DestroyContext(display_, context); }

EglDisplay::Handle EglDisplay::create_surface(std::uint32_t width, std::uint32_t height, pb::Config& config) {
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

void EglDisplay::destroy_surface(Handle surface) { egl_->DestroySurface(display_, surface); }

bool EglDisplay::make_current(Handle context, Handle draw, Handle read) {
  return egl_->MakeCurrent(display_, draw, read, context) != 0;
}

EglDisplay::Handle EglDisplay::create_image(Handle context, std::uint32_t texture) {
  if (egl_->CreateImage == nullptr) return nullptr;
  return egl_->CreateImage(display_, context, EGL_GL_TEXTURE_2D,
                           reinterpret_cast<EGLClientBuffer>(std::uintptr_t{texture}), nullptr);
}

void EglDisplay::destroy_image(Handle image) { egl_->DestroyImage(display_, image); }

}  // namespace glw::replay
