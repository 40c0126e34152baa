// The contexts and pbuffers of a driver, through EGL with no window system. Replay and exported programs both
// use it, so they meet the same device, configurations and contexts.
#pragma once

#include <format/trace.proto.h>

#include <memory>
#include <stdexcept>

#include "gl/dialect.h"

namespace glw::replay {

// This driver cannot run this trace. The message names what it lacks.
class CannotRun : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Which of a machine's GPUs to use. With neither member set, the driver chooses.
struct DeviceWish {
  std::optional<std::uint32_t> index;  // in EGL's list of devices
  std::string renderer;                // preferred where there are several GPUs
};

// The index is the value of that environment variable, if it is set. Throws CannotRun if it is no number.
DeviceWish device_wish(const char* variable, std::string renderer);

// Drivers choose their workarounds by the name of the program, so this process takes the recorded one. It
// must come before the driver is loaded. The name is a stranger's text, so one that could be part of a path
// is not taken.
void take_program_name(const std::string& name);

inline constexpr pb::Config kPlainConfig{.red = 8, .green = 8, .blue = 8, .alpha = 8};

class EglDisplay {
 public:
  using Handle = void*;
  using GetProcAddress = void* (*)(const char*);

  // Throws CannotRun.
  EglDisplay(GetProcAddress get_proc_address, const DeviceWish& wish);
  ~EglDisplay();

  [[nodiscard]] std::uint32_t device_count() const { return device_count_; }

  // Of this dialect, or else of the latest version that there is. Null if there is none of its kind. `flags`
  // are as in GL_CONTEXT_FLAGS. Errors are always reported, since a trace cannot be trusted to have none.
  Handle create_context(gl::Dialect dialect, std::uint32_t flags, Handle share, const pb::Config& config);
  // For work of our own: desktop OpenGL, which can read and clear every format, or else ES.
  Handle create_own_context(Handle share);
  void destroy_context(Handle context);

  // A pbuffer. `config` becomes that of the nearest one there is. Throws CannotRun.
  Handle create_surface(std::uint32_t width, std::uint32_t height, pb::Config& config);
  void destroy_surface(Handle surface);

  [[nodiscard]] bool make_current(Handle context, Handle draw, Handle read);

  // An EGLImage of a 2D texture; null on failure.
  Handle create_image(Handle context, std::uint32_t texture);
  void destroy_image(Handle image);

 private:
  struct Egl;
  struct Offer {
    Handle handle;
    pb::Config config;
  };

  void open(const DeviceWish& wish);
  bool start(Handle display);
  bool start_on(Handle device);
  bool start_on_gpu_named(const std::vector<Handle>& devices, const std::string& wanted);
  std::string renderer();
  void list_configs();
  [[nodiscard]] const Offer& nearest(const pb::Config& wanted) const;
  [[nodiscard]] bool has_extension(std::string_view name) const;
  [[nodiscard]] bool device_has(Handle device, std::string_view extension) const;

  std::unique_ptr<Egl> egl_;
  Handle display_ = nullptr;
  std::uint32_t device_count_ = 0;
  std::vector<Offer> offers_;
};

}  // namespace glw::replay
