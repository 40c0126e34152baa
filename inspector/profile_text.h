// A profile, for people and for trace viewers.
#pragma once

#include "analysis/profile.h"

namespace glw::inspector {

// Tables of the slowest frames, passes, calls and programs. Safe on a terminal.
std::string profile_text(const replay::Profile& profile);

// All of it, in the Trace Event format, which Perfetto and Chromium open.
std::string profile_json(const replay::Profile& profile);

}  // namespace glw::inspector
