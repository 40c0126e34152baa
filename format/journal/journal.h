// The live end of a journal: hands out chunks and spill space to the program's threads, and runs the thread
// that compresses their calls into the trace. All members may be called from any thread.
#pragma once

#include <condition_variable>
#include <map>
#include <mutex>
#include <thread>

#include "format/journal/held_frames.h"
#include "format/journal/marks.h"
#include "format/journal/merger.h"

namespace glw::format::journal {

// Stands for the late part of a call, until that is delivered.
struct Ticket {
  std::uint16_t mailbox = 0;
  std::uint64_t awaited = 0;
};

struct LateData {
  std::uint32_t slot = 0;
  Bytes bytes;
  ImageShape shape;
};

class Journal {
 public:
  // Gets the cause, once, if the trace cannot be continued.
  using FailureHandler = void (*)(const char* cause);

  // `trace` and `file` are empty. `table` has a line for each function number. Throws Error.
  Journal(File trace, File file, const pb::Header& header, Bytes table, FailureHandler on_failure,
          Keeping keeping = {});
  ~Journal();

  // Waits for a chunk if need be. Null once the journal has stopped.
  Chunk* next_chunk(ThreadNumber thread);
  void thread_ended(ThreadNumber thread);

  // Stores bytes that are too many for a chunk, and gives their offset; 0 once the journal has stopped.
  std::uint64_t spill(std::span<const Bytes> pieces);

  // A call that ends with this mailbox stays in the journal until its late part is delivered, or the journal
  // is full. Nothing if no mailbox is free.
  std::optional<Ticket> open_mailbox();
  // False if the call has gone on without it.
  bool deliver(Ticket ticket, std::span<const LateData> data, Bytes notes);
  // Whether late parts had better be delivered now.
  [[nodiscard]] bool is_crowded() const { return crowded_.load(std::memory_order_relaxed); }

  HeldFrames& held_frames() { return *held_frames_; }

  // After each frame that the trace has.
  void end_frame(FrameNumber frame, std::uint64_t milliseconds) {
    head_->frames_ended = frame;
    head_->last_frame_milliseconds = milliseconds;
  }
  // Has the records so far moved out of the journal soon.
  void hurry();
  void ask_for_mark() { ++head_->marks_asked; }
  [[nodiscard]] bool is_marked(FrameNumber frame) const { return marker_->wants_frame(frame); }

  // Keeps a part of a snapshot until it is released. The extent is empty if there is no room.
  Extent keep(Bytes bytes);
  void release(Extent extent) { room_.give_back(extent); }
  // No stretch with a lower number will be part of the trace.
  [[nodiscard]] std::uint64_t oldest_stretch() const { return oldest_stretch_; }

  std::uint64_t next_sequence() { return sequence_.fetch_add(1, std::memory_order_acq_rel) + 1; }
  // The last that was given out.
  [[nodiscard]] const std::atomic<std::uint64_t>& sequence() const { return sequence_; }

  // Moves everything into the trace, completes it and removes the journal. Later records are dropped.
  void finish();

  // In a forked child, which has no compressing thread: lets go of the parent's files and their lock.
  void abandon();

 private:
  void reserve(Bytes table, std::uint64_t trace_id, Keeping keeping);
  void run();
  void commit(std::unique_lock<std::mutex>& lock);
  [[nodiscard]] bool wants_commit() const;
  std::uint64_t allocate_spill(std::uint64_t size);
  void free_spill(Extent extent);
  HeldFrames::Room lasting_room();
  void fail(const char* cause);

  File trace_;
  File file_;
  FailureHandler on_failure_;
  std::uint64_t size_limit_;
  std::span<char> mapped_;
  Head* head_ = nullptr;
  std::span<Chunk> chunks_;
  Destination destination_;
  std::optional<Merger> merger_;
  const HeldFrames::Room room_ = lasting_room();
  std::optional<HeldFrames> held_frames_;
  std::optional<Marker> marker_;
  std::atomic<std::uint64_t> oldest_stretch_{0};

  std::atomic<bool> crowded_{false};
  alignas(64) std::atomic<std::uint64_t> sequence_{0};

  alignas(64) std::mutex mutex_;  // guards all below
  std::condition_variable work_;
  std::condition_variable progress_;
  std::vector<std::size_t> free_chunks_;
  std::vector<std::uint16_t> free_mailboxes_;
  std::uint64_t serial_ = 0;
  std::uint64_t tickets_ = 0;
  std::vector<ThreadNumber> ended_threads_;
  std::map<std::uint64_t, std::uint64_t> free_spill_;  // sizes by offset
  std::uint64_t spill_end_ = 0;
  std::uint64_t spill_in_use_ = 0;
  std::uint64_t commits_ = 0;
  int waiting_ = 0;
  bool stuck_ = false;  // a thread waits for a chunk, and the last commit freed none
  bool has_work_ = false;
  bool finishing_ = false;
  bool stopped_ = false;
  std::thread compressor_;
};

}  // namespace glw::format::journal
