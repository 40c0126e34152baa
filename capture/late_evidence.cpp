#include "capture/late_evidence.h"

#include <algorithm>
#include <cstdlib>

#include "capture/topics.h"
#include "capture/window/window_system.h"
#include "capture/wrapper.h"
#include "evidence/copies.h"
#include "evidence/images.h"
#include "evidence/observations.h"
#include "format/hash.h"

namespace glw::capture {
namespace {

using gl::Hook;

constexpr std::size_t kLargestBatch = std::size_t{32} << 20U;
constexpr std::size_t kLargestCopy = std::size_t{96} << 20U;
constexpr std::size_t kAlignment = 256;

std::size_t room_for(std::size_t bytes) { return (bytes + kAlignment - 1) / kAlignment * kAlignment; }
std::size_t room_for(const pb::Observation& plan) { return room_for(evidence::size_when_whole(*plan.image)); }

// Such a driver has no GPU to keep busy, so it is faster to read at once.
bool renders_on_the_processor(const gl::Context& context) {
  const std::string renderer = context.string(GL_RENDERER);
  return std::ranges::any_of(std::array{"llvmpipe", "softpipe", "swrast", "SwiftShader", "glwitness"},
                             [&](const char* word) { return renderer.find(word) != std::string::npos; });
}

bool can_read_late(const gl::Context& context, Readback choice) {
  return choice != Readback::kSync && context.dialect.at_least(32, 30) &&
         (choice == Readback::kAsync || !renders_on_the_processor(context));
}

// The driver's own exit handlers were registered earlier, so they run after this.
void settle_at_exit() {
  const Pen::State before = pen.state;
  if (before == Pen::State::kBusy) return;
  Context* context = Thread::current().context.get();
  if (context == nullptr || !context->late || context->gl->lists.in_primitive()) return;
  pen.state = Pen::State::kBusy;
  if (context->system->current().context == context->handle) context->late->settle();
  pen.state = before;
}

void give_up_names(Call& call) {
  const auto give_up = [&](GLuint name) {
    if (name == 0 || call.state().buffers.find(name) != nullptr) return;
    if (call.context->late && call.askable() != nullptr) call.context->late->give_up_name(name);
    const std::lock_guard lock(call.context->group->mutex);
    call.context->group->own_buffers.erase(name);
  };
  for (int index = 0; index < call.command.param_count; ++index) {
    const gl::Param& param = call.command.params()[index];
    if (param.object == gl::ObjectKind::kBuffer && !param.is_pointer())
      give_up(static_cast<GLuint>(call.words[index]));
  }
  if (call.command.hook != Hook::kDeleteBuffers || !call.memory_is_whole) return;
  const auto* names = call.arguments.pointer<const GLuint>(gl::Key::kBuffers);
  for (GLsizei index = 0; names != nullptr && index < call.arguments.integer(gl::Key::kN); ++index)
    give_up(names[index]);
}

// After these calls the context may be gone, or the program has waited for the GPU anyway.
bool is_a_time_to_settle(const gl::Command& command) {
  switch (command.hook) {
    case Hook::kMakeCurrent:
    case Hook::kDestroyContext:
    case Hook::kDestroySurface:
    case Hook::kTerminate: return true;
    default: return command.is(gl::CommandId::glFinish);
  }
}

}  // namespace

bool LateEvidence::defer(Call& call, const pb::Copy& copy) {
  gl::Context& current = *context_.gl;
  if (current.dialect.is_es() || !current.has.texture_sub_image) return false;
  std::optional<pb::Observation> source = evidence::plan_source(current, copy);
  std::optional<pb::Observation> result = evidence::plan_result(current, copy);
  if (!source || !result || copy.texture == 0 || copy.level->border != 0) return false;
  const std::size_t bytes = room_for(*source) + room_for(*result);
  if (bytes > kLargestCopy) return false;

  Batch& batch = batch_with_room(bytes);
  const std::array offsets{batch.used, batch.used + room_for(*source)};
  if (current.take_error() != GL_NO_ERROR) batch.capacity = 0;
  if (batch.capacity == 0 ||
      evidence::take_source(current, *source, {batch.buffer, offsets[0]}) != evidence::Outcome::kTaken ||
      evidence::take_texture(current, *result, copy.texture, {batch.buffer, offsets[1]}) !=
          evidence::Outcome::kTaken) {
    return false;
  }
  const std::optional<format::journal::Ticket> ticket = call.promise_more();
  if (!ticket) return false;
  call.notes().evidence_is_late = true;
  mark_written(context_, *result);
  batch.used += bytes;
  batch.copies.push_back({&call.recording,
                          *ticket,
                          copy,
                          {std::move(*source), std::move(*result)},
                          offsets,
                          {call.new_slot(), call.new_slot()}});
  return true;
}

bool LateEvidence::defer(Call& call, const FrameReading& reading) {
  const gl::Context& current = *context_.gl;
  const std::size_t bytes = room_for(reading.bytes());
  Batch& batch = batch_with_room(bytes);
  if (current.take_error() != GL_NO_ERROR) batch.capacity = 0;
  if (batch.capacity == 0 || !read_frame(current, reading, {.buffer = batch.buffer, .offset = batch.used}))
    return false;
  const std::optional<format::journal::Ticket> ticket = call.promise_more();
  if (!ticket) return false;
  batch.frames.push_back(
      {.recording = &call.recording, .ticket = *ticket, .reading = reading, .offset = batch.used});
  batch.used += bytes;
  return true;
}

LateEvidence::Batch& LateEvidence::batch_with_room(std::size_t bytes) {
  [[maybe_unused]] static const int registered = std::atexit(settle_at_exit);
  if (const Batch& open = batches_[open_];
      open.fence == nullptr && open.used != 0 && open.used + bytes > open.capacity) {
    wanted_capacity_ = std::min(2 * (open.used + bytes), kLargestBatch);
    close_batch();
  }
  Batch& batch = batches_[open_];
  if (batch.fence != nullptr || !still_owns(batch)) collect(batch);
  const gl::Context& current = *context_.gl;
  if (!still_owns(batch)) {
    batch = {};
    current.gl.GenBuffers(1, &batch.buffer);
    const std::lock_guard lock(context_.group->mutex);
    context_.group->own_buffers.insert(batch.buffer);
    context_.group->any_own_buffers = true;
  }
  if (const std::size_t capacity = std::max(bytes, wanted_capacity_);
      batch.used == 0 && batch.capacity < capacity) {
    const gl::TightPixelStore bound(current, gl::Direction::kPack, batch.buffer);
    current.gl.BufferData(GL_PIXEL_PACK_BUFFER, static_cast<GLsizeiptr>(capacity), nullptr, GL_STREAM_READ);
    batch.capacity = capacity;
  }
  return batch;
}

bool LateEvidence::still_owns(const Batch& batch) const {
  const std::lock_guard lock(context_.group->mutex);
  return context_.group->own_buffers.contains(batch.buffer);
}

void LateEvidence::close_batch() {
  Batch& batch = batches_[open_];
  if (batch.used == 0 || batch.fence != nullptr) return;
  batch.fence = context_.gl->gl.FenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
  open_ = (open_ + 1) % batches_.size();
}

// Mapping the buffer waits for the GPU, if it must.
void LateEvidence::collect(Batch& batch) {
  const gl::Context& current = *context_.gl;
  if (batch.fence != nullptr) current.gl.DeleteSync(std::exchange(batch.fence, nullptr));
  if (batch.used == 0) return;
  const bool owned = still_owns(batch);
  const gl::TightPixelStore bound(current, gl::Direction::kPack, owned ? batch.buffer : 0);
  const auto used = static_cast<GLsizeiptr>(std::exchange(batch.used, 0));
  const auto* mapped = static_cast<const char*>(
      owned ? current.gl.MapBufferRange(GL_PIXEL_PACK_BUFFER, 0, used, GL_MAP_READ_BIT) : nullptr);
  // A forked child has let go of its parent's journal.
  for (Awaited& awaited : std::exchange(batch.copies, {})) {
    if (awaited.recording == Recording::running()) deliver(awaited, mapped);
  }
  for (const AwaitedFrame& awaited : std::exchange(batch.frames, {})) {
    if (awaited.recording == Recording::running()) deliver(awaited, mapped);
  }
  if (mapped != nullptr) current.gl.UnmapBuffer(GL_PIXEL_PACK_BUFFER);
}

void LateEvidence::deliver(Awaited& awaited, const char* mapped) {
  Thread& thread = Thread::current();
  pb::Notes notes;
  std::vector<format::journal::LateData> data;
  for (std::size_t index = 0; mapped != nullptr && index < awaited.observations.size(); ++index) {
    pb::Observation& observation = notes.observations.emplace_back(std::move(awaited.observations[index]));
    observation.image->texels = thread.spare_image();
    observation.image->texels.assign(mapped + awaited.offsets[index],
                                     evidence::size_when_whole(*observation.image));
  }
  const bool in_full = awaited.recording->options.evidence == pb::Evidence::kFull;
  if (mapped != nullptr && in_full)
    thread.keep_spare_image(
        evidence::derive_result(notes.observations[1], notes.observations[0], awaited.copy));
  std::array<std::string, 2> texels;
  for (std::size_t index = 0; index < notes.observations.size(); ++index) {
    pb::Image& image = *notes.observations[index].image;
    texels[index].swap(image.texels);
    if (in_full) {
      image.data = awaited.slots[index];
      data.push_back({image.data, texels[index], evidence::shape_of(image)});
    } else {
      image.hash = format::hash(texels[index]);
    }
  }
  std::string encoded;
  encode(notes, encoded);
  if (!awaited.recording->journal.deliver(awaited.ticket, data, encoded) || mapped == nullptr)
    awaited.recording->note_lost_evidence();
  for (std::string& memory : texels) thread.keep_spare_image(std::move(memory));
}

void LateEvidence::deliver(const AwaitedFrame& awaited, const char* mapped) {
  Thread& thread = Thread::current();
  std::string spare = thread.spare_image();
  const auto fill = [&](char* pixels) {
    if (mapped != nullptr) std::memcpy(pixels, mapped + awaited.offset, awaited.reading.bytes());
    return mapped != nullptr;
  };
  std::string encoded;
  encode(pb::Notes{.summary = hold_and_summarise(*awaited.recording, awaited.reading, spare, fill)}, encoded);
  thread.keep_spare_image(std::move(spare));
  if (!awaited.recording->journal.deliver(awaited.ticket, {}, encoded) || mapped == nullptr)
    awaited.recording->note_lost_evidence();
}

void LateEvidence::end_frame() {
  close_batch();
  for (Batch& batch : batches_) {
    if (batch.fence != nullptr && context_.gl->gl.ClientWaitSync(batch.fence, 0, 0) != GL_TIMEOUT_EXPIRED)
      collect(batch);
  }
}

void LateEvidence::settle() {
  for (Batch& batch : batches_) collect(batch);
}

// Leaves the buffer as a new one is.
void LateEvidence::release(Batch& batch) {
  collect(batch);
  const gl::TightPixelStore bound(*context_.gl, gl::Direction::kPack, batch.buffer);
  context_.gl->gl.BufferData(GL_PIXEL_PACK_BUFFER, 0, nullptr, GL_STATIC_DRAW);
  const std::lock_guard lock(context_.group->mutex);
  context_.group->own_buffers.erase(std::exchange(batch, {}).buffer);
}

void LateEvidence::give_up_name(GLuint name) {
  for (Batch& batch : batches_) {
    if (batch.buffer == name && still_owns(batch)) release(batch);
  }
}

void LateEvidence::trade_names(std::span<GLuint> names) {
  bool traded = false;
  for (std::size_t round = 0; round < batches_.size() && !names.empty(); ++round) {
    Batch* lowest = nullptr;
    for (Batch& batch : batches_) {
      if (still_owns(batch) && (lowest == nullptr || batch.buffer < lowest->buffer)) lowest = &batch;
    }
    GLuint& highest = *std::ranges::max_element(names);
    if (lowest == nullptr || lowest->buffer > highest) break;
    const GLuint ours = lowest->buffer;
    release(*lowest);
    lowest->buffer = std::exchange(highest, ours);
    traded = true;
    const std::lock_guard lock(context_.group->mutex);
    context_.group->own_buffers.insert(lowest->buffer);
  }
  if (traded) std::ranges::sort(names);
}

void end_frame_of_late_evidence(Call& call) {
  Context& context = *call.context;
  if (!std::exchange(context.has_ended_a_frame, true) && call.wants_evidence() &&
      can_read_late(*context.gl, call.recording.options.readback)) {
    context.late = std::make_unique<LateEvidence>(context);
  }
  if (!context.late) return;
  if (call.recording.is_last_frame() || call.recording.is_checkpoint()) context.late->settle();
  context.late->end_frame();
}

void tend_late_evidence(Call& call) {
  if (!call.command.has(gl::trait::kQuery) && call.command.family == gl::Family::kGl) give_up_names(call);
  if (call.askable() != nullptr && call.context->late && is_a_time_to_settle(call.command))
    call.context->late->settle();
}

void relieve_journal(Context& context, const Recording& recording) {
  if (context.late && recording.journal.is_crowded() && !context.gl->lists.in_primitive())
    context.late->settle();
}

void after_new_names(Call& call) {
  const int index = call.command.index_of(gl::Key::kBuffers);
  if (index < 0 || !call.context->late || call.askable() == nullptr || call.words[index] == 0) return;
  call.context->late->trade_names(
      {gl::from_word<GLuint*>(call.words[index]),
       static_cast<std::size_t>(std::max(call.arguments.integer(gl::Key::kN), 0))});
}

}  // namespace glw::capture
