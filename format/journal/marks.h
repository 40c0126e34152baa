// Marks: moments that the user points out while the program runs. They are asked for through the journal's
// head, and made by the thread that compresses, so a program that hangs can be marked too.
#pragma once

#include <chrono>
#include <thread>

#include "format/journal/destination.h"
#include "format/journal/held_frames.h"

namespace glw::format::journal {

// Where a flight recording keeps the trace of a mark: "bug.mark1.glw" for "bug.glw".
std::string path_of_mark(const std::string& trace, std::uint64_t number);

struct MadeMark {
  FrameNumber frame = 0;  // the program's own number; 0 if the trace has not begun
  std::string trace;      // that holds it
};
// Asks the process that is writing `trace` for a mark, and waits until it is in a file. Nothing if that
// process ends first. Throws Error.
std::optional<MadeMark> ask_for_mark(const std::string& trace);

class Marker {
 public:
  Marker(const File& trace, const File& journal, Head& head)
      : trace_(trace), journal_(journal), head_(head) {}
  ~Marker() { wait(); }
  Marker(const Marker&) = delete;
  Marker& operator=(const Marker&) = delete;

  // Whether that frame is to be kept in full. Any thread may ask.
  [[nodiscard]] bool wants_frame(FrameNumber frame) const {
    return frame <= last_wanted_.load(std::memory_order_relaxed);
  }

  // Whether a mark has been asked for, or the frames after one have ended. If so, drain the journal, and then
  // call advance() with a function that commits it.
  [[nodiscard]] bool has_work() const;
  void advance(Destination& destination, HeldFrames& held, const std::function<void()>& commit);

  // While this holds, the stretches and the parts of their snapshots must stay.
  [[nodiscard]] bool is_busy() const { return head_.marks_done != taken_; }
  void wait();

 private:
  void write_trace(const std::vector<Stretch>& stretches, std::uint64_t number) const;

  const File& trace_;
  const File& journal_;
  Head& head_;
  std::atomic<FrameNumber> last_wanted_{0};
  std::uint64_t taken_ = 0;
  std::uint64_t marked_milliseconds_ = 0;
  std::optional<std::chrono::steady_clock::time_point> deadline_;  // for the frames after a mark
  std::thread joiner_;
};

}  // namespace glw::format::journal
