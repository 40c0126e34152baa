// Where a context and its share group keep shader and program objects.
#pragma once

#include <glad/gl.h>

#include <array>
#include <map>
#include <memory>
#include <string>
#include <unordered_map>
#include <vector>

#include "soft/context/objects.h"

namespace glw::soft {

struct Shader;
struct Program;
struct ProgramPipeline;
struct AssemblyProgram;

// Shaders and programs draw their names from one pool.
struct SharedPrograms {
  std::unordered_map<GLuint, std::shared_ptr<Shader>> shaders;
  std::unordered_map<GLuint, std::shared_ptr<Program>> programs;
  GLuint next_name = 1;
  Objects<AssemblyProgram> assemblies;
  std::map<std::string, std::string> named_strings;  // For #include, by path.
};

// GL_VERTEX_PROGRAM_ARB or GL_FRAGMENT_PROGRAM_ARB. The programs are null until they are first needed.
struct AssemblyTarget {
  std::shared_ptr<AssemblyProgram> bound;
  std::shared_ptr<AssemblyProgram> initial;
  std::vector<std::array<float, 4>> environment;  // As far as it has been set.
};

struct ProgramState {
  std::shared_ptr<Program> current;
  std::shared_ptr<ProgramPipeline> pipeline;  // Counts only while no program is current.
  Objects<ProgramPipeline> pipelines;
  GLuint compiler_threads = ~0U;

  std::array<AssemblyTarget, 2> assemblies;  // Vertex, fragment.
  GLint error_position = -1;
  std::string error_string;
};

}  // namespace glw::soft
