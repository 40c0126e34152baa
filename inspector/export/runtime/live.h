// What the files of the runtime share: the driver, and its contexts and surfaces.
#pragma once

#include <glad/gl.h>

#include <set>

#include "replay/engine/surface.h"
#include "runtime.h"

// Any GL function, such as GL(Clear)(mask). Not all of them are exported by libOpenGL.
#define GL(name)                                                    \
  reinterpret_cast<decltype(&::gl##name)>([] {                      \
    static void* const gl_function = find_function("gl" #name, {}); \
    return gl_function;                                             \
  }())

struct LiveContext {
  Context recorded{};
  glw::replay::EglDisplay::Handle handle = nullptr;
  glw::gl::Dialect dialect;  // as this driver gave it
  std::set<std::string> extensions;
  glw::replay::Surface* draw = nullptr;
  glw::replay::Surface* read = nullptr;
  bool reads_front = false;
  GLenum program_error = GL_NO_ERROR;  // see OwnErrors

  [[nodiscard]] bool has(int desktop_version, int es_version, const char* extension) const {
    return dialect.at_least(desktop_version, es_version) || extensions.contains(extension);
  }
  [[nodiscard]] bool is_legacy() const { return dialect.api == glw::gl::Api::kCompatibility; }
};

// contexts.cpp
glw::replay::EglDisplay& display();
// The one that is current, be it the program's or ours.
LiveContext& current();
glw::replay::Surface* find_window(unsigned id);
// Makes the current context current again, with the pbuffers that it should have now.
void restore();
// Runs `work` in a context of our own, which shares the current one's objects and has none of its state.
void in_shared_context(const std::function<void()>& work);
// The same in one that shares nothing, on these pbuffers.
void on_pbuffers(void* draw, void* read, const std::function<void()>& work);
GLint integer(GLenum name);

// outcome.cpp
const glw::pb::Driver& recording_driver();
const glw::pb::Driver& running_driver();
// Called when the first context is current.
void meet_driver();
bool is_recording_renderer();
// Counts a check. `fault` is empty if it has passed.
void report(long call, const std::string& fault);
void report_unchecked(long call, const std::string& what);
// Clears the error flag, and gives the first error.
GLenum take_error();

// While it lives, errors are ours. Any that the program had raised waits for its next check.
class OwnErrors {
 public:
  OwnErrors();
  ~OwnErrors() { take_error(); }
};

// memory.cpp: empty if the buffer cannot be read there.
std::string read_pack_buffer(std::size_t at, std::size_t size);

// reading.cpp: each fills in the texels and the bits of an observation, and is false if it cannot.
bool read_framebuffer(glw::pb::Observation& seen);
// Also false, with `absent` set, if the texture has no such level or a smaller one.
bool read_texture(const TextureImage& image, glw::pb::Observation& seen, bool& absent);
// Of the storage behind the read framebuffer, or behind a texture's level. Empty if they are not known.
std::vector<std::uint32_t> framebuffer_bits(GLenum format);
std::vector<std::uint32_t> texture_bits(const TextureImage& image, GLenum format);
GLint texture_height(const TextureImage& image);
bool is_read_from(GLuint texture);

// comparison.cpp
struct Comparison {
  const Texels& expected;
  bool of_window = false;
  // If set, these texels may differ only by rounding, on any renderer.
  std::optional<Area> copied;
};
// An observation of the size and format of `expected`, with no texels.
glw::pb::Observation plan_of(const Texels& expected);
// How `actual` is wrong, by the very rules of glwitness replay; empty if it counts as the same.
std::string fault_of(const glw::pb::Observation& actual, const Comparison& comparison);
