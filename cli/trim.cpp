#include "analysis/reduce/trim.h"

#include <fmt/core.h>

#include "analysis/reduce/rewriter.h"
#include "cli/driver_options.h"
#include "cli/subcommands.h"
#include "inspector/text.h"
#include "replay/frames.h"

namespace glw::cli {
namespace {

struct Arguments {
  std::string trace;
  static constexpr std::uint64_t kNotGiven = UINT64_MAX - 1;
  std::array<std::uint64_t, 2> frames{1, kNotGiven};
  std::array<std::uint64_t, 2> calls{0, kNotGiven};
  std::string setup = "auto";
  std::string output;
  std::string driver = "native";
  std::optional<double> timeout;
};

void warn_of_missing_evidence(const format::Trace& kept) {
  const replay::FrameSet lacking = replay::frames_without_evidence(kept);
  if (lacking.size() == 0) return;
  warn(lacking.size() == kept.frames()
           ? "no frame that was kept has evidence of its picture, so replay cannot tell whether it is right"
           : "the new trace has no evidence of the picture in its " + lacking.text());
}

int trim(const Arguments& given) {
  const bool counts_calls = given.calls[1] != Arguments::kNotGiven;
  if (counts_calls == (given.frames[1] != Arguments::kNotGiven))
    throw replay::UsageError("trim takes either --frames or --calls");
  const auto [first, last] = counts_calls ? given.calls : given.frames;
  const replay::Setup setup = given.setup == "calls"      ? replay::Setup::kCalls
                              : given.setup == "snapshot" ? replay::Setup::kSnapshot
                                                          : replay::Setup::kAuto;
  const format::Trace trace = format::Trace::open(given.trace);
  replay::refuse_to_overwrite(trace, given.output);
  const replay::Trimmed trimmed = [&, first = first, last = last] {
    ProgressBar bar("Trimming");
    return replay::trim(
        trace,
        {first, last, counts_calls, setup, replay::choose_driver(given.driver), timeout_of(given.timeout),
         [&](format::CallNumber done, format::CallNumber total) { bar.update(done, total); }});
  }();
  replay::save_trace(trimmed.trace, given.output);
  if (trace.ending() != format::Ending::kWhole) warn(trace.ending_text());
  if (!trimmed.obstacle.empty()) warn("the earlier frames were all kept, as " + trimmed.obstacle);
  warn_of_missing_evidence(trimmed.trace);
  const std::string before =
      trimmed.is_from_snapshot
          ? "a snapshot of " + inspector::counted(trimmed.setup_calls, "call")
          : inspector::counted(trimmed.setup_calls, "earlier call") + " that they depend on";
  print(fmt::format(
      "Wrote {}: {}, after {}.\n{} of {}, {} of {}.\n", inspector::printable(given.output), trimmed.range,
      before, inspector::counted(trimmed.trace.calls(), "call"), inspector::counted(trace.calls(), "call"),
      inspector::size_text(trimmed.trace.file().size()), inspector::size_text(trace.file().size())));
  if (trimmed.has_rendered_setup) {
    print(fmt::format(
        "The snapshot holds what {} had drawn before. If the fault may lie there, trim with --setup calls.\n",
        inspector::printable(given.driver)));
  }
  return 0;
}

Action declare(Options& options) {
  const auto given = std::make_shared<Arguments>();
  options.text("trace", "FILE", given->trace, "The trace");
  options.range("--frames", given->frames[0], given->frames[1], "The frames to keep");
  options.range("--calls", given->calls[0], given->calls[1], "The calls to keep, in place of --frames");
  options.choice("--setup", {"auto", "calls", "snapshot"}, given->setup,
                 "Whether the range follows the earlier calls that it needs, or a snapshot of their result");
  options.text("-o,--output", "FILE", given->output, "The new trace", true);
  options.text("--driver", "D", given->driver, fmt::format("Where the result is checked: {}", kDriverHelp));
  declare_timeout(options, given->timeout);
  return [given] { return trim(*given); };
}

}  // namespace

const Subcommand kTrim{"trim", "Keep a range of frames or calls, and what they depend on",
                       "glwitness trim bug.glw --frames 18-20 -o short.glw", declare};

}  // namespace glw::cli
