// Image units: the levels of textures that shaders load from and store to.
#pragma once

#include "soft/context/context.h"

namespace glw::soft {

// Settles the memory. It has none if what is bound is not valid (OpenGL 4.6, section 8.26).
pipeline::StorageImage storage_image(const ImageUnit& unit);

}  // namespace glw::soft
