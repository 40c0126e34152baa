// Raises an error for each query whose name neither the context's version nor its extensions provide.
#include <algorithm>
#include <cstdio>

#include "tests/strict_driver/strict.h"

namespace {

struct Provision {
  GLenum value;
  const char* source;  // an API, or an extension
  int version;         // 0 for an extension
};

// Sorted by value.
constexpr Provision kProvisions[]{
#include <strict_enums.inc>
};

std::string text_of(const GLubyte* text) {
  return text != nullptr ? reinterpret_cast<const char*>(text) : "";
}

// The name, or else one for which Mesa raises GL_INVALID_ENUM.
GLenum checked(const char* function, GLenum name) {
  constexpr GLenum kInvalid = 0xFFFF;
  const Dialect dialect = current_dialect();
  const auto [first, last] = std::ranges::equal_range(kProvisions, name, {}, &Provision::value);
  const auto is_in_version = [&](const Provision& row) {
    return row.source == dialect.api && row.version <= dialect.version;
  };
  const auto is_in_extension = [](const Provision& row) {
    return row.version == 0 && has_extension(row.source);
  };
  // Between glBegin and glEnd there is no dialect, and Mesa refuses every query.
  if (first == last || dialect.version == 0 || std::any_of(first, last, is_in_version) ||
      std::any_of(first, last, is_in_extension)) {
    return name;
  }
  char number[16];
  std::snprintf(number, sizeof number, "0x%04X", name);
  complain(std::string(function) + " of " + number + " in " + dialect.api + " " +
           std::to_string(dialect.version));
  return kInvalid;
}

}  // namespace

GLint integer(GLenum name) {
  GLint value = 0;
  MESA(glGetIntegerv)(name, &value);
  return value;
}

Dialect current_dialect() {
  const std::string text = text_of(MESA(glGetString)(GL_VERSION));
  const std::size_t dot = text.find('.');
  if (dot == std::string::npos) return {"", 0};
  const int version = (text[dot - 1] - '0') * 10 + (text[dot + 1] - '0');
  if (text.starts_with("OpenGL ES")) return {version < 20 ? "es1" : "es", version};
  return {text.find("Core Profile") != std::string::npos ? "core" : "compatibility", version};
}

bool has_extension(const std::string& name) {
  if (current_dialect().api != "core")
    return (" " + text_of(MESA(glGetString)(GL_EXTENSIONS)) + " ").find(" " + name + " ") !=
           std::string::npos;
  for (GLint index = integer(GL_NUM_EXTENSIONS) - 1; index >= 0; --index) {
    if (text_of(MESA(glGetStringi)(GL_EXTENSIONS, index)) == name) return true;
  }
  return false;
}

#define STATE_QUERY(function, type) \
  REPLACE(void, function, GLenum name, type* values) { MESA(function)(checked(#function, name), values); }
#define OBJECT_QUERY(function, type)                                  \
  REPLACE(void, function, GLuint object, GLenum name, type* values) { \
    MESA(function)(object, checked(#function, name), values);         \
  }

REPLACE(void, glGetIntegerv, GLenum name, GLint* values) {
  MESA(glGetIntegerv)(checked("glGetIntegerv", name), values);
  if (name == GL_NUM_EXTENSIONS) *values += static_cast<GLint>(added_extensions().size());
}

STATE_QUERY(glGetInteger64v, GLint64)
STATE_QUERY(glGetFloatv, GLfloat)
STATE_QUERY(glGetBooleanv, GLboolean)
OBJECT_QUERY(glGetTexParameteriv, GLint)
OBJECT_QUERY(glGetTexParameterfv, GLfloat)
OBJECT_QUERY(glGetBufferParameteriv, GLint)
OBJECT_QUERY(glGetBufferParameteri64v, GLint64)
OBJECT_QUERY(glGetRenderbufferParameteriv, GLint)
OBJECT_QUERY(glGetProgramiv, GLint)
OBJECT_QUERY(glGetVertexAttribiv, GLint)

REPLACE(GLboolean, glIsEnabled, GLenum name) { return MESA(glIsEnabled)(checked("glIsEnabled", name)); }

REPLACE(void, glGetTexLevelParameteriv, GLenum target, GLint level, GLenum name, GLint* values) {
  MESA(glGetTexLevelParameteriv)(target, level, checked("glGetTexLevelParameteriv", name), values);
}

REPLACE(void, glGetFramebufferAttachmentParameteriv, GLenum target, GLenum point, GLenum name,
        GLint* values) {
  const char* function = "glGetFramebufferAttachmentParameteriv";
  MESA(glGetFramebufferAttachmentParameteriv)
  (checked(function, target), point, checked(function, name), values);
}
