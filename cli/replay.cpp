#include "replay/replay.h"

#include <fmt/core.h>

#include <filesystem>

#include "analysis/shaders.h"
#include "cli/driver_options.h"
#include "cli/subcommands.h"
#include "inspector/png.h"
#include "inspector/suite_report.h"
#include "inspector/symptom_text.h"
#include "inspector/window.h"

namespace glw::cli {
namespace {

struct Arguments {
  std::vector<std::string> traces;
  std::string driver = "native";
  std::optional<std::uint64_t> device;
  bool window = false;
  bool inject = false;
  bool no_check = false;
  bool json = false;
  std::optional<double> tolerance;
  std::optional<double> timeout;
  std::string frames_folder;
  std::optional<std::uint64_t> last;
  std::optional<std::uint64_t> jobs;
  std::string shard;
  std::string junit;
  replay::FrameRange frames;
  std::string symptom;
  std::string shaders;
};

replay::ReplayOptions options_of(const Arguments& given) {
  if (given.last && given.frames_folder.empty()) throw replay::UsageError("--last goes with --save-frames");
  const replay::DriverChoice driver = replay::choose_driver(given.driver);
  return {.driver = given.device ? replay::on_device(driver, *given.device) : driver,
          .check = !given.no_check,
          .inject = given.inject,
          .tolerance = given.tolerance,
          .timeout = timeout_of(given.timeout),
          .frames = given.frames};
}

replay::Verdict replay_with_pictures(const Arguments& given, const format::Trace& trace,
                                     replay::ReplayOptions options) {
  std::optional<inspector::Window> window;
  if (given.window) window.emplace("glwitness");
  const format::FrameNumber last = std::min(trace.frames(), given.frames.last);
  const format::FrameNumber first_saved =
      std::max(given.frames.first, last - std::min(last, given.last.value_or(last)) + 1);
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
  replay::ReplayOptions options = options_of(given);
  const format::Trace trace = format::Trace::open(given.traces.front());
  if (!given.shaders.empty()) {
    options.shader_edits = replay::read_shader_edits(trace, given.shaders);
    if (options.shader_edits.empty()) warn("no shader in " + given.shaders + " has been changed");
  }
  return print_verdict(replay_with_pictures(given, trace, options), trace, given.json);
}

int replay_suite(const Arguments& given) {
  constexpr std::uint64_t kMostJobs = 256;
  if (given.window || !given.frames_folder.empty() || !given.shaders.empty())
    throw replay::UsageError(
        "--window, --save-frames and --shaders go with one trace, and without --junit or --shard");
  const replay::ReplayOptions options = options_of(given);
  std::vector<std::string> traces = replay::find_traces(given.traces);
  if (!given.shard.empty()) traces = replay::take_shard(traces, given.shard);
  // A path that cannot be written should not cost a whole run.
  if (!given.junit.empty()) inspector::write_file(given.junit, "");
  const auto show = [&](const replay::SuiteEntry& entry) {
    for (const std::string& warning : entry.verdict.warnings) warn(entry.verdict.trace + ": " + warning);
    if (!given.json) print(inspector::suite_line(entry));
    std::fflush(stdout);
  };
  const auto entries =
      replay::replay_suite(traces, options, std::min(given.jobs.value_or(1), kMostJobs), show);
  print(given.json ? inspector::suite_json(entries) : inspector::suite_summary(entries));
  if (!given.junit.empty()) inspector::write_file(given.junit, inspector::junit_xml(entries, given.driver));
  return replay::exit_code_of(entries);
}

bool is_suite(const Arguments& given) {
  std::error_code ignored;
  return given.traces.size() > 1 || !given.shard.empty() || !given.junit.empty() ||
         std::filesystem::is_directory(given.traces.front(), ignored);
}

int replay_symptom(const Arguments& given) {
  if (is_suite(given) || given.window || given.inject || given.no_check || given.tolerance ||
      !given.shaders.empty() || !given.frames_folder.empty() || given.frames != replay::FrameRange{}) {
    throw replay::UsageError(
        "--symptom goes with one trace, and only with options that choose the driver, --timeout and --json");
  }
  const replay::ReplayOptions options = options_of(given);
  const replay::symptom::Symptom symptom = replay::symptom::load(given.symptom);
  const format::Trace trace = format::Trace::open(given.traces.front());
  const replay::symptom::Diagnosis diagnosis =
      replay::symptom::check(trace, symptom, options.driver, options.timeout);
  for (const std::string& warning : diagnosis.warnings) warn(warning);
  print(given.json ? inspector::diagnosis_json(diagnosis, symptom)
                   : inspector::diagnosis_text(diagnosis, symptom));
  return diagnosis.exit_code();
}

int replay_any(const Arguments& given) {
  constexpr int kSkip = 125;
  if (given.symptom.empty()) return is_suite(given) ? replay_suite(given) : replay_one(given);
  // git bisect would take the usual code of an error for a bad commit.
  try {
    return replay_symptom(given);
  } catch (const std::exception& error) {
    complain(error.what());
    return kSkip;
  }
}

Action declare(Options& options) {
  const auto given = std::make_shared<Arguments>();
  options.list("traces", "FILE", given->traces, "A trace; or several, or folders of them");
  options.text("--driver", "D", given->driver, kDriverHelp);
  options.count("--device", "N", given->device,
                "Which of the driver's GPUs, as glwitness drivers lists them");
  options.range("--frames", given->frames.first, given->frames.last,
                "Judge only these frames, and stop after them");
  options.text("--symptom", "FILE", given->symptom,
               "Judge only by this symptom: exit 1 if it shows, 0 if not, else 125");
  options.text("--shaders", "DIR", given->shaders,
               "Use the edited shaders in this folder, which glwitness shaders wrote");
  options.flag("--window", given->window, "Show the frames in a window");
  options.flag("--inject", given->inject, "Put the recorded texels in after each copy and checkpoint");
  declare_tolerance(options, given->tolerance);
  options.flag("--no-check", given->no_check, "Only run the calls");
  declare_timeout(options, given->timeout);
  options.text("--save-frames", "DIR", given->frames_folder, "Write frame-000001.png and so on");
  options.count("--last", "N", given->last, "Save only the last N frames", 1);
  options.count("--jobs", "N", given->jobs, "Replay N traces at once (1)", 1);
  options.text("--shard", "I/N", given->shard, "Take every Nth trace in sorted order, from the Ith on");
  options.text("--junit", "FILE", given->junit, "Write the results as JUnit XML");
  options.flag("--json", given->json, "Print one JSON object");
  return [given] { return replay_any(*given); };
}

}  // namespace

const Subcommand kReplay{"replay", "Run a trace on a driver, and compare what it does with what was recorded",
                         "glwitness replay bug.glw --driver zink", declare};

}  // namespace glw::cli
