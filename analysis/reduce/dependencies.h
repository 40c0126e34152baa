// Which earlier calls a stretch of a trace depends on.
#pragma once

#include <functional>

#include "analysis/reduce/effects.h"

namespace glw::replay {

// A flag for each call.
using Selection = std::vector<bool>;

// Offers ever larger selections of the calls before `end`, each with all of those from `first` on, until
// `suffices` accepts one. The smallest rest on guesses, such as that a frame hides the one before it.
// False if it accepts none.
bool offer_dependencies(const format::Trace& trace, format::CallNumber first, format::CallNumber end,
                        const std::function<bool(const Selection&)>& suffices);

}  // namespace glw::replay
