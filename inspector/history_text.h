// A pixel's history, for people and for scripts.
#pragma once

#include "analysis/history.h"

namespace glw::inspector {

// Both are safe on a terminal.
std::string history_text(const replay::PixelHistory& history);
std::string history_json(const replay::PixelHistory& history);

}  // namespace glw::inspector
