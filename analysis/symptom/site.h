// The places in a trace where a symptom can be, and a driver's run from one to the next.
#pragma once

#include <map>

#include "replay/compare/undefined.h"

namespace glw::replay::symptom {

// A call that shows a frame, or that has other evidence.
struct Site {
  pb::Place place;
  std::uint32_t surface = 0;  // that the call shows; 0 stands for the observations that the trace has there
  bool is_front = false;      // a flush shows it, and no swap

  // Gives the window alone, or those observations.
  [[nodiscard]] UndefinedTexels::Fetch fetch() const;
};

// One driver on its way through a trace. It reads back only what it is asked for, as a read can hide a bug.
class Run {
 public:
  // The trace must outlive this.
  Run(const format::Trace& trace, const DriverChoice& driver, Seconds timeout);

  // Both go forwards only. Nothing, or false, if the driver does not get there.
  std::optional<std::vector<pb::Observation>> images_at(const Site& site);
  bool run_until(format::CallNumber until);

  // How a call that has run differed from the capture: the name of a GL error, "a failed link", or
  // kAsCaptured.
  [[nodiscard]] std::string error_at(format::CallNumber call) const;
  [[nodiscard]] const std::map<format::CallNumber, std::string>& errors() const { return errors_; }
  static constexpr const char* kAsCaptured = "the result of the capture";

  [[nodiscard]] bool has_died() const;
  // Why it stopped, with the call.
  [[nodiscard]] std::string ending_text() const;
  [[nodiscard]] const pb::Paused& ending() const { return paused_; }
  [[nodiscard]] const Worker& worker() const { return worker_; }
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  const format::Trace& trace_;
  Worker worker_;
  pb::Paused paused_;
  std::map<format::CallNumber, std::string> errors_;
  std::vector<std::string> warnings_;
};

}  // namespace glw::replay::symptom
