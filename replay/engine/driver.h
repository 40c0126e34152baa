// A driver, in the process where it runs: contexts, surfaces and functions, through EGL with no display.
// The software core speaks EGL too, so there is one code path for all.
#pragma once

#include <replay/worker/worker.proto.h>

#include <stdexcept>

#include "gl/context/context.h"

namespace glw::replay {

// This driver cannot run this trace. The message names what it lacks.
class CannotRun : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// The entry points of soft/entry.h.
struct CoreEntries {
  void* (*get_proc_address)(const char*) = nullptr;
  const char* (*missing_feature)() = nullptr;
  const char* (*hang)() = nullptr;
};

class Driver {
 public:
  using Handle = void*;

  // Loads libEGL, or the software core at this path. Throws CannotRun.
  static std::unique_ptr<Driver> load(const std::string& core_library);
  // With no `core`, `get_proc_address` must be libEGL's.
  explicit Driver(void* (*get_proc_address)(const char*), CoreEntries core = {});
  ~Driver();

  [[nodiscard]] bool is_core() const { return core_.get_proc_address != nullptr; }
  [[nodiscard]] const CoreEntries& core() const { return core_; }
  // Every entry can be called: what the driver lacks does nothing.
  [[nodiscard]] const gl::Functions& functions() const { return functions_; }
  // Null if the driver has no such entry point. libEGL has one for every name.
  [[nodiscard]] void* function(const gl::Command& command) const { return get_proc_address_(command.name); }

  // Of this dialect, or else of the latest version that there is. Null if there is none of its kind.
  Handle create_context(gl::Dialect dialect, std::uint32_t flags, Handle share, const pb::Config& config);
  void destroy_context(Handle context);

  // A pbuffer. `config` becomes that of the nearest one there is. Throws CannotRun.
  Handle create_surface(std::uint32_t width, std::uint32_t height, pb::Config& config);
  void destroy_surface(Handle surface);

  [[nodiscard]] bool make_current(Handle context, Handle draw, Handle read);

  // An EGLImage of a 2D texture; null on failure.
  Handle create_image(Handle context, GLuint texture);
  void destroy_image(Handle image);

 private:
  struct Egl;
  struct Offer {
    Handle handle;
    pb::Config config;
  };

  void open_display();
  void list_configs();
  [[nodiscard]] const Offer& nearest(const pb::Config& wanted) const;
  [[nodiscard]] bool has_extension(std::string_view name) const;

  void* (*get_proc_address_)(const char*);
  CoreEntries core_;
  std::unique_ptr<Egl> egl_;
  gl::Functions functions_{};
  Handle display_ = nullptr;
  std::vector<Offer> offers_;
};

}  // namespace glw::replay
