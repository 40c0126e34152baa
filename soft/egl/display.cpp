#include "soft/egl/display.h"

namespace glw::soft::egl {
namespace {

constexpr const char* kClientExtensions =
    "EGL_EXT_client_extensions EGL_EXT_platform_base EGL_KHR_client_get_all_proc_addresses "
    "EGL_EXT_device_base EGL_EXT_device_enumeration EGL_EXT_device_query EGL_EXT_platform_device "
    "EGL_MESA_platform_surfaceless";
constexpr const char* kExtensions =
    "EGL_EXT_create_context_robustness EGL_EXT_pixel_format_float EGL_KHR_create_context_no_error "
    "EGL_KHR_create_context EGL_KHR_get_all_proc_addresses EGL_KHR_gl_colorspace EGL_KHR_no_config_context "
    "EGL_KHR_surfaceless_context EGL_MESA_configless_context";

EGLDisplay get_display(EGLNativeDisplayType native) {
  return native == EGL_DEFAULT_DISPLAY ? &the_display() : EGL_NO_DISPLAY;
}

EGLDisplay get_platform_display(EGLenum platform, void* native, const EGLAttrib* attributes) {
  EGLDisplay display = platform != EGL_NONE ? platform_display(platform, native, attributes) : EGL_NO_DISPLAY;
  require_egl(display != EGL_NO_DISPLAY, EGL_BAD_PARAMETER);
  return display;
}

EGLDisplay get_platform_display_ext(EGLenum platform, void* native, const EGLint* attributes) {
  require_egl(attributes == nullptr || *attributes == EGL_NONE, EGL_BAD_ATTRIBUTE);
  return get_platform_display(platform, native, nullptr);
}

EGLBoolean initialize(EGLDisplay handle, EGLint* major, EGLint* minor) {
  require_egl(handle == &the_display(), EGL_BAD_DISPLAY);
  the_display().initialized = true;
  if (major != nullptr) *major = 1;
  if (minor != nullptr) *minor = 5;
  return EGL_TRUE;
}

EGLBoolean terminate(EGLDisplay handle) {
  Display& display = the_display();
  require_egl(handle == &display, EGL_BAD_DISPLAY);
  display.initialized = false;
  display.contexts.clear();
  display.surfaces.clear();
  display.syncs.clear();
  return EGL_TRUE;
}

const char* query_string(EGLDisplay handle, EGLint name) {
  if (handle == EGL_NO_DISPLAY && name == EGL_EXTENSIONS) return kClientExtensions;
  if (handle != EGL_NO_DISPLAY || name != EGL_VERSION) initialized_display(handle);
  switch (name) {
    case EGL_VENDOR: return "glwitness";
    case EGL_VERSION: return "1.5";
    case EGL_CLIENT_APIS: return "OpenGL OpenGL_ES";
    case EGL_EXTENSIONS: return kExtensions;
    default: throw EglError{EGL_BAD_PARAMETER};
  }
}

EGLint get_error() noexcept { return std::exchange(this_thread().error, EGL_SUCCESS); }

// A fence is made only once all before it is done, so it is always signalled.
EGLSync create_sync(EGLDisplay handle, EGLenum type, const EGLAttrib* attributes) {
  Display& display = initialized_display(handle);
  require_egl(type == EGL_SYNC_FENCE, EGL_BAD_PARAMETER);
  require_egl(attributes == nullptr || *attributes == EGL_NONE, EGL_BAD_ATTRIBUTE);
  require_egl(this_thread().context != nullptr, EGL_BAD_MATCH);
  finish_current_context();
  const auto sync = std::make_shared<EGLenum>(type);
  display.syncs[sync.get()] = sync;
  return sync.get();
}

EGLBoolean wait_sync(EGLDisplay display, EGLSync sync, EGLint flags) {
  require_egl(initialized_display(display).syncs.contains(sync) && flags == 0, EGL_BAD_PARAMETER);
  return EGL_TRUE;
}

EGLint client_wait_sync(EGLDisplay display, EGLSync sync, EGLint /*flags*/, EGLTime /*timeout*/) {
  wait_sync(display, sync, 0);
  return EGL_CONDITION_SATISFIED;
}

EGLBoolean destroy_sync(EGLDisplay display, EGLSync sync) {
  require_egl(initialized_display(display).syncs.erase(sync) != 0, EGL_BAD_PARAMETER);
  return EGL_TRUE;
}

EGLBoolean get_sync_attribute(EGLDisplay display, EGLSync sync, EGLint name, EGLAttrib* value) {
  require_egl(initialized_display(display).syncs.contains(sync) && value != nullptr, EGL_BAD_PARAMETER);
  switch (name) {
    case EGL_SYNC_TYPE: *value = *the_display().syncs[sync]; break;
    case EGL_SYNC_STATUS: *value = EGL_SIGNALED; break;
    case EGL_SYNC_CONDITION: *value = EGL_SYNC_PRIOR_COMMANDS_COMPLETE; break;
    default: throw EglError{EGL_BAD_ATTRIBUTE};
  }
  return EGL_TRUE;
}

EGLImage create_image(EGLDisplay display, EGLContext /*context*/, EGLenum /*target*/,
                      EGLClientBuffer /*buffer*/, const EGLAttrib* /*attributes*/) {
  initialized_display(display);
  note_missing_feature("EGL images");
  throw EglError{EGL_BAD_PARAMETER};
}

EGLBoolean destroy_image(EGLDisplay display, EGLImage /*image*/) {
  initialized_display(display);
  throw EglError{EGL_BAD_PARAMETER};
}

}  // namespace

// Neither of these is ever destroyed: programs call EGL and GL from exit handlers.
Display& the_display() {
  static Display& display = *new Display;
  return display;
}

ThreadState& this_thread() {
  union Undying {
    Undying() : state() {}
    ~Undying() {}
    ThreadState state;
  };
  thread_local Undying undying;
  return undying.state;
}

Display& initialized_display(EGLDisplay handle) {
  require_egl(handle == &the_display(), EGL_BAD_DISPLAY);
  require_egl(the_display().initialized, EGL_NOT_INITIALIZED);
  return the_display();
}

std::map<EGLint, EGLint> read_attributes(const EGLint* list) {
  std::map<EGLint, EGLint> attributes;
  for (; list != nullptr && list[0] != EGL_NONE; list += 2) attributes[list[0]] = list[1];
  return attributes;
}

// libglvnd passes EGL_NONE for eglGetDisplay.
EGLDisplay platform_display(EGLenum platform, void* native_display, const EGLAttrib* attributes) {
  const bool ours =
      platform == EGL_PLATFORM_DEVICE_EXT
          ? native_display == the_device()
          : (platform == EGL_NONE || platform == EGL_PLATFORM_SURFACELESS_MESA) && native_display == nullptr;
  return ours && (attributes == nullptr || *attributes == EGL_NONE) ? &the_display() : EGL_NO_DISPLAY;
}

void add_display_functions(Functions& functions) {
  functions["eglGetError"] = reinterpret_cast<void*>(get_error);
  GLW_EGL_FUNCTION(GetDisplay, PFNEGLGETDISPLAYPROC, get_display);
  GLW_EGL_FUNCTION(GetPlatformDisplay, PFNEGLGETPLATFORMDISPLAYPROC, get_platform_display);
  GLW_EGL_FUNCTION(GetPlatformDisplayEXT, PFNEGLGETPLATFORMDISPLAYEXTPROC, get_platform_display_ext);
  GLW_EGL_FUNCTION(Initialize, PFNEGLINITIALIZEPROC, initialize);
  GLW_EGL_FUNCTION(Terminate, PFNEGLTERMINATEPROC, terminate);
  GLW_EGL_FUNCTION(QueryString, PFNEGLQUERYSTRINGPROC, query_string);
  GLW_EGL_FUNCTION(CreateSync, PFNEGLCREATESYNCPROC, create_sync);
  GLW_EGL_FUNCTION(DestroySync, PFNEGLDESTROYSYNCPROC, destroy_sync);
  GLW_EGL_FUNCTION(WaitSync, PFNEGLWAITSYNCPROC, wait_sync);
  GLW_EGL_FUNCTION(ClientWaitSync, PFNEGLCLIENTWAITSYNCPROC, client_wait_sync);
  GLW_EGL_FUNCTION(GetSyncAttrib, PFNEGLGETSYNCATTRIBPROC, get_sync_attribute);
  GLW_EGL_FUNCTION(CreateImage, PFNEGLCREATEIMAGEPROC, create_image);
  GLW_EGL_FUNCTION(DestroyImage, PFNEGLDESTROYIMAGEPROC, destroy_image);
}

}  // namespace glw::soft::egl
