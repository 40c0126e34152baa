// What the page shows of a trace and its calls. page/types.js has the shapes.
#pragma once

#include <glad/gl.h>

#include "format/cursor.h"
#include "inspector/json.h"
#include "inspector/web/page.h"

namespace glw::inspector {

// JSON that can stand inside a script element.
std::string embedded_json(const Json& data);
std::string page_text(const Page& page, const Json& data);

// The last part of a path. The folders above it are nobody else's business.
std::string short_name(const std::string& path);
// With an ellipsis, if `text` has more than `most` bytes.
std::string shortened(std::string text, std::size_t most);

Json trace_json(const format::Trace& trace);

// Moves the cursor, and gives that call. Throws replay::UsageError if there is none.
const format::Call& call_at(format::Cursor& cursor, format::CallNumber number);

// Each takes the call that the cursor has just given. The first shortens long arguments.
Json call_json(format::Cursor& cursor, const format::Call& call);
Json call_detail_json(format::Cursor& cursor, const format::Call& call);
// One of its recorded observations.
Json evidence_json(format::Cursor& cursor, std::size_t index);

// Null if the record makes no sense.
Json copy_json(const pb::Copy& copy);

// Names a texture in the page's links.
std::string texture_id(GLuint name, GLenum target);
// The formats 1 to 4 of OpenGL 1.0 get the names that they stand for.
std::string format_text(GLenum internal_format);
// "Vertex shader".
std::string shader_title(GLenum type);

// Whether a call is of one of the kinds that the list can be filtered by; any is of the empty kind.
bool is_of_kind(const format::Function& function, std::string_view kind);

}  // namespace glw::inspector
