// The trace is cut after the first call that fails, and then to what that call depends on. Delta debugging
// does the rest: it takes away ever smaller runs of calls, from the end, as users go before what they use.
#include "analysis/reduce/reduce.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "analysis/diff/bisect.h"
#include "analysis/reduce/dependencies.h"
#include "analysis/reduce/rewriter.h"
#include "analysis/reduce/trial.h"
#include "replay/replay.h"
#include "state/follower.h"

namespace glw::replay {
namespace {

using format::CallNumber;
using gl::Hook;
using Kind = Difference::Kind;

// What counts as one thing to take away.
enum class Grain : std::uint8_t { kLists, kPrimitives, kCalls };

// Below this many calls, neighbours that can only go together are worth looking for.
constexpr std::size_t kFewCalls = 120;

struct Piece {
  CallNumber first = 0;
  CallNumber end = 0;
};

// All calls but the last. Brackets go only with what is between them, so the finer grains leave them out.
std::vector<Piece> pieces_of(const format::Trace& trace, Grain grain) {
  std::vector<Piece> pieces;
  int depth = 0;
  format::Cursor cursor(trace);
  for (CallNumber number = 0; number + 1 < trace.calls(); ++number) {
    const gl::Command* command = cursor.next()->function->command;
    const Hook hook = command != nullptr ? command->hook : Hook::kNone;
    const bool of_list = hook == Hook::kNewList || hook == Hook::kEndList;
    const bool of_primitive = hook == Hook::kBegin || hook == Hook::kEnd;
    if ((of_list && grain != Grain::kLists) || (of_primitive && grain == Grain::kCalls)) continue;
    if (depth == 0) pieces.push_back({number});
    pieces.back().end = number + 1;
    if (hook == Hook::kNewList || hook == Hook::kBegin) ++depth;
    if (hook == Hook::kEndList || hook == Hook::kEnd)
      depth = hook == Hook::kEndList ? 0 : std::max(depth - 1, 0);
  }
  return pieces;
}

struct Setting {
  format::ThreadNumber thread = 0;
  std::uint32_t group = 0;
  std::uint32_t surface = 0;
  bool ends_frame = false;
  bool shows_front = false;
  bool is_own_witness = false;  // a copy or a readback
};

Setting setting_of(const format::Trace& trace, CallNumber number) {
  state::Follower follower;
  format::Cursor cursor(trace);
  for (;;) {
    const format::Call& call = *cursor.next();
    const pb::Notes notes = call.notes.empty() ? pb::Notes{} : cursor.notes();
    const state::TracedContext& context = follower.enter(call, notes);
    if (call.number < number) continue;
    const Hook hook = call.function->command != nullptr ? call.function->command->hook : Hook::kNone;
    return {call.thread,
            context.facts.group,
            notes.presented != 0 ? notes.presented : context.draw.value_or(pb::Surface{}).id,
            call.marked(format::mark::kFrameEnd),
            hook == Hook::kFlush && trace.count(format::mark::kFrontBuffer) != 0,
            hook == Hook::kCopy || call.marked(format::mark::kReadback)};
  }
}

pb::ImageName image_of(const Difference& difference, const Setting& setting) {
  const std::optional<pb::Observation>& seen =
      difference.destination ? difference.destination : difference.expected;
  if (seen && seen->target != GL_NONE)
    return {
        pb::ImageName::Kind::kTexture, setting.group, seen->texture, seen->target, seen->level, seen->layer};
  return {.kind = pb::ImageName::Kind::kWindow,
          .owner = setting.surface,
          .buffer = setting.shows_front ? pb::ImageName::Buffer::kFront : pb::ImageName::Buffer::kMain};
}

class Reducer {
 public:
  Reducer(const format::Trace& trace, const ReduceOptions& options) : original_(trace), options_(options) {}

  Reduction run() {
    find_failure();
    if (best_) {
      offer_dependencies(*best_, first_witness(), best_->calls(),
                         [&](const Selection& kept) { return stopped() || attempt(kept); });
      for (bool shrunk = true; shrunk && !stopped();) {
        shrunk = false;
        for (const Grain grain : {Grain::kLists, Grain::kPrimitives, Grain::kCalls})
          shrunk |= take_away(grain);
        if (!shrunk && best_->calls() <= kFewCalls) shrunk = take_away_neighbours();
      }
      result_.is_minimal = !stopped();
      result_.reference = experiment_.reference.name;
      result_.trace = std::move(best_);
    }
    return std::move(result_);
  }

 private:
  bool stopped() {
    stopped_ = stopped_ || (options_.should_stop && options_.should_stop());
    return stopped_;
  }

  void report() const {
    if (options_.on_progress)
      options_.on_progress(best_ ? best_->calls() : original_.calls(), result_.trials);
  }

  // The recorded evidence may itself come from the faulty driver, or be missing; then only a bisection can
  // tell.
  void find_failure() {
    const Verdict replayed = replay(original_, {.driver = options_.driver,
                                                .timeout = options_.timeout,
                                                .stop_at_first = true,
                                                .on_progress = [&](CallNumber /*call*/) { report(); }});
    result_.search = replayed;
    if (replayed.result == Result::kCannotRun) return;
    for (const DriverChoice& reference : options_.references) {
      if (!replayed.differences.empty() && start_from(replayed.differences.front(), {}, reference)) return;
      if (stopped()) return;
      const PairOptions pair{{reference, options_.driver}, {}, options_.timeout};
      const Bisection found = bisect(original_, pair);
      if (&reference == &options_.references.front() || found.verdict.result != Result::kCannotRun)
        result_.search = found.verdict;
      if (!found.verdict.differences.empty() &&
          start_from(found.verdict.differences.front(), found.image, reference))
        return;
    }
  }

  bool start_from(const Difference& difference, std::optional<pb::ImageName> image,
                  const DriverChoice& reference) {
    const Setting setting = setting_of(original_, difference.place.call);
    const bool in_pixels = difference.kind != Kind::kCrash && difference.kind != Kind::kError;
    experiment_ = {options_.driver, reference, options_.timeout};
    if (in_pixels && setting.is_own_witness && start_with(difference.place.call, setting)) return true;
    if (in_pixels) experiment_.image = image ? *image : image_of(difference, setting);
    // A trace has no evidence of renderbuffers.
    if (in_pixels && experiment_.image->kind == pb::ImageName::Kind::kRenderbuffer) return false;
    return start_with(difference.place.call, setting);
  }

  bool start_with(CallNumber last, const Setting& setting) {
    has_made_up_end_ = experiment_.image && !setting.ends_frame;
    Rewriter rewriter(original_.header());
    copy_bare(rewriter, original_, Selection(last + 1, true), {});
    if (has_made_up_end_) rewriter.add_frame_end(setting.thread, setting.surface);
    return test(rewriter.finish());
  }

  [[nodiscard]] CallNumber first_witness() const { return best_->calls() - (has_made_up_end_ ? 2 : 1); }

  // Copies the selected calls without their evidence. The last gets that of `failure`, if there is one.
  static void copy_bare(Rewriter& rewriter, const format::Trace& trace, const Selection& kept,
                        const Failure* failure) {
    format::Cursor cursor(trace);
    for (CallNumber number = 0; number < kept.size(); ++number) {
      if (!kept[number]) continue;
      cursor.seek(number);
      const format::Call& call = *cursor.next();
      const bool is_last = number + 1 == kept.size();
      // What glGetError gave is evidence too.
      if (!is_last && call.function->command != nullptr && call.function->command->hook == Hook::kGetError)
        continue;
      if (!is_last && call.notes.empty() && call.function->marks == 0) {
        rewriter.copy(cursor, call);
        continue;
      }
      pb::Notes notes = notes_without_evidence(cursor);
      format::Marks marks = call.function->marks & ~(kEvidenceMarks | format::mark::kUnfinished);
      notes.errors = is_last ? std::optional(pb::Errors{}) : std::nullopt;
      if (failure != nullptr && notes.binding && notes.binding->first_use)
        notes.binding->first_use->driver = failure->reference;
      if (failure != nullptr && is_last) marks |= add_evidence(notes, failure->evidence);
      rewriter.copy(cursor, call, marks, std::move(notes));
    }
  }

  static format::Marks add_evidence(pb::Notes& notes, const pb::Notes& evidence) {
    notes.copies = evidence.copies;
    notes.observations = evidence.observations;
    notes.errors = evidence.errors;
    if (!notes.copies.empty() || notes.observations.empty()) return 0;
    return notes.errors ? format::mark::kReadback : format::mark::kCheckpoint;
  }

  bool test(const format::Trace& candidate) {
    ++result_.trials;
    std::optional<Failure> failure = try_trace(candidate, experiment_, best_ ? &failure_ : nullptr);
    report();
    // An interrupt reaches the workers too, and must not pass for a crash.
    if (!failure || stopped()) return false;
    failure_ = std::move(*failure);
    pb::Header header = original_.header();
    header.driver = failure_.reference;
    header.evidence = pb::Evidence::kFull;
    header.derivation +=
        fmt::format("{}reduced from {} calls", header.derivation.empty() ? "" : "; ", original_.calls());
    Rewriter rewriter(header);
    copy_bare(rewriter, candidate, Selection(candidate.calls(), true), &failure_);
    best_.emplace(rewriter.finish());
    tried_.clear();
    if (options_.on_better) options_.on_better(*best_);
    return true;
  }

  bool attempt(const Selection& kept) {
    Rewriter rewriter(best_->header());
    copy_bare(rewriter, *best_, kept, nullptr);
    return test(rewriter.finish());
  }

  // The pieces before `first` stay valid whatever the outcome; those after it move up.
  bool remove(std::vector<Piece>& pieces, std::size_t first, std::size_t end) {
    Selection kept(best_->calls(), true);
    CallNumber removed = 0;
    for (std::size_t index = first; index < end; ++index) {
      for (CallNumber call = pieces[index].first; call < pieces[index].end; ++call, ++removed)
        kept[call] = false;
    }
    if (!tried_.insert({pieces[first].first, pieces[end - 1].end, removed}).second || !attempt(kept))
      return false;
    pieces.erase(pieces.begin() + first, pieces.begin() + end);
    for (std::size_t index = first; index < pieces.size(); ++index)
      pieces[index] = {pieces[index].first - removed, pieces[index].end - removed};
    return true;
  }

  bool take_away(Grain grain) {
    std::vector<Piece> pieces = pieces_of(*best_, grain);
    bool shrunk = false;
    // Once little is left, longer runs have had their chance.
    const bool only_singles = is_coarse_done_ && pieces.size() <= kFewCalls;
    for (std::size_t run = only_singles ? 1 : std::bit_floor(std::max<std::size_t>(pieces.size() / 2, 1));
         run > 0; run /= 2) {
      for (std::size_t end = pieces.size(); end > 0 && !stopped(); end -= std::min(run, end))
        shrunk |= remove(pieces, end - std::min(run, end), end);
    }
    is_coarse_done_ |= grain == Grain::kCalls;
    return shrunk;
  }

  // Such as the vertices of one triangle, or a push and its pop.
  bool take_away_neighbours() {
    std::vector<Piece> pieces = pieces_of(*best_, Grain::kCalls);
    bool shrunk = false;
    for (const std::size_t run : {2, 3}) {
      for (std::size_t end = pieces.size(); end >= run && !stopped(); --end) {
        if (end <= pieces.size()) shrunk |= remove(pieces, end - run, end);
      }
    }
    return shrunk;
  }

  const format::Trace& original_;
  const ReduceOptions& options_;
  Experiment experiment_;
  bool has_made_up_end_ = false;
  std::optional<format::Trace> best_;
  Failure failure_;
  std::set<std::array<CallNumber, 3>>
      tried_;  // on the best trace: where each removal began and ended, and its size
  bool is_coarse_done_ = false;
  bool stopped_ = false;
  Reduction result_;
};

}  // namespace

Reduction reduce(const format::Trace& trace, const ReduceOptions& options) {
  return Reducer(trace, options).run();
}

}  // namespace glw::replay
