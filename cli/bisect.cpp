#include "analysis/diff/bisect.h"

#include "analysis/check.h"
#include "cli/driver_options.h"
#include "cli/subcommands.h"

namespace glw::cli {
namespace {

struct Arguments : PairArguments {
  std::string trace;
  std::string pixel;
  replay::BisectOptions wanted;
};

replay::BisectOptions wanted_by(const Arguments& given) {
  replay::BisectOptions wanted = given.wanted;
  if (given.pixel.empty()) return wanted;
  const auto [frame, x, y] = pixel_in(given.pixel);
  wanted.pixel = {frame, x, y};
  if (!wanted.frames.contains(wanted.pixel->frame) && wanted.pixel->frame != 0)
    throw replay::UsageError("the frame of --pixel is not one of --frames");
  return wanted;
}

int bisect(const Arguments& given) {
  const replay::BisectOptions wanted = wanted_by(given);
  const format::Trace trace = format::Trace::open(given.trace);
  const replay::Bisection found = [&] {
    ProgressBar bar("Bisecting");
    const replay::PairOptions pair = given.pair(trace, bar);
    replay::Bisection result = replay::bisect(trace, pair, wanted);
    replay::blame_program(trace, result.verdict, result.image, pair.timeout);
    return result;
  }();
  return print_verdict(found.verdict, trace, given.json);
}

Action declare(Options& options) {
  const auto given = std::make_shared<Arguments>();
  options.text("trace", "FILE", given->trace, "The trace");
  given->declare(options);
  options.range("--frames", given->wanted.frames.first, given->wanted.frames.last,
                "Seek only the cause of what differs in these frames");
  options.text("--pixel", "FRAME:X,Y", given->pixel,
               "Seek only the cause of this pixel, counted from the bottom left");
  options.flag("--every-draw", given->wanted.every_draw,
               "Look after each draw before the culprit, however many there are");
  return [given] { return bisect(*given); };
}

}  // namespace

const Subcommand kBisect{"bisect", "Find the call that makes two drivers differ",
                         "glwitness bisect bug.glw --driver llvmpipe --driver zink", declare};

}  // namespace glw::cli
