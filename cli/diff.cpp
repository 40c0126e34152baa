#include "cli/driver_options.h"
#include "cli/subcommands.h"
#include "inspector/capture_diff.h"

namespace glw::cli {
namespace {

struct Arguments : PairArguments {
  std::vector<std::string> traces;
  std::optional<std::uint64_t> call;
};

int diff_drivers(const Arguments& given) {
  const format::Trace trace = format::Trace::open(given.traces[0]);
  const replay::Verdict verdict = [&] {
    ProgressBar bar("Replaying");
    return replay::diff_drivers(trace, given.pair(trace, bar), given.call);
  }();
  return print_verdict(verdict, trace, given.json);
}

int diff_captures(const Arguments& given) {
  if (!given.drivers.empty() || given.call)
    throw replay::UsageError("--driver and --at go with one trace, not two");
  const format::Trace first = format::Trace::open(given.traces[0]);
  const format::Trace second = format::Trace::open(given.traces[1]);
  const replay::CaptureDiff diff = [&] {
    ProgressBar bar("Comparing");
    return replay::diff_captures(first, second, given.tolerance,
                                 [&](format::CallNumber call) { bar.update(call, first.calls()); });
  }();
  if (given.json) {
    print(inspector::capture_diff_json(diff));
  } else {
    print_verdict(diff.verdict, first, false);
    print(inspector::changes_text(diff, first, second));
  }
  return diff.verdict.exit_code();
}

Action declare(Options& options) {
  const auto given = std::make_shared<Arguments>();
  options.list("traces", "FILE", given->traces, "One trace for two drivers, or two traces");
  options.count("--at", "CALL", given->call, "Compare after this call, and not at the end");
  given->declare(options);
  return [given] {
    if (given->traces.empty() || given->traces.size() > 2)
      throw replay::UsageError("diff takes one trace and two drivers, or two traces");
    return given->traces.size() == 1 ? diff_drivers(*given) : diff_captures(*given);
  };
}

}  // namespace

const Subcommand kDiff{"diff", "Compare the textures and framebuffers of two drivers, or two captures",
                       "glwitness diff bug.glw --driver llvmpipe --driver zink", declare};

}  // namespace glw::cli
