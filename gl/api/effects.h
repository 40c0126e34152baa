// Which commands write images.
#pragma once

#include "gl/api/command.h"

namespace glw::gl {

// Uploads, copies and clears of textures, and the making of their storage or their mipmaps.
inline bool writes_texture(const Command& command) {
  return command.work == Work::kWriteTexture || command.work == Work::kGenerateMipmaps ||
         command.work == Work::kCopyImage;
}

// The call with which a draw is complete: glEnd, and not glBegin. Any display list may hold one.
inline bool completes_draw(const Command& command) {
  return command.hook == Hook::kEnd || command.hook == Hook::kCallList ||
         (command.has(trait::kDraws) && command.hook != Hook::kBegin);
}

// Whether it may run the program's shaders, with all the textures and buffers that are bound for them.
inline bool runs_shaders(const Command& command) {
  if (command.work == Work::kClear || command.work == Work::kBlit) return false;
  return command.has(trait::kDraws) || completes_draw(command) || command.work == Work::kDispatch;
}

inline bool reads_framebuffer(const Command& command) {
  return command.hook == Hook::kCopy || command.hook == Hook::kReadPixels || command.work == Work::kBlit ||
         command.work == Work::kCopyPixels;
}

inline bool gets_query_result(const Command& command) {
  return command.work == Work::kGetQueryResult || command.work == Work::kGetWideQueryResult;
}

}  // namespace glw::gl
