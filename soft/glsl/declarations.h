// What a shader's declarations say and its SPIR-V does not.
#pragma once

#include <set>
#include <string>
#include <string_view>

namespace glw::soft::glsl {

struct Declarations {
  std::set<std::string> boolean_members;  // As "Structure.member". In a block, SPIR-V has them as integers.
  std::set<std::string> bound;            // The uniforms and blocks that have a binding qualifier.
  std::set<std::string> external;  // The uniforms of type samplerExternalOES, which it has as sampler2D.
};

// Adds those of `text`, a valid shader whose macros have been expanded.
void read_declarations(std::string_view text, Declarations& declarations);

}  // namespace glw::soft::glsl
