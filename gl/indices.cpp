#include "gl/indices.h"

#include <cstdint>
#include <cstring>
#include <type_traits>

namespace glw::gl {
namespace {

template <typename T>
GLuint name_at(const GLubyte* bytes) {
  T value;
  std::memcpy(&value, bytes, sizeof value);
  if constexpr (std::is_floating_point_v<T>) {
    if (!(value > -0x1p31F && value < 0x1p31F)) return 0;
  }
  return static_cast<GLuint>(static_cast<std::int64_t>(value));
}

}  // namespace

std::size_t index_bytes(GLenum type) {
  switch (type) {
    case GL_BYTE:
    case GL_UNSIGNED_BYTE: return 1;
    case GL_SHORT:
    case GL_UNSIGNED_SHORT:
    case GL_2_BYTES: return 2;
    case GL_3_BYTES: return 3;
    case GL_INT:
    case GL_UNSIGNED_INT:
    case GL_FLOAT:
    case GL_4_BYTES: return 4;
    default: return 0;
  }
}

GLuint list_name(GLenum type, const GLubyte* bytes) {
  switch (type) {
    case GL_BYTE: return name_at<GLbyte>(bytes);
    case GL_SHORT: return name_at<GLshort>(bytes);
    case GL_UNSIGNED_SHORT: return name_at<GLushort>(bytes);
    case GL_INT:
    case GL_UNSIGNED_INT: return name_at<GLuint>(bytes);
    case GL_FLOAT: return name_at<GLfloat>(bytes);
    default: break;
  }
  GLuint name = 0;
  for (std::size_t index = 0; index < index_bytes(type); ++index) name = name << 8U | bytes[index];
  return name;
}

}  // namespace glw::gl
