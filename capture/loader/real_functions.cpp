#include "capture/loader/real_functions.h"

#include <dlfcn.h>

#include "capture/loader/unknown_functions.h"
#include "capture/options.h"

namespace glw::capture {

std::array<std::atomic<void*>, gl::kCommandCount> real_functions{};

namespace {

constexpr std::array kLibraries{"libGL.so.1",  "libOpenGL.so.0", "libGLX.so.0",
                                "libEGL.so.1", "libGLESv2.so.2", "libGLESv1_CM.so.1"};

void* c_library_function(const char* name) {
  for (const char* version : {"GLIBC_2.34", "GLIBC_2.2.5", "GLIBC_2.17"}) {
    if (void* function = ::dlvsym(RTLD_NEXT, name, version)) return function;
  }
  return nullptr;
}

// The handles stay open, so that what was found outlives the program's own dlclose.
void* exported(const char* name, int load_flag) {
  for (const char* library : kLibraries) {
    void* handle = real_dlopen()(library, RTLD_LAZY | RTLD_LOCAL | load_flag);
    if (void* function = handle != nullptr ? real_dlsym()(handle, name) : nullptr) return function;
  }
  return nullptr;
}

void* search(const gl::Command& command, int load_flag) {
  if (void* function = exported(command.name, load_flag)) return function;
  for (const char* getter : {"eglGetProcAddress", "glXGetProcAddressARB"}) {
    if (command.family == (getter[0] == 'e' ? gl::Family::kGlx : gl::Family::kEgl)) continue;
    const auto get = reinterpret_cast<void* (*)(const char*)>(exported(getter, load_flag));
    if (void* function = get != nullptr ? get(command.name) : nullptr) return function;
  }
  return nullptr;
}

void keep_loaded(void* function) {
  Dl_info place{};
  if (::dladdr(function, &place) != 0 && place.dli_fname != nullptr)
    real_dlopen()(place.dli_fname, RTLD_LAZY | RTLD_NOLOAD);
}

}  // namespace

// These two run inside dlsym and dlopen, where the guard of a static could deadlock with the loader's lock.
Dlsym real_dlsym() noexcept {
  static std::atomic<void*> known{nullptr};
  if (known == nullptr) known = c_library_function("dlsym");
  return reinterpret_cast<Dlsym>(known.load());
}

Dlopen real_dlopen() noexcept {
  static std::atomic<void*> known{nullptr};
  if (known == nullptr) known = c_library_function("dlopen");
  return reinterpret_cast<Dlopen>(known.load());
}

void* look_up(const gl::Command& command) {
  void* function = real_dlsym()(RTLD_NEXT, command.name);
  if (function != nullptr) keep_loaded(function);
  if (function == nullptr) function = search(command, RTLD_NOLOAD);
  if (function == nullptr) function = search(command, 0);
  ::dlerror();
  static std::atomic_flag warned;
  if (function == nullptr && !warned.test_and_set()) say(std::string("no GL library has ") + command.name);
  real_functions[static_cast<std::size_t>(command.id)] = function;
  return function;
}

void* substitute(const char* name, void* found) {
  if (name == nullptr || found == nullptr) return found;
  const gl::Command* command = gl::find_command(name);
  if (command == nullptr) return wrap_unknown_function(name, found);
  const auto index = static_cast<std::size_t>(command->id);
  void* unset = nullptr;
  if (found != kWrappers[index] && real_functions[index].compare_exchange_strong(unset, found))
    keep_loaded(found);
  return kWrappers[index];
}

bool is_gl_library(std::string_view path) {
  const std::string_view name = path.substr(path.rfind('/') + 1);
  for (const std::string_view stem :
       {"libGL.", "libGLX", "libOpenGL.", "libEGL", "libGLESv", "libGLdispatch.", "libmali", "libMali"}) {
    if (name.starts_with(stem)) return true;
  }
  return false;
}

void* library_symbol(const char* library, const char* name) {
  void* handle = real_dlopen()(library, RTLD_LAZY | RTLD_LOCAL);
  void* symbol = handle != nullptr ? real_dlsym()(handle, name) : nullptr;
  ::dlerror();
  return symbol;
}

}  // namespace glw::capture
