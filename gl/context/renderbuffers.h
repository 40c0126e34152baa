// Reaches a renderbuffer's pixels, through a framebuffer of the sidecar's.
#pragma once

#include <functional>

#include "gl/context/textures.h"

namespace glw::gl {

// Runs `work` in the sidecar, with a new framebuffer bound. `attach` is called for each attachment point that
// an image of this format takes.
void with_framebuffer(Context& context, const Format& format, const std::function<void(GLenum)>& attach,
                      const std::function<void(const Context&)>& work);

// Nothing if the name is no renderbuffer.
std::optional<RenderbufferInfo> describe_renderbuffer(const Context& context, GLuint name);

// The same as with_framebuffer, on a renderbuffer. It does nothing if that has no storage.
void with_renderbuffer(Context& context, GLuint name,
                       const std::function<void(const Context&, const Format&)>& work);

}  // namespace glw::gl
