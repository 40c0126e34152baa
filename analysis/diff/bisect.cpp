#include "analysis/diff/bisect.h"

#include <fmt/core.h>

#include "analysis/diff/chase.h"
#include "analysis/diff/first_difference.h"

namespace glw::replay {
namespace {

using Pixel = BisectOptions::Pixel;

const Stops::Frame& frame_at(const Stops& stops, format::FrameNumber frame) {
  if (frame == 0 || frame > stops.frames.size()) {
    throw UsageError(
        fmt::format("there is no frame {}: the trace has {}, counted from 1", frame, stops.frames.size()));
  }
  return stops.frames[frame - 1];
}

Bisection concluded(const DriverPair& pair, std::optional<Mismatch> mismatch) {
  Bisection result{pair.verdict()};
  result.verdict.remarks.push_back(
      fmt::format("Each driver ran the trace, or part of it, {} times.", pair.runs()));
  if (!mismatch) return result;
  result.image = mismatch->image;
  result.verdict.add(std::move(mismatch->difference));
  return result;
}

Bisection bisect_pixel(const format::Trace& trace, const PairOptions& options, const Stops& stops,
                       Pixel pixel) {
  const Stops::Frame& frame = frame_at(stops, pixel.frame);
  DriverPair pair(trace, options);
  pair.restart("looking at the pixel");
  pair.skip_towards(frame.stop);
  std::optional<Mismatch> mismatch = pair.compare_texel({frame.shown, pixel.x, pixel.y}, frame.stop);
  if (!mismatch && !pair.barrier() && pair.verdict().tally.texels == 0) {
    throw UsageError(fmt::format("frame {} has no pixel ({}, {}), counted from the bottom left", pixel.frame,
                                 pixel.x, pixel.y));
  }
  if (!mismatch || !mismatch->image) {
    Bisection result = concluded(pair, std::move(mismatch));
    result.verdict.remarks.push_back(
        fmt::format("Only pixel ({}, {}) of frame {} was compared.", pixel.x, pixel.y, pixel.frame));
    return result;
  }
  Chase found = chase(trace, options, pair, {frame.shown, pixel.x, pixel.y}, frame.stop);
  mismatch->difference.place = place_of(trace, frame.stop);
  mismatch->difference.blame =
      "No call could be blamed: the pixel may be undefined, or right when it is read back after each draw. "
      "Try "
      "bisect without --pixel.";
  Bisection result = concluded(pair, found.culprit ? std::move(found.culprit) : std::move(mismatch));
  result.verdict.chain = std::move(found.chain);
  return result;
}

// Whether the first difference is plainly what the wrong frame shows.
bool is_on_screen(const Mismatch& first, const FirstDifference::WrongFrame& frame) {
  if (frame.is_explained) return true;
  const gl::Rect worst{frame.worst.x, frame.worst.y, 1, 1};
  return first.image == frame.worst.image && first.difference.place.frame == frame.number &&
         !worst.clipped_to(first.difference.pixels.bounds).empty();
}

}  // namespace

Bisection bisect(const format::Trace& trace, const PairOptions& options, const BisectOptions& wanted) {
  const Stops stops = Stops::survey(trace);
  if (wanted.pixel) return bisect_pixel(trace, options, stops, *wanted.pixel);
  const bool starts_late = wanted.frames.first > 1;
  if (starts_late) frame_at(stops, wanted.frames.first);

  DriverPair pair(trace, options);
  FirstDifference first = find_first_difference(trace, stops, pair, wanted.frames, wanted.every_draw);
  Chase found;
  if (first.mismatch && first.frame && (starts_late || !is_on_screen(*first.mismatch, *first.frame))) {
    found = chase(trace, options, pair, first.frame->worst, frame_at(stops, first.frame->number).stop);
  } else if (starts_late && first.mismatch && first.mismatch->image &&
             first.mismatch->difference.pixels.texels != 0) {
    // The image may have been wrong before those frames.
    const Difference& known = first.mismatch->difference;
    found = chase(trace, options, pair, {first.mismatch->image, known.pixels.x, known.pixels.y},
                  known.place.call + 1);
  }

  const bool has_other_culprit =
      found.culprit && found.culprit->difference.place.call != first.mismatch->difference.place.call;
  Bisection result = concluded(pair, std::move(has_other_culprit ? found.culprit : first.mismatch));
  Verdict& verdict = result.verdict;
  if (has_other_culprit && first.mismatch->difference.place.call < verdict.differences.front().place.call) {
    first.mismatch->difference.forget_pictures();
    verdict.differences.push_back(std::move(first.mismatch->difference));
    ++verdict.difference_count;
  }
  if (found.culprit) verdict.chain = std::move(found.chain);
  verdict.frames = wanted.frames;
  verdict.remarks.insert(verdict.remarks.end(), first.remarks.begin(), first.remarks.end());
  verdict.unstable = first.unstable;
  if (!verdict.unstable.empty()) verdict.result = Result::kDifferent;
  return result;
}

}  // namespace glw::replay
