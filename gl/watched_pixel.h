// One pixel of the draw framebuffer, whose fragments the software core lists for replay.
#pragma once

#include <optional>
#include <vector>
#include "gl/pixels/convert.h"

namespace glw::gl {

// What became of a fragment. The order is that of worker.proto's PixelEvent.
enum class Outcome : std::uint8_t {
  kWritten,
  kDepthTest,
  kStencilTest,
  kAlphaTest,
  kScissored,
  kCulled,
  kDiscarded,
  kMasked
};

struct WatchedFragment {
  std::int32_t primitive = 0;  // as gl_PrimitiveID counts
  Outcome outcome = Outcome::kMasked;
  Texel before{};
  Texel after{};
  std::optional<Texel> color;   // from the shader, if it ran
  std::optional<double> depth;  // if it reached the depth test
  double stored_depth = 0;
};

struct WatchedPixel {
  static constexpr int kDepthBuffer = -1;
  static constexpr int kStencilBuffer = -2;

  int buffer = 0;  // the number of a draw buffer, or one of those two
  int x = 0;
  int y = 0;
  int layer = 0;  // of a layered framebuffer
  std::vector<WatchedFragment> fragments;
};

}  // namespace glw::gl
