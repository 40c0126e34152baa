// Where a context and its share group keep shader and program objects.
#pragma once

#include <glad/gl.h>

#include <memory>
#include <unordered_map>

#include "soft/context/objects.h"

namespace glw::soft {

struct Shader;
struct Program;
struct ProgramPipeline;

// Shaders and programs draw their names from one pool.
struct SharedPrograms {
  std::unordered_map<GLuint, std::shared_ptr<Shader>> shaders;
  std::unordered_map<GLuint, std::shared_ptr<Program>> programs;
  GLuint next_name = 1;
};

struct ProgramState {
  std::shared_ptr<Program> current;
  std::shared_ptr<ProgramPipeline> pipeline;  // Counts only while no program is current.
  Objects<ProgramPipeline> pipelines;
};

}  // namespace glw::soft
