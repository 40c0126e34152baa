#include "soft/pixels/filter.h"

#include <algorithm>

namespace glw::soft {

Tap linear_tap(double position, int size) {
  const double from_first_centre = std::clamp(position - 0.5, 0.0, size - 1.0);
  const int low = static_cast<int>(from_first_centre);
  return {low, std::min(low + 1, size - 1), from_first_centre - low};
}

void add_filtered(std::span<const gl::Texel> line, std::span<const Tap> taps, double weight,
                  std::span<gl::Texel> sums) {
  for (std::size_t i = 0; i < taps.size(); ++i) {
    const Tap tap = taps[i];
    for (int component = 0; component < 4; ++component) {
      const double low = line[tap.low][component];
      // An infinite neighbour with no weight must not make a NaN.
      const double sample =
          tap.weight == 0 ? low : low * (1 - tap.weight) + line[tap.high][component] * tap.weight;
      sums[i][component] += sample * weight;
    }
  }
}

void decode_srgb(std::span<gl::Texel> texels) {
  for (gl::Texel& texel : texels)
    std::transform(texel.begin(), texel.end() - 1, texel.begin(), gl::srgb_to_linear);
}

void encode_srgb(std::span<gl::Texel> texels) {
  for (gl::Texel& texel : texels)
    std::transform(texel.begin(), texel.end() - 1, texel.begin(), gl::linear_to_srgb);
}

}  // namespace glw::soft
