#include "analysis/reduce/trial.h"

#include <fmt/core.h>

#include <algorithm>
#include <future>

#include "analysis/diff/state_judge.h"
#include "replay/compare/copy_check.h"
#include "replay/compare/judge.h"

namespace glw::replay {
namespace {

using Kind = Difference::Kind;
using Reason = pb::Paused::Reason;
using Seen = pb::Observation::Kind;

constexpr std::string_view kCopyRule = "effect";

struct Run {
  pb::Paused paused;
  bool reached_last_call = false;
  pb::Notes evidence;
  Blemishes blemishes;
  bool failed_to_link = false;
  pb::Driver driver;

  [[nodiscard]] bool died() const {
    return paused.reason == Reason::kCrashed || paused.reason == Reason::kHung;
  }
  [[nodiscard]] GLenum raised() const { return evidence.errors ? evidence.errors->raised : GL_NO_ERROR; }
};

Run run_on(const format::Trace& trace, const Experiment& experiment, const DriverChoice& driver,
           pb::Filling filling) {
  Worker worker(trace, driver, {.filling = filling, .watch = true}, experiment.timeout);
  pb::Interest interest{pb::Interest::Detail::kTexels, pb::Interest::Scope::kNamed};
  if (experiment.image) interest.names.push_back(*experiment.image);
  Look seen = look(worker, {.until = trace.calls() - (experiment.image ? 1 : 0),
                            .snapshot = interest,
                            .record_last = !experiment.image});
  Run run{seen.paused, worker.call() + 1 == trace.calls(), seen.recorded.value_or(pb::Notes{})};
  if (worker.context()) run.driver = worker.context()->driver.value_or(pb::Driver{});
  run.failed_to_link =
      std::any_of(seen.warnings.begin(), seen.warnings.end(), [&](const std::string& warning) {
        return warning.starts_with(fmt::format("call {}: ", trace.calls() - 1));
      });
  if (!seen.snapshot) return run;
  const auto& error = seen.snapshot->first_error;
  run.blemishes = {error && error->place->call + 1 != trace.calls(), seen.snapshot->calls_dropped,
                   seen.warnings.size()};
  for (pb::StateImage& image : seen.snapshot->images) {
    if (!image.unreadable) run.evidence.observations.push_back(std::move(*image.contents));
  }
  return run;
}

bool breaks_copy_rules(const pb::Notes& evidence) {
  const pb::Observation* source = find_observation(evidence.observations, Seen::kSource, 0);
  const pb::Observation* result = find_observation(evidence.observations, Seen::kResult, 0);
  if (evidence.copies.empty() || source == nullptr || result == nullptr) return false;
  const std::optional<CopyCheck> check = check_copy(evidence.copies.front(), *source, *result);
  return check && check->difference.texels != 0;
}

// Whether the tested driver's run alone can tell that a symptom is gone.
bool needs_no_reference(const Symptom& symptom) {
  return symptom.kind == Kind::kCrash || symptom.detail == kCopyRule;
}

pb::Observed lay_side_by_side(const Run& expected, const Run& actual) {
  pb::Observed both{pb::Place{}, expected.evidence.copies, expected.evidence.observations};
  for (const pb::Observation& theirs : both.recorded) {
    const pb::Observation* ours = find_observation(actual.evidence.observations, theirs.kind, 0);
    if (ours == nullptr && theirs.target != GL_NONE) both.absent.push_back(both.replayed.size());
    both.replayed.push_back(ours != nullptr ? *ours : pb::Observation{});
    match_format(theirs, both.replayed.back());
  }
  return both;
}

// Taking calls away easily leaves pixels undefined, and a test case must not rest on those.
std::optional<Symptom> pixel_symptom(Run& expected, const Run& actual, const std::function<Run()>& run_twin) {
  const pb::Observed both = lay_side_by_side(expected, actual);
  std::optional<std::vector<TexelMask>> masks;
  const auto find_undefined = [&] {
    if (masks) return *masks;
    const pb::Observed twins = lay_side_by_side(expected, run_twin());
    masks.emplace(twins.recorded.size());
    for (std::size_t index = 0; index < masks->size(); ++index) {
      if (are_comparable(twins.recorded[index], twins.replayed[index]))
        (*masks)[index] = compare_images(twins.recorded[index], twins.replayed[index], {}).differing;
    }
    return *masks;
  };
  const Tolerance tolerance = Tolerance::between(expected.driver, actual.driver, {});
  const Judgement judgement = judge(both, tolerance, find_undefined);
  if (judgement.differences.empty()) return std::nullopt;
  const Difference& first = judgement.differences.front();
  if (!first.rule.empty() && !breaks_copy_rules(actual.evidence)) return std::nullopt;
  const TexelMask undefined = find_undefined().front();
  expected.blemishes.undefined_texels = std::count(undefined.begin(), undefined.end(), 1) != 0;
  Symptom symptom{first.kind, first.rule};
  if (!are_comparable(both.recorded.back(), both.replayed.back())) return symptom;
  const auto differs = [&](Tolerance allowed) {
    return compare_images(both.recorded.back(), both.replayed.back(), allowed, find_undefined().back())
               .texels != 0;
  };
  symptom.is_plain_to_see = !tolerance.is_exact() && differs(tolerance);
  return differs({}) ? std::optional(symptom) : std::nullopt;
}

}  // namespace

std::optional<Failure> try_trace(const format::Trace& trace, const Experiment& experiment,
                                 const Failure* like) {
  const auto run_reference = [&](pb::Filling filling) {
    return run_on(trace, experiment, experiment.reference, filling);
  };
  const bool one_may_do = like != nullptr && needs_no_reference(like->symptom);
  auto pending =
      std::async(one_may_do ? std::launch::deferred : std::launch::async, run_reference, pb::Filling::kLow);
  const Run actual = run_on(trace, experiment, experiment.tested, pb::Filling::kNone);
  if (actual.died() ? !actual.reached_last_call : actual.paused.reason != Reason::kArrived)
    return std::nullopt;
  if (one_may_do && !actual.died() && !breaks_copy_rules(actual.evidence)) return std::nullopt;

  Run expected = pending.get();
  if (expected.paused.reason != Reason::kArrived || expected.failed_to_link) return std::nullopt;
  if (like != nullptr && expected.blemishes.exceed(like->blemishes)) return std::nullopt;
  std::optional<Symptom> symptom;
  if (actual.died()) {
    symptom = {Kind::kCrash, actual.paused.message};
  } else if (actual.failed_to_link) {
    symptom = {Kind::kError, "link"};
  } else if (actual.raised() != expected.raised()) {
    symptom = {Kind::kError, fmt::format("{} for {}", actual.raised(), expected.raised())};
  } else {
    symptom = pixel_symptom(expected, actual, [&] { return run_reference(pb::Filling::kHigh); });
  }
  if (!symptom || (like != nullptr && expected.blemishes.exceed(like->blemishes))) return std::nullopt;
  if (like != nullptr && (symptom->kind != like->symptom.kind || symptom->detail != like->symptom.detail ||
                          (like->symptom.is_plain_to_see && !symptom->is_plain_to_see))) {
    return std::nullopt;
  }
  return Failure{*symptom, expected.blemishes, std::move(expected.evidence), expected.driver};
}

}  // namespace glw::replay
