// Linear filtering of rows of texels, for mipmaps and scaled blits.
#pragma once

#include "gl/pixels/convert.h"

namespace glw::soft {

// Fewer are done before another thread would wake.
inline constexpr int kTexelsWorthSharing = 1 << 14;

// A sample between two texels. `weight` is that of the higher one.
struct Tap {
  int low = 0;
  int high = 0;
  double weight = 0;
};

// `position` is in texels, with their centres at the halves. The edges are clamped.
Tap linear_tap(double position, int size);

// Adds `weight` times the sample that each tap takes of `line` to the matching entry of `sums`.
void add_filtered(std::span<const gl::Texel> line, std::span<const Tap> taps, double weight,
                  std::span<gl::Texel> sums);

void decode_srgb(std::span<gl::Texel> texels);
void encode_srgb(std::span<gl::Texel> texels);

}  // namespace glw::soft
