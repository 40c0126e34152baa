// The pixel transfer operations of compatibility contexts: scale, bias, shift and the pixel maps
// (OpenGL 4.6 compatibility, section 8.4.5).
#pragma once

#include <span>
#include <vector>

#include "gl/pixels/convert.h"

namespace glw::gl {

// The state of glPixelTransfer.
struct PixelTransfer {
  std::array<float, 4> scale{1, 1, 1, 1};
  std::array<float, 4> bias{};
  float depth_scale = 1;
  float depth_bias = 0;
  GLint index_shift = 0;
  GLint index_offset = 0;
  bool map_color = false;
  bool map_stencil = false;

  bool operator==(const PixelTransfer&) const = default;
};

// The tables of glPixelMap. An empty table stands for the initial one, a single 0.
struct PixelMaps {
  std::array<std::vector<float>, 10> tables;

  // `map` is one of GL_PIXEL_MAP_I_TO_I to GL_PIXEL_MAP_A_TO_A.
  std::vector<float>& operator[](GLenum map) { return tables[map - GL_PIXEL_MAP_I_TO_I]; }
  const std::vector<float>& operator[](GLenum map) const { return tables[map - GL_PIXEL_MAP_I_TO_I]; }
};

// Whether transfer_row can change texels that were decoded from `layout`. Integer colours never change.
bool transfer_applies(const PixelTransfer& transfer, const Layout& layout);

// Applies the operations for the kind of texel that `layout` holds. Colour indices become colours.
void transfer_row(const PixelTransfer& transfer, const PixelMaps& maps, const Layout& layout,
                  std::span<Texel> texels);

}  // namespace glw::gl
