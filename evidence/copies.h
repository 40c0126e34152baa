// The facts of a copy: gathering them, and turning them into what the copy rules take.
#pragma once

#include <format/trace.proto.h>

#include "gl/context/framebuffers.h"

namespace glw::evidence {

// Only the function and its arguments, for a copy between glBegin and glEnd.
pb::Copy copy_call(const gl::Arguments& call);

// A copy into `texture`, with the state as it is now.
pb::Copy describe_copy(gl::Context& context, const gl::Arguments& call, gl::Texture texture);

// Nothing if the function is no copy, or the arguments do not suit it. `extensions` are the context's.
std::optional<gl::Copy> rule_input(const pb::Copy& copy, std::string_view extensions = {});

gl::PixelTransfer transfer_of(const pb::Copy& copy);
gl::PixelMaps maps_of(const pb::Copy& copy);

// Where a copy writes. The border, if the driver keeps one, is at -1.
struct Destination {
  gl::TextureImage image;
  gl::Rect rect;  // the size of the source rectangle
};
Destination destination_of(const pb::Copy& copy, const gl::Copy& input);

// What to observe of a copy, with images that have a size and a format but no texels. Nothing if there is
// nothing to read.
std::optional<pb::Observation> plan_source(const gl::Context& context, const pb::Copy& copy);
std::optional<pb::Observation> plan_result(gl::Context& context, const pb::Copy& copy);

// Leaves out of the result what follows from the source. See evidence::derive.
std::string derive_result(pb::Observation& result, const pb::Observation& source, const pb::Copy& copy);

// Whether the copy writes the very image that it reads, so that its source must be read before it runs.
bool overwrites_its_source(const gl::Context& context, const gl::Arguments& call, gl::Texture texture);

}  // namespace glw::evidence
