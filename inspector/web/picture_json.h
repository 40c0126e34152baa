// Images for the page, with their exact values. page/viewer/picture.js unpacks them.
#pragma once

#include "inspector/json.h"
#include "replay/compare/images.h"

namespace glw::inspector {

// Browsers make no larger canvas.
inline constexpr GLsizei kLargestSide = 16384;

gl::Rect bounds_of(const pb::Observation& observation);
Json rect_json(const gl::Rect& rect);

// The part of an image that lies within `part`, which is in the observation's coordinates.
// Null if that is nothing, or if the image has no texels. Colours are read back as RGBA; with a `base`
// format, only the components that it has are kept.
Json picture_json(const pb::Observation& observation, const gl::Rect& part, GLenum base = GL_NONE);
// As much as a browser can show.
Json picture_json(const pb::Observation& observation, GLenum base = GL_NONE);

// The same for a mask of that image. Null if no texel is set.
Json mask_json(const replay::TexelMask& mask, const pb::Observation& observation, const gl::Rect& part);

}  // namespace glw::inspector
