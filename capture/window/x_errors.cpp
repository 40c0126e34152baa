#include "capture/window/x_errors.h"

#include <mutex>
#include <utility>

#include "capture/loader/real_functions.h"

namespace glw::capture {
namespace {

using Handler = int (*)(void* display, void* error);

// Xlib has one handler for the whole process, so there is one trap at a time.
std::mutex one_trap;
std::atomic<Handler> programs_handler{nullptr};
thread_local void* trapped_display = nullptr;
thread_local bool has_failed = false;

template <typename Function>
Function* xlib(const char* name) {
  return library_function<Function>("libX11.so.6", name);
}

void wait_for_server(void* display) { xlib<int(void*, int)>("XSync")(display, 0); }

int on_error(void* display, void* error) {
  const Handler other = programs_handler;
  if (display != trapped_display) return other != nullptr ? other(display, error) : 0;
  has_failed = true;
  return 0;
}

}  // namespace

// The display's lock keeps the program's other threads from reading our errors.
XErrorTrap::XErrorTrap(void* display) : display_(display) {
  xlib<void(void*)>("XLockDisplay")(display);
  wait_for_server(display);
  one_trap.lock();
  trapped_display = display;
  has_failed = false;
  programs_handler = xlib<Handler(Handler)>("XSetErrorHandler")(on_error);
}

XErrorTrap::~XErrorTrap() {
  wait_for_server(display_);
  xlib<Handler(Handler)>("XSetErrorHandler")(programs_handler);
  trapped_display = nullptr;
  one_trap.unlock();
  xlib<void(void*)>("XUnlockDisplay")(display_);
}

bool XErrorTrap::take_failure() {
  wait_for_server(display_);
  return std::exchange(has_failed, false);
}

}  // namespace glw::capture
