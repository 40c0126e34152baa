// A rectangle of pixels, from its bottom left corner.
#pragma once

#include <glad/gl.h>

#include <algorithm>
#include <cstdint>

namespace glw::gl {

struct Rect {
  GLint x = 0;
  GLint y = 0;
  GLsizei width = 0;
  GLsizei height = 0;

  [[nodiscard]] bool empty() const { return width <= 0 || height <= 0; }
  // Cannot overflow, whatever the two hold.
  [[nodiscard]] Rect clipped_to(const Rect& bounds) const;
  bool operator==(const Rect&) const = default;
};

inline Rect Rect::clipped_to(const Rect& bounds) const {
  const GLint left = std::max(x, bounds.x);
  const GLint bottom = std::max(y, bounds.y);
  const std::int64_t right = std::min(std::int64_t{x} + width, std::int64_t{bounds.x} + bounds.width);
  const std::int64_t top = std::min(std::int64_t{y} + height, std::int64_t{bounds.y} + bounds.height);
  if (right <= left || top <= bottom) return {};
  return {left, bottom, static_cast<GLsizei>(right - left), static_cast<GLsizei>(top - bottom)};
}

}  // namespace glw::gl
