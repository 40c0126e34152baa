// An EGL vendor around Mesa's that has no bugs, but does what OpenGL allows and Mesa does not: the tests'
// stand-in for the drivers of real GPUs. Each file replaces the functions of one topic.
#pragma once

#define GL_GLEXT_PROTOTYPES
#define EGL_EGLEXT_PROTOTYPES
#define EGL_NO_PLATFORM_SPECIFIC_TYPES
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/gl.h>

#include <span>
#include <string>

void* mesa_function(const char* name);
#define MESA(name) reinterpret_cast<decltype(&(name))>(mesa_function(#name))

bool replace(const char* name, void* function);
// REPLACE(void, glClear, GLbitfield mask) { ... }
#define REPLACE(result, name, ...)                                                            \
  static result strict_##name(__VA_ARGS__);                                                   \
  static const bool replaced_##name = replace(#name, reinterpret_cast<void*>(strict_##name)); \
  static result strict_##name(__VA_ARGS__)

// Writes a line that starts with "strict driver:" to standard error. The tests look for it.
void complain(const std::string& text);

// Of the current context.
struct Dialect {
  std::string api;  // "compatibility", "core", "es1" or "es"
  int version;      // major * 10 + minor
};
Dialect current_dialect();
bool has_extension(const std::string& name);
std::span<const char* const> added_extensions();
GLint integer(GLenum name);

// Whether the current read surface is an X window that is not on the screen.
bool reads_hidden_window();
