// The extensions of GLSL that the core offers, and how glslang is brought to accept each of them.
#pragma once

#include <span>
#include <string_view>

namespace glw::soft::glsl {

struct Extension {
  static constexpr std::string_view kOwnName = "itself";

  std::string_view name;
  // A shader that asks for it is compiled as this desktop GLSL at least, in which glslang has all of it.
  int version = 0;
  // The extension that glslang is asked for in its place. If empty, the directive is dropped.
  std::string_view directive;
  std::string_view macros;
};

std::span<const Extension> extensions_of(bool is_es);

}  // namespace glw::soft::glsl
