// How a command fails. It validates before it changes anything, and throws; the entry point catches the
// exception and records the error, so nothing is thrown at the program.
#pragma once

#include <glad/gl.h>

#include <initializer_list>
#include <string_view>

namespace glw::soft {

struct GlError {
  GLenum code;
};

[[noreturn]] void fail(GLenum code);

// Fails, and notes `value` as a missing feature if only a later OpenGL or an extension that we lack has it.
[[noreturn]] void reject_enum(GLenum value, GLenum code = GL_INVALID_ENUM);

// Keeps the first feature that this thread asks for in vain, for glw_soft_missing_feature.
void note_missing_feature(std::string_view name);
const char* missing_feature();

inline void require(bool condition, GLenum code) {
  if (!condition) fail(code);
}
inline void require_value(bool condition) { require(condition, GL_INVALID_VALUE); }
inline void require_operation(bool condition) { require(condition, GL_INVALID_OPERATION); }

bool is_one_of(GLenum value, std::initializer_list<GLenum> choices);

// Returns `value` if it is one of `choices`, and rejects it otherwise.
GLenum require_enum(GLenum value, std::initializer_list<GLenum> choices);

}  // namespace glw::soft
