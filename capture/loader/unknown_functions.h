// Functions that are newer than our registries. Their arguments are unknown, but that they were called is
// not.
#pragma once

namespace glw::capture {

// A function that records a call of `name`, marked as unsupported, and jumps to `real`. Gives `real` itself
// where that cannot be done: on processors other than x86, and past 512 such names.
void* wrap_unknown_function(const char* name, void* real);

}  // namespace glw::capture
