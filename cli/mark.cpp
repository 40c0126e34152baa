#include <fcntl.h>
#include <fmt/format.h>
#include "cli/run_traces.h"
#include "cli/subcommands.h"
#include "cli/terminal.h"
#include "format/journal/marks.h"
#include "format/journal/recovery.h"
#include "inspector/text.h"
#include "replay/driver/selection.h"

namespace glw::cli {
namespace {

// The name that was given may be that of a process which only probed the driver, so all of the run are
// marked.
int mark(const std::string& trace) {
  int made = 0;
  for (const std::filesystem::path& path :
       RunTraces(trace, format::first_header(format::File::open(trace, O_RDONLY)).run).paths()) {
    const std::optional<format::journal::MadeMark> mark =
        format::is_being_written(path) ? format::journal::ask_for_mark(path) : std::nullopt;
    if (!mark) continue;
    if (mark->frame == 0)
      throw replay::UsageError(path.string() +
                               " has not begun, as its program is still in the frames to skip");
    print(fmt::format("Marked frame {} of the program, in {}.\n", mark->frame,
                      inspector::printable(mark->trace)));
    ++made;
  }
  if (made == 0) throw replay::UsageError(trace + " is not being captured now, so it cannot be marked");
  return 0;
}

Action declare(Options& options) {
  const auto trace = std::make_shared<std::string>();
  options.text("trace", "FILE", *trace, "The trace that is being captured");
  return [trace] { return mark(*trace); };
}

}  // namespace

const Subcommand kMark{"mark", "Mark this moment of a running capture; with --last, write its trace",
                       "glwitness mark bug.glw", declare};

}  // namespace glw::cli
