#include "replay/replay.h"

#include <fmt/core.h>

#include "cli/subcommands.h"
#include "cli/terminal.h"
#include "inspector/png.h"
#include "inspector/window.h"

namespace glw::cli {
namespace {

struct Arguments {
  std::string trace;
  std::string driver = "native";
  bool window = false;
  bool inject = false;
  bool no_check = false;
  bool json = false;
  std::optional<double> tolerance;
  std::optional<double> timeout;
  std::string frames_folder;
  std::optional<std::uint64_t> last;
};

replay::ReplayOptions options_of(const Arguments& given) {
  if (given.last && given.frames_folder.empty()) throw replay::UsageError("--last goes with --save-frames");
  if (given.timeout == 0) throw replay::UsageError("--timeout takes a number of seconds above 0");
  return {.driver = replay::choose_driver(given.driver),
          .check = !given.no_check,
          .inject = given.inject,
          .tolerance = given.tolerance,
          .timeout = given.timeout ? replay::Seconds(*given.timeout) : replay::kDefaultTimeout};
}

replay::Verdict replay_with_pictures(const Arguments& given, const format::Trace& trace,
                                     replay::ReplayOptions options) {
  std::optional<inspector::Window> window;
  if (given.window) window.emplace("glwitness");
  const format::FrameNumber first_saved =
      trace.frames() - std::min(trace.frames(), given.last.value_or(trace.frames())) + 1;
  options.pictures_from = given.window ? 1 : given.frames_folder.empty() ? 0 : first_saved;
  options.on_picture = [&](const pb::Picture& picture) {
    if (window) window->show(picture);
    if (given.frames_folder.empty() || picture.frame < first_saved) return;
    inspector::write_file(fmt::format("{}/frame-{:06}.png", given.frames_folder, picture.frame),
                          inspector::encode_png(*picture.image, false));
  };
  if (options.pictures_from != 0 && trace.frames() == 0) warn("the trace has no frames to show");
  ProgressBar bar("Replaying");
  options.on_progress = [&](format::CallNumber call) { bar.update(call, trace.calls()); };
  return replay::replay(trace, options);
}

int replay_one(const Arguments& given) {
  const replay::ReplayOptions options = options_of(given);
  const format::Trace trace = format::Trace::open(given.trace);
  return print_verdict(replay_with_pictures(given, trace, options), trace, given.json);
}

Action declare(Options& options) {
  const auto given = std::make_shared<Arguments>();
  options.text("trace", "FILE", given->trace, "The trace");
  options.text("--driver", "D", given->driver, kDriverHelp);
  options.flag("--window", given->window, "Show the frames in a window");
  options.flag("--inject", given->inject, "Put the recorded texels in after each copy and checkpoint");
  options.number("--tolerance", "X", given->tolerance,
                 "The error allowed in a component that runs from 0 to 1");
  options.flag("--no-check", given->no_check, "Only run the calls");
  options.number("--timeout", "S", given->timeout, "Seconds after which a call counts as hung (60)");
  options.text("--save-frames", "DIR", given->frames_folder, "Write frame-000001.png and so on");
  options.count("--last", "N", given->last, "Save only the last N frames", 1);
  options.flag("--json", given->json, "Print one JSON object");
  return [given] { return replay_one(*given); };
}

}  // namespace

const Subcommand kReplay{"replay", "Run a trace on a driver, and compare what it does with what was recorded",
                         "glwitness replay bug.glw --driver zink", declare};

}  // namespace glw::cli
