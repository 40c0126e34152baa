// The images that a context draws to and reads from, by their names in the trace.
#pragma once

#include "gl/context/framebuffers.h"
#include "replay/engine/context.h"

namespace glw::replay {

// An image of a bound framebuffer.
struct Target {
  GLenum point;  // a window's colours count as GL_COLOR_ATTACHMENT0
  pb::ImageName image;
  bool is_layered = false;  // then `image` names the first layer
};

// `binding` is GL_DRAW_FRAMEBUFFER or GL_READ_FRAMEBUFFER.
std::vector<Target> bound_targets(Context& context, GLenum binding);

pb::ImageName name_of(Context& context, const gl::Attachment& attachment);

}  // namespace glw::replay
