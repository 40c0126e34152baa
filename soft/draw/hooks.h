// What the rest of the core calls in the geometry side of the API: fixed/, vertex/, draw/ and program/.
#pragma once

#include <glad/gl.h>

#include <optional>

namespace glw::soft {

struct Buffer;
struct Context;
class Registry;
namespace pipeline {
struct PixelRectangle;
}

void register_geometry(Registry& registry);
void initialize_geometry(Context& ctx);

// Draws the vertices that immediate mode has held back. It raises no exception.
void flush_vertices(Context& ctx);

void unbind_buffer_from_arrays(Context& ctx, const Buffer& buffer);
// For glIsEnabled; nothing if `capability` names no vertex array.
std::optional<bool> client_state_enabled(Context& ctx, GLenum capability);
// Mesa takes the arrays in glEnable too. False if `capability` names none.
bool enable_client_state(Context& ctx, GLenum capability, bool enabled);
// For glGetPointerv.
const void* array_pointer(Context& ctx, GLenum name);
void on_color_material_enabled(Context& ctx);

// False while conditional rendering holds drawing back.
bool rendering_allowed(Context& ctx);

// Completes `rectangle` with the state, the fragment stage and the raster position's values, and draws it.
void draw_pixel_rectangle(Context& ctx, pipeline::PixelRectangle& rectangle);
// What a pixel command does in place of drawing, in the render modes GL_FEEDBACK and GL_SELECT.
void feed_back_pixels(Context& ctx, GLenum token);

}  // namespace glw::soft
