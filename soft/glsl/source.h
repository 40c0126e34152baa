// Rewrites a shader's text so that glslang takes the language that the core offers, no more and no less.
// glslang knows extensions that the core lacks, and has some older ones only as part of a later GLSL.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "gl/dialect.h"
#include "soft/glsl/type.h"

namespace glw::soft::glsl {

struct Subroutine {
  std::string name;
  int index = -1;
  std::vector<std::string> types;
};

struct SubroutineUniform {
  std::string name;
  std::string type;
  int location = -1;
};

struct Source {
  std::string original;
  std::string preamble;
  std::string text;  // Keeps the line numbers.
  int version = 110;
  bool is_es = false;
  // What SPIR-V does not record: which variables are declared `smooth`, so that glShadeModel leaves them
  // alone; which are declared `invariant` even if unused; and the order in which names first appear.
  std::vector<std::string> smooth_variables;
  std::vector<std::string> invariant_variables;
  std::vector<std::string> words;
  std::vector<Subroutine> subroutines;
  std::vector<SubroutineUniform> subroutine_uniforms;

  // In place of all the text, for a shader that came as SPIR-V: valid, and specialised.
  std::vector<std::uint32_t> spirv;
  std::string entry_point;

  std::string error;            // Set if the context does not take this version.
  std::string missing_feature;  // A later GLSL, or a required extension, that the core lacks.
};

Source adapt_source(std::string_view text, Stage stage, gl::Dialect dialect);

// Undoes the renaming of identifiers, in a name or a log.
std::string original_names(std::string text);

}  // namespace glw::soft::glsl
