// ASTC with a low dynamic range, which Arm's astcenc library decodes.
#pragma once

#include "soft/texture/image.h"

namespace glw::soft {

// Each block that `box` touches.
void decompress_astc(const Image& image, const Box& box);

}  // namespace glw::soft
