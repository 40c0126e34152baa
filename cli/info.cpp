#include "inspector/info.h"

#include "cli/subcommands.h"
#include "cli/terminal.h"

namespace glw::cli {
namespace {

struct Arguments {
  std::string trace;
  bool json = false;
};

int info(const Arguments& given) {
  const format::Trace trace = format::Trace::open(given.trace);
  print(given.json ? inspector::info_json(trace) : inspector::info_text(trace));
  return report_ending(trace);
}

Action declare(Options& options) {
  const auto given = std::make_shared<Arguments>();
  options.text("trace", "FILE", given->trace, "The trace");
  options.flag("--json", given->json, "Print one JSON object");
  return [given] { return info(*given); };
}

}  // namespace

const Subcommand kInfo{"info", "Say what a trace is of, and how much it holds", "glwitness info bug.glw",
                       declare};

}  // namespace glw::cli
