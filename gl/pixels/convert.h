// Conversion between texels in memory and their values. Nothing here rounds differently on another machine.
#pragma once

#include <cstddef>
#include <span>

#include "gl/pixels/layout.h"

namespace glw::gl {

// The values of a texel, indexed by kRed...kAlpha, or by kDepth and kStencil. A double holds every float,
// 32-bit integer and 32-bit normalised value, so one type serves all formats.
using Texel = std::array<double, 4>;

// Gives what a shader would sample: luminance in red, green and blue, intensity in all four, 0 for an absent
// colour and 1 for an absent alpha. sRGB values stay encoded. `source` needs no alignment.
void decode_row(const Layout& layout, const void* source, std::span<Texel> texels);

// Rounds to nearest and clamps to what each field holds, except that stencil and colour indices wrap.
// Luminance and intensity take red. Padding becomes 0.
void encode_row(const Layout& layout, std::span<const Texel> texels, void* destination);

// Decodes and encodes `count` texels, with short cuts for equal layouts and for 8-bit components.
void convert_row(const Layout& from, const void* source, const Layout& to, void* destination,
                 std::size_t count);

// Whether each component is one unsigned normalised byte.
bool is_unorm8(const Layout& layout);

// One component. `raw` has the field's bits in its lowest places.
double decode_field(Field field, std::uint32_t raw);
std::uint32_t encode_field(Field field, double value);

// What decode_row would give after `texel` is stored, with unlimited precision, in a base format.
Texel keep_components(GLenum base, const Texel& texel);

// Reverses each element of `count` texels, for GL_PACK_SWAP_BYTES and GL_UNPACK_SWAP_BYTES.
void swap_bytes(const Layout& layout, void* texels, std::size_t count);

// sRGB images have 8 bits a component, so both functions round their sRGB side to a multiple of 1/255.
double srgb_to_linear(double encoded);
double linear_to_srgb(double linear);

}  // namespace glw::gl
