// How the calls of a frame fold: by the program's debug groups, or into runs that draw to one framebuffer.
#pragma once

#include "inspector/web/call_index.h"

namespace glw::inspector {

// Of the frame that has this call: its `first` and `last` call, and its `groups` and `passes`. Each of those
// has the same two, a `title`, a number of `draws`, and for a group a `depth`. They come in the order in
// which they start.
Json outline_json(const format::Trace& trace, const Landmarks& landmarks, format::CallNumber call);

}  // namespace glw::inspector
