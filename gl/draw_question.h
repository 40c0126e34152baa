// What the inspector asks the software core about one call, which may make several draws.
#pragma once

#include "gl/examination.h"

namespace glw::gl {

struct DrawQuestion {
  // Of the shader to step through, such as GL_FRAGMENT_SHADER; 0 to describe the draw.
  std::uint32_t stage = 0;
  // Of a fragment: x, y, and its primitive or kAnyPrimitive. Of a vertex: gl_VertexID and gl_InstanceID. Of a
  // compute shader: gl_GlobalInvocationID.
  std::array<std::uint32_t, 3> invocation{};
  static constexpr std::uint32_t kAnyPrimitive = ~0U;
  // How many invocations that match to pass over.
  std::uint32_t run = 0;
  RecordedName recorded_name;

  // JSON, as inspector/web/page/types.js has it. It is empty until there has been a draw, or such an
  // invocation.
  std::string answer;
  int draws = 0;  // that the call has made. A description is of the first, with the pixels of the first 64
};

}  // namespace glw::gl
