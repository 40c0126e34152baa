// A shader's text as words and single characters, for the code that rewrites it before glslang sees it.
#pragma once

#include <string_view>
#include <vector>

namespace glw::soft::glsl {

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline bool is_word_character(char c) {
  return c == '_' || is_digit(c) || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

// Without comments and white space; each is a view into `text`.
std::vector<std::string_view> tokenize(std::string_view text);

}  // namespace glw::soft::glsl
