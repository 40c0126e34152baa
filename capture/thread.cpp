#include "capture/thread.h"

#include <pthread.h>

#include "capture/context.h"
#include "capture/recording.h"
#include "capture/wrapper.h"

namespace glw::capture {

__thread Pen pen __attribute__((tls_model("initial-exec")));

namespace {

using format::journal::Frame;

constexpr std::size_t kLargestInlineItem = std::size_t{8} << 10U;

__thread Thread* this_thread __attribute__((tls_model("initial-exec")));
std::atomic<format::ThreadNumber> threads_seen{0};

void publish(std::size_t bytes) {
  pen.chunk->used.store(pen.chunk->used.load(std::memory_order_relaxed) + bytes, std::memory_order_release);
}

}  // namespace

Thread::Thread() : number_(threads_seen++) { items_.reserve(format::journal::kLargestBody); }

Thread::~Thread() {
  const bool had_chunk = std::exchange(pen, {}).chunk != nullptr;
  if (had_chunk) last_recording_->journal.thread_ended(number_);
}

Thread& Thread::current() {
  if (this_thread == nullptr) [[unlikely]] {
    // Unlike a thread_local destructor, this does not run for the main thread before its exit handlers.
    static const pthread_key_t key = [] {
      pthread_key_t made = 0;
      ::pthread_key_create(&made, [](void*) { delete std::exchange(this_thread, nullptr); });
      return made;
    }();
    this_thread = new Thread;
    ::pthread_setspecific(key, this_thread);
  }
  return *this_thread;
}

char* Thread::reserve(Recording& recording, std::size_t bytes) {
  if (pen.chunk == nullptr ||
      pen.chunk->used.load(std::memory_order_relaxed) + bytes > pen.chunk->records.size()) {
    last_recording_ = &recording;
    pen.sequence = &recording.journal.sequence();
    pen.chunk = recording.is_running() ? recording.journal.next_chunk(number_) : nullptr;
    if (pen.chunk == nullptr) return nullptr;
  }
  return pen.chunk->records.data() + pen.chunk->used.load(std::memory_order_relaxed);
}

void Thread::catch_up(Recording& recording) {
  const std::uint64_t sequence = recording.journal.sequence().load(std::memory_order_acquire);
  if (std::exchange(pen.last_seen, sequence) == sequence) return;
  const format::Bytes body = format::bytes_of(sequence);
  write_frame(recording, Frame::Kind::kAfter, {&body, 1});
}

void Thread::write_plain(Recording& recording, const gl::Command& command, const gl::Word* words) {
  const std::uint16_t number = plain_number(command.id);
  char* const start = reserve(recording, sizeof number + format::kMaxRowBytes);
  if (start == nullptr) return;
  char* at = static_cast<char*>(::mempcpy(start, &number, sizeof number));
  for (const gl::Param& param : command.params()) {
    const void* bytes = param.is_pointer() ? gl::from_word<const void*>(*words) : words;
    at = static_cast<char*>(::mempcpy(at, bytes, gl::size_of_code(param.code) * param.factor));
    ++words;
  }
  publish(at - start);
}

void Thread::write_header(Recording& recording, format::Bytes encoded) {
  write_frame(recording, Frame::Kind::kHeader, {&encoded, 1});
}

void Thread::add_item(Recording& recording, std::uint32_t slot, format::Bytes bytes,
                      format::ImageShape shape) {
  format::journal::Item item{slot, static_cast<std::uint32_t>(bytes.size()), shape};
  if (bytes.size() > kLargestInlineItem) {
    item.spill_offset = recording.journal.spill({&bytes, 1});
    if (item.spill_offset == 0) return;
    bytes = {};
  }
  items_.append(format::bytes_of(item)).append(bytes);
  ++item_count_;
}

void Thread::write_part(Recording& recording, Frame::Kind kind, format::journal::Part part, format::Bytes row,
                        format::Bytes notes) {
  part.row_bytes = row.size();
  part.items = std::exchange(item_count_, 0);
  part.notes_bytes = notes.size();
  const std::array<format::Bytes, 4> body{format::bytes_of(part), row, items_, notes};
  // Once the number is taken, the compressor waits for this record, so nothing may wait for the compressor.
  const std::size_t size = sizeof part + row.size() + items_.size() + notes.size();
  if (!recording.is_running()) {
    // What is in the journal must not have gaps.
    pen.chunk = nullptr;
  } else if (part.sequence == 0) {
    write_frame(recording, kind, body);
  } else if (reserve(recording, sizeof(Frame) + std::min(size, format::journal::kLargestBody)) != nullptr) {
    pen.last_seen = part.sequence = recording.journal.next_sequence();
    write_frame(recording, kind, body);
  }
  items_.clear();
}

std::string Thread::spare_image() {
  if (spare_images_.empty()) return {};
  std::string image = std::move(spare_images_.back());
  spare_images_.pop_back();
  return image;
}

void Thread::keep_spare_image(std::string image) {
  constexpr std::size_t kMostSpares = 2;  // a copy's source and its result
  constexpr std::size_t kSmallestSpare = std::size_t{64} << 10U;
  constexpr std::size_t kLargestSpare = std::size_t{64} << 20U;
  if (spare_images_.size() < kMostSpares && image.capacity() >= kSmallestSpare &&
      image.capacity() <= kLargestSpare)
    spare_images_.push_back(std::move(image));
}

void Thread::write_frame(Recording& recording, Frame::Kind kind, std::span<const format::Bytes> body) {
  Frame frame{.kind = kind};
  for (const format::Bytes piece : body) frame.body_bytes += piece.size();
  std::uint64_t offset = 0;
  const format::Bytes place = format::bytes_of(offset);
  if (frame.body_bytes > format::journal::kLargestBody) {
    offset = recording.journal.spill(body);
    if (offset == 0) return;
    frame.spilled = 1;
    body = {&place, 1};
  }
  const std::size_t size = sizeof frame + (offset != 0 ? sizeof offset : frame.body_bytes);
  char* at = reserve(recording, size);
  if (at == nullptr) return;
  at = static_cast<char*>(::mempcpy(at, &frame, sizeof frame));
  for (const format::Bytes piece : body) at = std::copy(piece.begin(), piece.end(), at);
  publish(size);
}

}  // namespace glw::capture
