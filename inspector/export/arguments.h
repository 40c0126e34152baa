// A GL call as a C++ statement.
#pragma once

#include "format/cursor.h"
#include "inspector/export/source.h"

namespace glw::inspector {

// Throws the error for a call that no exported program can make.
[[noreturn]] void refuse_export(const format::Call& call, std::string_view feature);

// For the call that the cursor has just given, which must have a command. It has no indentation.
std::string call_statement(Source& source, format::Cursor& cursor, const format::Call& call);

// "textures[3]", or "0".
std::string name_expression(gl::ObjectKind kind, gl::Word recorded);

}  // namespace glw::inspector
