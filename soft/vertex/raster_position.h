// The raster position, as the pixel commands need it.
#pragma once

#include "soft/pipeline/draw.h"
#include "soft/vertex/state.h"

namespace glw::soft {

// The raster position as a vertex that has passed through the vertex stage.
pipeline::WindowVertex raster_vertex(const RasterPosition& raster);

}  // namespace glw::soft
