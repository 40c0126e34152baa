#include "gl/pixels/transfer.h"

#include <algorithm>
#include <cmath>

namespace glw::gl {
namespace {

// Index maps have a size that is a power of two, and the index wraps.
double look_up_index(const std::vector<float>& table, double index) {
  if (table.empty() || !(std::abs(index) < 0x1p62)) return 0;
  return table[static_cast<std::uint64_t>(static_cast<std::int64_t>(index)) % table.size()];
}

double look_up_color(const std::vector<float>& table, double value) {
  if (table.empty()) return 0;
  const double clamped = value > 0 ? std::min(value, 1.0) : 0;
  return table[static_cast<std::size_t>(std::nearbyint(clamped * static_cast<double>(table.size() - 1)))];
}

double shift_index(const PixelTransfer& transfer, double index) {
  return std::floor(std::ldexp(index, std::clamp(transfer.index_shift, -32, 32))) + transfer.index_offset;
}

Texel index_to_color(const PixelTransfer& transfer, const PixelMaps& maps, double index) {
  Texel color;
  for (int component = 0; component < 4; ++component) {
    color[component] = look_up_index(maps[GL_PIXEL_MAP_I_TO_R + component], shift_index(transfer, index));
  }
  return color;
}

void transfer_color(const PixelTransfer& transfer, const PixelMaps& maps, Texel& color) {
  for (int component = 0; component < 4; ++component) {
    double& value = color[component];
    value = value * transfer.scale[component] + transfer.bias[component];
    if (transfer.map_color) value = look_up_color(maps[GL_PIXEL_MAP_R_TO_R + component], value);
  }
}

void transfer_depth_stencil(const PixelTransfer& transfer, const PixelMaps& maps, Texel& texel) {
  texel[kDepth] = texel[kDepth] * transfer.depth_scale + transfer.depth_bias;
  texel[kStencil] = shift_index(transfer, texel[kStencil]);
  if (transfer.map_stencil) texel[kStencil] = look_up_index(maps[GL_PIXEL_MAP_S_TO_S], texel[kStencil]);
}

}  // namespace

bool transfer_applies(const PixelTransfer& transfer, const Layout& layout) {
  constexpr PixelTransfer kIdentity;
  if (layout.base == GL_COLOR_INDEX) return true;
  if (layout.is_color()) {
    const bool integer = std::any_of(layout.fields.begin(), layout.fields.end(),
                                     [](Field field) { return field.is_integer(); });
    return !integer &&
           (transfer.map_color || transfer.scale != kIdentity.scale || transfer.bias != kIdentity.bias);
  }
  return (layout.has_depth() && (transfer.depth_scale != 1 || transfer.depth_bias != 0)) ||
         (layout.has_stencil() &&
          (transfer.map_stencil || transfer.index_shift != 0 || transfer.index_offset != 0));
}

void transfer_row(const PixelTransfer& transfer, const PixelMaps& maps, const Layout& layout,
                  std::span<Texel> texels) {
  if (!transfer_applies(transfer, layout)) return;
  for (Texel& texel : texels) {
    if (layout.base == GL_COLOR_INDEX) {
      texel = index_to_color(transfer, maps, texel[kRed]);
    } else if (layout.is_color()) {
      transfer_color(transfer, maps, texel);
    } else {
      transfer_depth_stencil(transfer, maps, texel);
    }
  }
}

}  // namespace glw::gl
