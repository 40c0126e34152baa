#include "replay/engine/driver.h"

#include <dlfcn.h>

namespace glw::replay {
namespace {

gl::Word do_nothing() { return 0; }

template <typename Function>
Function symbol(void* library, const char* name) {
  void* found = ::dlsym(library, name);
  if (found == nullptr) throw CannotRun(std::string("the driver has no ") + name);
  return reinterpret_cast<Function>(found);
}

}  // namespace

std::unique_ptr<Driver> Driver::load(const std::string& core_library, const DeviceWish& wish) {
  void* library =
      ::dlopen(core_library.empty() ? "libEGL.so.1" : core_library.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (library == nullptr) throw CannotRun(::dlerror());
  if (core_library.empty())
    return std::make_unique<Driver>(symbol<GetProcAddress>(library, "eglGetProcAddress"), CoreEntries{},
                                    wish);
  const CoreEntries core{symbol<GetProcAddress>(library, "glw_soft_get_proc_address"),
                         symbol<const char* (*)()>(library, "glw_soft_missing_feature"),
                         symbol<const char* (*)()>(library, "glw_soft_hang"),
                         symbol<void (*)(gl::WatchedPixel*)>(library, "glw_soft_watch"),
                         symbol<void (*)(gl::Examination*)>(library, "glw_soft_examine"),
                         symbol<void (*)()>(library, "glw_soft_keep_lines"),
                         symbol<void (*)(gl::DrawQuestion*)>(library, "glw_soft_ask"),
                         symbol<unsigned (*)()>(library, "glw_soft_pending_error"),
                         symbol<void (*)(unsigned, unsigned)>(library, "glw_soft_fill_external")};
  return std::make_unique<Driver>(core.get_proc_address, core);
}

Driver::Driver(GetProcAddress get_proc_address, CoreEntries core, const DeviceWish& wish)
    : EglDisplay(get_proc_address, wish), get_proc_address_(get_proc_address), core_(core) {
  gl::load_functions(functions_, get_proc_address);
  for (const gl::Command& command : gl::kCommands) {
    if (command.family != gl::Family::kGl) continue;
    void*& entry = gl::function_of(functions_, command);
    if (entry == nullptr) entry = reinterpret_cast<void*>(do_nothing);
  }
}

}  // namespace glw::replay
