#include "replay/engine/accumulation.h"

#include <cmath>

#include "gl/pixels/convert.h"

namespace glw::replay {
namespace {

constexpr float kOne = 32767;

std::int16_t to_stored(float value) {
  return std::isnan(value) ? std::int16_t{0} : static_cast<std::int16_t>(std::clamp(value, -kOne, kOne));
}

}  // namespace

bool accumulates_linear(const pb::Config& window, std::string_view driver_version) {
  return window.srgb && driver_version.find("Mesa") != std::string_view::npos;
}

// Calls visit(stored, index) for each component in `rect`, where `index` counts them.
template <typename Visit>
void AccumulationBuffer::for_each_component(gl::Rect rect, Visit visit) {
  const std::size_t row = 4 * width_;
  components_.resize(row * height_);
  std::size_t index = 0;
  for (GLint y = rect.y; y < rect.y + rect.height; ++y) {
    for (GLint x = 4 * rect.x; x < 4 * (rect.x + rect.width); ++x) visit(components_[row * y + x], index++);
  }
}

void AccumulationBuffer::clear(gl::Rect rect, const std::array<float, 4>& color) {
  for_each_component(
      rect, [&](std::int16_t& stored, std::size_t index) { stored = to_stored(color[index % 4] * kOne); });
}

void AccumulationBuffer::adjust(gl::Rect rect, GLenum operation, float value) {
  const float bias = to_stored(value * kOne);
  for_each_component(rect, [&](std::int16_t& stored, std::size_t /*index*/) {
    const auto before = static_cast<float>(stored);
    stored = to_stored(operation == GL_MULT ? before * value : before + bias);
  });
}

void AccumulationBuffer::take(gl::Rect rect, GLenum operation, float value, const float* colors,
                              bool linear) {
  for_each_component(rect, [&](std::int16_t& stored, std::size_t index) {
    const bool decodes = linear && index % 4 != gl::kAlpha;
    const float color = decodes ? static_cast<float>(gl::srgb_to_linear(colors[index])) : colors[index];
    const int added = to_stored(color * (value * kOne));
    stored = to_stored(static_cast<float>(added + (operation == GL_ACCUM ? stored : 0)));
  });
}

std::vector<float> AccumulationBuffer::give(gl::Rect rect, float value, bool linear) {
  std::vector<float> colors(std::size_t{4} * rect.width * rect.height);
  const float scale = value / kOne;
  for_each_component(rect, [&](std::int16_t stored, std::size_t index) {
    colors[index] = std::clamp(static_cast<float>(stored) * scale, 0.0F, 1.0F);
    if (linear && index % 4 != gl::kAlpha)
      colors[index] = static_cast<float>(gl::linear_to_srgb(colors[index]));
  });
  return colors;
}

}  // namespace glw::replay
