#include "cli/driver_options.h"
#include "cli/subcommands.h"
#include "inspector/state_files.h"
#include "replay/replay.h"
#include "replay/worker/cache.h"

namespace glw::cli {
namespace {

struct Arguments {
  std::string trace;
  std::optional<std::uint64_t> call;
  std::string driver = "native";
  std::string folder;
  std::optional<double> timeout;
  bool json = false;
};

// One image at a time, so that a large state needs little memory. Gives how the worker fared.
pb::Paused save_images(replay::Worker& worker, const pb::Snapshot& snapshot, const std::string& folder) {
  for (const pb::StateImage& listed : snapshot.images) {
    const pb::Interest one{pb::Interest::Detail::kTexels, pb::Interest::Scope::kNamed, {*listed.name}};
    const replay::Look seen = replay::look(worker, {.until = snapshot.calls, .snapshot = one});
    if (!seen.snapshot) return seen.paused;
    const pb::StateImage* image = replay::find_image(*seen.snapshot, *listed.name);
    if (image == nullptr || image->unreadable) {
      warn(replay::image_text(*listed.name) + " cannot be read back from this driver");
    } else {
      inspector::save_image(*image, folder);
    }
  }
  return {};
}

int list_textures(const Arguments& given) {
  const format::Trace trace = format::Trace::open(given.trace);
  const format::CallNumber call = given.call ? *given.call : replay::last_working_call(trace);
  const format::CallNumber until = replay::until_after(trace, call);
  const pb::Request request{.until = until, .snapshot = pb::Interest{}, .may_skip_to = until};
  replay::Worker worker(trace, replay::choose_driver(given.driver), {.cache = replay::users_cache()},
                        timeout_of(given.timeout));
  replay::Look seen = [&] {
    ProgressBar bar("Replaying");
    return replay::look(worker, request, [&](format::CallNumber done) { bar.update(done, call); });
  }();
  for (const std::string& warning : seen.warnings) warn(warning);
  if (seen.snapshot && !given.folder.empty()) seen.paused = save_images(worker, *seen.snapshot, given.folder);
  if (seen.paused.reason != pb::Paused::Reason::kArrived) {
    replay::Verdict verdict = replay::begin_verdict(trace);
    verdict.actual.name = given.driver;
    replay::add_ending(verdict, trace, worker, seen.paused);
    return print_verdict(verdict, trace, given.json);
  }
  const format::CallNumber reached = std::max(seen.snapshot->calls, call + 1) - 1;
  print(given.json ? inspector::state_json(*seen.snapshot)
                   : "After call " + std::to_string(reached) + ":\n" + inspector::state_text(*seen.snapshot));
  return report_ending(trace);
}

Action declare(Options& options) {
  const auto given = std::make_shared<Arguments>();
  options.text("trace", "FILE", given->trace, "The trace");
  options.count("--at", "CALL", given->call, "The state after this call, and not at the end");
  options.text("--driver", "D", given->driver, kDriverHelp);
  options.text("-o,--output", "DIR", given->folder,
               "Save each image as PNG, and as .npy too where PNG is lossy");
  declare_timeout(options, given->timeout);
  options.flag("--json", given->json, "Print one JSON object");
  return [given] { return list_textures(*given); };
}

}  // namespace

const Subcommand kTextures{"textures", "List the textures and framebuffers at a call, and save them",
                           "glwitness textures bug.glw --at 655 -o state", declare};

}  // namespace glw::cli
