#include "soft/glsl/tokens.h"

#include <algorithm>

namespace glw::soft::glsl {

std::vector<std::string_view> tokenize(std::string_view text) {
  constexpr std::string_view kSpace = " \t\r\n\v\f";
  std::vector<std::string_view> tokens;
  while (!text.empty()) {
    std::size_t length = 1;
    if (text.starts_with("//")) {
      length = text.find_first_of("\r\n");
    } else if (text.starts_with("/*")) {
      length = std::min(text.find("*/", 2), text.size()) + 2;
    } else if (kSpace.find(text[0]) == std::string_view::npos) {
      while (is_word_character(text[0]) && length < text.size() && is_word_character(text[length])) ++length;
      tokens.push_back(text.substr(0, length));
    }
    text.remove_prefix(std::min(length, text.size()));
  }
  return tokens;
}

}  // namespace glw::soft::glsl
