#include "capture/snapshots.h"
#include <thread>
#include "capture/buffers/mirror.h"
#include "capture/window/window_system.h"
#include "evidence/contexts.h"
#include "format/byte_stream.h"
#include "gl/context/framebuffers.h"

namespace glw::capture {
namespace {

using Clock = std::chrono::steady_clock;
using Owner = pb::Part::Owner;
using format::journal::Frame;
using namespace std::chrono_literals;

// What reading new textures and buffers may add to one frame.
constexpr auto kLongestSaving = 15ms;
constexpr auto kLongestWaitForOtherThreads = 200ms;

evidence::Subject subject_of(Context& context) {
  evidence::Subject subject{
      .ledger = *context.ledger,
      .binding = {.context = context.id, .first_use = evidence::describe_context(*context.gl)},
      .window_buffers = context.window_buffers,
      .is_between_frames = true,
      .renews_external_images = true};
  subject.binding.first_use->group = context.group->id;
  if (context.draw) subject.binding.draw = context.draw->facts;
  if (context.read) subject.binding.read = context.read->facts;
  subject.copy_of = [](state::Buffer& buffer) {
    return record_of(buffer).mirror.drivers_mapping() != nullptr
               ? buffer.mapping->pointer - buffer.mapping->offset
               : nullptr;
  };
  return subject;
}

void take_group(Context& context, const evidence::Subject& subject, evidence::Sink& sink) {
  Group& group = *context.group;
  for (const auto deadline = Clock::now() + kLongestWaitForOtherThreads;
       group.calls_in_flight > 0 && Clock::now() < deadline;)
    std::this_thread::sleep_for(100us);
  evidence::snapshot_group(subject, sink);
  const std::lock_guard lock(group.mutex);
  for (auto& [object, known] : group.external) known.hash = 0;
}

void take_surface(const Context& context, const evidence::Subject& subject, const Surface& surface,
                  evidence::Sink& sink) {
  const gl::Context& current = *context.gl;
  const gl::Rect whole{0, 0, static_cast<GLsizei>(surface.facts.width),
                       static_cast<GLsizei>(surface.facts.height)};
  const auto read = [&](bool front, gl::ClientFormat format) -> std::optional<gl::Pixels> {
    const bool is_color = format.format == GL_RGBA;
    if (context.read.get() != &surface || (!is_color && current.dialect.is_es())) return std::nullopt;
    const GLenum buffer = !is_color || !surface.facts.config->double_buffered ? GL_NONE
                          : front                                             ? GL_FRONT
                                                                              : GL_BACK;
    return gl::read_window(current, buffer, whole, format, {.window_is_bgra = true});
  };
  evidence::snapshot_surface(subject, surface.facts, surface.front_is_used, read, sink);
}

}  // namespace

void record_script(Recording& recording, Thread& thread, format::Bytes script) {
  format::for_each_line(script, [&](const format::Line& line) {
    std::array<gl::Word, gl::kMaxParams> words = line.words;
    Call call(recording, thread, *line.command, words.data());
    call.marks = line.marks | format::mark::kSynthetic;
    call.result = line.result;
    call.is_numbered = true;
    for (const format::Line::Datum& datum : line.data)
      call.add_memory(static_cast<int>(datum.slot), datum.bytes, datum.shape);
    if (!line.notes.empty() && !decode(line.notes, call.notes()))
      throw format::Error("a snapshot has malformed notes");
    call.begin();
    call.end();
  });
}

// For --skip alone: the calls go straight into the trace.
class Snapshots::Transcript final : public evidence::Sink {
 public:
  Transcript(Recording& recording, Thread& thread) : recording_(recording), thread_(thread) {}

  void write(const pb::Part& part, const format::Script& script, std::uint64_t /*version*/) override {
    record_script(recording_, thread_, script.bytes());
    if (part.gap.empty()) return;
    std::string header;
    encode(pb::Header{.unrestored = {part.gap}}, header);
    thread_.write_header(recording_, header);
  }

 private:
  Recording& recording_;
  Thread& thread_;
};

class Snapshots::Store final : public evidence::Sink {
 public:
  explicit Store(Snapshots& snapshots) : snapshots_(snapshots) {}

  void write(const pb::Part& part, const format::Script& script, std::uint64_t version) override {
    Kept kept{.version = version};
    if (!script.empty()) kept.extent = snapshots_.recording_.journal.keep(script.bytes());
    if (kept.extent.size != script.bytes().size())
      throw format::Error("the journal has no room for a snapshot");
    add(part, kept);
    if (version != 0) std::swap(kept, snapshots_.current_[key_of(part)]);
    if (kept.extent.size != 0) snapshots_.superseded_.push_back(kept);
  }

  bool repeat(const pb::Part& part, std::uint64_t version) override {
    const auto found = snapshots_.current_.find(key_of(part));
    if (found == snapshots_.current_.end() || found->second.version != version) return false;
    add(part, found->second);
    return true;
  }

  [[nodiscard]] bool has_kept(const pb::Part& part, std::uint32_t identity) const override {
    const auto found = snapshots_.current_.find(key_of(part));
    return found != snapshots_.current_.end() && evidence::identity_in(found->second.version) == identity;
  }

  std::vector<pb::Part> parts;

 private:
  static Key key_of(const pb::Part& part) { return {part.id, part.object, part.name}; }

  // Contents that are saved ahead are for the next stretch.
  void add(pb::Part part, Kept& kept) {
    kept.last_stretch = snapshots_.cuts_ + 1;
    part.offset = kept.extent.offset;
    part.size = kept.extent.size;
    parts.push_back(std::move(part));
  }

  Snapshots& snapshots_;
};

Snapshots::CallInFlight::CallInFlight(Call& call) {
  const gl::Command& command = call.command;
  const bool may_block = command.family != gl::Family::kGl || command.work == gl::Work::kWait ||
                         command.hook == gl::Hook::kFlush;
  if (may_block || call.context == nullptr || !call.context->ledger) return;
  group_ = call.thread.context->group;
  ++group_->calls_in_flight;
}

std::uint64_t Snapshots::milliseconds() const {
  return std::chrono::duration_cast<std::chrono::milliseconds>(Clock::now() - start_).count();
}

bool Snapshots::is_due(const Context& context) const {
  const std::uint64_t cuts = cuts_;
  return context.epoch.cuts != cuts || (context.draw && context.draw->epoch.cuts != cuts) ||
         (context.read && context.read->epoch.cuts != cuts);
}

void Snapshots::take(Context& context, evidence::Sink& sink) {
  // What has not been used before has nothing to restore.
  const auto needs_snapshot = [&](Epoch& epoch, Owner owner, std::uint32_t id) {
    const std::uint64_t before = std::exchange(epoch.cuts, cuts_);
    if (before == Epoch::kUnused) sink.write({.owner = owner, .id = id}, {}, 0);
    return before != Epoch::kUnused && before != epoch.cuts;
  };
  context.take_error();
  const evidence::Subject subject = subject_of(context);
  const bool is_stale = needs_snapshot(context.epoch, Owner::kContext, context.id);
  if (is_stale) evidence::snapshot_binding(subject, sink);
  if (needs_snapshot(context.group->epoch, Owner::kGroup, context.group->id))
    take_group(context, subject, sink);
  for (Surface* surface : {context.draw.get(), context.read.get()}) {
    if (surface != nullptr && needs_snapshot(surface->epoch, Owner::kSurface, surface->facts.id))
      take_surface(context, subject, *surface, sink);
  }
  if (is_stale) evidence::snapshot_context(subject, sink);
  context.externals_are_stale = true;
  context.gl->take_error();
}

void Snapshots::catch_up(Thread& thread) {
  Context* context = thread.context.get();
  if (context == nullptr || !context->ledger || !is_due(*context) || !recording_.is_running()) return;
  if (context->state->lists.in_primitive() || context->state->lists.compiling()) return;
  const std::lock_guard lock(mutex_);
  thread.catch_up(recording_);
  if (recording_.options.last_milliseconds == 0) {
    Transcript transcript(recording_, thread);
    return take(*context, transcript);
  }
  Store store(*this);
  take(*context, store);
  format::Script call;
  call.note({.parts = std::move(store.parts)});
  record_script(recording_, thread, call.bytes());
}

void Snapshots::release_old_parts() {
  const auto release = [this, oldest = recording_.journal.oldest_stretch()](const Kept& kept) {
    if (kept.last_stretch < oldest && kept.extent.size != 0) recording_.journal.release(kept.extent);
    return kept.last_stretch < oldest;
  };
  std::erase_if(superseded_, release);
  std::erase_if(current_, [&](const auto& entry) { return release(entry.second); });
}

// The count grows before the cut takes its place among the calls, and no other thread can take a snapshot in
// between.
void Snapshots::cut(Thread& thread) {
  const std::lock_guard lock(mutex_);
  const std::uint64_t now = last_cut_milliseconds_ = milliseconds();
  ++cuts_;
  thread.write_part(recording_, Frame::Kind::kBegin,
                    {.marks = format::journal::kCut, .number = format::journal::kNamedInRow},
                    format::bytes_of(now), {});
  thread.write_part(recording_, Frame::Kind::kEnd, {.sequence = 1}, {}, {});
  recording_.journal.hurry();
  release_old_parts();
}

// A trace then has between one and one and a half times the seconds that were asked for.
void Snapshots::cut_if_it_is_time(Thread& thread) {
  if (milliseconds() - last_cut_milliseconds_ < recording_.options.last_milliseconds / 2) return;
  Context* context = thread.context.get();
  if (context != nullptr && context->ledger && !context->state->lists.in_primitive()) {
    const std::lock_guard lock(mutex_);
    Store store(*this);
    if (!evidence::save_contents(subject_of(*context), store, Clock::now() + kLongestSaving)) return;
  }
  cut(thread);
}

}  // namespace glw::capture
