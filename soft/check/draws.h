// Draws and dispatches that follow undefined values.
#pragma once

#include "soft/context/context.h"
#include "soft/pipeline/draw.h"

namespace glw::soft::check {

// Call these in place of the renderer, while is_examining(). They return when the work is done.
pipeline::DrawResult run_examined(Context& ctx, pipeline::Draw draw);
void run_examined(Context& ctx, pipeline::PixelRectangle rectangle);
void run_examined(Context& ctx, pipeline::Dispatch dispatch);

}  // namespace glw::soft::check
