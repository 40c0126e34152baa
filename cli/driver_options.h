// The options of the subcommands that run drivers.
#pragma once

#include "analysis/diff/driver_pair.h"
#include "cli/command_line.h"
#include "cli/terminal.h"

namespace glw::cli {

void declare_timeout(Options& options, std::optional<double>& timeout);
replay::Seconds timeout_of(std::optional<double> given);
void declare_tolerance(Options& options, std::optional<double>& tolerance);

// The whole numbers in a text such as "3:10,20", which must have these separators; none if it is anything
// else.
std::vector<GLint> numbers_in(std::string_view text, std::string_view separators);

struct PixelArgument {
  format::FrameNumber frame = 0;
  GLint x = 0;
  GLint y = 0;
};
// Throws UsageError unless the text is FRAME:X,Y.
PixelArgument pixel_in(const std::string& text);

// Those of diff and bisect.
struct PairArguments {
  std::vector<std::string> drivers;
  std::optional<double> tolerance;
  std::optional<double> timeout;
  bool json = false;

  void declare(Options& options);
  // Throws UsageError unless two drivers were given.
  [[nodiscard]] replay::PairOptions pair(const format::Trace& trace, ProgressBar& bar) const;
};

}  // namespace glw::cli
