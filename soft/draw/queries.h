// Query objects, and conditional rendering on their results.
#pragma once

#include "soft/context/objects.h"
#include "soft/pipeline/draw.h"

namespace glw::soft {

struct Query : Object {
  GLenum target = GL_NONE;
  // A new one for each glBeginQuery, because draws of the last may still be adding to theirs.
  std::shared_ptr<pipeline::SampleCounter> counter = std::make_shared<pipeline::SampleCounter>(0);
};

struct QueryState {
  // The occlusion targets exclude each other, so they share one place.
  enum Place : int { kOcclusion, kPrimitivesGenerated, kPrimitivesWritten, kTime, kPlaces };

  Objects<Query> objects;
  std::array<std::shared_ptr<Query>, kPlaces> active;
  std::optional<bool> condition;  // Between glBeginConditionalRender and its end: whether to draw.

  [[nodiscard]] std::shared_ptr<pipeline::SampleCounter> sample_counter() const {
    return active[kOcclusion] ? active[kOcclusion]->counter : nullptr;
  }
  void count_primitives(const pipeline::DrawResult& result) const {
    if (active[kPrimitivesGenerated]) *active[kPrimitivesGenerated]->counter += result.primitives_generated;
    if (active[kPrimitivesWritten]) *active[kPrimitivesWritten]->counter += result.primitives_written;
  }
};

}  // namespace glw::soft
