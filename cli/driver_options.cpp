#include "cli/driver_options.h"

#include <fmt/core.h>

#include <charconv>

#include "cli/subcommands.h"

namespace glw::cli {

void declare_timeout(Options& options, std::optional<double>& timeout) {
  options.number("--timeout", "S", timeout, "Seconds after which a call counts as hung (60)");
}

replay::Seconds timeout_of(std::optional<double> given) {
  if (given == 0) throw replay::UsageError("--timeout takes a number of seconds above 0");
  return given ? replay::Seconds(*given) : replay::kDefaultTimeout;
}

void declare_tolerance(Options& options, std::optional<double>& tolerance) {
  options.number("--tolerance", "X", tolerance, "The error allowed in a component that runs from 0 to 1");
}

std::vector<GLint> numbers_in(std::string_view text, std::string_view separators) {
  std::vector<GLint> numbers(separators.size() + 1);
  for (std::size_t index = 0; index < numbers.size(); ++index) {
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), numbers[index]);
    text.remove_prefix(end - text.data());
    if (error != std::errc{} || numbers[index] < 0 || text.substr(0, 1) != separators.substr(index, 1))
      return {};
    text.remove_prefix(std::min<std::size_t>(text.size(), 1));
  }
  return numbers;
}

PixelArgument pixel_in(const std::string& text) {
  const std::vector<GLint> numbers = numbers_in(text, ":,");
  if (numbers.empty())
    throw replay::UsageError("--pixel takes FRAME:X,Y, counted from the bottom left, not '" + text + "'");
  return {static_cast<format::FrameNumber>(numbers[0]), numbers[1], numbers[2]};
}

void PairArguments::declare(Options& options) {
  options.list("--driver", "D", drivers, fmt::format("Give two, the trusted one first: {}", kDriverHelp));
  declare_tolerance(options, tolerance);
  declare_timeout(options, timeout);
  options.flag("--json", json, "Print one JSON object");
}

replay::PairOptions PairArguments::pair(const format::Trace& trace, ProgressBar& bar) const {
  if (drivers.size() != 2)
    throw replay::UsageError("give two drivers to compare, as in --driver llvmpipe --driver zink");
  return {{replay::choose_driver(drivers[0]), replay::choose_driver(drivers[1])},
          tolerance,
          timeout_of(timeout),
          [&bar, calls = trace.calls()](format::CallNumber call, const std::string& activity) {
            bar.update(call, calls, activity);
          }};
}

}  // namespace glw::cli
