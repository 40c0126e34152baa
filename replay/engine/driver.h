// A driver, in the process where it runs: contexts, surfaces and functions, through EGL with no display.
// The software core speaks EGL too, so there is one code path for all.
#pragma once

#include <replay/worker/worker.proto.h>

#include "gl/context/context.h"
#include "replay/engine/egl_display.h"

namespace glw::gl {
struct DrawQuestion;
struct Examination;
struct WatchedPixel;
}  // namespace glw::gl

namespace glw::replay {

// The entry points of soft/entry.h.
struct CoreEntries {
  void* (*get_proc_address)(const char*) = nullptr;
  const char* (*missing_feature)() = nullptr;
  const char* (*hang)() = nullptr;
  void (*watch)(gl::WatchedPixel*) = nullptr;
  void (*examine)(gl::Examination*) = nullptr;
  void (*keep_lines)() = nullptr;
  void (*ask)(gl::DrawQuestion*) = nullptr;
  unsigned (*pending_error)() = nullptr;
  void (*fill_external)(unsigned, unsigned) = nullptr;
};

class Driver : public EglDisplay {
 public:
  // Loads libEGL, or the software core at this path. Throws CannotRun.
  static std::unique_ptr<Driver> load(const std::string& core_library, const DeviceWish& wish);
  // With no `core`, `get_proc_address` must be libEGL's.
  explicit Driver(GetProcAddress get_proc_address, CoreEntries core = {}, const DeviceWish& wish = {});

  [[nodiscard]] bool is_core() const { return core_.get_proc_address != nullptr; }
  [[nodiscard]] const CoreEntries& core() const { return core_; }
  // Every entry can be called: what the driver lacks does nothing.
  [[nodiscard]] const gl::Functions& functions() const { return functions_; }
  // Null if the driver has no such entry point. libEGL has one for every name.
  [[nodiscard]] void* function(const gl::Command& command) const { return get_proc_address_(command.name); }

 private:
  GetProcAddress get_proc_address_;
  CoreEntries core_;
  gl::Functions functions_{};
};

}  // namespace glw::replay
