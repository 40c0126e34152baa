// EGL_EXT_device_base: the core is one device, which programs that run without a display look for.
#include "soft/egl/display.h"

namespace glw::soft::egl {
namespace {

EGLBoolean query_devices(EGLint room, EGLDeviceEXT* devices, EGLint* count) {
  require_egl(count != nullptr && (devices == nullptr || room > 0), EGL_BAD_PARAMETER);
  if (devices != nullptr) devices[0] = the_device();
  *count = 1;
  return EGL_TRUE;
}

EGLBoolean query_device_attribute(EGLDeviceEXT device, EGLint /*name*/, EGLAttrib* /*value*/) {
  require_egl(device == the_device(), EGL_BAD_DEVICE_EXT);
  throw EglError{EGL_BAD_ATTRIBUTE};
}

const char* query_device_string(EGLDeviceEXT device, EGLint name) {
  require_egl(device == the_device(), EGL_BAD_DEVICE_EXT);
  require_egl(name == EGL_EXTENSIONS, EGL_BAD_PARAMETER);
  return "EGL_MESA_device_software";
}

EGLBoolean query_display_attribute(EGLDisplay display, EGLint name, EGLAttrib* value) {
  initialized_display(display);
  require_egl(name == EGL_DEVICE_EXT, EGL_BAD_ATTRIBUTE);
  require_egl(value != nullptr, EGL_BAD_PARAMETER);
  *value = reinterpret_cast<EGLAttrib>(the_device());
  return EGL_TRUE;
}

}  // namespace

EGLDeviceEXT the_device() {
  static char device = 0;
  return &device;
}

void add_device_functions(Functions& functions) {
  GLW_EGL_FUNCTION(QueryDevicesEXT, PFNEGLQUERYDEVICESEXTPROC, query_devices);
  GLW_EGL_FUNCTION(QueryDeviceAttribEXT, PFNEGLQUERYDEVICEATTRIBEXTPROC, query_device_attribute);
  GLW_EGL_FUNCTION(QueryDeviceStringEXT, PFNEGLQUERYDEVICESTRINGEXTPROC, query_device_string);
  GLW_EGL_FUNCTION(QueryDisplayAttribEXT, PFNEGLQUERYDISPLAYATTRIBEXTPROC, query_display_attribute);
}

}  // namespace glw::soft::egl
