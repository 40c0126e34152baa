// The program's contexts and surfaces, by their handles. Any thread may use it.
#pragma once

#include <mutex>

#include "capture/context.h"

namespace glw::capture {

class Registry {
 public:
  static Registry& instance();

  // Held across a call whose order among threads matters. It gives up after a while, as the thread that has
  // it may be waiting, inside the driver, for a lock of the program's.
  std::unique_lock<std::timed_mutex> keep_order();

  // `share` is the handle of a context to share objects with, or null.
  std::shared_ptr<Context> add_context(WindowSystem& system, void* display, void* handle, void* share);
  std::shared_ptr<Surface> add_surface(WindowSystem& system, void* display, std::uintptr_t handle,
                                       pb::Surface::Kind kind);

  // Null if the handle is unknown.
  [[nodiscard]] std::shared_ptr<Context> find_context(void* handle) const;
  [[nodiscard]] std::shared_ptr<Surface> find_surface(std::uintptr_t handle) const;

  // What is still current ends only when it is released.
  void destroy_context(void* handle, pb::Notes& notes);
  void destroy_surface(std::uintptr_t handle, pb::Notes& notes);
  void destroy_all_of(void* display, pb::Notes& notes);
  void release(Context& context, pb::Notes& notes);

  // In a forked child, whose trace starts afresh.
  void forget_what_was_recorded();

 private:
  struct Locks {
    std::timed_mutex order;
    std::recursive_mutex members;
  };
  Locks* locks_ = new Locks;
  std::map<void*, std::shared_ptr<Context>> contexts_;
  std::map<std::uintptr_t, std::shared_ptr<Surface>> surfaces_;
  std::uint32_t context_count_ = 0;
  std::uint32_t surface_count_ = 0;
};

}  // namespace glw::capture
