#include "replay/replay.h"

#include <fmt/core.h>

#include <algorithm>

#include "replay/compare/judge.h"
#include "replay/driver/origin.h"
#include "replay/frames.h"
#include "replay/worker/cache.h"

namespace glw::replay {
namespace {

using Reason = pb::Paused::Reason;

constexpr std::size_t kMostDifferences = 100;

// Leaves the listener, and with it the worker's run.
struct FoundFirst {};

class Comparison {
 public:
  Comparison(const format::Trace& trace, const ReplayOptions& options)
      : trace_(trace),
        options_(options),
        calls_(calls_of(trace, options.frames)),
        verdict_(begin_verdict(trace)),
        worker_(trace, options.driver,
                {.check = options.check,
                 .inject = options.inject,
                 .pictures_from = options.pictures_from,
                 .check_from = options.frames.first,
                 .cache = options.check && !options.inject && options.shader_edits.empty() ? users_cache()
                                                                                           : std::nullopt,
                 .shader_edits = options.shader_edits},
                options.timeout),
        undefined_(trace, options.driver, options.inject, options.timeout),
        freedoms_(trace, undefined_) {
    verdict_.actual.name = options.driver.name;
    verdict_.checked = options.check;
    verdict_.frames = options.frames;
    for (const pb::ShaderEdit& edit : options.shader_edits)
      verdict_.remarks.push_back(edit.file + " took the place of the recorded shader.");
  }

  Verdict run() {
    try {
      add_ending(verdict_, trace_, worker_,
                 worker_.run({.until = calls_.end < trace_.calls() ? calls_.end : UINT64_MAX},
                             {[this](pb::Event& event) { handle(event); }, options_.on_progress}));
    } catch (const FoundFirst&) {
      verdict_.tally = worker_.tally();
    }
    verdict_.tally.summaries -= std::min(verdict_.tally.summaries, unjudged_summaries_);
    if (incomparable_ != 0) {
      verdict_.warnings.push_back(
          fmt::format("{} observations differ but were left out: they are hashes or raw bytes, which only an "
                      "exact comparison of defined contents can judge",
                      incomparable_));
    }
    if (undefined_.lacked_a_witness()) verdict_.warnings.emplace_back(kNoWitness);
    if (options_.frames != FrameRange{}) require_judged_frames();
    verdict_.rank();
    return std::move(verdict_);
  }

 private:
  // Whoever names frames wants an answer on those, and git bisect must not take the lack of one for an
  // answer.
  void require_judged_frames() {
    if (verdict_.result == Result::kCrashed && verdict_.differences.front().place.call < calls_.first) {
      const Difference& crash = verdict_.differences.front();
      verdict_.obstacle = fmt::format("the driver did not survive call {} {}, before frame {}",
                                      crash.place.call, crash.place.function, options_.frames.first);
      verdict_.differences.clear();
      verdict_.difference_count = 0;
      verdict_.result = Result::kCannotRun;
    } else if (verdict_.result == Result::kSame && verdict_.checked && verdict_.damage.empty() &&
               !verdict_.compared_anything()) {
      verdict_.obstacle = "there is no evidence to judge those frames by";
      verdict_.result = Result::kCannotRun;
    }
  }

  void handle(pb::Event& event) {
    if (event.context) {
      verdict_.actual.driver = event.context->driver.value_or(pb::Driver{});
      verdict_.actual.libraries = worker_.libraries();
      if (std::string fallback =
              software_fallback(options_.driver, verdict_.expected.driver, verdict_.actual.driver);
          !fallback.empty())
        verdict_.warnings.push_back(std::move(fallback));
      verdict_.tolerance =
          Tolerance::between(verdict_.expected.driver, verdict_.actual.driver, options_.tolerance);
      undefined_.suspect(verdict_.expected.driver, verdict_.actual.driver);
    }
    if (!event.warning.empty()) verdict_.warnings.push_back(event.warning);
    if (event.picture && options_.on_picture) options_.on_picture(*event.picture);
    if (event.wrong_error) {
      Difference difference = judge(*event.wrong_error);
      if (difference.place.call >= calls_.first) add(std::move(difference));
    }
    if (event.observed) handle(*event.observed);
    if (event.unjudged_frame != 0) verdict_.unjudged.add(event.unjudged_frame);
    if (options_.stop_at_first && verdict_.difference_count != 0) throw FoundFirst{};
  }

  void handle(const pb::Observed& observed) {
    Judgement judgement = judge(
        observed, verdict_.tolerance, [&] { return find_undefined(observed); },
        [&] { return freedoms_.masks(UndefinedTexels::observations_at(observed.place->call)); });
    verdict_.undefined_texels += judgement.undefined_texels;
    verdict_.freedoms.merge(judgement.freedoms);
    incomparable_ += judgement.incomparable;
    if (judgement.window_is_incomparable) {
      verdict_.unjudged.add(observed.place->frame);
      unjudged_summaries_ += std::ranges::count_if(
          observed.recorded, [](const pb::Observation& seen) { return seen.summary.has_value(); });
    }
    for (Difference& difference : judgement.differences) add(std::move(difference));
  }

  std::vector<TexelMask> find_undefined(const pb::Observed& observed) {
    std::vector<TexelMask> masks = undefined_.of_observations(observed.place->call);
    if (undefined_.renderer() == verdict_.actual.driver.renderer && verdict_.tolerance.is_exact())
      return masks;
    for (std::size_t index = 0; index < std::min(masks.size(), observed.recorded.size()); ++index) {
      if (!masks[index].empty()) masks[index] = widened(masks[index], observed.recorded[index].image->width);
    }
    return masks;
  }

  void add(Difference difference) {
    verdict_.add(std::move(difference), kMostDifferences, options_.differences_with_pictures);
  }

  const format::Trace& trace_;
  const ReplayOptions& options_;
  CallRange calls_;
  Verdict verdict_;
  Worker worker_;
  UndefinedTexels undefined_;
  Freedoms freedoms_;
  std::uint64_t incomparable_ = 0;
  std::uint64_t unjudged_summaries_ = 0;
};

}  // namespace

Verdict replay(const format::Trace& trace, const ReplayOptions& options) {
  return Comparison(trace, options).run();
}

Verdict begin_verdict(const format::Trace& trace) {
  Verdict verdict{.trace = trace.file().path(),
                  .expected = {"capture", trace.header().driver.value_or(pb::Driver{})}};
  if (trace.ending() == format::Ending::kCut) verdict.warnings.push_back(trace.ending_text());
  if (trace.ending() == format::Ending::kDamaged) verdict.damage = trace.ending_text();
  for (const std::string& gap : std::set(trace.header().unrestored.begin(), trace.header().unrestored.end()))
    verdict.warnings.push_back("the trace starts from a snapshot that lacks " + gap +
                               ", which may make a replay differ");
  if (!trace.header().marks.empty())
    verdict.remarks.push_back("The user marked " + marks_text(trace.header()) + ".");
  if (trace.count(format::mark::kUnfinished) != 0) {
    const pb::Place last = place_of(trace, trace.calls() - 1);
    verdict.warnings.push_back(fmt::format("the program ended inside call {}, {}", last.call, last.function));
  }
  return verdict;
}

void add_ending(Verdict& verdict, const format::Trace& trace, const Worker& worker,
                const pb::Paused& paused) {
  verdict.tally = worker.tally();
  if (verdict.tally.unreadable != 0) {
    verdict.warnings.push_back(
        fmt::format("{} observations could not be read back from this driver", verdict.tally.unreadable));
  }
  if (verdict.tally.lost_copies != 0) {
    verdict.warnings.push_back(fmt::format(
        "the evidence of {} of the copies was never collected; capture with --readback sync to keep it all",
        verdict.tally.lost_copies));
  }
  if (paused.reason != Reason::kArrived) verdict.driver_output = worker.driver_output();
  if (paused.reason == Reason::kDamaged) verdict.damage = paused.message;
  if (paused.reason == Reason::kCannotRun) verdict.obstacle = paused.message;
  if (paused.reason == Reason::kCrashed || paused.reason == Reason::kHung) {
    std::string sentence = paused.message + ".";
    sentence[0] = static_cast<char>(std::toupper(static_cast<unsigned char>(sentence[0])));
    verdict.add({Difference::Kind::kCrash, place_of(trace, worker.call()), sentence}, kMostDifferences,
                kMostDifferences);
  }
  // What follows a call that was left out may differ for that reason alone.
  if (!paused.first_skipped.empty() && !verdict.differences.empty() &&
      verdict.differences.front().place.call > paused.first_skipped_call) {
    verdict.obstacle =
        fmt::format("call {} {} is not supported, and the replay differs after it, at call {}",
                    paused.first_skipped_call, paused.first_skipped, verdict.differences.front().place.call);
    verdict.differences.clear();
    verdict.difference_count = 0;
  }
  if (verdict.differences.empty() && !verdict.obstacle.empty()) verdict.result = Result::kCannotRun;
}

}  // namespace glw::replay
