#include "analysis/profile.h"
#include "replay/frames.h"

namespace glw::replay {
namespace {

using Kind = pb::Timing::Kind;

void add(Times& times, const pb::Timing& timing, bool with_other_calls) {
  times.cpu += timing.cpu_nanoseconds + (with_other_calls ? timing.other_nanoseconds : 0);
  times.gpu += timing.gpu_nanoseconds;
  times.calls += timing.kind == Kind::kWork ? 1 : 0;
}

void group(Profile& profile) {
  const std::vector<pb::Timing>& timings = profile.timings;
  const auto extend = [&](std::vector<TimedSpan>& spans, std::size_t index, bool is_new) {
    if (is_new) spans.push_back({index, index});
    for (TimedSpan& span = spans.back(); span.end <= index; ++span.end)
      add(span.times, timings[span.end], true);
  };
  for (std::size_t index = 0; index < timings.size(); ++index) {
    const pb::Timing& timing = timings[index];
    extend(profile.frames, index, index == 0 || timings[index - 1].kind == Kind::kFrameEnd);
    if (timing.program != 0) add(profile.programs[timing.program], timing, false);
    if (timing.targets.empty()) continue;
    const pb::Timing* start = profile.passes.empty() ? nullptr : &timings[profile.passes.back().first];
    extend(
        profile.passes, index,
        start == nullptr || start->targets != timing.targets || start->place->frame != timing.place->frame);
  }
}

}  // namespace

Profile profile(const format::Trace& trace, const ReplayOptions& options) {
  const CallRange calls = calls_of(trace, options.frames);
  Profile profile{.verdict = begin_verdict(trace)};
  // No snapshot is used: the calls before the frames compile their shaders and fill the driver's caches.
  Worker worker(trace, options.driver, {}, options.timeout);
  const auto gather = [&](pb::Event& event) {
    if (event.timing) profile.timings.push_back(std::move(*event.timing));
    if (!event.warning.empty()) profile.verdict.warnings.push_back(event.warning);
  };
  worker.run({.until = calls.first}, {gather, options.on_progress});
  add_ending(profile.verdict, trace, worker,
             worker.run({.until = calls.end, .profile = true}, {gather, options.on_progress}));
  profile.verdict.actual = {options.driver.name, worker.driver()};
  group(profile);
  return profile;
}

}  // namespace glw::replay
