// Which commands write images.
#pragma once

#include "gl/api/command.h"

namespace glw::gl {

// Uploads, copies and clears of textures, and the making of their storage or their mipmaps.
inline bool writes_texture(const Command& command) {
  if (command.hook == Hook::kCopy || command.hook == Hook::kAllocateTexture) return true;
  if (command.hook == Hook::kWriteTexture) return !command.name_has("glBind");
  return !command.has(trait::kQuery) && command.index_of(Key::kLevel) >= 0 && command.name_has("Image");
}

// The call with which a draw is complete: glEnd, and not glBegin. Any display list may hold one.
inline bool completes_draw(const Command& command) {
  return command.hook == Hook::kEnd || command.hook == Hook::kCallList ||
         (command.has(trait::kDraws) && command.hook != Hook::kBegin);
}

}  // namespace glw::gl
