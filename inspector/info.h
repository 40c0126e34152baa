// What a trace is of, and how much it holds.
#pragma once

#include "format/trace.h"

namespace glw::inspector {

std::string info_text(const format::Trace& trace);
std::string info_json(const format::Trace& trace);

}  // namespace glw::inspector
