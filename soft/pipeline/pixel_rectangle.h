// Puts the fragments of glDrawPixels, glCopyPixels and glBitmap into scenes.
#pragma once

#include "soft/pipeline/scene_queue.h"

namespace glw::soft::pipeline {

// `fragment` is the rectangle's own shader.
void add_pixel_rectangle(SceneQueue& queue, const PixelRectangle& rectangle, BoundShader& fragment);

}  // namespace glw::soft::pipeline
