// The man page and the shell completions, made from the options as the subcommands declare them.
#pragma once

#include <string>
#include <vector>

#include "cli/command_line.h"

namespace glw::cli {

struct OptionReference {
  std::vector<std::string> names;  // with their dashes; none for a positional argument
  std::string kind;                // of its value; empty for a flag
  std::string help;
};

struct CommandReference {
  Subcommand command;
  std::vector<OptionReference> options;
};

// `form` is man, bash or zsh.
std::string reference_text(const std::string& form, const std::vector<CommandReference>& commands);

}  // namespace glw::cli
