// Makes the smaller levels of a texture from its base level.
#pragma once

#include "soft/texture/texture.h"

namespace glw::soft {

// Does nothing if the face's base level is empty, or of a format that cannot be filtered.
void generate_mipmaps(Context& ctx, Texture& texture, int face);

}  // namespace glw::soft
