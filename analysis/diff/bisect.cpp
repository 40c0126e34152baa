// Halving alone cannot do this job. A difference may be painted over, so "same" at one call says nothing of
// those before it; and looking at a driver flushes it, which hides some bugs. So the drivers run in step
// several times, each time with more looks, and only as far as the earliest difference known. What only the
// sparser runs can see is then narrowed down by runs that look just once.
#include "analysis/diff/bisect.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "format/cursor.h"
#include "gl/api/effects.h"
#include "state/follower.h"

namespace glw::replay {
namespace {

using format::CallNumber;
using Kind = Difference::Kind;
using Scope = pb::Interest::Scope;

// A stop is a number of calls that have run. These flags say what is special about one.
using Flags = std::uint8_t;
constexpr Flags kAskable = 1U << 0;  // and the last call may have changed something
constexpr Flags kAfterWrite = 1U << 1;
constexpr Flags kAfterEvidence = 1U << 2;  // a copy or a readback
constexpr Flags kFrameDone = 1U << 3;
constexpr Flags kBeforeErasing = 1U << 4;  // the last write before a clear

constexpr CallNumber kShortTrace = 100'000;

// Follows the call, and gives the flags of the stop after it.
Flags follow(state::Follower& follower, format::Cursor& cursor, const format::Call& call) {
  const gl::Command* command = call.function->command;
  const bool is_gl = command != nullptr && command->family == gl::Family::kGl;
  const state::Context& state =
      *follower.enter(call, is_gl && call.number != 0 ? pb::Notes{} : cursor.notes()).state;
  if (!is_gl) return 0;
  const bool list_ran = command->hook == gl::Hook::kEndList && state.lists.mode == GL_COMPILE_AND_EXECUTE;
  follower.follow(cursor, call);
  if (state.lists.in_primitive() || state.lists.compiling()) return 0;
  if (call.marked(format::mark::kCopy | format::mark::kReadback))
    return kAskable | kAfterWrite | kAfterEvidence;
  if (list_ran || gl::completes_draw(*command) || gl::writes_texture(*command) ||
      command->work == gl::Work::kDispatch)
    return kAskable | kAfterWrite;
  return command->has(gl::trait::kQuery) ? 0 : kAskable;
}

// As far as the trace is sound.
std::vector<Flags> survey_stops(const format::Trace& trace) {
  std::vector<Flags> stops{0};
  state::Follower follower;
  CallNumber last_write = 0;
  try {
    format::Cursor cursor(trace);
    while (const format::Call* call = cursor.next()) {
      const gl::Command* command = call->function->command;
      if (call->marked(format::mark::kFrameEnd)) stops.back() |= kFrameDone;
      if (command != nullptr && command->hook == gl::Hook::kClear) stops[last_write] |= kBeforeErasing;
      stops.push_back(follow(follower, cursor, *call));
      if ((stops.back() & kAfterWrite) != 0) last_write = call->number + 1;
    }
  } catch (const format::Error&) {
    // The workers will meet the damage too, and report it.
  }
  stops.front() = 0;
  return stops;
}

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
  Search(const format::Trace& trace, const PairOptions& options)
      : trace_(trace), options_(options), pair_(trace, options), stops_(survey_stops(trace)) {}

  Bisection run(bool every_draw) {
    sweep(with_end(stops_between(0, limit(), kFrameDone)), "frames");
    if (!stops_between(0, limit(), kAfterEvidence).empty())
      sweep(up_to_finding(stops_between(0, limit(), kAfterEvidence)), "copies");
    sweep_draws(every_draw);
    if (found_ && !found_->has_own_place()) narrow();
    return conclude(found_ ? unstable_driver() : "");
  }

 private:
  // The last stop that is still of interest.
  [[nodiscard]] CallNumber limit() const {
    const CallNumber end = std::min<CallNumber>(stops_.size() - 1, pair_.barrier().value_or(UINT64_MAX));
    return found_ ? std::min(end, found_->stop - (found_->kind() == Kind::kCrash ? 1 : 0)) : end;
  }

  // Those in (after, last] with any of the flags.
  [[nodiscard]] Schedule stops_between(CallNumber after, CallNumber last, Flags flags) const {
    Schedule schedule;
    for (CallNumber stop = after + 1; stop <= last && stop < stops_.size(); ++stop) {
      if ((stops_[stop] & flags) != 0) schedule.push_back(stop);
    }
    return schedule;
  }

  // The state is whole after the last working call; the calls after that can still crash.
  [[nodiscard]] Schedule with_end(Schedule schedule) {
    if (stops_.size() > trace_.calls()) whole_stop_ = until_after(trace_, last_working_call(trace_));
    schedule.insert(schedule.end(), {whole_stop_, trace_.calls()});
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
    if (stop >= stops_.size() || (stops_[stop] & kAfterEvidence) == 0) return false;
    return !exact_ || trace_.count(format::mark::kReadback) != 0;
  }

  // Runs both drivers afresh, and keeps the first mismatch. False if there is none.
  bool sweep(const Schedule& schedule, const std::string& activity) {
    if (schedule.empty()) return false;
    pair_.restart(activity);
    ++runs_;
    const std::vector<pb::ImageName> suspects = found_ ? found_->names() : std::vector<pb::ImageName>{};
    CallNumber last_same = 0;
    for (const CallNumber stop : schedule) {
      const Scope scope = stop == whole_stop_ || schedule.size() == 1 ? Scope::kAll : Scope::kWritten;
      std::vector<Mismatch> mismatches = pair_.compare({stop, scope, suspects, needs_evidence(stop)});
      if (last_same == 0) exact_ = pair_.verdict().tolerance.is_exact();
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

  void sweep_draws(bool every_draw) {
    const std::size_t most = every_draw ? SIZE_MAX / 2 : affordable_looks();
    const CallNumber near = found_ ? std::min(found_->last_same, limit()) : limit();
    const Schedule earlier = stops_between(0, near, kAfterWrite);
    Schedule schedule = thinned(earlier, most);
    const bool complete = schedule.size() == earlier.size();
    for (const Schedule& more : {thinned(stops_between(0, near, kBeforeErasing), most),
                                 thinned(stops_between(near, limit(), kAfterWrite), most)}) {
      schedule.insert(schedule.end(), more.begin(), more.end());
    }
    schedule = up_to_finding(std::move(schedule));
    bool progress = sweep(schedule, "draws");
    if (!found_ && !complete) {
      sweep(earlier, "every draw");
      return;
    }
    while (progress && !suspects(kAfterWrite).empty() && !found_->has_own_place()) {
      const CallNumber floor = found_->last_same;
      Schedule closer = thinned(suspects(kAfterWrite), most);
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
      const Schedule rest = suspects(in_texels ? kAfterWrite : kAskable);
      if (rest.empty()) return;
      needs_quiet_ |= in_texels;
      const CallNumber floor = found_->last_same;
      const CallNumber stop = probes < 2 ? rest.back() : rest[rest.size() / 2];
      found_->last_same = sweep({stop}, "narrowing") ? floor : stop;
    }
  }

  // Both drivers as the finding's schedule leaves them at its stop.
  std::array<Look, 2> run_again(bool with_earlier_looks) {
    pair_.restart("confirming");
    ++runs_;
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
      return options_.drivers[*side].name;
    if (needs_looks && !show_it()) return options_.drivers[0].name + " or " + options_.drivers[1].name;

    const bool hangs = std::any_of(first.begin(), first.end(), [](const Look& seen) {
      return seen.paused.reason == pb::Paused::Reason::kHung;
    });
    const int repeats = hangs ? 0 : found_->stop < kShortTrace ? 5 : changed_since_finding(first) ? 3 : 1;
    for (int repeat = 0; repeat < repeats; ++repeat) {
      const std::array<Look, 2> again = run_again(needs_looks);
      for (std::size_t side = 0; side < again.size(); ++side) {
        if (!pair_.agree(first[side], again[side], found_->stop)) return options_.drivers[side].name;
      }
    }
    return {};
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

  Bisection conclude(const std::string& unstable) {
    Bisection result{pair_.verdict()};
    Verdict& verdict = result.verdict;
    verdict.remarks.push_back(fmt::format("Each driver ran the trace, or part of it, {} times.", runs_));
    if (!found_) return result;
    if (!unstable.empty()) {
      verdict.result = Result::kDifferent;
      verdict.unstable = unstable;
      verdict.remarks.push_back(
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
      verdict.remarks.emplace_back(
          "The difference goes away if pixels are read back shortly before the call.");
    if (unexamined_ != 0) {
      verdict.remarks.push_back(
          fmt::format("{} earlier draws were checked only in groups; --every-draw would find one that is "
                      "soon painted over.",
                      unexamined_));
    }
    result.image = found_->mismatch.image;
    verdict.add(std::move(difference));
    return result;
  }

  const format::Trace& trace_;
  const PairOptions& options_;
  DriverPair pair_;
  std::vector<Flags> stops_;
  CallNumber whole_stop_ = 0;
  std::optional<Finding> found_;
  bool exact_ = true;
  bool needs_quiet_ = false;
  std::uint64_t unexamined_ = 0;
  int runs_ = 0;
};

}  // namespace

Bisection bisect(const format::Trace& trace, const PairOptions& options, bool every_draw) {
  return Search(trace, options).run(every_draw);
}

}  // namespace glw::replay
