// How many bytes an image of evidence takes.
#pragma once

#include <format/trace.proto.h>

namespace glw::evidence {

// 1 for plain bytes; 0 if the format and type are no valid pair.
std::size_t texel_bytes(const pb::Image& image);
// In bytes, whatever it holds now.
std::uint64_t size_when_whole(const pb::Image& image);
// Whether it holds exactly the texels that its size calls for.
bool has_texels(const pb::Image& image);

}  // namespace glw::evidence
