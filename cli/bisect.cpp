#include "analysis/diff/bisect.h"

#include "cli/driver_options.h"
#include "cli/subcommands.h"

namespace glw::cli {
namespace {

struct Arguments : PairArguments {
  std::string trace;
  bool every_draw = false;
};

int bisect(const Arguments& given) {
  const format::Trace trace = format::Trace::open(given.trace);
  const replay::Bisection found = [&] {
    ProgressBar bar("Bisecting");
    return replay::bisect(trace, given.pair(trace, bar), given.every_draw);
  }();
  return print_verdict(found.verdict, trace, given.json);
}

Action declare(Options& options) {
  const auto given = std::make_shared<Arguments>();
  options.text("trace", "FILE", given->trace, "The trace");
  given->declare(options);
  options.flag("--every-draw", given->every_draw,
               "Look after each draw before the culprit, however many there are");
  return [given] { return bisect(*given); };
}

}  // namespace

const Subcommand kBisect{"bisect", "Find the first call after which two drivers differ",
                         "glwitness bisect bug.glw --driver llvmpipe --driver zink", declare};

}  // namespace glw::cli
