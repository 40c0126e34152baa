#include "inspector/dump.h"

#include "cli/subcommands.h"
#include "cli/terminal.h"

namespace glw::cli {
namespace {

struct Arguments {
  std::string trace;
  inspector::DumpOptions options;
};

int dump(const Arguments& given) {
  const format::Trace trace = format::Trace::open(given.trace);
  if (given.options.calls.first >= std::max<std::uint64_t>(trace.calls(), 1) ||
      given.options.frames.first > trace.frames() + 1) {
    warn("the trace has only " + std::to_string(trace.calls()) + " calls, from 0, and " +
         std::to_string(trace.frames()) + " frames");
  }
  inspector::dump(trace, given.options, stdout);
  return report_ending(trace);
}

Action declare(Options& options) {
  const auto given = std::make_shared<Arguments>();
  inspector::DumpOptions& chosen = given->options;
  options.text("trace", "FILE", given->trace, "The trace");
  options.range("--calls", chosen.calls.first, chosen.calls.last, "Only these calls, which count from 0");
  options.range("--frames", chosen.frames.first, chosen.frames.last, "Only these frames, which count from 1");
  options.text("--grep", "REGEX", chosen.pattern, "Only lines that match this extended regular expression");
  options.flag("--json", chosen.json, "Print a JSON array, one call a line");
  return [given] { return dump(*given); };
}

}  // namespace

const Subcommand kDump{"dump", "List the calls of a trace, one a line",
                       "glwitness dump bug.glw --frames 18 --grep 'Copy|Bind'", declare};

}  // namespace glw::cli
