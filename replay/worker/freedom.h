// The freedoms that OpenGL leaves to a driver, and the calls by which a program comes to depend on them. A
// worker can be told to vary one, which shows the pixels that depend on it. Both sides of the socket use
// this.
#pragma once

#include <replay/worker/worker.proto.h>

#include "format/call.h"

namespace glw::replay {

// The freedom that the call turns on, or for which it makes storage.
pb::Freedom freedom_of(const format::Call& call);

// Whether a window of this configuration has the freedom.
bool has_freedom(const pb::Config& config, pb::Freedom freedom);

// A worker that varies a freedom leaves out the calls that turn it on, and gives storage the least of it.
bool is_left_out(const format::Call& call, pb::Freedom varied);
void vary_surfaces(pb::Notes& notes, pb::Freedom varied);
// `words` are the call's arguments, as the driver will get them.
void vary_storage(const format::Call& call, gl::Word* words, pb::Freedom varied);

// "depth precision", "anisotropic filtering"...
const char* name_of(pb::Freedom freedom);

}  // namespace glw::replay
