// A GLFW window that shows the frames of a replay. The driver renders them as it does headless, in its own
// process, so a window changes no result and works with every driver. Main thread only.
#pragma once

#include <replay/worker/worker.proto.h>

#include <memory>

#include "gl/context/context.h"

struct GLFWwindow;

namespace glw::inspector {

class Window {
 public:
  // Throws replay::UsageError if there is no display.
  explicit Window(std::string title);
  ~Window();
  Window(const Window&) = delete;
  Window& operator=(const Window&) = delete;

  // `picture` is RGBA8. Once the user has closed the window, this does nothing.
  void show(const pb::Picture& picture);

 private:
  std::string title_;
  GLFWwindow* window_ = nullptr;
  std::unique_ptr<gl::Functions> gl_ = std::make_unique<gl::Functions>();
  std::array<std::uint32_t, 2> size_{};
};

}  // namespace glw::inspector
