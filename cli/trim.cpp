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
  std::uint64_t first = 1;
  std::uint64_t last = UINT64_MAX;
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
  const format::Trace trace = format::Trace::open(given.trace);
  replay::refuse_to_overwrite(trace, given.output);
  const replay::Trimmed trimmed = [&] {
    ProgressBar bar("Trimming");
    return replay::trim(
        trace, {given.first, given.last, replay::choose_driver(given.driver), timeout_of(given.timeout),
                [&](format::CallNumber done, format::CallNumber total) { bar.update(done, total); }});
  }();
  replay::save_trace(trimmed.trace, given.output);
  if (trace.ending() != format::Ending::kWhole) warn(trace.ending_text());
  if (!trimmed.obstacle.empty()) warn("the earlier frames were all kept, as " + trimmed.obstacle);
  warn_of_missing_evidence(trimmed.trace);
  print(fmt::format(
      "Wrote {}: frames {}-{}, after {} that they depend on.\n{} of {}, {} of {}.\n",
      inspector::printable(given.output), given.first, trimmed.last,
      inspector::counted(trimmed.setup_calls, "earlier call"),
      inspector::counted(trimmed.trace.calls(), "call"), inspector::counted(trace.calls(), "call"),
      inspector::size_text(trimmed.trace.file().size()), inspector::size_text(trace.file().size())));
  return 0;
}

Action declare(Options& options) {
  const auto given = std::make_shared<Arguments>();
  options.text("trace", "FILE", given->trace, "The trace");
  options.range("--frames", given->first, given->last, "The frames to keep", true);
  options.text("-o,--output", "FILE", given->output, "The new trace", true);
  options.text("--driver", "D", given->driver, fmt::format("Where the result is checked: {}", kDriverHelp));
  declare_timeout(options, given->timeout);
  return [given] { return trim(*given); };
}

}  // namespace

const Subcommand kTrim{"trim", "Keep a range of frames, and the calls that they depend on",
                       "glwitness trim bug.glw --frames 18-20 -o short.glw", declare};

}  // namespace glw::cli
