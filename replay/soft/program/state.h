// Where a context and its share group keep shader and program objects.
#pragma once

#include <glad/gl.h>

#include <memory>
#include <unordered_map>

namespace glw::soft {

struct Shader;
struct Program;

// Shaders and programs draw their names from one pool.
struct SharedPrograms {
  std::unordered_map<GLuint, std::shared_ptr<Shader>> shaders;
  std::unordered_map<GLuint, std::shared_ptr<Program>> programs;
  GLuint next_name = 1;
};

struct ProgramState {
  std::shared_ptr<Program> current;
};

}  // namespace glw::soft
