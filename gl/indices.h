// The types in which a program gives the names of glCallLists, or the indices of glDrawElements.
#pragma once

#include <glad/gl.h>

#include <cstddef>

namespace glw::gl {

// 0 for an invalid type.
std::size_t index_bytes(GLenum type);

// One name of glCallLists, before the list base is added.
GLuint list_name(GLenum type, const GLubyte* bytes);

}  // namespace glw::gl
