#include "analysis/symptom/check.h"

#include <fmt/core.h>

#include "analysis/symptom/samples.h"
#include "evidence/images.h"
#include "replay/driver/origin.h"
#include "replay/frames.h"

namespace glw::replay::symptom {
namespace {

using Outcome = Diagnosis::Outcome;

Diagnosis neither(std::string reason) { return {.outcome = Outcome::kNeither, .reason = std::move(reason)}; }

Diagnosis check_pixels(Run& run, const Symptom& symptom) {
  const std::optional<std::vector<pb::Observation>> images = run.images_at(symptom.site);
  if (!images) return neither(run.ending_text());
  pb::Observation seen = symptom.image < images->size() ? (*images)[symptom.image] : pb::Observation{};
  if (symptom.tile_side != 0) seen = tiles_of(seen, symptom.tile_side);
  if (!seen.image || !evidence::has_texels(*seen.image) || seen.image->width != symptom.width ||
      seen.image->height != symptom.height) {
    return neither("the image cannot be read back, or has another size");
  }
  // A driver that draws nothing would look like one that leaves out only the thing in question.
  if (!symptom.may_be_blank && is_blank(*seen.image)) return neither("the whole image is of one colour");
  const Votes votes = count_votes(symptom.samples, seen);
  const auto is_most = [&](std::size_t count) { return 3 * count >= 2 * votes.all; };
  return {.outcome = is_most(votes.bad)    ? Outcome::kBad
                     : is_most(votes.good) ? Outcome::kGood
                                           : Outcome::kNeither,
          .reason = fmt::format("of {} {}, {} are near the good result and {} near the bad one", votes.all,
                                symptom.tile_side != 0 ? "tiles" : "texels", votes.good, votes.bad)};
}

// An error is held against the capture only where the program next asks for it, so the run goes on.
Diagnosis check_error(Run& run, const Symptom& symptom, const format::Trace& trace) {
  const bool has_arrived = run.run_until(trace.calls());
  const std::string error = run.error_at(symptom.site.place.call);
  if (!has_arrived && error == Run::kAsCaptured) return neither(run.ending_text());
  return {.outcome = error == symptom.bad_error    ? Outcome::kBad
                     : error == symptom.good_error ? Outcome::kGood
                                                   : Outcome::kNeither,
          .reason = "the call gives " + error};
}

// A driver with threads of its own may die a few calls sooner or later, so any such call of the frame will
// do.
Diagnosis check_crash(Run& run, const Symptom& symptom, const format::Trace& trace) {
  const pb::Place& place = symptom.site.place;
  if (run.run_until(calls_of(trace, {.first = place.frame, .last = place.frame}).end))
    return {.outcome = Outcome::kGood, .reason = "the driver gets through the frame"};
  const pb::Place end = place_of(trace, run.worker().call());
  const bool is_alike = run.has_died() && end.frame == place.frame && end.function == place.function;
  return {.outcome = is_alike ? Outcome::kBad : Outcome::kNeither, .reason = run.ending_text()};
}

}  // namespace

int Diagnosis::exit_code() const {
  constexpr int kSkip = 125;
  return outcome == Outcome::kNeither ? kSkip : static_cast<int>(outcome == Outcome::kBad);
}

Diagnosis check(const format::Trace& trace, const Symptom& symptom, const DriverChoice& driver,
                Seconds timeout) {
  if (symptom.trace_id != trace.header().id || symptom.trace_calls != trace.calls())
    throw UsageError("the symptom was made from another trace than " + trace.file().path());
  Run run(trace, driver, timeout);
  Diagnosis diagnosis = symptom.kind == Symptom::Kind::kPixels  ? check_pixels(run, symptom)
                        : symptom.kind == Symptom::Kind::kError ? check_error(run, symptom, trace)
                                                                : check_crash(run, symptom, trace);
  if (std::string fallback =
          software_fallback(driver, {.renderer = symptom.bad_renderer}, run.worker().driver());
      !fallback.empty())
    diagnosis = neither(std::move(fallback));
  diagnosis.driver = run.worker().driver();
  diagnosis.libraries = run.worker().libraries();
  diagnosis.warnings = run.warnings();
  return diagnosis;
}

}  // namespace glw::replay::symptom
