// The engine's use of snapshots: it saves them as it goes through a long trace, and starts from them later.
#include <utility>
#include "format/hash.h"
#include "replay/engine/engine.h"
#include "replay/engine/serialise.h"
#include "replay/engine/window_buffers.h"
#include "state/follower.h"

namespace glw::replay {
namespace {

using Clock = std::chrono::steady_clock;

// Snapshots may take one part in so many of a replay's time.
constexpr int kLeastSpacing = 10;

class Sender final : public evidence::Sink {
 public:
  explicit Sender(const Emit& emit) : emit_(emit) {}

  void write(const pb::Part& part, const format::Script& script, std::uint64_t /*version*/) override {
    pb::Event event{.part = part};
    event.part->script = script.bytes();
    emit_(event);
  }

 private:
  const Emit& emit_;
};

std::string first_error_of(Stage& stage) {
  pb::WrongError first;
  stage.for_each_context([&](const Context& context) {
    const ErrorSeen& seen = context.first_error;
    if (seen.error != GL_NO_ERROR && (!first.place || seen.place.call < first.place->call))
      first = {.place = seen.place, .replayed = seen.error};
  });
  std::string encoded;
  encode(first, encoded);
  return encoded;
}

}  // namespace

SeekCache& Engine::seek_cache() {
  if (cache_) return *cache_;
  // Which libraries a driver has is known once it has made a context.
  if (!announced_) {
    if (Driver::Handle probe = driver_->create_own_context(nullptr)) driver_->destroy_context(probe);
  }
  return cache_.emplace(*settings_.cache, trace_);
}

void Engine::send_snapshot(const pb::Needs& needs) {
  if (!can_serialise(*stage_, false)) throw CannotRun("a context is inside glBegin or glNewList there");
  Sender sender(emit_);
  serialise(*stage_, sender, &needs);
}

void Engine::check_snapshot(const format::Call& call, Surface* surface) {
  if (!seeking_.unchecked && !seeking_.is_checking) return;
  const std::optional<pb::Image> picture =
      surface != nullptr ? window_picture(*stage_, *surface, state::shows_back_buffer(call)) : std::nullopt;
  seeking_.picture_hash = picture ? format::hash(picture->texels) : 0;
  if (!seeking_.unchecked) return;
  seeking_.unchecked->check_call = call.number;
  seeking_.unchecked->check_hash = seeking_.picture_hash;
  seek_cache().add(*std::exchange(seeking_.unchecked, std::nullopt));
}

void Engine::save_snapshot_if_due() {
  const Clock::time_point start = Clock::now();
  if (start < seeking_.next_snapshot || seeking_.is_checking || !status_.first_skipped.empty()) return;
  const std::chrono::milliseconds interval(settings_.cache->interval_milliseconds);
  if (!seek_cache().wants(cursor_->position())) {
    seeking_.next_snapshot = start + interval;
    return;
  }
  if (!can_serialise(*stage_, true)) return;
  serialise(*stage_, seek_cache(), nullptr);
  if (auto ranges = seek_cache().take_ranges())
    seeking_.unchecked = {
        .call = cursor_->position(), .ranges = std::move(*ranges), .first_error = first_error_of(*stage_)};
  // The first has all the textures to read, and says nothing of the others' cost.
  const Clock::duration cost = std::exchange(seeking_.has_saved, true) && interval.count() != 0
                                   ? Clock::now() - start
                                   : Clock::duration{};
  seeking_.next_snapshot = Clock::now() + std::max<Clock::duration>(interval, kLeastSpacing * cost);
}

void Engine::start_afresh() {
  stage_.reset();
  start();
  inventory_ = {};
  inspection_ = Inspection(settings_.watched);
  seeking_.unchecked.reset();
  if (cache_) cache_->forget_versions();
  own_cursor_.seek(0);
  progress_.tally.frames = status_.skipped_to = 0;
}

bool Engine::restore(const format::Trace& snapshots, const pb::SeekPoint& point) {
  start_afresh();
  format::Cursor cursor(snapshots);
  cursor_ = &cursor;
  bool is_whole = true;
  try {
    for (std::size_t at = 0; is_whole && at + 1 < point.ranges.size(); at += 2) {
      for (cursor.seek(point.ranges[at]); is_whole && cursor.position() < point.ranges[at + 1];) {
        const format::Call* call = cursor.next();
        is_whole = call != nullptr;
        if (is_whole) execute(*call);
      }
    }
  } catch (const format::Error&) {
    is_whole = false;
  } catch (const CannotRun&) {
    is_whole = false;
  }
  cursor_ = &own_cursor_;
  pb::WrongError earlier;
  if (!is_whole || !decode(point.first_error, earlier)) return false;
  stage_->for_each_context([&](Context& context) {
    context.first_error = earlier.place ? ErrorSeen{earlier.replayed, *earlier.place} : ErrorSeen{};
    if (settings_.watch) context.since_note.first_that_matters = context.first_error;
  });
  own_cursor_.seek(point.call);
  return true;
}

void Engine::skip_towards(format::CallNumber until) {
  if (!settings_.cache || until <= cursor_->position() ||
      (!cache_ && !SeekCache::may_have(*settings_.cache, trace_)))
    return;
  const std::optional<format::Trace> snapshots = seek_cache().open();
  if (!snapshots) return;
  const pb::SeekPoint* nearest = nullptr;
  int passed = cursor_->position() == 0 ? 1 : 0;
  for (const pb::SeekPoint& point : snapshots->header().seek_points) {
    if (point.check_call >= until || point.call <= cursor_->position()) continue;
    nearest = &point;
    ++passed;
  }
  // Starting afresh costs about as much as going from one snapshot to the next.
  if (nearest == nullptr || passed < 2) return;
  if (!restore(*snapshots, *nearest)) {
    seek_cache().discard();
    return start_afresh();
  }
  seeking_.is_checking = true;
  while (cursor_->position() <= nearest->check_call) {
    const format::Call* call = cursor_->next();
    if (call == nullptr) break;
    progress_.call.store(call->number, std::memory_order_relaxed);
    execute(*call);
    progress_.tally.frames = call->frame;
  }
  seeking_.is_checking = false;
  status_.skipped_to = nearest->call;
  progress_.tally.calls = cursor_->position();
  if (seeking_.picture_hash == nearest->check_hash) return;
  warn(
      "a snapshot of this trace does not give the frame that follows it, so it is always replayed from the "
      "start");
  seek_cache().distrust();
  start_afresh();
}

}  // namespace glw::replay
