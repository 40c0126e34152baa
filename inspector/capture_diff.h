// Shows how the calls of two captures differ. Both forms are safe on a terminal.
#pragma once

#include "analysis/diff/captures.h"

namespace glw::inspector {

// Lines that begin with "-" for the first trace and "+" for the second; empty if the calls are the same.
std::string changes_text(const replay::CaptureDiff& diff, const format::Trace& first,
                         const format::Trace& second);

// The verdict's object, with the changes.
std::string capture_diff_json(const replay::CaptureDiff& diff);

}  // namespace glw::inspector
