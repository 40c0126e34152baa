#include <fmt/core.h>
#include <unistd.h>

#include <cstring>
#include <filesystem>
#include <random>

#include "cli/launch.h"
#include "cli/run_traces.h"
#include "cli/subcommands.h"
#include "cli/terminal.h"
#include "format/hash.h"
#include "format/trace.h"
#include "inspector/text.h"
#include "replay/driver/selection.h"

namespace glw::cli {
namespace {

namespace fs = std::filesystem;

struct Arguments {
  std::vector<std::string> command;
  std::string output;
  std::optional<std::uint64_t> frames;
  std::optional<std::uint64_t> skip;
  std::optional<double> last;
  std::string key;
  std::optional<std::uint64_t> checkpoint;
  std::string evidence;
  std::string readback;
  std::string mappings;
  bool quit = false;
  bool stacks = false;
  bool keep_program_binaries = false;
  bool keep_extensions = false;
};

fs::path choose_output(const Arguments& given) {
  const char* variable = std::getenv("GLWITNESS_OUTPUT");
  fs::path path = !given.output.empty() || variable == nullptr ? given.output : variable;
  if (path.empty()) {
    const std::string stem = fs::path(given.command[0]).filename();
    path = stem + ".glw";
    for (int number = 1; fs::exists(fs::symlink_status(path)); ++number)
      path = fmt::format("{}.{}.glw", stem, number);
  }
  const auto refuse = [&](const char* cause) {
    throw replay::UsageError(fmt::format("cannot write {}: {}", path.string(), cause));
  };
  // The journal goes beside the trace, so the folder must be writable too.
  if (::access(fs::absolute(path).parent_path().c_str(), W_OK | X_OK) != 0) refuse(std::strerror(errno));
  if (!fs::is_directory(fs::absolute(path).parent_path())) refuse(std::strerror(ENOTDIR));
  if (fs::exists(path) && !fs::is_regular_file(path)) refuse("it is not a regular file");
  if (fs::exists(path) && ::access(path.c_str(), W_OK) != 0) refuse(std::strerror(errno));
  return path;
}

void describe(const fs::path& path) {
  try {
    const format::Trace trace = format::Trace::open(path);
    if (trace.calls() == 0 && trace.header().frames_before != 0)
      return complain(fmt::format("{} is empty: its process ended within the {} to skip", path.string(),
                                  inspector::counted(trace.header().frames_before, "frame")));
    complain(fmt::format("wrote {}: {}, {}, {}, {}", path.string(), inspector::counted(trace.calls(), "call"),
                         inspector::counted(trace.frames(), "frame"),
                         inspector::counted(trace.copies(), "copy", "copies"),
                         inspector::size_text(trace.file().size())));
  } catch (const format::Error& error) {
    complain(error.what());
  }
}

int capture(const Arguments& given) {
  if (given.quit && !given.frames) throw replay::UsageError("--quit goes with --frames");
  if (const std::string obstacle = obstacle_to_capture(given.command[0]); !obstacle.empty())
    throw replay::UsageError(obstacle);
  const fs::path output = choose_output(given);
  const std::string run = fmt::format("{}-{}", ::getpid(), std::random_device()());
  std::map<std::string, std::string> variables{{"GLWITNESS_OUTPUT", fs::absolute(output)},
                                               {"GLWITNESS_RUN", run}};
  if (given.frames) variables["GLWITNESS_FRAMES"] = std::to_string(*given.frames);
  if (given.skip) variables["GLWITNESS_SKIP"] = std::to_string(*given.skip);
  if (given.last) variables["GLWITNESS_LAST"] = fmt::format("{:f}", *given.last);
  if (!given.key.empty()) variables["GLWITNESS_KEY"] = given.key;
  if (given.checkpoint) variables["GLWITNESS_CHECKPOINT"] = std::to_string(*given.checkpoint);
  if (!given.evidence.empty()) variables["GLWITNESS_EVIDENCE"] = given.evidence;
  if (!given.readback.empty()) variables["GLWITNESS_READBACK"] = given.readback;
  if (!given.mappings.empty()) variables["GLWITNESS_MAPPINGS"] = given.mappings;
  if (given.stacks) variables["GLWITNESS_STACKS"] = "1";
  if (given.quit) variables["GLWITNESS_QUIT"] = "1";
  if (given.keep_extensions) variables["GLWITNESS_KEEP_EXTENSIONS"] = "1";
  if (given.keep_program_binaries) variables["GLWITNESS_KEEP_PROGRAM_BINARIES"] = "1";

  RunTraces traces(output, format::hash(run));
  // The process that drew ends by itself, but a browser would only start another.
  std::function<bool()> is_done;
  if (given.quit) is_done = [&] { return traces.any_has_frames(*given.frames); };
  const int status = run_under_capture(given.command, variables, is_done);
  traces.put_drawing_first();
  const std::vector<fs::path> written = traces.paths();
  for (const fs::path& path : written) describe(path);
  if (written.empty()) {
    complain(
        fmt::format("no trace was written: {} made no OpenGL call that could be recorded", given.command[0]));
  }
  end_as(status);
}

Action declare(Options& options) {
  const auto given = std::make_shared<Arguments>();
  options.list("program", "PROGRAM ARGUMENT", given->command, "The program and its arguments, after --");
  options.stop_at_positional();
  options.text("-o,--output", "FILE", given->output,
               "The trace to write (PROGRAM.glw, or a new name if that exists)");
  options.count("--frames", "N", given->frames, "Stop recording after N frames", 1);
  options.count("--skip", "N", given->skip, "Leave out the first N frames, and start from a snapshot");
  options.number("--last", "SECONDS", given->last,
                 "Keep only the last seconds before the end, and before each mark");
  options.text("--key", "KEY", given->key,
               "Make a mark when this key is pressed in the program's X11 window, such as F12");
  options.flag("--stacks", given->stacks, "Record where in the program each draw and copy came from");
  options.flag("--quit", given->quit, "End the program too, after --frames");
  options.count("--checkpoint", "N", given->checkpoint,
                "Record the window and its textures every N frames; 0 for never");
  options.choice("--evidence", {"full", "hashes", "off"}, given->evidence,
                 "How much of the driver's pixels to record (full)");
  options.choice("--readback", {"auto", "sync", "async"}, given->readback,
                 "Whether each copy waits for its evidence; auto waits only where there is no GPU");
  options.choice(
      "--mappings", {"auto", "every-call"}, given->mappings,
      "When to search a large persistent mapping for writes; every-call is for programs that race");
  options.flag("--keep-program-binaries", given->keep_program_binaries,
               "Let the program load its cached shaders, which cannot be replayed");
  options.flag("--keep-extensions", given->keep_extensions,
               "Let the program see the extensions that cannot be replayed");
  return [given] { return capture(*given); };
}

}  // namespace

const Subcommand kCapture{"capture", "Run a program and record its OpenGL calls",
                          "glwitness capture -o bug.glw -- ./game --level 3", declare};

}  // namespace glw::cli
