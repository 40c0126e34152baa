// Which images a call writes.
#pragma once

#include "state/context.h"

namespace glw::state {

struct WrittenImage {
  // Null for the window, and for a default texture.
  Image* image = nullptr;
  // The target is GL_RENDERBUFFER for a renderbuffer, and GL_NONE for the window. The layer may be
  // gl::kAllLayers.
  gl::TextureImage place;
  bool and_smaller_levels = false;

  [[nodiscard]] bool is_window() const { return place.texture.target == GL_NONE; }
};

// Visits all that the call may write, if it is executed, but for images that have been deleted. False if it
// may write others too: through a handle, or by a command in a display list.
bool visit_writes(const Context& context, const gl::Arguments& call,
                  const std::function<void(const WrittenImage&)>& visit);

// The buffer that a call which is no draw uploads, clears, copies or reads into. Null if there is none.
Buffer* written_buffer(const Context& context, const gl::Arguments& call);
// The one that a call with Work::kCopyBuffer reads.
Buffer* copied_buffer(const Context& context, const gl::Arguments& call);

// The images that are bound for shaders to write.
void visit_shader_images(const Context& context, const std::function<void(const WrittenImage&)>& visit);

}  // namespace glw::state
