#include "analysis/reduce/trim.h"
#include <fmt/format.h>
#include "analysis/reduce/dependencies.h"
#include "analysis/reduce/rewriter.h"
#include "analysis/reduce/stretch.h"
#include "format/mentions.h"
#include "replay/replay.h"
#include "replay/worker/cache.h"

namespace glw::replay {
namespace {

using format::CallNumber;
using Reason = pb::Paused::Reason;

// Up to here, the calls that a range depends on are found in a few seconds.
constexpr CallNumber kFewCalls = 1'000'000;
constexpr format::FrameNumber kFewFrames = 64;

// The evidence of the calls before the stretch would be stale, and their frames are gone.
void copy_setup_call(Rewriter& rewriter, format::Cursor& cursor, const format::Call& call) {
  if (call.notes.empty() && call.function->marks == 0) return rewriter.copy(cursor, call);
  pb::Notes notes = notes_without_evidence(cursor);
  notes.presented = 0;
  if (notes.errors == pb::Errors{}) notes.errors.reset();
  rewriter.copy(cursor, call, call.function->marks & ~(kEvidenceMarks | format::mark::kFrameEnd),
                std::move(notes));
}

class Trimmer {
 public:
  Trimmer(const format::Trace& trace, const TrimOptions& options)
      : trace_(trace), options_(options), stretch_(find_stretch(trace, options)) {}

  Trimmed run() {
    if (stretch_.first == 0) return whole_beginning({});
    const bool may_snapshot = options_.setup != Setup::kCalls;
    expected_ = behaviour_of(trace_, stretch_, options_, may_snapshot ? seeking() : pb::Settings{});
    if (expected_.ending.reason == Reason::kDamaged) throw format::Error(expected_.ending.message);
    if (expected_.calls_left >= stretch_.end - stretch_.first ||
        expected_.ending.reason == Reason::kCannotRun)
      return whole_beginning(
          fmt::format("nothing can be checked on {}: {}", options_.driver.name, expected_.ending.message));

    std::optional<Trimmed> snapshot = may_snapshot ? from_snapshot() : std::nullopt;
    const bool is_near = stretch_.first <= kFewCalls && stretch_.first_frame <= kFewFrames;
    std::optional<Trimmed> calls =
        options_.setup != Setup::kSnapshot && (is_near || !snapshot) ? from_calls() : std::nullopt;
    // Calls still show a fault in what was drawn earlier, which a snapshot has baked in or left out.
    if (snapshot && (!calls || (!snapshot->has_rendered_setup &&
                                snapshot->trace.file().size() < calls->trace.file().size())))
      return std::move(*snapshot);
    return calls ? std::move(*calls)
                 : whole_beginning(fmt::format("without them, the range replays differently on {}",
                                               options_.driver.name));
  }

 private:
  static pb::Settings seeking() { return {.cache = users_cache(), .keeps_ledger = true}; }

  [[nodiscard]] std::string range() const {
    return options_.counts_calls ? fmt::format("calls {}-{}", stretch_.first, stretch_.end - 1)
                                 : fmt::format("frames {}-{}", stretch_.first_frame, stretch_.last_frame);
  }

  [[nodiscard]] pb::Header header(format::FrameNumber first_frame) const {
    pb::Header header = trace_.header();
    header.derivation += fmt::format("{}trimmed to {}", header.derivation.empty() ? "" : "; ", range());
    header.frames_before += first_frame - 1;
    std::erase_if(header.marks, [&](const pb::Mark& mark) {
      return mark.frame < first_frame || mark.frame > stretch_.last_frame;
    });
    for (pb::Mark& mark : header.marks) mark.frame -= first_frame - 1;
    return header;
  }

  void copy_calls(Rewriter& rewriter, CallNumber first) const {
    format::Cursor cursor(trace_);
    for (cursor.seek(first); cursor.position() < stretch_.end;) rewriter.copy(cursor, *cursor.next());
  }

  [[nodiscard]] Trimmed whole_beginning(std::string obstacle) const {
    Rewriter rewriter(header(1));
    copy_calls(rewriter, 0);
    return {rewriter.finish(), range(), stretch_.first, std::move(obstacle)};
  }

  // Ends the trace with the stretch, and gives it if that replays as it did.
  std::optional<Trimmed> try_out(Rewriter& rewriter, pb::Settings settings) const {
    copy_calls(rewriter, stretch_.first);
    format::Trace candidate = rewriter.finish();
    const CallNumber setup = candidate.calls() - (stretch_.end - stretch_.first);
    if (!behaviour_of(candidate, {setup, candidate.calls()}, options_, std::move(settings))
             .is_like(expected_))
      return std::nullopt;
    return Trimmed{std::move(candidate), range(), setup};
  }

  [[nodiscard]] std::optional<Trimmed> from_calls() const {
    std::optional<Trimmed> found;
    offer_dependencies(trace_, stretch_.first, stretch_.end, [&](const Selection& kept) {
      Rewriter rewriter(header(stretch_.first_frame));
      format::Cursor cursor(trace_);
      for (CallNumber number = 0; number < stretch_.first; ++number) {
        if (!kept[number]) continue;
        cursor.seek(number);
        copy_setup_call(rewriter, cursor, *cursor.next());
      }
      if (std::optional<Trimmed> trimmed = try_out(rewriter, {})) found.emplace(std::move(*trimmed));
      return found.has_value();
    });
    return found;
  }

  // Nothing if the driver cannot give one.
  [[nodiscard]] std::optional<std::vector<pb::Part>> take_snapshot() const {
    pb::Needs needs = expected_.needs;
    needs.is_between_frames = stretch_.starts_a_frame;
    std::vector<pb::Part> parts;
    const auto gather = [&](pb::Event& event) {
      if (event.part) parts.push_back(std::move(*event.part));
    };
    Worker worker(trace_, options_.driver, seeking(), options_.timeout);
    if (worker.run({.until = stretch_.first, .may_skip_to = stretch_.first, .serialise = needs}, {gather})
            .reason != Reason::kArrived)
      return std::nullopt;
    format::Mentions mentions(false);
    format::Cursor cursor(trace_);
    for (cursor.seek(stretch_.first); cursor.position() < stretch_.end;) mentions.add(cursor, *cursor.next());
    for (const std::uint32_t list : needs.lists) mentions.add(pb::Part::Object::kList, list);
    mentions.prune(parts, [](const pb::Part& part) { return part.script; });
    return parts;
  }

  // A snapshot gives a value to texels that were undefined, and the evidence may have another for them.
  [[nodiscard]] bool gains_a_difference(const format::Trace& candidate) const {
    if (expected_.matches_evidence) return false;
    ReplayOptions options{.driver = options_.driver, .timeout = options_.timeout};
    if (replay(candidate, options).result != Result::kDifferent) return false;
    options.frames = {stretch_.first_frame, stretch_.last_frame};
    return replay(trace_, options).result == Result::kSame;
  }

  [[nodiscard]] std::optional<Trimmed> from_parts(const std::vector<pb::Part>& parts, bool with_dead) const {
    const auto is_kept = [&](const pb::Part& part) { return with_dead || !part.may_be_dead; };
    pb::Header described = header(stretch_.first_frame);
    for (const pb::Part& part : parts) {
      if (!part.gap.empty()) described.unrestored.push_back(part.gap);
    }
    Rewriter rewriter(described);
    for (const pb::Part& part : parts) {
      if (is_kept(part)) rewriter.add(part);
    }
    // What is left out then holds garbage, so that it cannot be right by chance.
    std::optional<Trimmed> trimmed =
        try_out(rewriter, {.filling = with_dead ? pb::Filling::kNone : pb::Filling::kHigh});
    if (!trimmed || gains_a_difference(trimmed->trace)) return std::nullopt;
    trimmed->is_from_snapshot = true;
    trimmed->has_rendered_setup =
        std::ranges::any_of(parts, [&](const pb::Part& part) { return is_kept(part) && part.is_rendered; });
    return trimmed;
  }

  [[nodiscard]] std::optional<Trimmed> from_snapshot() const {
    const std::optional<std::vector<pb::Part>> parts = take_snapshot();
    if (!parts) return std::nullopt;
    std::optional<Trimmed> smaller =
        std::ranges::any_of(*parts, &pb::Part::may_be_dead) ? from_parts(*parts, false) : std::nullopt;
    return smaller ? std::move(smaller) : from_parts(*parts, true);
  }

  const format::Trace& trace_;
  const TrimOptions& options_;
  Stretch stretch_;
  Behaviour expected_;
};

}  // namespace

Trimmed trim(const format::Trace& trace, const TrimOptions& options) { return Trimmer(trace, options).run(); }

}  // namespace glw::replay
