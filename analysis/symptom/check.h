// Tells whether a driver shows a symptom.
#pragma once

#include "analysis/symptom/symptom.h"

namespace glw::replay::symptom {

struct Diagnosis {
  enum class Outcome : std::uint8_t { kGood, kBad, kNeither };

  Outcome outcome = Outcome::kNeither;
  std::string reason;  // a clause
  pb::Driver driver;
  std::vector<std::string> libraries;
  std::vector<std::string> warnings;

  // 0, 1 or 125, as git bisect run expects.
  [[nodiscard]] int exit_code() const;
};

// Replays as far as the symptom's call. Throws UsageError if the symptom is of another trace.
Diagnosis check(const format::Trace& trace, const Symptom& symptom, const DriverChoice& driver,
                Seconds timeout);

}  // namespace glw::replay::symptom
