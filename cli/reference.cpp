#include "cli/reference.h"

#include <fmt/format.h>

#include <algorithm>

#include "replay/driver/selection.h"

namespace glw::cli {
namespace {

// Puts a backslash before each of `special`.
std::string escaped(std::string_view text, std::string_view special) {
  std::string out;
  for (const char letter : text)
    out.append(special.find(letter) != std::string_view::npos ? 1 : 0, '\\').push_back(letter);
  return out;
}

std::string roff(std::string_view text) { return "\\&" + escaped(text, "-\\"); }

// The words that an option's value may be, apart from paths.
std::string choices_of(const OptionReference& option) {
  if (option.kind == "D") return fmt::format("{}", fmt::join(replay::driver_names(), " "));
  std::string words = option.kind.find('|') != std::string::npos ? option.kind : "";
  std::replace(words.begin(), words.end(), '|', ' ');
  return words;
}

std::string man_page(const std::vector<CommandReference>& commands) {
  std::string page = ".TH GLWITNESS 1 \"\" \"glwitness " GLWITNESS_VERSION R"("
.SH NAME
glwitness \- capture and replay OpenGL programs, and name the call that went wrong
.SH SYNOPSIS
.B glwitness
.I command
.RI [ options ]
.SH DESCRIPTION
A trace holds every GL call of a program, with the pixels that each copy read and the texels that it wrote.
Replaying it on another driver, or on the bundled software core, shows where the two part.
.SH COMMANDS
)";
  for (const auto& [command, options] : commands) {
    page += fmt::format(".SS {}\n{}.\n", command.name, roff(command.summary));
    for (const OptionReference& option : options) {
      page += fmt::format(".TP\n\\fB{}\\fR \\fI{}\\fR\n{}.\n",
                          roff(fmt::format("{}", fmt::join(option.names, ", "))), roff(option.kind),
                          roff(option.help));
    }
    page += fmt::format(".PP\n.EX\n{}\n.EE\n", roff(command.example));
  }
  return page + R"(.SH ENVIRONMENT
Under plain \fBLD_PRELOAD=libglwitness.so\fR, each option of \fBcapture\fR is a variable:
GLWITNESS_OUTPUT, GLWITNESS_FRAMES, GLWITNESS_QUIT, GLWITNESS_CHECKPOINT, GLWITNESS_EVIDENCE and
GLWITNESS_KEEP_PROGRAM_BINARIES. \fBNO_COLOR\fR turns colour off.
.SH EXIT STATUS
0 for no difference; 1 for a difference, a broken rule, a crash or a hang; 2 for wrong usage or a trace that cannot
be read; 125 if the driver cannot run the trace. \fBcapture\fR exits as the program did.
)";
}

std::string bash_completion(const std::vector<CommandReference>& commands) {
  std::vector<std::string_view> names;
  std::string values;
  std::string flags;
  for (const auto& [command, options] : commands) {
    names.emplace_back(command.name);
    flags += fmt::format("    {}:*:-*) words='--help", command.name);
    for (const OptionReference& option : options) {
      for (const std::string& name : option.names) flags += " " + name;
      if (option.names.empty() || choices_of(option).empty()) continue;
      values +=
          fmt::format("    {}:{}:*) words='{}' ;;\n", command.name, option.names.back(), choices_of(option));
    }
    flags += "' ;;\n";
  }
  return fmt::format(R"(_glwitness() {{
  local words=
  case "${{COMP_WORDS[1]}}:$3:$2" in
{}{}  esac
  [ "$COMP_CWORD" != 1 ] || words='{} --help --version'
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$2")
}}
complete -o default -F _glwitness glwitness
)",
                     values, flags, fmt::join(names, " "));
}

std::string zsh_completion(const std::vector<CommandReference>& commands) {
  const auto quoted = [](std::string_view text) { return escaped(text, "\"$`[]:\\"); };
  std::string summaries;
  std::string cases;
  for (const auto& [command, options] : commands) {
    summaries += fmt::format("  \"{}:{}\"\n", command.name, quoted(command.summary));
    cases += fmt::format("  {}) _arguments -S '*:file:_files'", command.name);
    for (const OptionReference& option : options) {
      const std::string value = option.kind.empty()          ? ""
                                : choices_of(option).empty() ? ":value:_files"
                                                             : ":value:(" + choices_of(option) + ")";
      for (const std::string& name : option.names)
        cases += fmt::format(" \\\n    \"*{}[{}]{}\"", name, quoted(option.help), value);
    }
    cases += " ;;\n";
  }
  return fmt::format(
      "#compdef glwitness\nlocal -a commands=(\n{})\nif (( CURRENT == 2 )); then\n  _describe command "
      "commands\n  return\nfi\n"
      "shift words\n(( CURRENT-- ))\ncase $words[1] in\n{}esac\n",
      summaries, cases);
}

}  // namespace

std::string reference_text(const std::string& form, const std::vector<CommandReference>& commands) {
  return form == "man"    ? man_page(commands)
         : form == "bash" ? bash_completion(commands)
                          : zsh_completion(commands);
}

}  // namespace glw::cli
