// To preload behind the capture library: a GLX driver that is not Mesa by its version, and calls every window
// linear, as NVIDIA's is reported to.
#define GL_GLEXT_PROTOTYPES
#include <GL/gl.h>
#include <dlfcn.h>

#include <string>

namespace {

void* real(const char* name) {
  static const auto get = reinterpret_cast<void* (*)(const char*)>(dlsym(RTLD_NEXT, "glXGetProcAddressARB"));
  return get(name);
}
#define REAL(name) reinterpret_cast<decltype(&(name))>(real(#name))

const GLubyte* get_string(GLenum name) {
  const GLubyte* text = REAL(glGetString)(name);
  if (name != GL_VERSION || text == nullptr) return text;
  static thread_local std::string version;
  version = reinterpret_cast<const char*>(text);
  version.replace(version.find("Mesa"), 4, "Else");
  return reinterpret_cast<const GLubyte*>(version.c_str());
}

void get_attachment(GLenum target, GLenum point, GLenum name, GLint* value) {
  REAL(glGetFramebufferAttachmentParameteriv)(target, point, name, value);
  if (name == GL_FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING && point < GL_COLOR_ATTACHMENT0) *value = GL_LINEAR;
}

}  // namespace

extern "C" void* glXGetProcAddressARB(const char* name) {
  if (name == std::string("glGetString")) return reinterpret_cast<void*>(get_string);
  if (name == std::string("glGetFramebufferAttachmentParameteriv"))
    return reinterpret_cast<void*>(get_attachment);
  return real(name);
}
