// Query objects, and conditional rendering on their results.
#pragma once

#include "soft/context/objects.h"
#include "soft/pipeline/draw.h"

namespace glw::soft {

struct Query : Object {
  GLenum target = GL_NONE;
  GLuint stream = 0;
  // A new one for each glBeginQuery, because draws of the last may still be adding to theirs.
  std::shared_ptr<pipeline::SampleCounter> counter = std::make_shared<pipeline::SampleCounter>(0);
};

struct QueryState {
  Objects<Query> objects;
  std::vector<std::shared_ptr<Query>> active;
  std::optional<bool> condition;  // Between glBeginConditionalRender and its end: whether to draw.

  // Null unless such a query is active. GL_SAMPLES_PASSED stands for all occlusion targets.
  [[nodiscard]] std::shared_ptr<pipeline::SampleCounter> counter_of(GLenum target) const;
  void count(const pipeline::Draw& draw, const pipeline::DrawResult& result) const;
};

}  // namespace glw::soft
