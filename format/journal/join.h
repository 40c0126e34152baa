// Makes one trace of the last stretches of a flight recording.
#pragma once

#include "format/journal/destination.h"

namespace glw::format::journal {

// Replaces all of `trace` but its first header. Each context, share group and surface keeps only its first
// snapshot, and that only for the objects which the calls use. Throws Error.
void join(std::span<const Stretch> stretches, const File& journal, const File& trace);

}  // namespace glw::format::journal
