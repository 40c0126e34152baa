// A call as people read it, with enums, bit masks and strings spelled out. All of it is safe on a terminal.
#pragma once

#include "format/cursor.h"

namespace glw::inspector {

// Each takes the call that the cursor has just given.

// "glClear(mask = GL_COLOR_BUFFER_BIT)", with the result and a comment on the notes, if there are any.
void append_call(std::string& out, format::Cursor& cursor, const format::Call& call);

std::string parameter_name(const format::Call& call, std::size_t index);
void append_argument(std::string& out, format::Cursor& cursor, const format::Call& call, std::size_t index);
// Nothing for a call that has none.
void append_result(std::string& out, const format::Call& call);
// What capture noted: "end of frame 3, checkpoint".
std::string remarks(format::Cursor& cursor, const format::Call& call);

}  // namespace glw::inspector
