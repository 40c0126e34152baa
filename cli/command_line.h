// Declares subcommands and their options. CLI11 does the parsing, in the one file that includes it.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace CLI {
class App;
}

namespace glw::cli {

// The options of one subcommand. A name without dashes is a positional argument, and is required.
class Options {
 public:
  explicit Options(CLI::App& app) : app_(app) {}

  void flag(const std::string& name, bool& value, const std::string& help);
  // `kind` names the value in the help: FILE, N...
  void text(const std::string& name, const std::string& kind, std::string& value, const std::string& help,
            bool required = false);
  void choice(const std::string& name, const std::vector<std::string>& choices, std::string& value,
              const std::string& help);
  // An option that may be given several times, or all the remaining positional arguments.
  void list(const std::string& name, const std::string& kind, std::vector<std::string>& values,
            const std::string& help);
  void count(const std::string& name, const std::string& kind, std::optional<std::uint64_t>& value,
             const std::string& help, std::uint64_t least = 0);
  // Finite, and not negative.
  void number(const std::string& name, const std::string& kind, std::optional<double>& value,
              const std::string& help);
  // "A-B", "A-", "-B" or "A".
  void range(const std::string& name, std::uint64_t& first, std::uint64_t& last, const std::string& help,
             bool required = false);
  // Everything from the first positional argument on is positional too.
  void stop_at_positional();

 private:
  CLI::App& app_;
};

// Runs a subcommand, once its options have been parsed, and gives the exit code.
using Action = std::function<int()>;

struct Subcommand {
  const char* name;
  const char* summary;
  const char* example;
  Action (*declare)(Options& options);
};

// Errors of usage, and traces that cannot be read, are printed here and give exit code 2.
int run(std::span<const Subcommand> subcommands, int argc, char** argv);

}  // namespace glw::cli
