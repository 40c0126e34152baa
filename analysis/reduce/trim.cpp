#include "analysis/reduce/trim.h"

#include <fmt/core.h>

#include "analysis/reduce/dependencies.h"
#include "analysis/reduce/rewriter.h"
#include "format/hash.h"

namespace glw::replay {
namespace {

using format::CallNumber;

struct Stretch {
  CallNumber first = 0;
  CallNumber end = 0;
  format::FrameNumber first_frame = 1;
};

// All that can be seen of a stretch of a replay, in terms that do not depend on where the stretch lies.
struct Behaviour {
  std::vector<std::uint64_t> hashes;
  pb::Paused::Reason ending = pb::Paused::Reason::kArrived;
  CallNumber calls_left = 0;

  bool operator==(const Behaviour&) const = default;
};

Behaviour behaviour_of(const format::Trace& trace, Stretch stretch, const TrimOptions& options,
                       std::string& message) {
  Behaviour seen;
  const auto listen = [&](pb::Event& event) {
    if (event.picture) seen.hashes.push_back(format::hash(event.picture->image->texels));
    if (event.wrong_error && event.wrong_error->link_log.empty())
      seen.hashes.insert(seen.hashes.end(), {event.wrong_error->recorded, event.wrong_error->replayed});
    if (!event.observed || event.observed->place->call < stretch.first) return;
    seen.hashes.push_back(event.observed->place->call - stretch.first);
    for (const pb::Observation& observation : event.observed->replayed)
      seen.hashes.push_back(observation.image ? format::hash(observation.image->texels) : 0);
  };
  const auto report = [&](CallNumber call) {
    if (options.on_progress) options.on_progress(call, stretch.end);
  };
  Worker worker(trace, options.driver, {.check = true, .pictures_from = stretch.first_frame},
                options.timeout);
  const pb::Paused paused = worker.run({.until = stretch.end}, {listen, report});
  seen.ending = paused.reason;
  seen.calls_left = stretch.end - worker.tally().calls;
  message = paused.message;
  return seen;
}

// The evidence of the calls before the stretch would be stale, and their frames are gone.
void copy_setup_call(Rewriter& rewriter, format::Cursor& cursor, const format::Call& call) {
  if (call.notes.empty() && call.function->marks == 0) return rewriter.copy(cursor, call);
  pb::Notes notes = notes_without_evidence(cursor);
  notes.presented = 0;
  if (notes.errors == pb::Errors{}) notes.errors.reset();
  rewriter.copy(cursor, call, call.function->marks & ~(kEvidenceMarks | format::mark::kFrameEnd),
                std::move(notes));
}

format::Trace select_calls(const format::Trace& trace, const pb::Header& header, const Selection& kept,
                           CallNumber first) {
  Rewriter rewriter(header);
  format::Cursor cursor(trace);
  for (CallNumber number = 0; number < kept.size(); ++number) {
    if (!kept[number]) continue;
    cursor.seek(number);
    const format::Call& call = *cursor.next();
    if (number < first) {
      copy_setup_call(rewriter, cursor, call);
    } else {
      rewriter.copy(cursor, call);
    }
  }
  return rewriter.finish();
}

// The calls after the last frame's end count as one more frame.
Stretch find_stretch(const format::Trace& trace, const TrimOptions& options) {
  format::Cursor cursor(trace);
  Stretch stretch{trace.calls(), trace.calls(), options.first};
  if (options.first >= 1 && options.first <= trace.frames() + 1) {
    cursor.seek_frame(options.first);
    stretch.first = cursor.position();
  }
  if (stretch.first == trace.calls()) {
    throw UsageError(
        fmt::format("there is no frame {}: the trace has {}, counted from 1", options.first, trace.frames()));
  }
  if (options.last <= trace.frames()) {
    cursor.seek_frame(options.last + 1);
    stretch.end = cursor.position();
  }
  return stretch;
}

}  // namespace

Trimmed trim(const format::Trace& trace, const TrimOptions& options) {
  const Stretch stretch = find_stretch(trace, options);
  const format::FrameNumber last = std::max(options.first, std::min(options.last, trace.frames()));
  pb::Header header = trace.header();
  header.derivation +=
      fmt::format("{}trimmed to frames {}-{}", header.derivation.empty() ? "" : "; ", options.first, last);
  const auto whole_beginning = [&](std::string obstacle) {
    return Trimmed{select_calls(trace, header, Selection(stretch.end, true), 0), last, stretch.first,
                   std::move(obstacle)};
  };
  if (stretch.first == 0) return whole_beginning({});

  std::string message;
  const Behaviour expected = behaviour_of(trace, stretch, options, message);
  if (expected.ending == pb::Paused::Reason::kDamaged) throw format::Error(message);
  if (expected.calls_left >= stretch.end - stretch.first || expected.ending == pb::Paused::Reason::kCannotRun)
    return whole_beginning(fmt::format("nothing can be checked on {}: {}", options.driver.name, message));
  std::optional<Trimmed> found;
  offer_dependencies(trace, stretch.first, stretch.end, [&](const Selection& kept) {
    format::Trace candidate = select_calls(trace, header, kept, stretch.first);
    const CallNumber setup = candidate.calls() - (stretch.end - stretch.first);
    if (behaviour_of(candidate, {setup, candidate.calls()}, options, message) != expected) return false;
    found.emplace(Trimmed{std::move(candidate), last, setup});
    return true;
  });
  return found ? std::move(*found)
               : whole_beginning(
                     fmt::format("without them, the range replays differently on {}", options.driver.name));
}

}  // namespace glw::replay
