// GLSL to SPIR-V, through glslang's public interface. Any thread may call it.
#pragma once

#include <span>

#include "soft/glsl/source.h"

namespace glw::soft::glsl {

struct CompileResult {
  bool succeeded = false;
  std::string log;
};

// What glCompileShader does. Nothing is kept: glslang's linker changes the trees that it is given.
CompileResult check_source(Stage stage, const Source& source);

// Links the shader objects of one stage. Throws LinkError.
std::vector<std::uint32_t> compile_stage(Stage stage, std::span<const Source* const> sources);

}  // namespace glw::soft::glsl
