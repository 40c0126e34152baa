// OES_EGL_image_external. The core has no EGL images, so only replay can give such a texture texels.
#pragma once

#include "soft/context/context.h"

namespace glw::soft {

// Gives an external texture a copy of the first level of a 2D texture.
void copy_to_external_texture(Context& ctx, GLuint external, GLuint source);

}  // namespace glw::soft
