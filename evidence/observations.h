// Taking observations. Capture plans one and takes it; replay takes the recorded plan again, so that the two
// always have the same size and format. All of this expects a clear GL error flag, and leaves it so.
#pragma once

#include <format/trace.proto.h>

#include "gl/context/textures.h"

namespace glw::evidence {

// Larger images are not observed.
inline constexpr std::uint64_t kLargestObservation = std::uint64_t{256} << 20U;

// A rectangle of a framebuffer that has this format.
pb::Observation plan_framebuffer(const gl::Context& context, gl::Rect rect, const gl::Format& format);

// What a texture image has of `rect`, or all of it. Nothing if that is nothing, or it is multisampled.
std::optional<pb::Observation> plan_texture(gl::Context& context, const gl::TextureImage& image,
                                            std::optional<gl::Rect> rect = std::nullopt);

enum class Outcome : std::uint8_t {
  kTaken,
  kAbsent,      // the texture has no such level, or a smaller one
  kUnreadable,  // the driver offers no way to read it
};

// Each fills in the texels and the bits of a planned observation.
Outcome take_source(gl::Context& context, pb::Observation& observation, gl::Landing landing = {});
// `buffer` is as in gl::read_window.
Outcome take_frame(const gl::Context& context, pb::Observation& observation, GLenum buffer,
                   gl::Landing landing = {});
// `name` is the texture's name in this context.
Outcome take_texture(gl::Context& context, pb::Observation& observation, GLuint name,
                     gl::Landing landing = {});

// What a call that reads pixels or a buffer has just given the program, if it raised no error.
// `result` is the call's own, for one that maps a buffer.
std::optional<pb::Observation> take_readback(gl::Context& context, const gl::Arguments& call,
                                             gl::Word result);
// Whether that gives nothing because the call has read more than kLargestObservation.
bool is_too_large_to_keep(gl::Context& context, const gl::Arguments& call);

}  // namespace glw::evidence
