// The primitive generator: cuts a triangle, a square or a set of lines into pieces (OpenGL 4.6, 11.2.2).
#pragma once

#include "soft/pipeline/primitive_stage.h"

namespace glw::soft::pipeline {

struct TessellatedPatch {
  std::vector<std::array<float, 3>> points;  // u, v and w
  std::vector<Assembled> primitives;
  int corner_count = 3;
};

// Empty if an outer level says that the patch is discarded.
TessellatedPatch tessellate(const Tessellation& how, const TessLevels& levels);

}  // namespace glw::soft::pipeline
