// Gives each cause of undefined values a number, small enough to keep for every component of every texel.
#pragma once

#include <map>
#include <mutex>
#include <tuple>
#include "soft/ir/doubts.h"

namespace glw::soft::check {

using ir::CauseNumber;

// Any thread may use it.
class Causes {
 public:
  Causes();

  // The same number for the same cause, whose origin becomes this one's.
  CauseNumber number_of(const gl::Cause& cause);
  // A number that also tells the call. One that does already stays as it is, and one of nothing becomes 0.
  CauseNumber at_call(CauseNumber number, std::uint64_t call);
  // Without its pixels. `call` stands in for that of a number which has none.
  [[nodiscard]] std::optional<gl::Sighting> sighting_of(CauseNumber number, std::uint64_t call) const;

 private:
  struct Entry {
    gl::Cause cause;                    // unless it is `of` another
    std::vector<CauseNumber> at_calls;  // the latest is last
    CauseNumber of = 0;
    std::uint64_t call = 0;
    std::optional<std::uint64_t> origin;
  };

  mutable std::mutex mutex_;
  std::vector<Entry> entries_;  // by number
  std::map<std::tuple<gl::Rule, std::string, std::string, std::uint32_t, std::string>, CauseNumber> numbers_;
};

}  // namespace glw::soft::check
