// GLSL to SPIR-V, through glslang's public interface. Any thread may call it.
#pragma once

#include <span>

#include "soft/glsl/declarations.h"
#include "soft/glsl/source.h"

namespace glw::soft::glsl {

struct CompileResult {
  bool succeeded = false;
  std::string log;
};

// What glCompileShader does. Nothing is kept: glslang's linker changes the trees that it is given.
CompileResult check_source(Stage stage, const Source& source);

// The text with its macros expanded and its conditions decided; empty if that fails.
std::string preprocess(Stage stage, const Source& source);

// A stage's SPIR-V, and what glslang does not put there.
struct StageCode {
  std::vector<std::uint32_t> words;
  Declarations declarations;
  std::string entry_point;  // Only if the program supplied the SPIR-V itself.
  std::string text;  // Only after keep_lines(): that of all its sources, in which its lines are counted.
};

// From now on, SPIR-V tells the line of each instruction. #line is then ignored.
void keep_lines();

// Links the shader objects of one stage. Throws LinkError.
StageCode compile_stage(Stage stage, std::span<const Source* const> sources);

}  // namespace glw::soft::glsl
