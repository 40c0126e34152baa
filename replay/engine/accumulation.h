// The accumulation buffer that a window may have and a pbuffer lacks. It has signed 16-bit components, as
// most drivers' do. Colours come and go as rows of RGBA floats; rectangles must lie inside the buffer.
#pragma once

#include <format/trace.proto.h>

#include <array>

#include "gl/pixels/rect.h"

namespace glw::replay {

// Mesa accumulates linear values wherever the window is able to encode sRGB, be that enabled or not.
bool accumulates_linear(const pb::Config& window, std::string_view driver_version);

class AccumulationBuffer {
 public:
  AccumulationBuffer() = default;
  AccumulationBuffer(std::uint32_t width, std::uint32_t height) : width_(width), height_(height) {}

  void clear(gl::Rect rect, const std::array<float, 4>& color);
  // GL_MULT and GL_ADD.
  void adjust(gl::Rect rect, GLenum operation, float value);
  // GL_LOAD and GL_ACCUM.
  void take(gl::Rect rect, GLenum operation, float value, const float* colors, bool linear);
  // GL_RETURN.
  std::vector<float> give(gl::Rect rect, float value, bool linear);

 private:
  template <typename Visit>
  void for_each_component(gl::Rect rect, Visit visit);

  std::size_t width_ = 0;
  std::size_t height_ = 0;
  std::vector<std::int16_t> components_;  // empty until first used
};

}  // namespace glw::replay
