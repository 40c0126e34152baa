// The current matrices, and the unit that fixed-function texture commands act on.
#pragma once

#include "soft/context/context.h"

namespace glw::soft {

inline const Matrix& modelview_matrix(const Context& ctx) { return ctx.fixed.matrices.modelview.back(); }
inline const Matrix& projection_matrix(const Context& ctx) { return ctx.fixed.matrices.projection.back(); }

// The active texture unit; GL_INVALID_OPERATION if only shaders can use it.
inline GLuint active_fixed_unit(const Context& ctx) {
  require_operation(ctx.texture.active < kFixedTextureUnits);
  return ctx.texture.active;
}

}  // namespace glw::soft
