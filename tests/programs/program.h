// Small GL programs, all in one executable: gl-programs NAME. Each checks its own pixels, and each that is
// declared with TEST_PROGRAM is run directly, under capture, and on every replay driver.
#pragma once

#define GL_GLEXT_PROTOTYPES
#define EGL_EGLEXT_PROTOTYPES

#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/gl.h>

#include <array>
#include <cstdint>
#include <vector>

// `traits` is a list of words: "x11" if it needs a display; "gl4" if softpipe may be
// unable to run it; "optional" if some versions of Mesa or of the X server lack what it needs; "unrestorable"
// if it has state that a snapshot lacks; "special" if only its own tests run it.
bool register_program(const char* name, const char* traits, void (*body)());
#define TEST_PROGRAM(name, traits)                                                       \
  static void program_##name();                                                          \
  static const bool registered_##name = register_program(#name, traits, program_##name); \
  static void program_##name()

// What follows the name on the command line; empty past the last.
const char* argument(int index);

// Ends the program with status 1 unless it holds.
void check(bool holds, const char* what, const char* file, int line);
#define CHECK(condition) check(condition, #condition, __FILE__, __LINE__)

// Ends it with status 77, for a program with the trait "optional", unless the system has what it needs.
void require(bool is_there, const char* what);

#define EXTENSION(type, name) reinterpret_cast<type>(eglGetProcAddress(#name))

inline constexpr int kSide = 64;  // of every surface, at first

using Color = std::array<GLubyte, 4>;
inline constexpr Color kBlack{0, 0, 0, 255};
inline constexpr Color kRed{255, 0, 0, 255};
inline constexpr Color kGreen{0, 255, 0, 255};
inline constexpr Color kBlue{0, 0, 255, 255};
inline constexpr Color kYellow{255, 255, 0, 255};

enum class Api { kCompatibility, kCore, kEs1, kEs2, kEs3 };

// The surfaceless platform, or where the driver has none, its first device or the one that TEST_DEVICE
// counts.
EGLDisplay headless_display();

// A current context on a pbuffer, with no display.
struct Headless {
  explicit Headless(Api api = Api::kCompatibility, EGLContext share = EGL_NO_CONTEXT);
  void make_current() const;
  void swap() const { eglSwapBuffers(display, surface); }

  EGLDisplay display;
  EGLSurface surface;
  EGLContext context;
};

EGLContext create_context(EGLDisplay display, EGLConfig config, Api api, EGLContext share);

void clear(Color color);
void clear_rectangle(Color color, int x, int y, int width, int height);
Color pixel(int x, int y);
// Checks red, green and blue.
#define CHECK_PIXEL(x, y, color) CHECK(same_color(pixel(x, y), color))
bool same_color(Color a, Color b);

// Bound, with nearest filtering. All of it is `color`.
GLuint solid_texture(GLenum target, Color color, int side = kSide, int layers = 1);
GLuint make_buffer(GLenum target, const void* data, GLsizeiptr size);
// Bound, with the texture as its colour buffer.
GLuint framebuffer_on(GLuint texture);
// Linked and in use. The first attribute must be called `position`.
GLuint use_shaders(const char* vertex, const char* fragment);

// Two triangles, as a strip, that cover the viewport.
inline constexpr std::array<GLfloat, 8> kQuad{-1, -1, 1, -1, -1, 1, 1, 1};
// Covers the viewport with the bound 2D texture, through fixed function.
void draw_texture();
// The same through shaders, in ES.
void draw_texture_es();
