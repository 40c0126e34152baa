// Lets a trace begin in the middle of a run, for --skip and --last.
//
// A cut is made at the end of a frame. A context can only be asked on its own thread, so each takes its
// snapshot at its first call after that, with those of its share group and its surfaces if they still need
// one. For
// --last the parts go into the journal, uncompressed, and contents that have not changed are not read again.
#pragma once

#include "capture/call.h"
#include "evidence/snapshot/snapshot.h"

namespace glw::capture {

// Records calls that the program never made.
void record_script(Recording& recording, Thread& thread, format::Bytes script);

// Any thread may use it.
class Snapshots {
 public:
  explicit Snapshots(Recording& recording) : recording_(recording) {}

  // Whether the context needs more than the fast paths do.
  [[nodiscard]] bool watches(const Context& context) const {
    return context.ledger && (is_due(context) || context.state->lists.compiling());
  }

  // Takes the snapshots that are due for the thread's context, if it can be asked now.
  void catch_up(Thread& thread);
  // After a frame's end has been recorded.
  void cut(Thread& thread);
  void cut_if_it_is_time(Thread& thread);

  // While it lives, a snapshot of the context's group waits, as the call may be changing what that reads.
  class CallInFlight {
   public:
    explicit CallInFlight(Call& call);
    ~CallInFlight() {
      if (group_) --group_->calls_in_flight;
    }
    CallInFlight(const CallInFlight&) = delete;
    CallInFlight& operator=(const CallInFlight&) = delete;

   private:
    std::shared_ptr<Group> group_;
  };

  // Since the recording began.
  [[nodiscard]] std::uint64_t milliseconds() const;

 private:
  class Store;
  class Transcript;

  // A part in the journal.
  struct Kept {
    format::Extent extent;
    std::uint64_t version = 0;
    std::uint64_t last_stretch = 0;  // that may refer to it
  };
  using Key = std::tuple<std::uint32_t, pb::Part::Object, std::uint32_t>;  // with its group and its name

  [[nodiscard]] bool is_due(const Context& context) const;
  void take(Context& context, evidence::Sink& sink);
  void release_old_parts();

  Recording& recording_;
  const std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::atomic<std::uint64_t> cuts_{0};
  std::atomic<std::uint64_t> last_cut_milliseconds_{0};

  std::mutex mutex_;  // held for a cut and for a snapshot; guards all below
  std::map<Key, Kept> current_;
  std::vector<Kept> superseded_;
};

}  // namespace glw::capture
