#include "soft/pipeline/advanced_blend.h"

#include <algorithm>
#include <cmath>

namespace glw::soft::pipeline {
namespace {

using Rgb = std::array<float, 3>;

float hard_light(float light, float base) {
  return light <= 0.5F ? 2 * light * base : 1 - 2 * (1 - light) * (1 - base);
}

float soft_light(float light, float base) {
  if (light <= 0.5F) return base - (1 - 2 * light) * base * (1 - base);
  return base +
         (2 * light - 1) * (base <= 0.25F ? base * ((16 * base - 12) * base + 3) : std::sqrt(base) - base);
}

float blend_channel(GLenum equation, float source, float destination) {
  switch (equation) {
    case GL_MULTIPLY: return source * destination;
    case GL_SCREEN: return source + destination - source * destination;
    case GL_OVERLAY: return hard_light(destination, source);
    case GL_DARKEN: return std::min(source, destination);
    case GL_LIGHTEN: return std::max(source, destination);
    case GL_COLORDODGE:
      if (destination <= 0) return 0;
      return source < 1 ? std::min(1.0F, destination / (1 - source)) : 1;
    case GL_COLORBURN:
      if (destination >= 1) return 1;
      return source > 0 ? 1 - std::min(1.0F, (1 - destination) / source) : 0;
    case GL_HARDLIGHT: return hard_light(source, destination);
    case GL_SOFTLIGHT: return soft_light(source, destination);
    case GL_DIFFERENCE: return std::abs(destination - source);
    default: return source + destination - 2 * source * destination;
  }
}

float luminosity(const Rgb& color) { return 0.30F * color[0] + 0.59F * color[1] + 0.11F * color[2]; }
float saturation(const Rgb& color) { return std::ranges::max(color) - std::ranges::min(color); }

// What no longer fits between 0 and 1 is drawn towards grey.
Rgb with_luminosity(Rgb color, float wanted) {
  const float shift = wanted - luminosity(color);
  for (float& channel : color) channel += shift;
  const auto [lowest, highest] = std::ranges::minmax(color);
  for (float& channel : color) {
    if (lowest < 0) channel = wanted + (channel - wanted) * wanted / (wanted - lowest);
    if (highest > 1) channel = wanted + (channel - wanted) * (1 - wanted) / (highest - wanted);
  }
  return color;
}

Rgb with_saturation(Rgb color, float wanted) {
  const float lowest = std::ranges::min(color);
  const float range = saturation(color);
  for (float& channel : color) channel = range > 0 ? (channel - lowest) * wanted / range : 0;
  return color;
}

Rgb blend_colors(GLenum equation, const Rgb& source, const Rgb& destination) {
  switch (equation) {
    case GL_HSL_HUE:
      return with_luminosity(with_saturation(source, saturation(destination)), luminosity(destination));
    case GL_HSL_SATURATION:
      return with_luminosity(with_saturation(destination, saturation(source)), luminosity(destination));
    case GL_HSL_COLOR: return with_luminosity(source, luminosity(destination));
    case GL_HSL_LUMINOSITY: return with_luminosity(destination, luminosity(source));
    default: break;
  }
  Rgb result;
  for (int i = 0; i < 3; ++i) result[i] = blend_channel(equation, source[i], destination[i]);
  return result;
}

Rgb without_alpha(const std::array<float, 4>& color) {
  return color[3] == 0 ? Rgb{} : Rgb{color[0] / color[3], color[1] / color[3], color[2] / color[3]};
}

}  // namespace

std::array<float, 4> blend_advanced(GLenum equation, const std::array<float, 4>& source,
                                    const std::array<float, 4>& destination) {
  const float both = source[3] * destination[3];
  const float source_alone = source[3] * (1 - destination[3]);
  const float destination_alone = destination[3] * (1 - source[3]);
  const Rgb top = without_alpha(source);
  const Rgb bottom = without_alpha(destination);
  const Rgb mixed = blend_colors(equation, top, bottom);
  std::array<float, 4> result = {0, 0, 0, both + source_alone + destination_alone};
  for (int i = 0; i < 3; ++i)
    result[i] = mixed[i] * both + top[i] * source_alone + bottom[i] * destination_alone;
  return result;
}

}  // namespace glw::soft::pipeline
