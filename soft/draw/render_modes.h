// Selection and feedback: the render modes in which primitives are reported instead of drawn.
#pragma once

#include "soft/context/context.h"
#include "soft/pipeline/draw.h"

namespace glw::soft {

void record_hit(RenderModeState& render, float depth);

class RenderModeSink : public pipeline::PrimitiveSink {
 public:
  explicit RenderModeSink(Context& ctx) : ctx_(ctx) {}

  void primitive(std::span<const pipeline::WindowVertex> vertices, const pipeline::WindowVertex& provoking,
                 bool front, bool stipple_reset) override;

 private:
  Context& ctx_;
};

}  // namespace glw::soft
