#include "inspector/window.h"

#define GLFW_INCLUDE_NONE
#include <GLFW/glfw3.h>
#include <fmt/core.h>

#include "replay/driver/selection.h"

namespace glw::inspector {

Window::Window(std::string title) : title_(std::move(title)) {
  if (glfwInit() != 0) {
    glfwWindowHint(GLFW_VISIBLE, GLFW_FALSE);
    window_ = glfwCreateWindow(1, 1, title_.c_str(), nullptr, nullptr);
  }
  if (window_ == nullptr) {
    const char* cause = nullptr;
    glfwGetError(&cause);
    const std::string message = fmt::format("cannot open a window ({}); replay without --window",
                                            cause != nullptr ? cause : "no display");
    glfwTerminate();
    throw replay::UsageError(message);
  }
  glfwMakeContextCurrent(window_);
  glfwSwapInterval(1);
  gl::load_functions(*gl_,
                     [](const char* name) { return reinterpret_cast<void*>(glfwGetProcAddress(name)); });
}

Window::~Window() { glfwTerminate(); }

void Window::show(const pb::Picture& picture) {
  glfwPollEvents();
  if (glfwWindowShouldClose(window_) != 0) return glfwHideWindow(window_);
  const pb::Image& image = *picture.image;
  const auto width = static_cast<int>(image.width);
  const auto height = static_cast<int>(image.height);
  if (size_ != std::array{image.width, image.height}) {
    size_ = {image.width, image.height};
    glfwSetWindowSize(window_, width, height);
    glfwShowWindow(window_);
  }
  glfwSetWindowTitle(window_, fmt::format("{}: frame {}", title_, picture.frame).c_str());
  int room_x = 0;
  int room_y = 0;
  glfwGetFramebufferSize(window_, &room_x, &room_y);
  gl_->Viewport(0, 0, room_x, room_y);
  gl_->Clear(GL_COLOR_BUFFER_BIT);
  gl_->WindowPos2i(0, 0);
  const float zoom = std::min(static_cast<float>(room_x) / static_cast<float>(width),
                              static_cast<float>(room_y) / static_cast<float>(height));
  gl_->PixelZoom(zoom, zoom);
  gl_->DrawPixels(width, height, GL_RGBA, GL_UNSIGNED_BYTE, image.texels.data());
  glfwSwapBuffers(window_);
}

}  // namespace glw::inspector
