// Images of evidence, between their three forms: read from GL, held in a message, and stored in a trace.
#pragma once

#include <format/trace.proto.h>

#include "evidence/image_size.h"
#include "format/call.h"
#include "gl/context/pixel_state.h"

namespace glw::format {
class Cursor;
}

namespace glw::evidence {

pb::Image to_image(gl::Pixels pixels);
gl::Pixels to_pixels(pb::Image image);

format::ImageShape shape_of(const pb::Image& image);

// If each byte of the texels of `result` at (x, y) is a function of one byte of the texel of `source` there,
// records that in its derivation and keeps only the texels around that rectangle.
// Gives the memory that they took.
std::string derive(pb::Image& result, const pb::Image& source, std::uint32_t x, std::uint32_t y);

// Gives every image in the notes of the cursor's call its texels. Throws format::Error if they do not fit.
void load_texels(format::Cursor& cursor, pb::Notes& notes);

}  // namespace glw::evidence
