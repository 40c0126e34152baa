// A pixel's history, for people and for scripts.
#pragma once

#include "analysis/history.h"
#include "inspector/json.h"

namespace glw::inspector {

// It is safe on a terminal.
std::string history_text(const replay::PixelHistory& history);
Json history_json(const replay::PixelHistory& history);

}  // namespace glw::inspector
