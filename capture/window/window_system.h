// What capture needs to ask of GLX or of EGL. None of it is recorded.
#pragma once

#include "capture/context.h"

namespace glw::capture {

class WindowSystem {
 public:
  struct Current {
    void* display = nullptr;
    void* context = nullptr;
    std::uintptr_t draw = 0;
    std::uintptr_t read = 0;
  };

  virtual ~WindowSystem() = default;

  // The driver's own functions.
  virtual const gl::Functions& functions() = 0;
  // On this thread.
  virtual Current current() = 0;
  // Nothing if the surface is gone.
  virtual std::optional<std::array<std::uint32_t, 2>> size_of(const Surface& surface) = 0;
  // Grows with each request that this process sends to the surface's server; 0 if that is not known.
  virtual std::uint64_t requests_sent(const Surface& /*surface*/) { return 0; }
  // Fills in what the call that made a surface says of it.
  virtual void describe_new_surface(Surface& surface, const gl::Arguments& call) = 0;
  // Adds what GL cannot tell about the current draw surface.
  virtual void complete_config(const Surface& surface, pb::Config& config) = 0;

  // A context that shares with `context` and needs no surface; null if there can be none.
  virtual void* create_private_context(const Context& context, bool desktop) = 0;
  virtual void destroy_private_context(const Context& context, void* handle) = 0;
  // Makes `handle` current with no surface, or, if that is null, `context` with its own surfaces.
  virtual bool switch_to(const Context& context, void* handle) = 0;
};

WindowSystem& glx();
WindowSystem& egl();

// True if the size has changed.
bool update_size(Surface& surface);

// Whether the driver may give garbage for the current read surface, because the window is not all on the
// screen.
bool reads_undefined_pixels(const Context& context);

// `context` must outlive it.
std::unique_ptr<gl::Sidecar> make_sidecar(Context& context);

}  // namespace glw::capture
