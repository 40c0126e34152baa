// dlsym and dlopen, for programs that load GL at run time.
#include <dlfcn.h>
#include <link.h>

#include "capture/loader/deep_binding.h"
#include "capture/loader/real_functions.h"

namespace glw::capture {
namespace {

std::atomic<bool> opened_deeply{false};

[[gnu::noinline]] bool is_gl_name(const char* name) {
  const std::string_view text = name;
  return (text.starts_with("gl") || text.starts_with("egl")) && gl::find_command(text) != nullptr;
}

// RTLD_DEFAULT means the libraries that the caller can see, which for a plugin include those that it links.
void* find_for_caller(const void* caller, const char* name) {
  Dl_info place{};
  const bool is_known = ::dladdr(caller, &place) != 0 && place.dli_fname != nullptr;
  void* library = is_known ? real_dlopen()(place.dli_fname, RTLD_LAZY | RTLD_NOLOAD) : nullptr;
  if (library == nullptr) return nullptr;
  void* found = real_dlsym()(library, name);
  ::dlclose(library);
  return found;
}

// A library such as libEGL.so.1 may be an empty shell round the driver's own, whatever that is called.
bool is_gl_handle(void* handle) {
  const link_map* library = nullptr;
  return handle != RTLD_DEFAULT && ::dlinfo(handle, RTLD_DI_LINKMAP, &library) == 0 &&
         is_gl_library(library->l_name);
}

[[gnu::noinline]] void* find_gl_function(void* handle, const char* name, const void* caller) {
  void* wrapper = kWrappers[static_cast<std::size_t>(gl::find_command(name)->id)];
  void* found = real_dlsym()(handle, name);
  // Our own exports must not make it seem that a GL library is loaded.
  const bool is_ours = found == wrapper;
  if (is_ours) found = real_dlsym()(RTLD_NEXT, name);
  if (found == nullptr && handle == RTLD_DEFAULT) found = find_for_caller(caller, name);
  // The failure must be the last thing that dlerror has seen.
  if (found == nullptr || found == wrapper) return real_dlsym()(is_ours ? RTLD_NEXT : handle, name);
  Dl_info place{};
  // A lookup from inside a call is the driver's own.
  if (pen.state == Pen::State::kBusy || ::dladdr(found, &place) == 0) return found;
  const bool is_of_gl =
      (place.dli_fname != nullptr && is_gl_library(place.dli_fname)) || is_gl_handle(handle);
  return is_of_gl ? substitute(name, found) : found;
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
  if (handle != RTLD_NEXT && is_gl_name(name))
    return find_gl_function(handle, name, __builtin_return_address(0));
  return real_dlsym()(handle, name);
}
