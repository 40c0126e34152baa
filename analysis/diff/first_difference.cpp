// Halving alone cannot do this job. A difference may be painted over, so "same" at one call says nothing of
// those before it; and looking at a driver flushes it, which hides some bugs. So the drivers run in step
// several times, each time with more looks, and only as far as the earliest difference known. What only the
// sparser runs can see is then narrowed down by runs that look just once.
#include "analysis/diff/first_difference.h"

#include <fmt/core.h>

#include <algorithm>

namespace glw::replay {
namespace {

using format::CallNumber;
using Kind = Difference::Kind;
using Scope = pb::Interest::Scope;

using Flags = Stops::Flags;

constexpr CallNumber kShortTrace = 100'000;

using Schedule = std::vector<CallNumber>;

struct Finding {
  Mismatch mismatch;
  CallNumber last_same = 0;  // the stop before it in its schedule
  CallNumber stop = 0;
  Schedule schedule;  // that showed it

  [[nodiscard]] Kind kind() const { return mismatch.difference.kind; }
  [[nodiscard]] bool has_own_place() const { return kind() == Kind::kCrash || kind() == Kind::kError; }
  [[nodiscard]] std::vector<pb::ImageName> names() const {
    return mismatch.image ? std::vector{*mismatch.image} : std::vector<pb::ImageName>{};
  }
};

class Search {
 public:
  Search(const format::Trace& trace, const Stops& stops, DriverPair& pair, FrameRange frames)
      : trace_(trace),
        frames_(stops.frames),
        stops_(stops.flags),
        pair_(pair),
        floor_(frames.first > 1 ? frames_[frames.first - 2].stop : 0),
        ceiling_(frames.last <= frames_.size() ? frames_[frames.last - 1].stop : UINT64_MAX) {}

  FirstDifference run(bool every_draw) {
    if (sweep(with_end(stops_between(0, limit(), Stops::kFrameDone)), "frames")) go_on_to_a_wrong_frame();
    if (!stops_between(0, limit(), Stops::kAfterEvidence).empty())
      sweep(up_to_finding(stops_between(0, limit(), Stops::kAfterEvidence)), "copies");
    sweep_draws(every_draw);
    if (found_ && !found_->has_own_place()) narrow();
    const std::string unstable = found_ ? unstable_driver() : "";
    if (wrong_frame_ && floor_ == 0 && unstable.empty()) wrong_frame_->is_explained = mends_the_frame();
    return conclude(unstable);
  }

 private:
  // The last stop that is still of interest.
  [[nodiscard]] CallNumber limit() const {
    const CallNumber end =
        std::min<CallNumber>({stops_.size() - 1, pair_.barrier().value_or(UINT64_MAX), ceiling_});
    return found_ ? std::min(end, found_->stop - (found_->kind() == Kind::kCrash ? 1 : 0)) : end;
  }

  // Those in (after, last] with any of the flags.
  [[nodiscard]] Schedule stops_between(CallNumber after, CallNumber last, Flags flags) const {
    Schedule schedule;
    for (CallNumber stop = std::max(after, floor_) + 1; stop <= last && stop < stops_.size(); ++stop) {
      if ((stops_[stop] & flags) != 0) schedule.push_back(stop);
    }
    return schedule;
  }

  // The state is whole after the last working call; the calls after that can still crash.
  [[nodiscard]] Schedule with_end(Schedule schedule) {
    if (ceiling_ != UINT64_MAX) return schedule;
    if (stops_.size() > trace_.calls()) whole_stop_ = until_after(trace_, last_working_call(trace_));
    schedule.insert(schedule.end(), {std::max(whole_stop_, floor_), trace_.calls()});
    return sorted(std::move(schedule));
  }

  [[nodiscard]] Schedule up_to_finding(Schedule schedule) const {
    if (found_ && !found_->has_own_place()) schedule.push_back(found_->stop);
    return sorted(std::move(schedule));
  }

  static Schedule sorted(Schedule schedule) {
    std::sort(schedule.begin(), schedule.end());
    schedule.erase(std::unique(schedule.begin(), schedule.end()), schedule.end());
    return schedule;
  }

  // At most about `most` of them, evenly spread, and the last.
  static Schedule thinned(const Schedule& all, std::size_t most) {
    Schedule some;
    const std::size_t stride = (all.size() + most - 1) / most;
    for (std::size_t index = 0; index < all.size(); ++index) {
      if ((all.size() - 1 - index) % stride == 0) some.push_back(all[index]);
    }
    return some;
  }

  [[nodiscard]] bool needs_evidence(CallNumber stop) const {
    if (stop >= stops_.size() || (stops_[stop] & Stops::kAfterEvidence) == 0) return false;
    return !exact_ || trace_.count(format::mark::kReadback) != 0;
  }

  void start(const std::string& activity) {
    pair_.restart(activity);
    if (floor_ != 0) pair_.set_aside(floor_);
  }

  // The first difference may never reach the screen, so the run that found it goes on.
  void go_on_to_a_wrong_frame() {
    const CallNumber from = *std::ranges::upper_bound(found_->schedule, found_->last_same);
    for (std::size_t index = 0; index < frames_.size() && found_->kind() != Kind::kCrash; ++index) {
      const Stops::Frame& frame = frames_[index];
      if (frame.stop < from) continue;
      if (frame.stop > std::min(ceiling_, pair_.barrier().value_or(UINT64_MAX))) return;
      const bool is_known = frame.stop == from && found_->mismatch.image == frame.shown;
      const std::vector<Mismatch> seen = is_known ? std::vector{found_->mismatch}
                                                  : pair_.compare({.until = frame.stop,
                                                                   .scope = Scope::kNamed,
                                                                   .names = {frame.shown},
                                                                   .only_images = true});
      if (seen.empty()) continue;
      const ImageDifference& pixels = seen.front().difference.pixels;
      if (pixels.texels != 0) wrong_frame_ = {index + 1, {frame.shown, pixels.x, pixels.y}};
      return;
    }
  }

  // Runs both drivers afresh, and keeps the first mismatch. False if there is none.
  bool sweep(const Schedule& schedule, const std::string& activity) {
    if (schedule.empty()) return false;
    start(activity);
    const std::vector<pb::ImageName> suspects = found_ ? found_->names() : std::vector<pb::ImageName>{};
    CallNumber last_same = floor_;
    for (const CallNumber stop : schedule) {
      const Scope scope = stop == whole_stop_ || schedule.size() == 1 ? Scope::kAll : Scope::kWritten;
      std::vector<Mismatch> mismatches = pair_.compare({stop, scope, suspects, needs_evidence(stop)});
      exact_ = pair_.tolerance().is_exact();
      if (!mismatches.empty()) {
        found_ = {std::move(mismatches.front()), last_same, stop, schedule};
        if (found_->has_own_place()) found_->stop = found_->mismatch.difference.place.call + 1;
        return true;
      }
      if (pair_.barrier() && stop > *pair_.barrier()) break;
      last_same = stop;
    }
    return false;
  }

  // A look costs about as much as a few hundred calls, and ten times that where a tolerance applies.
  [[nodiscard]] std::size_t affordable_looks() const {
    return (1000 + 4 * trace_.frames() + trace_.calls() / 400) / (exact_ ? 1 : 10);
  }

  // Far before a known difference, a long trace gets few: together they cost about as much as one run.
  [[nodiscard]] std::size_t affordable_distant_looks() const {
    return found_ && found_->stop >= kShortTrace ? affordable_looks() / 32 : affordable_looks();
  }

  void sweep_draws(bool every_draw) {
    const std::size_t most = every_draw ? SIZE_MAX / 2 : affordable_looks();
    const std::size_t most_distant = every_draw ? most : affordable_distant_looks();
    const CallNumber near = found_ ? std::min(found_->last_same, limit()) : limit();
    const Schedule earlier = stops_between(0, near, Stops::kAfterWrite);
    Schedule schedule = thinned(earlier, most_distant);
    const bool complete = schedule.size() == earlier.size();
    for (const Schedule& more : {thinned(stops_between(0, near, Stops::kBeforeErasing), most_distant),
                                 thinned(stops_between(near, limit(), Stops::kAfterWrite), most)}) {
      schedule.insert(schedule.end(), more.begin(), more.end());
    }
    schedule = up_to_finding(std::move(schedule));
    bool progress = sweep(schedule, "draws");
    if (!found_ && !complete) {
      sweep(earlier, "every draw");
      return;
    }
    while (progress && !suspects(Stops::kAfterWrite).empty() && !found_->has_own_place()) {
      const CallNumber floor = found_->last_same;
      Schedule closer = thinned(suspects(Stops::kAfterWrite), most);
      if (floor != 0) closer.push_back(floor);
      progress = sweep(up_to_finding(std::move(closer)), "draws") && found_->last_same >= floor;
    }
    if (!found_) return;
    for (const CallNumber stop : earlier) {
      if (stop <= found_->last_same && !std::binary_search(schedule.begin(), schedule.end(), stop))
        ++unexamined_;
    }
  }

  [[nodiscard]] Schedule suspects(Flags flags) const {
    return stops_between(found_->last_same, found_->stop - 1, flags);
  }

  // The call just before is tried first, as the one that was found is most often the culprit itself.
  void narrow() {
    for (int probes = 0; !found_->has_own_place(); ++probes) {
      const bool in_texels = found_->mismatch.difference.pixels.texels != 0;
      const Schedule rest = suspects(in_texels ? Stops::kAfterWrite : Stops::kAskable);
      if (rest.empty()) return;
      needs_quiet_ |= in_texels;
      const CallNumber floor = found_->last_same;
      const CallNumber stop = probes < 2 ? rest.back() : rest[rest.size() / 2];
      found_->last_same = sweep({stop}, "narrowing") ? floor : stop;
    }
  }

  // Both drivers as the finding's schedule leaves them at its stop.
  std::array<Look, 2> run_again(bool with_earlier_looks) {
    start("confirming");
    for (const CallNumber stop : found_->schedule) {
      if (!with_earlier_looks || stop >= found_->stop) break;
      pair_.look_at_both(
          {.until = stop, .snapshot = pb::Interest{pb::Interest::Detail::kHashes, Scope::kWritten}});
    }
    return pair_.look_at_both(
        {.until = found_->stop,
         .observe_last = !found_->mismatch.image && !found_->has_own_place(),
         .snapshot = pb::Interest{pb::Interest::Detail::kTexels, Scope::kNamed, found_->names()}});
  }

  // The name of a driver that does not give the same each time; empty if both do.
  std::string unstable_driver() {
    std::array<Look, 2> first = run_again(false);
    const auto show_it = [&] {
      const auto died = [](const Look& seen) { return !seen.snapshot; };
      return died(first[0]) || died(first[1]) || !pair_.agree(first[0], first[1], found_->stop);
    };
    const bool needs_looks = !show_it();
    if (needs_looks) first = run_again(true);
    if (const auto side = changed_since_finding(first); side && (needs_looks || found_->schedule.size() == 1))
      return pair_.name(*side);
    if (needs_looks && !show_it()) return pair_.name(0) + " or " + pair_.name(1);

    const bool hangs = std::any_of(first.begin(), first.end(), [](const Look& seen) {
      return seen.paused.reason == pb::Paused::Reason::kHung;
    });
    // In a long trace it is enough that the texels of the finding have come again.
    const bool has_texels = found_->mismatch.image && found_->mismatch.difference.pixels.texels != 0;
    const int in_a_long_trace = changed_since_finding(first) ? 3 : has_texels ? 0 : 1;
    const int repeats = hangs ? 0 : found_->stop < kShortTrace ? 5 : in_a_long_trace;
    for (int repeat = 0; repeat < repeats; ++repeat) {
      const std::array<Look, 2> again = run_again(needs_looks);
      for (std::size_t side = 0; side < again.size(); ++side) {
        if (!pair_.agree(first[side], again[side], found_->stop)) return pair_.name(side);
      }
    }
    return {};
  }

  // Whether the wrong frame comes right once both drivers have the first one's image. They are at the
  // finding's stop.
  bool mends_the_frame() {
    const Stops::Frame& frame = frames_[wrong_frame_->number - 1];
    if (!found_->mismatch.image || found_->has_own_place() || frame.stop < found_->stop) return false;
    pb::Request request{
        .until = found_->stop,
        .snapshot = pb::Interest{pb::Interest::Detail::kTexels, Scope::kNamed, found_->names()}};
    std::array<Look, 2> looks = pair_.look_at_both(request);
    if (!looks[0].snapshot) return false;
    request.replacements = std::move(looks[0].snapshot->images);
    pair_.look_at_both(request);
    return pair_
        .compare({.until = frame.stop, .scope = Scope::kNamed, .names = {frame.shown}, .only_images = true})
        .empty();
  }

  // The side whose image is not what it was when the difference was found.
  std::optional<std::size_t> changed_since_finding(const std::array<Look, 2>& looks) const {
    const Difference& known = found_->mismatch.difference;
    for (std::size_t side = 0; found_->mismatch.image && side < looks.size(); ++side) {
      const std::optional<pb::Observation>& before = side == 0 ? known.expected : known.actual;
      const pb::StateImage* image =
          looks[side].snapshot ? find_image(*looks[side].snapshot, *found_->mismatch.image) : nullptr;
      if (!before || image == nullptr) continue;
      pb::Observation now = *image->contents;
      match_format(*before, now);
      if (are_comparable(*before, now) && compare_images(*before, now, {}, known.undefined).texels != 0)
        return side;
    }
    return std::nullopt;
  }

  FirstDifference conclude(const std::string& unstable) {
    FirstDifference result{.unstable = unstable, .frame = wrong_frame_};
    if (!found_) return result;
    if (!unstable.empty()) {
      result.remarks.push_back(
          fmt::format("The runs had parted by call {}{}.", found_->stop - 1,
                      found_->mismatch.image ? ", in " + image_text(*found_->mismatch.image) : ""));
      return result;
    }
    Difference& difference = found_->mismatch.difference;
    if (!found_->has_own_place()) {
      difference.place = place_of(trace_, found_->stop - std::min<CallNumber>(found_->stop, 1));
      difference.blame += difference.blame.empty() ? "" : " ";
      difference.blame += "The drivers agree before this call, and differ after it.";
    }
    if (needs_quiet_)
      result.remarks.emplace_back(
          "The difference goes away if pixels are read back shortly before the call.");
    if (wrong_frame_ && wrong_frame_->is_explained)
      result.remarks.push_back(fmt::format("This is what makes frame {} wrong.", wrong_frame_->number));
    if (unexamined_ != 0) {
      result.remarks.push_back(
          fmt::format("{} earlier draws were checked only in groups; --every-draw would find one that is "
                      "soon painted over.",
                      unexamined_));
    }
    result.mismatch = std::move(found_->mismatch);
    return result;
  }

  const format::Trace& trace_;
  const std::vector<Stops::Frame>& frames_;
  const std::vector<Flags>& stops_;
  DriverPair& pair_;
  // Only the stops after the one and up to the other count.
  CallNumber floor_;
  CallNumber ceiling_;
  std::optional<FirstDifference::WrongFrame> wrong_frame_;
  CallNumber whole_stop_ = 0;
  std::optional<Finding> found_;
  bool exact_ = true;
  bool needs_quiet_ = false;
  std::uint64_t unexamined_ = 0;
};

}  // namespace

FirstDifference find_first_difference(const format::Trace& trace, const Stops& stops, DriverPair& pair,
                                      FrameRange frames, bool every_draw) {
  return Search(trace, stops, pair, frames).run(every_draw);
}

}  // namespace glw::replay
