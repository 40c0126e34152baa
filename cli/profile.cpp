#include "analysis/profile.h"
#include "cli/driver_options.h"
#include "cli/subcommands.h"
#include "inspector/png.h"
#include "inspector/profile_text.h"

namespace glw::cli {
namespace {

struct Arguments {
  std::string trace;
  std::string driver = "native";
  std::string output;
  replay::FrameRange frames;
  std::optional<double> timeout;
};

int show_profile(const Arguments& given) {
  replay::ReplayOptions options{.driver = replay::choose_driver(given.driver),
                                .timeout = timeout_of(given.timeout),
                                .frames = given.frames};
  const format::Trace trace = format::Trace::open(given.trace);
  const replay::Profile profile = [&] {
    ProgressBar bar("Profiling");
    options.on_progress = [&](format::CallNumber call) { bar.update(call, trace.calls()); };
    return replay::profile(trace, options);
  }();
  if (profile.verdict.exit_code() != 0) return print_verdict(profile.verdict, trace, false);
  for (const std::string& warning : profile.verdict.warnings) warn(warning);
  print(inspector::profile_text(profile));
  if (!given.output.empty()) inspector::write_file(given.output, inspector::profile_json(profile));
  return 0;
}

Action declare(Options& options) {
  const auto given = std::make_shared<Arguments>();
  options.text("trace", "FILE", given->trace, "The trace");
  options.text("--driver", "D", given->driver, kDriverHelp);
  options.range("--frames", given->frames.first, given->frames.last, "Time only these frames");
  options.text("-o,--output", "FILE", given->output, "Write all the times as JSON, which Perfetto opens");
  declare_timeout(options, given->timeout);
  return [given] { return show_profile(*given); };
}

}  // namespace

const Subcommand kProfile{"profile", "Time each frame, pass, draw and program",
                          "glwitness profile bug.glw -o profile.json", declare};

}  // namespace glw::cli
