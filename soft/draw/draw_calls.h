// The most general draw call, of which all commands that draw from arrays are cases.
#pragma once

#include <optional>
#include <span>

#include "soft/context/context.h"

namespace glw::soft {

// Without indices, `first` is the first vertex; with them, the base vertex.
struct DrawCall {
  GLenum mode;
  GLsizei count;
  GLint first = 0;
  std::optional<GLenum> index_type;
  const void* indices = nullptr;
  GLsizei instances = 1;
  GLuint base_instance = 0;
  GLuint draw_id = 0;
};

// Draws none unless all are valid.
void draw_now(Context& ctx, std::span<const DrawCall> calls);

}  // namespace glw::soft
