// dlsym and dlopen, for programs that load GL at run time.
#include <dlfcn.h>

#include "capture/loader/deep_binding.h"
#include "capture/loader/real_functions.h"

namespace glw::capture {
namespace {

std::atomic<bool> opened_deeply{false};

[[gnu::noinline]] bool is_gl_name(const char* name) {
  const std::string_view text = name;
  return (text.starts_with("gl") || text.starts_with("egl")) && gl::find_command(text) != nullptr;
}

[[gnu::noinline]] void* find_gl_function(void* handle, const char* name) {
  void* wrapper = kWrappers[static_cast<std::size_t>(gl::find_command(name)->id)];
  void* found = real_dlsym()(handle, name);
  // Our own exports must not make it seem that a GL library is loaded.
  if (found == wrapper) found = real_dlsym()(RTLD_NEXT, name);
  Dl_info place{};
  // A lookup from inside a call is the driver's own.
  if (found == nullptr || pen.state == Pen::State::kBusy || ::dladdr(found, &place) == 0) return found;
  return place.dli_fname != nullptr && is_gl_library(place.dli_fname) ? substitute(name, found) : found;
}

}  // namespace
}  // namespace glw::capture

using namespace glw::capture;

GLW_EXPORT void* dlopen(const char* path, int flags) noexcept {
  if ((flags & RTLD_DEEPBIND) != 0) opened_deeply = true;
  return real_dlopen()(path, flags);
}

GLW_EXPORT void* dlsym(void* handle, const char* name) noexcept {
  // A program reaches a library that it has opened through dlsym, so this is early enough.
  if (opened_deeply.load(std::memory_order_relaxed) && opened_deeply.exchange(false)) {
    rebind_loaded_libraries(reinterpret_cast<void*>(dlsym), reinterpret_cast<void*>(dlopen));
  }
  // RTLD_NEXT comes from another interposer, which wants what lies behind it.
  if (handle != RTLD_NEXT && is_gl_name(name)) return find_gl_function(handle, name);
  return real_dlsym()(handle, name);
}
