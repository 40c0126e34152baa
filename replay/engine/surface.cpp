#include "replay/engine/surface.h"

#include <utility>

namespace glw::replay {
namespace {

// What a pbuffer can have of a configuration.
pb::Config storage_of(pb::Config config) {
  config.accumulation = 0;
  config.double_buffered = config.preserved = false;
  return config;
}

std::string describe(const pb::Config& config) {
  using std::to_string;
  std::string text = "RGBA " + to_string(config.red) + "-" + to_string(config.green) + "-" +
                     to_string(config.blue) + "-" + to_string(config.alpha);
  if (config.srgb) text += " sRGB";
  if (config.floating) text += " float";
  return text + ", depth " + to_string(config.depth) + ", stencil " + to_string(config.stencil) + ", " +
         to_string(config.samples) + " samples";
}

}  // namespace

void Surface::release() {
  for (Handle* pbuffer : {&main, &other, &spare_}) {
    if (*pbuffer != nullptr) display.destroy_surface(std::exchange(*pbuffer, nullptr));
  }
}

bool Surface::update(const pb::Surface& facts, bool uses_front_buffer) {
  const pb::Surface before = std::exchange(recorded, facts);
  if (!facts.config) recorded.config = kPlainConfig;
  if (main != nullptr && before.width == facts.width && before.height == facts.height &&
      storage_of(*before.config) == storage_of(*recorded.config)) {
    return false;
  }
  release();
  actual = recorded;
  accumulation = {actual.width, actual.height};
  main = display.create_surface(actual.width, actual.height, *actual.config);
  if (uses_front_buffer && recorded.config->double_buffered)
    other = display.create_surface(actual.width, actual.height, *actual.config);
  return true;
}

std::string Surface::mismatch() const {
  pb::Config wanted = storage_of(*recorded.config);
  wanted.srgb = actual.config->srgb;
  if (*actual.config == wanted) return "";
  return "the window had " + describe(*recorded.config) + "; the driver's nearest has " +
         describe(*actual.config);
}

gl::Rect Surface::whole() const {
  return {0, 0, static_cast<GLsizei>(actual.width), static_cast<GLsizei>(actual.height)};
}

void Surface::select(const pb::WindowBuffers& buffers, const CopyBuffers& copy) {
  if (other == nullptr) return;
  if (drawing_both_) copy(main, other, GL_COLOR_BUFFER_BIT);
  if ((buffers.draw_front && !buffers.draw_back) != main_is_front) exchange_colors(copy);
  drawing_both_ = buffers.draw_front && buffers.draw_back;
  if (buffers.read_front != main_is_front) copy(main, other, GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
}

// The depth and stencil buffers stay with `main`, as a window has one of each.
void Surface::exchange_colors(const CopyBuffers& copy) {
  if (spare_ == nullptr) {
    pb::Config config = *actual.config;
    spare_ = display.create_surface(actual.width, actual.height, config);
  }
  copy(main, spare_, GL_COLOR_BUFFER_BIT);
  copy(other, main, GL_COLOR_BUFFER_BIT);
  std::swap(other, spare_);
  main_is_front = !main_is_front;
}

void Surface::swap(const CopyBuffers& copy) const {
  if (other == nullptr) return;
  copy(main_is_front ? other : main, main_is_front ? main : other, GL_COLOR_BUFFER_BIT);
}

Surface::Handle Surface::holder_of(bool back) const {
  return other == nullptr || drawing_both_ || back != main_is_front ? main : other;
}

bool names_window_colors(GLenum buffer, const pb::Config& window, bool in_list) {
  if (buffer == GL_BACK || buffer == GL_BACK_LEFT) return window.double_buffered;
  if (buffer == GL_FRONT || buffer == GL_FRONT_AND_BACK || buffer == GL_LEFT) return !in_list;
  return buffer == GL_FRONT_LEFT;
}

void translate_buffer_list(std::span<GLenum> buffers, const pb::Config& window, GLenum own) {
  for (auto buffer = buffers.begin(); buffer != buffers.end(); ++buffer) {
    // GL_BACK is allowed only on its own.
    const bool invalid = *buffer == GL_BACK && buffers.size() > 1;
    if (invalid || *buffer == own || !names_window_colors(*buffer, window, true)) continue;
    // Both buffers of the window are one here, and a buffer may be named only once.
    const bool is_named = std::find(buffers.begin(), buffers.end(), own) != buffers.end();
    *buffer = is_named ? GL_NONE : own;
  }
}

}  // namespace glw::replay
