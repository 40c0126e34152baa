#include <fmt/core.h>

#include "analysis/reduce/rewriter.h"
#include "analysis/symptom/search.h"
#include "cli/driver_options.h"
#include "cli/subcommands.h"
#include "inspector/png.h"
#include "inspector/symptom_text.h"
#include "inspector/text.h"

namespace glw::cli {
namespace {

struct Arguments {
  std::string trace;
  std::string good;
  std::string bad;
  replay::FrameRange frames;
  std::string region;
  std::string output;
  std::optional<double> tolerance;
  std::optional<double> timeout;
};

std::optional<replay::DriverChoice> side_of(const std::string& name) {
  return name == "capture" ? std::nullopt : std::optional(replay::choose_driver(name));
}

std::optional<gl::Rect> region_of(const std::string& text) {
  if (text.empty()) return std::nullopt;
  const std::vector<GLint> numbers = numbers_in(text, ",,,");
  if (numbers.empty() || numbers[2] == 0 || numbers[3] == 0)
    throw replay::UsageError("--region takes X,Y,W,H in pixels from the bottom left, not '" + text + "'");
  return gl::Rect{numbers[0], numbers[1], numbers[2], numbers[3]};
}

int make_symptom(const Arguments& given) {
  constexpr int kNoSymptom = 1;
  constexpr int kCannotRun = 125;
  const format::Trace trace = format::Trace::open(given.trace);
  replay::refuse_to_overwrite(trace, given.output);
  const replay::symptom::Finding found = [&] {
    ProgressBar bar("Comparing");
    return replay::symptom::search(
        trace, {.good = side_of(given.good),
                .bad = side_of(given.bad),
                .frames = given.frames,
                .region = region_of(given.region),
                .tolerance = given.tolerance,
                .timeout = timeout_of(given.timeout),
                .on_progress = [&](format::CallNumber call) { bar.update(call, trace.calls()); }});
  }();
  if (!found.symptom) {
    complain("no symptom was written: " + found.failure);
    return found.cannot_run ? kCannotRun : kNoSymptom;
  }
  inspector::write_file(given.output, replay::symptom::to_text(*found.symptom));
  print(fmt::format("Wrote {}.\n{}", inspector::printable(given.output),
                    inspector::symptom_text(*found.symptom, found.bounds)));
  return 0;
}

Action declare(Options& options) {
  const auto given = std::make_shared<Arguments>();
  options.text("trace", "FILE", given->trace, "The trace");
  options.text("--good", "D", given->good,
               "A driver without the bug, or capture for the trace's own evidence", true);
  options.text("--bad", "D", given->bad, "A driver with the bug, or capture", true);
  options.range("--frames", given->frames.first, given->frames.last, "Look only at these frames");
  options.text("--region", "X,Y,W,H", given->region,
               "Look only at these pixels, counted from the bottom left");
  options.text("-o,--output", "FILE", given->output, "The symptom, for replay --symptom", true);
  declare_tolerance(options, given->tolerance);
  declare_timeout(options, given->timeout);
  return [given] { return make_symptom(*given); };
}

}  // namespace

const Subcommand kSymptom{"symptom", "Note down one bug as a good and a bad result, for git bisect to follow",
                          "glwitness symptom bug.glw --good llvmpipe --bad capture -o bug.symptom", declare};

}  // namespace glw::cli
