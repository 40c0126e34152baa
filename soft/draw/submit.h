// The one way from the API to the pipeline, for arrays, immediate mode and raster positions alike.
#pragma once

#include "soft/context/context.h"
#include "soft/pipeline/draw.h"

namespace glw::soft {

// Fails unless `mode` can be drawn with the current framebuffer, program and transform feedback.
void validate_draw(Context& ctx, GLenum mode);
void validate_mode(const Context& ctx, GLenum mode);

// GL_POINTS, GL_LINES or GL_TRIANGLES.
GLenum base_primitive(GLenum mode);

// `draw` says which vertices to take from the enabled arrays; the rest of it is filled in here.
void draw_from_arrays(Context& ctx, pipeline::Draw& draw);

void draw_batch(Context& ctx, const ImmediateBatch& batch);

// Runs the vertex stage on one point with the current attributes.
void process_point(Context& ctx, const Vec4& position, pipeline::PrimitiveSink& sink);

// The index at `position` in the draw's indices, which hold it.
std::uint32_t read_index(const pipeline::Draw& draw, std::size_t position);
int index_bytes(GLenum type);

}  // namespace glw::soft
