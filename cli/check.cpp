#include "analysis/check.h"
#include "cli/driver_options.h"
#include "cli/subcommands.h"
#include "inspector/check_text.h"

namespace glw::cli {
namespace {

struct Arguments {
  std::string trace;
  replay::FrameRange frames;
  std::optional<double> timeout;
  bool json = false;
};

int check(const Arguments& given) {
  const format::Trace trace = format::Trace::open(given.trace);
  const replay::Check found = [&] {
    ProgressBar bar("Checking");
    return replay::check(trace, {given.frames, timeout_of(given.timeout),
                                 [&](format::CallNumber call) { bar.update(call, trace.calls()); }});
  }();
  for (const std::string& warning : found.verdict.warnings) warn(warning);
  if (!found.verdict.damage.empty()) complain(found.verdict.damage);
  print(given.json ? inspector::json_text(inspector::check_json(found), 2) + "\n"
                   : inspector::check_text(found));
  return found.exit_code();
}

Action declare(Options& options) {
  const auto given = std::make_shared<Arguments>();
  options.text("trace", "FILE", given->trace, "The trace");
  options.range("--frames", given->frames.first, given->frames.last,
                "Report only what shows in these frames, and stop after them");
  declare_timeout(options, given->timeout);
  options.flag("--json", given->json, "Print one JSON object");
  return [given] { return check(*given); };
}

}  // namespace

const Subcommand kCheck{"check", "Find where the program relies on what OpenGL leaves undefined",
                        "glwitness check bug.glw", declare};

}  // namespace glw::cli
