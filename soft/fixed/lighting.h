// The link between the current colour and the materials.
#pragma once

#include "soft/context/context.h"

namespace glw::soft {

// The material attributes that follow the current colour now.
AttributeSet color_tracked_materials(const Context& ctx);

// Copies the current colour into them.
void track_color(Context& ctx);

}  // namespace glw::soft
