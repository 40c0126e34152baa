// A GL call as a C++ statement.
#pragma once

#include "format/cursor.h"
#include "inspector/export/source.h"
#include "state/context.h"

namespace glw::inspector {

// What export keeps for one of the trace's contexts.
struct ExportedContext {
  pb::Context recorded;
  std::shared_ptr<const state::Context> state;
  gl::Word used_program = 0;
  gl::Word pinned_buffer = 0;
  // Since errors were last looked at, a call has come whose failure on another driver would not matter.
  bool errors_may_be_harmless = false;
};

// Throws the error for a call that no exported program can make.
[[noreturn]] void refuse_export(const format::Call& call, std::string_view feature);

// For the call that the cursor has just given, which must have a command. It has no indentation.
std::string call_statement(Source& source, format::Cursor& cursor, const format::Call& call,
                           const ExportedContext& context);

// Where an output parameter of the call points.
std::string output_expression(const format::Call& call, std::size_t index);

// The shortest literal of this machine type that gives the same bits back.
std::string number_literal(char code, gl::Word word);

// "textures[3]", or "0".
std::string name_expression(gl::ObjectKind kind, gl::Word recorded);

}  // namespace glw::inspector
