// A window, as replay and exported programs have it: a pbuffer of its size. A pbuffer has one colour buffer,
// so where the trace uses both of a window's, a second pbuffer holds the one that is not being drawn to.
#pragma once

#include <functional>
#include <span>

#include "replay/engine/accumulation.h"
#include "replay/engine/egl_display.h"

namespace glw::replay {

struct Surface {
  using Handle = EglDisplay::Handle;
  // Copies these buffers from one pbuffer to another of the same size.
  using CopyBuffers = std::function<void(Handle from, Handle to, GLbitfield buffers)>;

  explicit Surface(EglDisplay& owner) : display(owner) {}
  ~Surface() { release(); }
  Surface(const Surface&) = delete;
  Surface& operator=(const Surface&) = delete;

  // Takes on these facts. True if that has made new pbuffers, whose contents are undefined.
  bool update(const pb::Surface& facts, bool uses_front_buffer);
  // What the pbuffer lacks of the window's configuration, or has over it; empty if they match but for sRGB.
  [[nodiscard]] std::string mismatch() const;
  // Most desktop windows are able to encode sRGB, and that matters only to a program that turns it on.
  [[nodiscard]] bool lacks_srgb() const { return recorded.config->srgb && !actual.config->srgb; }
  [[nodiscard]] gl::Rect whole() const;

  // Puts the colours that are to be drawn to in `main`. The context must then be made current again.
  void select(const pb::WindowBuffers& buffers, const CopyBuffers& copy);
  // Shows the back buffer. It keeps its contents, which serves every buffer age that a program may have been
  // told.
  void swap(const CopyBuffers& copy) const;
  // The pbuffer with the colours of the back buffer, or of the front one.
  [[nodiscard]] Handle holder_of(bool back) const;

  EglDisplay& display;
  pb::Surface recorded;
  pb::Surface actual;
  Handle main = nullptr;
  Handle other = nullptr;
  bool main_is_front = false;
  AccumulationBuffer accumulation;

 private:
  void release();
  void exchange_colors(const CopyBuffers& copy);

  Handle spare_ = nullptr;     // for exchanging the two
  bool drawing_both_ = false;  // `other` is to get what `main` holds
};

// Whether an argument of glDrawBuffer or glReadBuffer, or one in the list of glDrawBuffers, names colours
// that a window of this configuration has. Any other must reach the driver as it is, and may be an error.
bool names_window_colors(GLenum buffer, const pb::Config& window, bool in_list);

// Changes the list of glDrawBuffers so that it names `own`, the pbuffer's one colour buffer.
void translate_buffer_list(std::span<GLenum> buffers, const pb::Config& window, GLenum own);

}  // namespace glw::replay
