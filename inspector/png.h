// PNG pictures, the way up that a window shows them.
#pragma once

#include <format/trace.proto.h>

namespace glw::inspector {

// `image` must have texels. Components are clamped to [0, 1] and rounded to 8 bits.
std::string encode_png(const pb::Image& image, bool with_alpha);

// Makes the folders that it needs. Throws format::Error.
void write_file(const std::string& path, std::string_view bytes);

}  // namespace glw::inspector
