// Translates a context's raster and per-fragment state for the pipeline.
#pragma once

#include "soft/context/context.h"

namespace glw::soft {

// Fills the target, and all of `raster` and `fragment` except broadcast_color and program_point_size, which
// depend on the program. Throws GL_INVALID_FRAMEBUFFER_OPERATION if the draw framebuffer is incomplete.
pipeline::RenderState render_state(Context& ctx);

// Sets the viewport, the depth range and the scissor box to those of that index, under glClipControl.
void describe_viewport(const Context& ctx, int index, pipeline::RasterState& raster);

// What the scissor test leaves of a framebuffer of that size.
Rect drawable_area(const Context& ctx, gl::Extent size);

// All zeros if it is empty.
Rect intersection(const Rect& a, const Rect& b);

// The clamps of glClampColor, with GL_FIXED_ONLY resolved.
bool clamps_vertex_color(const Context& ctx);
bool clamps_fragment_color(const Context& ctx);

// A colour of the state as glGet reports it, and as fixed function uses it: clamped if fragments are.
std::array<float, 4> clamped_like_fragments(const Context& ctx, std::array<float, 4> color);

}  // namespace glw::soft
