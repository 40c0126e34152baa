// Makes the core a vendor library of libglvnd's libEGL.
#include "soft/egl/display.h"
#include "soft/entry.h"

// After display.h, which asks the EGL headers for types alone.
#include <glvnd/libeglabi.h>

extern "C" __attribute__((visibility("default"))) EGLBoolean __egl_Main(std::uint32_t version,
                                                                        const __EGLapiExports* /*exports*/,
                                                                        __EGLvendorInfo* /*vendor*/,
                                                                        __EGLapiImports* imports) {
  if (EGL_VENDOR_ABI_GET_MAJOR_VERSION(version) != EGL_VENDOR_ABI_MAJOR_VERSION) return EGL_FALSE;
  imports->getPlatformDisplay = glw::soft::egl::platform_display;
  imports->getSupportsAPI = [](EGLenum api) -> EGLBoolean {
    return api == EGL_OPENGL_API || api == EGL_OPENGL_ES_API;
  };
  imports->getVendorString = [](int name) {
    return name == __EGL_VENDOR_STRING_PLATFORM_EXTENSIONS
               ? "EGL_EXT_platform_device EGL_MESA_platform_surfaceless"
               : nullptr;
  };
  imports->getProcAddress = glw_soft_get_proc_address;
  // The core has no EGL functions beyond those that libEGL dispatches itself.
  imports->getDispatchAddress = [](const char*) -> void* { return nullptr; };
  imports->setDispatchIndex = [](const char*, int) {};
  return EGL_TRUE;
}
