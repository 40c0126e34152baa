// This process's recording, which begins at its first GL call. Any thread may use it.
#pragma once

#include "capture/options.h"
#include "format/journal/journal.h"

namespace glw::capture {

class Snapshots;
class Thread;

class Recording {
 public:
  // Starts it if need be. Null if it could not start, or has stopped.
  static Recording* active();
  // The same, even if it has stopped. The program may then still hold pages of ours, so its calls are still
  // followed.
  static Recording* started();
  // Null if it has not started either.
  static Recording* running();
  [[nodiscard]] bool is_running() const { return this == running(); }

  // Completes the trace. Calls are not recorded from now.
  void stop();

  // The header names the first driver that is offered. The offer is written once the thread's call has ended.
  void name_driver(const pb::Driver& driver);
  void write_pending_header(Thread& thread);

  // Says so, once.
  void note_lost_evidence();

  // Whether the trace has yet to begin.
  [[nodiscard]] bool is_skipping() const { return frames_ended_.load() < options.skip; }
  // The number that the next frame to end will have, once the trace has begun.
  [[nodiscard]] std::uint64_t frame() const { return frames_ended_.load() + 1 - options.skip; }
  // Whether that frame is to have a checkpoint.
  [[nodiscard]] bool is_checkpoint() const {
    return options.is_checkpoint(frame()) || journal.is_marked(frame());
  }
  [[nodiscard]] bool is_last_frame() const { return frame() == options.frames; }
  // After a call that ends a frame has been recorded. Stops if that was the last frame wanted.
  void end_frame(Thread& thread);

  const Options options;
  format::journal::Journal journal;
  Snapshots& snapshots;
  std::atomic<std::uintptr_t> shown_window{0};  // the last to end a frame

 private:
  Recording(Options chosen, format::File trace, format::File journal_file, const pb::Header& header);
  static Recording* start();

  std::atomic<std::uint64_t> frames_ended_{0};
  std::atomic<bool> has_lost_evidence_{false};
  std::mutex driver_mutex_;  // guards the two below
  std::optional<pb::Driver> driver_;
  bool driver_written_ = false;
};

}  // namespace glw::capture
