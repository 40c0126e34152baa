// glslang has no subroutines, so they are rewritten as plain GLSL. A subroutine uniform becomes an unsigned
// uniform that the API does not list, and a call through it goes to a function that compares that uniform
// with the index of each subroutine that suits it.
#pragma once

#include "soft/glsl/source.h"

namespace glw::soft::glsl {

inline constexpr std::string_view kSubroutinePrefix = "glw_subroutine_";

// The name of the uniform that stands for a subroutine uniform. Each stage has its own.
std::string stand_in_name(Stage stage, std::string_view name);

// For text that has been through the preprocessor. Fills in the subroutines and subroutine uniforms of
// `source`, and its `error` if they are malformed.
std::string rewrite_subroutines(std::string_view text, Stage stage, Source& source);

}  // namespace glw::soft::glsl
