// Finds what the program writes through persistent mappings, at a cost that does not grow with their size.
//
// Most calls say which bytes they read: a draw's vertices and indices, a bound range of uniforms, an upload's
// pixels. Those bytes are compared with a shadow, and the changes are recorded before the call. That is a
// *glance*. Nothing is lost if the program is killed, and even a program that overwrites too early replays as
// it ran.
//
// Glances would be wasteful where a call may read much and little has changed, as with a large storage
// buffer. Then the whole mapping is *swept* for changes, which the kernel can do by pages. If that is needed
// a second time before the program next waits or flushes, the sweep is *put off* until then, and what it
// finds is placed before the call that put it off. That is right for any correct program, which does not
// overwrite what a draw reads until it has waited for that draw.
#include <cstdlib>

#include "capture/buffers/uses.h"
#include "capture/topics.h"
#include "gl/api/effects.h"

namespace glw::capture {
namespace {

using gl::Hook;
using gl::Work;
using Stage = WatchedMemory::Stage;

// Above any that the call itself can have used.
constexpr std::uint32_t kFirstLateSlot = 1U << 30U;
constexpr std::uint64_t kLargestLatePart = std::uint64_t{96} << 20U;
constexpr std::size_t kLargestBatch = 1024;

void record_found(Call& call, std::vector<FoundWrite>& found) {
  for (const FoundWrite& write : found)
    call.notes().buffer_writes.push_back({write.buffer, write.offset, call.add_data(write.bytes)});
  found.clear();
}

bool is_readable(const WatchedMemory& memory) {
  if (!memory.is_programs_own) return true;
  ReadableMemory& readable = Thread::current().memory;
  readable.forget();
  return readable.prefix(memory.at(memory.whole.offset), memory.whole.size).size() == memory.whole.size;
}

// False if the writes are still in `found`, as the call has gone on without them.
bool deliver(const Watches::PutOff& put_off, std::vector<FoundWrite>& found) {
  pb::Notes notes{.has_awaited_writes = true};
  std::vector<format::journal::LateData> data;
  std::uint64_t bytes = 0;
  for (const FoundWrite& write : found) {
    data.push_back({.slot = static_cast<std::uint32_t>(kFirstLateSlot + data.size()), .bytes = write.bytes});
    notes.buffer_writes.push_back({write.buffer, write.offset, data.back().slot});
    bytes += write.bytes.size();
  }
  if (bytes > kLargestLatePart) {
    put_off.recording->journal.deliver(put_off.ticket, {}, {});
    return false;
  }
  std::string encoded;
  encode(notes, encoded);
  if (!put_off.recording->journal.deliver(put_off.ticket, data, encoded)) return false;
  found.clear();
  return true;
}

// Makes the sweeps that were put off. `call` takes what cannot be put in its place.
void catch_up(Watches& watches, Call* call) {
  for (const Watches::PutOff& put_off : std::exchange(watches.put_off, {})) {
    for (WatchedMemory* memory : put_off.memories) {
      if (is_readable(*memory)) memory->sweep(watches.found);
      memory->stage = Stage::kSwept;
    }
    // A forked child has let go of its parent's journal.
    if (put_off.recording == Recording::active() && !deliver(put_off, watches.found) && call != nullptr)
      record_found(*call, watches.found);
    watches.found.clear();
  }
}

// The groups that have ever put off a sweep.
struct Debtors {
  std::mutex mutex;
  std::vector<std::weak_ptr<Group>> groups;
};

Debtors& debtors() {
  static auto* const known = new Debtors;  // calls may come after static destructors have run
  return *known;
}

// The driver's own exit handlers were registered earlier, so its mappings are still there.
void catch_up_at_exit() {
  const std::lock_guard lock(debtors().mutex);
  for (const std::weak_ptr<Group>& debtor : debtors().groups) {
    const std::shared_ptr<Group> group = debtor.lock();
    if (!group) continue;
    // The exit may come from inside a call.
    const std::unique_lock watching(group->watches.mutex, std::try_to_lock);
    if (watching) catch_up(group->watches, nullptr);
  }
}

void remember_for_exit(const std::shared_ptr<Group>& group) {
  if (std::exchange(group->has_put_off, true)) return;
  [[maybe_unused]] static const int registered = std::atexit(catch_up_at_exit);
  const std::lock_guard lock(debtors().mutex);
  std::erase_if(debtors().groups, [](const std::weak_ptr<Group>& debtor) { return debtor.expired(); });
  debtors().groups.push_back(group);
}

// After these the program may know that earlier draws are done. Evidence, too, must not be in the trace
// without the writes that led to it.
bool ends_interval(const Call& call) {
  const gl::Command& command = call.command;
  switch (command.hook) {
    case Hook::kFlush:
    case Hook::kReadPixels:
    case Hook::kGetTextureImage:
    case Hook::kGetBufferData:
    case Hook::kMapBuffer:
    case Hook::kCopy: return true;
    case Hook::kCallList: return call.context->group->shared->lists_copy;
    default:
      return command.family != gl::Family::kGl || command.work == Work::kWait ||
             gl::gets_query_result(command) || command.is(gl::CommandId::glFenceSync);
  }
}

// The program has waited in a way that a fence of ours may not reflect.
bool waits_without_fence(const Call& call) {
  const gl::Command& command = call.command;
  if (gl::gets_query_result(command))
    return command.transfers(gl::Binding::kQuery) && !call.state().bound_buffer(gl::Binding::kQuery);
  return command.hook == Hook::kGetBufferData ||
         (command.transfers(gl::Binding::kPack) && !call.state().bound_buffer(gl::Binding::kPack));
}

class Look {
 public:
  explicit Look(Call& call) : call_(call), context_(*call.context), watches_(context_.group->watches) {}

  void before() {
    const bool is_last = ends_interval(call_);
    if (is_last || call_.recording.journal.is_crowded()) catch_up(watches_, &call_);
    if (is_last) {
      for (const std::shared_ptr<WatchedMemory>& memory : watches_.all) memory->start_interval();
      close_batch();
    }
    if (call_.command.family != gl::Family::kGl) return absorb_finished();
    std::vector<Use>& uses = call_.thread.uses;
    find_watched_uses(call_, uses);
    const auto writes = [](const Use& use) { return use.kind != Use::Kind::kRead; };
    may_put_off_ =
        !is_last && call_.recording.options.mappings == Mappings::kAuto && std::ranges::none_of(uses, writes);
    if (!may_put_off_ && !uses.empty()) catch_up(watches_, &call_);
    for (const Use& use : uses) look_at(use);
    if (put_off_.memories.empty()) return;
    call_.notes().awaits_writes = true;
    watches_.put_off.push_back(std::move(put_off_));
    remember_for_exit(context_.group);
  }

  void after() {
    const gl::Context* current = call_.askable();
    if (current == nullptr) return;
    const bool hurries = call_.recording.options.mappings == Mappings::kEveryCall;
    const auto is_own = [&](const Watches::Batch& batch) { return batch.context == context_.id; };
    const auto is_due = [&](const Watches::Batch& batch) {
      return is_own(batch) && (hurries || batch.writes > kLargestBatch || waits_without_fence(call_));
    };
    if (!context_.shader_writes.empty() || std::ranges::any_of(watches_.batches, is_due)) {
      current->gl.Finish();
      for (const auto& [memory, range] : std::exchange(context_.shader_writes, {})) {
        if (std::ranges::count(watches_.all, memory) != 0 && is_readable(*memory)) memory->absorb(range);
      }
      absorb_if(is_own);
    } else if (ends_interval(call_) && !call_.command.is(gl::CommandId::glFenceSync)) {
      absorb_finished();
    }
  }

 private:
  void look_at(const Use& use) {
    WatchedMemory& memory = *use.memory;
    if (memory.stage == Stage::kPutOff || !is_readable(memory)) return;
    if (memory.affords_glance(use.range.size) || use.kind == Use::Kind::kWrite) {
      memory.glance(use.range, watches_.found);
    } else if (memory.stage == Stage::kSwept && may_put_off_ && promise()) {
      memory.stage = Stage::kPutOff;
      put_off_.memories.push_back(&memory);
    } else {
      memory.sweep(watches_.found);
      memory.stage = Stage::kSwept;
    }
    record_found(call_, watches_.found);
    if (use.kind == Use::Kind::kWrite) memory.expect_gpu_write(use.range, add_to_batch());
    if (use.kind == Use::Kind::kShaderWrite)
      context_.shader_writes.emplace_back(memory.shared_from_this(), use.range);
  }

  bool promise() {
    if (put_off_.recording != nullptr) return true;
    const std::optional<format::journal::Ticket> ticket = call_.promise_more();
    if (ticket) put_off_ = {.recording = &call_.recording, .ticket = *ticket};
    return ticket.has_value();
  }

  Watches::Batch* open_batch() {
    for (Watches::Batch& batch : watches_.batches) {
      if (batch.context == context_.id && batch.fence == nullptr) return &batch;
    }
    return nullptr;
  }

  std::uint64_t add_to_batch() {
    if (open_batch() == nullptr)
      watches_.batches.push_back({.number = watches_.batches_begun++, .context = context_.id});
    ++open_batch()->writes;
    return open_batch()->number;
  }

  // Our fence comes before any that the program can wait for.
  void close_batch() {
    Watches::Batch* batch = open_batch();
    if (batch != nullptr && call_.askable() != nullptr)
      batch->fence = call_.askable()->gl.FenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
  }

  void absorb_finished() {
    if (call_.askable() == nullptr) return;
    absorb_if([&](const Watches::Batch& batch) {
      return batch.fence != nullptr &&
             call_.askable()->gl.ClientWaitSync(batch.fence, 0, 0) != GL_TIMEOUT_EXPIRED;
    });
  }

  template <typename Predicate>
  void absorb_if(Predicate is_done) {
    std::erase_if(watches_.batches, [&](const Watches::Batch& batch) {
      if (!is_done(batch)) return false;
      for (const std::shared_ptr<WatchedMemory>& memory : watches_.all) {
        if (is_readable(*memory)) memory->absorb_batch(batch.number);
      }
      if (batch.fence != nullptr) call_.askable()->gl.DeleteSync(batch.fence);
      return true;
    });
  }

  Call& call_;
  Context& context_;
  Watches& watches_;
  const std::lock_guard<std::mutex> lock_{watches_.mutex};
  bool may_put_off_ = false;
  Watches::PutOff put_off_;
};

}  // namespace

void before_watched_memory(Call& call) {
  if (call.recording.is_running()) Look(call).before();
}

void after_watched_memory(Call& call) {
  if (!call.context->shader_writes.empty() || ends_interval(call) ||
      call.recording.options.mappings == Mappings::kEveryCall || call.command.has(gl::trait::kSynchronises)) {
    Look(call).after();
  }
}

void watch_memory(Call& call, state::Buffer& buffer, const char* pointer, ByteRange range,
                  bool programs_own) {
  Group& group = *call.context->group;
  BufferRecord& record = record_of(buffer);
  record.mirror.distrust();
  const std::lock_guard lock(group.watches.mutex);
  group.watches.all.push_back(record.watch =
                                  std::make_shared<WatchedMemory>(buffer.name, pointer, range, programs_own));
  group.any_watched = true;
}

void unwatch_memory(Call& call, state::Buffer& buffer, bool contents_last) {
  const std::shared_ptr<WatchedMemory> memory = buffer.annex ? std::move(record_of(buffer).watch) : nullptr;
  if (!memory) return;
  Group& group = *call.context->group;
  Watches& watches = group.watches;
  const std::lock_guard lock(watches.mutex);
  catch_up(watches, &call);
  if (contents_last && call.recording.is_running()) memory->sweep(watches.found);
  record_found(call, watches.found);
  std::erase(watches.all, memory);
  group.any_watched = !watches.all.empty();
}

}  // namespace glw::capture
