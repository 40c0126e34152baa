// What a copy that breaks no rule does: which pixels it reads, and the texels that they become.
// Source row i goes to row yoffset + i, which in a 1D array texture is a layer.
#pragma once

#include "gl/copy/description.h"
#include "gl/pixels/transfer.h"

namespace glw::gl {

struct SourceRect {
  GLint x = 0;
  GLint y = 0;
  GLsizei width = 0;
  GLsizei height = 0;
};

// The part of the source rectangle that lies in the framebuffer. The rest gives undefined texels.
SourceRect readable_part(const Copy& copy);

// Turns pixels that decode_row gave for `source` into what it would give for the texture, if that had
// unlimited precision. Outside compatibility contexts, pass a default PixelTransfer.
// Neither side's sRGB encoding plays a part.
void apply_copy(const Layout& source, const Format& destination, const PixelTransfer& transfer,
                const PixelMaps& maps, std::span<Texel> texels);

// How far a stored component may lie from the `exact` one of apply_copy, when the driver keeps `bits` of it:
// either of the two nearest values is allowed (OpenGL 4.6, section 2.3.5.2). 0 for integers and stencil.
// The components of GL_RGB9_E5 share a scale, so for that format pass the largest of them as `exact`.
double copy_tolerance(const Format& destination, int component, int bits, double exact);

}  // namespace glw::gl
