// Finds the driver's functions behind ours, however the program loaded its GL library. Any thread may call
// these.
#pragma once

#include "capture/wrapper.h"

namespace glw::capture {

// The C library's own.
using Dlsym = void* (*)(void*, const char*) noexcept;
using Dlopen = void* (*)(const char*, int) noexcept;
Dlsym real_dlsym() noexcept;
Dlopen real_dlopen() noexcept;

// Null, after one warning, if no GL library has it.
void* look_up(const gl::Command& command);

inline void* real_function(const gl::Command& command) {
  void* known = real_functions[static_cast<std::size_t>(command.id)].load(std::memory_order_relaxed);
  return known != nullptr ? known : look_up(command);
}

template <typename Pointer>
Pointer real(gl::CommandId id) {
  return reinterpret_cast<Pointer>(real_function(gl::command(id)));
}

// What the program should get when its lookup of `name` has found `found`: our wrapper, if there is one.
void* substitute(const char* name, void* found);

// libGL, libGLX, libOpenGL, libEGL, libGLESv*, and the vendor libraries behind them.
bool is_gl_library(std::string_view path);

// Loads the library if need be, without adding its symbols to the program's. Null if either is missing.
void* library_symbol(const char* library, const char* name);

template <typename Function>
Function* library_function(const char* library, const char* name) {
  return reinterpret_cast<Function*>(library_symbol(library, name));
}

}  // namespace glw::capture
