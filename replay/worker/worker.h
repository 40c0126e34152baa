// A child process that replays a trace on one driver, so that a crash or a hang is a result and not the end.
// One thread at a time may use it.
#pragma once

#include <chrono>
#include <functional>

#include "format/trace.h"
#include "replay/driver/selection.h"
#include "replay/worker/channel.h"

namespace glw::replay {

using Seconds = std::chrono::duration<double>;
inline constexpr Seconds kDefaultTimeout{60};

class Worker {
 public:
  struct Listener {
    std::function<void(pb::Event&)> event;
    std::function<void(format::CallNumber)> progress;  // about ten times a second
  };

  // The driver has hung when one call takes longer than `timeout`. The trace must outlive this.
  Worker(const format::Trace& trace, const DriverChoice& driver, pb::Settings settings,
         Seconds timeout = kDefaultTimeout);
  ~Worker();
  Worker(const Worker&) = delete;
  Worker& operator=(const Worker&) = delete;

  // After any reason but kArrived, every later request gets the same answer.
  pb::Paused run(const pb::Request& request, const Listener& listener);

  // The call that is running, or that ran last.
  [[nodiscard]] format::CallNumber call() const { return progress_->call.load(); }
  [[nodiscard]] pb::Tally tally() const { return progress_->tally; }
  // Nothing until the trace has made a context.
  [[nodiscard]] const std::optional<pb::Context>& context() const { return context_; }
  [[nodiscard]] pb::Driver driver() const {
    return context_ && context_->driver ? *context_->driver : pb::Driver{};
  }
  // Once there is a context: the files that the driver came from, and how many devices it lists.
  [[nodiscard]] std::vector<std::string> libraries() const;
  [[nodiscard]] std::uint32_t devices() const { return progress_->devices; }
  // The end of what the driver has printed.
  [[nodiscard]] std::string driver_output() const;

 private:
  void spawn(const format::Trace& trace, const DriverChoice& driver);
  pb::Paused listen(const Listener& listener);
  // Waits for the process, and says how it ended.
  std::string reap();

  DriverChoice chosen_;
  Seconds timeout_;
  format::File shared_;
  format::File output_;
  format::File channel_;
  Progress* progress_ = nullptr;
  int process_ = 0;
  std::optional<pb::Context> context_;
  std::optional<pb::Paused> end_;
};

// The function and the frame of a call; only the number, if the trace is damaged there.
pb::Place place_of(const format::Trace& trace, format::CallNumber call);
// Where the program made it, innermost first. Empty unless it was captured with --stacks.
std::vector<std::string> stack_of(const format::Trace& trace, format::CallNumber call);

}  // namespace glw::replay
