// The calls that cannot go to the driver just as they were recorded.
#pragma once

#include "replay/engine/step.h"

namespace glw::replay {

// Changes the arguments, or does the call's work by other means. Memory and names are already in place.
void adapt_special_call(Step& step);

}  // namespace glw::replay
