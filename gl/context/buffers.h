// Finds the buffer object that a call means, and reads it and its mapping, leaving no mark.
#pragma once

#include <optional>
#include <string>

#include "gl/context/context.h"

namespace glw::gl {

// The buffer that makes such a pointer an offset; 0 if there is none.
GLuint bound_buffer(const Context& context, Binding binding);

// 0 if there is none. A target that the context lacks raises the error that any call with it would.
GLuint buffer_at(const Context& context, GLenum target);
// Through the call's `buffer` or `target`.
GLuint addressed_buffer(const Context& context, const Arguments& call);

struct Mapping {
  char* pointer = nullptr;
  std::uint64_t offset = 0;
  std::uint64_t length = 0;
  GLbitfield access = 0;  // as in glMapBufferRange

  [[nodiscard]] bool has(GLbitfield bit) const { return (access & bit) != 0; }
};

// Nothing if it is not a mapped buffer.
std::optional<Mapping> query_mapping(const Context& context, GLuint buffer);

// Nothing if the range is not all inside the buffer, or the driver offers no way to read it now.
std::optional<std::string> read_buffer_data(const Context& context, GLuint buffer, std::uint64_t offset,
                                            std::uint64_t size);
// Through its mapping if it has one. False if the range is not all inside that, or inside the buffer.
bool write_buffer_data(const Context& context, GLuint buffer, std::uint64_t offset, std::string_view bytes);

// While it lives, GL_ARRAY_BUFFER, which only later calls consult, is bound to another buffer.
class ArrayBufferBinding {
 public:
  ArrayBufferBinding(const Context& context, GLuint buffer);
  ~ArrayBufferBinding();
  ArrayBufferBinding(const ArrayBufferBinding&) = delete;
  ArrayBufferBinding& operator=(const ArrayBufferBinding&) = delete;

 private:
  const Context& context_;
  std::optional<GLuint> restore_;
};

}  // namespace glw::gl
