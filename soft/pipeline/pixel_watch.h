// Follows the fragments of one pixel through the real pipeline.
//
// Each primitive is sent twice: first as a probe, which is never culled or scissored and writes nothing, and
// then as itself. A probe that covers the pixel starts a record, and the tests that the real one meets fill
// it in.
#pragma once

#include "gl/watched_pixel.h"
#include "soft/pipeline/primitive.h"

namespace glw::soft::pipeline {

// Why the real primitive will not reach the pixel, if its probe does.
struct Probe {
  bool culls_front = false;
  bool culls_back = false;
  bool scissored = false;
  bool writes = false;  // whether a fragment that passes all tests changes the watched buffer
};

// Lasts for one draw. Only the thread that draws the pixel's tile changes it.
class PixelWatch {
 public:
  PixelWatch(gl::WatchedPixel& pixel, const RenderTarget& target);

  // Whether the target has that buffer and that pixel.
  [[nodiscard]] bool is_possible() const;
  [[nodiscard]] int buffer() const { return pixel_.buffer; }
  [[nodiscard]] Rect rectangle() const { return {pixel_.x, pixel_.y, 1, 1}; }
  [[nodiscard]] Probe probe_for(const PreparedState& state, bool of_polygons) const;
  // The pixel's lane in a block, or -1.
  [[nodiscard]] int lane_in(const BlockPlace& place) const;

  // All fragments before it must have been written.
  void begin_fragment(const Primitive& probe);
  // `rejection` is kDiscarded or kAlphaTest. `color` is absent if the shader gives the buffer none.
  void note_shading(std::optional<gl::Texel> color, std::optional<gl::Outcome> rejection);
  // Of one sample. `depth` is absent if that test is off.
  void note_tests(bool passed_stencil, bool passed_depth, std::optional<double> depth);
  void end_fragment();

 private:
  // The mean of a colour's samples, and the first of any other value's.
  [[nodiscard]] gl::Texel read(const Attachment& attachment) const;

  gl::WatchedPixel& pixel_;
  RenderTarget target_;
  Attachment watched_;
  bool is_open_ = false;
  bool is_noted_ = false;
  bool writes_ = false;
};

}  // namespace glw::soft::pipeline
