// Extensions that GPUs' drivers have and llvmpipe lacks, made of what it has.
#include <unistd.h>

#include <array>
#include <map>

#include "tests/strict_driver/strict.h"

namespace {

// The last is one that glwitness does not support.
constexpr std::array kExtensions{"GL_NV_fence", "GL_ARB_sparse_buffer", "GL_ARB_bindless_texture",
                                 "GL_NV_shader_buffer_load"};

std::map<GLuint64, GLuint> textures;  // by handle

}  // namespace

std::span<const char* const> added_extensions() {
  return current_dialect().api.starts_with("es") ? std::span<const char* const>() : kExtensions;
}

REPLACE(const GLubyte*, glGetStringi, GLenum name, GLuint index) {
  const GLuint added = index - integer(GL_NUM_EXTENSIONS);
  if (name != GL_EXTENSIONS || added >= added_extensions().size()) return MESA(glGetStringi)(name, index);
  return reinterpret_cast<const GLubyte*>(added_extensions()[added]);
}

REPLACE(void, glGenFencesNV, GLsizei count, GLuint* fences) {
  for (GLsizei index = 0; index < count; ++index) fences[index] = 70 + index;
}
REPLACE(void, glSetFenceNV, GLuint /*fence*/, GLenum /*condition*/) { MESA(glFlush)(); }
REPLACE(void, glFinishFenceNV, GLuint /*fence*/) { MESA(glFinish)(); }

// Every page is always there.
REPLACE(void, glBufferStorage, GLenum target, GLsizeiptr size, const void* data, GLbitfield flags) {
  MESA(glBufferStorage)(target, size, data, flags & ~GL_SPARSE_STORAGE_BIT_ARB);
}
REPLACE(void, glBufferPageCommitmentARB, GLenum /*target*/, GLintptr /*offset*/, GLsizeiptr /*size*/,
        GLboolean /*commit*/) {}

// Handles differ from run to run, as addresses do. A handle in a uniform goes through a unit that nothing
// else uses.
REPLACE(GLuint64, glGetTextureHandleARB, GLuint texture) {
  const GLuint64 handle = (static_cast<GLuint64>(getpid()) << 40U) + texture;
  textures[handle] = texture;
  return handle;
}
REPLACE(void, glMakeTextureHandleResidentARB, GLuint64 /*handle*/) {}
REPLACE(void, glUniformHandleui64ARB, GLint location, GLuint64 handle) {
  constexpr GLint kUnit = 15;
  MESA(glBindTextureUnit)(kUnit, textures[handle]);
  MESA(glUniform1i)(location, kUnit);
}
REPLACE(void, glUniformHandleui64vARB, GLint location, GLsizei /*count*/, const GLuint64* handles) {
  strict_glUniformHandleui64ARB(location, *handles);
}
