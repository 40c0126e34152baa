#include "soft/glsl/declarations.h"

#include <algorithm>
#include <span>
#include <vector>

#include "soft/glsl/source.h"
#include "soft/glsl/tokens.h"

namespace glw::soft::glsl {
namespace {

using Tokens = std::span<const std::string_view>;

bool opens(std::string_view token) { return token == "(" || token == "[" || token == "{"; }
bool closes(std::string_view token) { return token == ")" || token == "]" || token == "}"; }

// Takes the bracket at the front of `tokens`, and returns what is inside it.
Tokens take_bracket(Tokens& tokens) {
  std::size_t end = 1;
  for (int depth = 1; end < tokens.size(); ++end) {
    depth += static_cast<int>(opens(tokens[end])) - static_cast<int>(closes(tokens[end]));
    if (depth == 0) break;
  }
  const Tokens inside = tokens.subspan(1, end - 1);
  tokens = tokens.subspan(std::min(end + 1, tokens.size()));
  return inside;
}

bool is_boolean_type(std::string_view word) {
  return word == "bool" || word == "bvec2" || word == "bvec3" || word == "bvec4";
}

struct Declaration {
  std::vector<std::string> names;  // Of its variables, or of its block.
  bool has_binding = false;
  bool is_boolean = false;
  bool is_external = false;
};

void read_members(const std::string& structure, Tokens members, Declarations& declarations);

// Takes one declaration or function from the front of `tokens`.
Declaration take_declaration(Tokens& tokens, Declarations& declarations) {
  Declaration declaration;
  std::string_view previous;
  while (!tokens.empty()) {
    const std::string_view token = tokens.front();
    const bool follows_word = !previous.empty() && is_word_character(previous[0]);
    if (follows_word && token.find_first_of(";,[={") == 0)
      declaration.names.push_back(original_names(std::string(previous)));
    if (!opens(token)) {
      tokens = tokens.subspan(1);
      if (token == ";") break;
      declaration.is_boolean |= is_boolean_type(token);
      declaration.is_external |= token == "samplerExternalOES";
      previous = token;
      continue;
    }
    const Tokens inside = take_bracket(tokens);
    if (token == "{" && previous == "(") break;
    if (token == "{" && follows_word) read_members(declaration.names.back(), inside, declarations);
    declaration.has_binding |= previous == "layout" && std::ranges::count(inside, "binding") != 0;
    previous = token;
  }
  return declaration;
}

void read_members(const std::string& structure, Tokens members, Declarations& declarations) {
  while (!members.empty()) {
    const Declaration member = take_declaration(members, declarations);
    if (!member.is_boolean) continue;
    for (const std::string& name : member.names) declarations.boolean_members.insert(structure + "." + name);
  }
}

}  // namespace

void read_declarations(std::string_view text, Declarations& declarations) {
  const std::vector<std::string_view> all = tokenize(text);
  for (Tokens tokens = all; !tokens.empty();) {
    const Declaration declaration = take_declaration(tokens, declarations);
    if (declaration.has_binding)
      declarations.bound.insert(declaration.names.begin(), declaration.names.end());
    if (declaration.is_external)
      declarations.external.insert(declaration.names.begin(), declaration.names.end());
  }
}

}  // namespace glw::soft::glsl
