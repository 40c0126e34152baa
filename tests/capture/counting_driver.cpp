// An EGL vendor that wraps Mesa's and reports what would be slow on a GPU. It prints the questions from a
// frame's glClear to its glLineWidth, which the program calls last, and those from there to the next glClear.
// It also prints the address of each mapping that may only be written. With COUNTING_DRIVER_FORGETS, it
// leaves out glBindBuffer(GL_PIXEL_UNPACK_BUFFER, ...), without an error.
#define GL_GLEXT_PROTOTYPES
#include <GL/gl.h>
#include <dlfcn.h>
#include <glvnd/libeglabi.h>

#include <array>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <utility>

namespace {

using Word = std::uintptr_t;
// No question has more parameters, or any that is not passed as an integer.
using Question = Word (*)(Word, Word, Word, Word, Word, Word, Word, Word, Word, Word, Word, Word);
constexpr std::size_t kMostQuestions = 1024;

void* (*mesa_function)(const char*) = nullptr;
std::array<std::string, kMostQuestions> names;
std::size_t questions_named = 0;
std::string asked;

#define MESA(name) reinterpret_cast<decltype(&(name))>(mesa_function(#name))

Question note(std::size_t index) {
  asked += " " + names[index];
  return reinterpret_cast<Question>(mesa_function(names[index].c_str()));
}

template <std::size_t kIndex, typename... Words>
Word ask(Words... words) {
  return note(kIndex)(words...);
}

template <std::size_t... kIndex>
std::array<Question, kMostQuestions> all_questions(std::index_sequence<kIndex...> /*indices*/) {
  return {ask<kIndex>...};
}

void clear(GLbitfield mask) {
  std::printf("asked at the swap:%s\n", std::exchange(asked, {}).c_str());
  MESA(glClear)(mask);
}

void line_width(GLfloat /*width*/) {
  std::printf("asked in the frame:%s\n", std::exchange(asked, {}).c_str());
}

void* map_range(GLenum target, GLintptr offset, GLsizeiptr length, GLbitfield access) {
  void* pointer = MESA(glMapBufferRange)(target, offset, length, access);
  if ((access & GL_MAP_READ_BIT) == 0) std::printf("write-only: %p\n", pointer);
  return pointer;
}

void bind_buffer(GLenum target, GLuint buffer) {
  if (target != GL_PIXEL_UNPACK_BUFFER) MESA(glBindBuffer)(target, buffer);
}

void* get_proc_address(const char* function) {
  const std::string name = function;
  if (name == "glClear") return reinterpret_cast<void*>(clear);
  if (name == "glLineWidth") return reinterpret_cast<void*>(line_width);
  if (name == "glMapBufferRange") return reinterpret_cast<void*>(map_range);
  if (name == "glBindBuffer" && std::getenv("COUNTING_DRIVER_FORGETS") != nullptr)
    return reinterpret_cast<void*>(bind_buffer);
  const bool is_question = name.starts_with("glGet") || name.starts_with("glIs") ||
                           name.starts_with("glCheck") || name == "glFinish";
  if (!is_question || mesa_function(function) == nullptr) return mesa_function(function);
  std::size_t index = 0;
  while (index < questions_named && names[index] != name) ++index;
  if (index == questions_named) names.at(questions_named++) = name;
  static const auto questions = all_questions(std::make_index_sequence<kMostQuestions>{});
  return reinterpret_cast<void*>(questions[index]);
}

}  // namespace

extern "C" __attribute__((visibility("default"))) EGLBoolean __egl_Main(std::uint32_t version,
                                                                        const __EGLapiExports* exports,
                                                                        __EGLvendorInfo* vendor,
                                                                        __EGLapiImports* imports) {
  void* mesa = dlopen("libEGL_mesa.so.0", RTLD_NOW | RTLD_LOCAL);
  const auto start =
      mesa != nullptr ? reinterpret_cast<decltype(&__egl_Main)>(dlsym(mesa, "__egl_Main")) : nullptr;
  if (start == nullptr || start(version, exports, vendor, imports) == EGL_FALSE) return EGL_FALSE;
  mesa_function = std::exchange(imports->getProcAddress, get_proc_address);
  return EGL_TRUE;
}
