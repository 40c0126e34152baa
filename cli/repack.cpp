#include "format/repack.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include "cli/subcommands.h"
#include "cli/terminal.h"
#include "inspector/text.h"

namespace glw::cli {
namespace {

struct Arguments {
  std::string trace;
  std::string output;
};

int repack(const Arguments& given) {
  const format::Trace trace = format::Trace::open(given.trace);
  // The output may be the input, and is replaced only by a whole file.
  const format::File draft =
      format::File::open(fmt::format("{}.{}.part", given.output, ::getpid()), O_RDWR | O_CREAT | O_EXCL);
  try {
    ProgressBar bar("Repacking");
    format::repack(trace, draft, [&](std::uint64_t done) { bar.update(done, trace.file().size()); });
    if (std::rename(draft.path().c_str(), given.output.c_str()) != 0)
      format::File(-1, given.output).fail("write");
  } catch (...) {
    ::unlink(draft.path().c_str());
    throw;
  }
  print(fmt::format("Wrote {}: {}, from {}.\n", inspector::printable(given.output),
                    inspector::size_text(draft.size()), inspector::size_text(trace.file().size())));
  return report_ending(trace);
}

Action declare(Options& options) {
  const auto given = std::make_shared<Arguments>();
  options.text("trace", "FILE", given->trace, "The trace");
  options.text("-o,--output", "FILE", given->output, "The smaller trace, which may replace the first", true);
  return [given] { return repack(*given); };
}

}  // namespace

const Subcommand kRepack{"repack", "Compress a trace again, slowly and tightly",
                         "glwitness repack bug.glw -o small.glw", declare};

}  // namespace glw::cli
