#include "cli/command_line.h"

#include <CLI/CLI.hpp>
#include <charconv>
#include <cmath>
#include <cstring>

#include "cli/reference.h"
#include "cli/terminal.h"

namespace glw::cli {
namespace {

constexpr int kUsage = 2;
// Put before each argument after "--", as CLI11 would otherwise split one like "[a,b]".
constexpr char kVerbatim = '\1';

std::string unmarked(const std::string& text) { return text.starts_with(kVerbatim) ? text.substr(1) : text; }

template <typename T>
std::optional<T> parse(std::string_view text) {
  T value{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc{} && end == text.data() + text.size() ? std::optional(value) : std::nullopt;
}

CLI::Option* add_parsed(CLI::App& app, const std::string& name, const std::string& kind,
                        const std::string& help, const std::string& expected,
                        const std::function<bool(const std::string&)>& accept) {
  const auto take = [=](const std::string& text) {
    if (!accept(text)) throw CLI::ValidationError(name + " takes " + expected + ", not '" + text + "'");
  };
  return app.add_option_function<std::string>(name, take, help)->type_name(kind);
}

CommandReference describe(const Subcommand& subcommand, const CLI::App& app) {
  CommandReference reference{subcommand};
  for (const CLI::Option* option : app.get_options()) {
    if (option == app.get_help_ptr()) continue;
    OptionReference& described = reference.options.emplace_back(
        OptionReference{{}, option->get_type_name(), option->get_description()});
    for (const std::string& name : option->get_snames()) described.names.push_back("-" + name);
    for (const std::string& name : option->get_lnames()) described.names.push_back("--" + name);
  }
  return reference;
}

int run_action(const Action& action) {
  try {
    const int code = action();
    if (std::fflush(stdout) == 0 && std::ferror(stdout) == 0) return code;
    complain(std::string("cannot write the output: ") + std::strerror(errno));
  } catch (const std::exception& error) {
    std::fflush(stdout);
    complain(error.what());
  }
  return kUsage;
}

}  // namespace

void Options::flag(const std::string& name, bool& value, const std::string& help) {
  app_.add_flag(name, value, help);
}

void Options::text(const std::string& name, const std::string& kind, std::string& value,
                   const std::string& help, bool required) {
  app_.add_option_function<std::string>(
          name, [&value](const std::string& text) { value = unmarked(text); }, help)
      ->type_name(kind)
      ->required(required || name[0] != '-');
}

void Options::choice(const std::string& name, const std::vector<std::string>& choices, std::string& value,
                     const std::string& help) {
  add_parsed(app_, name, CLI::detail::join(choices, "|"), help, "one of " + CLI::detail::join(choices, ", "),
             [&value, choices](const std::string& text) {
               value = text;
               return std::count(choices.begin(), choices.end(), text) != 0;
             })
      ->required(name[0] != '-');
}

void Options::list(const std::string& name, const std::string& kind, std::vector<std::string>& values,
                   const std::string& help) {
  const bool positional = name[0] != '-';
  const auto take = [&values](const CLI::results_t& given) {
    for (const std::string& text : given) values.push_back(unmarked(text));
    return true;
  };
  app_.add_option(name, take, help)
      ->type_name(kind)
      ->required(positional)
      ->expected(1, positional ? -1 : 1)
      ->allow_extra_args(positional)
      ->take_all();
}

void Options::count(const std::string& name, const std::string& kind, std::optional<std::uint64_t>& value,
                    const std::string& help, std::uint64_t least) {
  add_parsed(app_, name, kind, help, "a whole number from " + std::to_string(least),
             [&value, least](const std::string& text) {
               value = parse<std::uint64_t>(text);
               return value && *value >= least;
             });
}

void Options::number(const std::string& name, const std::string& kind, std::optional<double>& value,
                     const std::string& help) {
  add_parsed(app_, name, kind, help, "a number from 0, such as 0.5", [&value](const std::string& text) {
    value = parse<double>(text);
    return value && std::isfinite(*value) && *value >= 0;
  });
}

void Options::range(const std::string& name, std::uint64_t& first, std::uint64_t& last,
                    const std::string& help, bool required) {
  add_parsed(app_, name, "A-B", help, "a range such as 10-20, 10- or 10",
             [&first, &last](const std::string& text) {
               const std::size_t dash = text.find('-');
               const std::string from = text.substr(0, dash);
               const std::string to = dash == std::string::npos ? from : text.substr(dash + 1);
               const auto low = from.empty() ? first : parse<std::uint64_t>(from);
               const auto high = to.empty() ? UINT64_MAX : parse<std::uint64_t>(to);
               if (!low || !high || *low > *high || (from.empty() && to.empty())) return false;
               first = *low;
               last = *high;
               return true;
             })
      ->required(required);
}

void Options::stop_at_positional() { app_.positionals_at_end(); }

int run(std::span<const Subcommand> subcommands, int argc, char** argv) {
  CLI::App app("glwitness captures and replays OpenGL programs, and names the call that went wrong.",
               "glwitness");
  app.set_version_flag("--version", "glwitness " GLWITNESS_VERSION);
  app.footer(
      "Exit codes: 0 no difference, 1 a difference or a crash, 2 wrong usage or an unreadable trace,\n"
      "125 this driver cannot run this trace. For a command's options: glwitness COMMAND --help");
  app.require_subcommand(0, 1);
  std::string form;
  Options(app).choice("--print", {"man", "bash", "zsh"}, form,
                      "Print the man page, or a shell's completion script");
  std::vector<CommandReference> references;
  std::vector<std::pair<CLI::App*, Action>> actions;
  for (const Subcommand& subcommand : subcommands) {
    CLI::App* own = app.add_subcommand(subcommand.name, subcommand.summary)
                        ->footer(std::string("Example:\n  ") + subcommand.example);
    Options options(*own);
    actions.emplace_back(own, subcommand.declare(options));
    references.push_back(describe(subcommand, *own));
  }
  std::vector<std::string> words(argv + 1, argv + argc);
  for (auto word = std::find(words.begin(), words.end(), "--"); word != words.end() && ++word != words.end();)
    word->insert(0, 1, kVerbatim);
  try {
    app.parse(std::vector<std::string>(words.rbegin(), words.rend()));
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    const auto chosen = app.get_subcommands();
    complain(std::string(error.what()) + "; try glwitness " +
             (chosen.empty() ? "" : chosen[0]->get_name() + " ") + "--help");
    return kUsage;
  }
  for (const auto& [own, action] : actions) {
    if (own->parsed()) return run_action(action);
  }
  std::fputs((form.empty() ? app.help() : reference_text(form, references)).c_str(),
             form.empty() ? stderr : stdout);
  return form.empty() ? kUsage : 0;
}

}  // namespace glw::cli
