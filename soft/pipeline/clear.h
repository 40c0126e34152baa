// Clears go through the bins like primitives, so that a tile is still in the cache when it is drawn to.
#pragma once

#include "soft/pipeline/scene.h"

namespace glw::soft::pipeline {

void add_clear(Scene& scene, const Clear& clear);

void run_clear(const ClearJob& job, const Box& box);

}  // namespace glw::soft::pipeline
