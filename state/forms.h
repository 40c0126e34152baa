// The forms of calls that the driver has accepted. A form is a command with those facts about a call that
// decide whether it is valid, such as a target and a type, and without those that do not, such as which
// buffer.
#pragma once

#include <vector>

#include "gl/api/command.h"

namespace glw::state {

class Forms {
 public:
  using Form = std::uint64_t;  // a hash, never 0

  template <typename... Facts>
  static Form of(gl::CommandId command, Facts... facts) {
    constexpr Form kOdd = 0x9E3779B97F4A7C15;
    Form form = (static_cast<Form>(command) + 1) * kOdd;
    ((form = (form ^ (form >> 32U) ^ static_cast<Form>(facts)) * kOdd), ...);
    return form | 1U;
  }

  [[nodiscard]] bool contains(Form form) const { return slots_[place_for(form)] == form; }
  void add(Form form);

 private:
  static constexpr unsigned kFirstBits = 8;

  // Where it is, or would go.
  [[nodiscard]] std::size_t place_for(Form form) const {
    std::size_t place = form >> shift_;
    while (slots_[place] != form && slots_[place] != 0) place = (place + 1) & (slots_.size() - 1);
    return place;
  }

  unsigned shift_ = 64 - kFirstBits;
  std::vector<Form> slots_ = std::vector<Form>(std::size_t{1} << kFirstBits);
  std::size_t count_ = 0;
};

}  // namespace glw::state
