#include "analysis/reduce/stretch.h"
#include <fmt/format.h>
#include <set>
#include "format/cursor.h"
#include "format/hash.h"
#include "replay/frames.h"

namespace glw::replay {
namespace {

using format::CallNumber;

Stretch find_frames(const format::Trace& trace, const TrimOptions& options) {
  const format::FrameNumber last = std::max(options.first, std::min(options.last, trace.frames()));
  // With an end, so that a trace without calls has none of the range.
  const CallRange calls = calls_of(trace, {options.first, std::min(options.last, trace.frames() + 1)});
  return {calls.first, calls.end, options.first, last};
}

Stretch find_calls(const format::Trace& trace, const TrimOptions& options) {
  if (options.first >= trace.calls())
    throw UsageError(
        fmt::format("there is no call {}: the trace has {}, counted from 0", options.first, trace.calls()));
  format::Cursor cursor(trace);
  cursor.seek(options.first);
  Stretch stretch{.end = trace.calls(), .first_frame = cursor.next()->frame};
  cursor.seek_frame(stretch.first_frame);
  const CallNumber frame_start = cursor.position();
  std::set<std::pair<format::ThreadNumber, bool>> open;  // with whether it is a list
  while (const format::Call* call = cursor.next()) {
    if (open.empty() && call->number <= options.first) stretch.first = call->number;
    if (open.empty() && call->number > options.last) {
      stretch.end = call->number;
      break;
    }
    stretch.last_frame = call->frame;
    const gl::Hook hook =
        call->function->command != nullptr ? call->function->command->hook : gl::Hook::kNone;
    if (hook == gl::Hook::kBegin || hook == gl::Hook::kNewList)
      open.emplace(call->thread, hook == gl::Hook::kNewList);
    if (hook == gl::Hook::kEnd || hook == gl::Hook::kEndList) open.erase({call->thread, false});
    if (hook == gl::Hook::kEndList) open.erase({call->thread, true});
  }
  stretch.starts_a_frame = stretch.first == frame_start;
  return stretch;
}

}  // namespace

Stretch find_stretch(const format::Trace& trace, const TrimOptions& options) {
  return (options.counts_calls ? find_calls : find_frames)(trace, options);
}

Behaviour behaviour_of(const format::Trace& trace, const Stretch& stretch, const TrimOptions& options,
                       pb::Settings settings) {
  Behaviour seen;
  const auto listen = [&](pb::Event& event) {
    if (event.needs) seen.needs = std::move(*event.needs);
    if (event.picture) seen.hashes.push_back(format::hash(event.picture->image->texels));
    if (event.wrong_error && event.wrong_error->link_log.empty())
      seen.hashes.insert(seen.hashes.end(), {event.wrong_error->recorded, event.wrong_error->replayed});
    if (!event.observed) return;
    seen.matches_evidence = false;
    seen.hashes.push_back(event.observed->place->call - stretch.first);
    for (const pb::Observation& observation : event.observed->replayed)
      seen.hashes.push_back(observation.image ? format::hash(observation.image->texels) : 0);
  };
  const auto listen_to_setup = [&](const pb::Event& event) {
    seen.setup_has_wrong_errors |= event.wrong_error && event.wrong_error->link_log.empty();
  };
  const auto report = [&](CallNumber call) {
    if (options.on_progress) options.on_progress(call, stretch.end);
  };
  settings.check = true;
  settings.pictures_from = settings.check_from = stretch.first_frame;
  Worker worker(trace, options.driver, settings, options.timeout);
  worker.run({.until = stretch.first, .may_skip_to = stretch.first}, {listen_to_setup, report});
  seen.ending = worker.run({.until = stretch.end, .find_needs = settings.keeps_ledger}, {listen, report});
  seen.calls_left = stretch.end - worker.tally().calls;
  return seen;
}

}  // namespace glw::replay
