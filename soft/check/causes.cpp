#include "soft/check/causes.h"
#include <algorithm>

namespace glw::soft::check {
namespace {

constexpr CauseNumber kAnyOther = 1;
// After so many calls, a cause takes back its oldest number. What still has that is put down to a later call
// that did the same.
constexpr std::size_t kMostCallsOfOne = 256;
// The rest are kept for new causes.
constexpr std::size_t kNumbersForCalls = 40000;

}  // namespace

Causes::Causes() : entries_(kAnyOther + 1) {
  entries_[kAnyOther].cause = {gl::Rule::kUnwrittenStorage,
                               "a value is undefined, but there are too many causes to tell which"};
}

CauseNumber Causes::number_of(const gl::Cause& cause) {
  const std::lock_guard lock(mutex_);
  CauseNumber& number = numbers_[{cause.rule, cause.text, cause.stage, cause.line, cause.code}];
  if (number == 0) number = entries_.size() <= ir::kLastCause ? entries_.size() : kAnyOther;
  if (number == entries_.size()) entries_.push_back({cause});
  entries_[number].origin = cause.origin;
  return number;
}

CauseNumber Causes::at_call(CauseNumber number, std::uint64_t call) {
  const std::lock_guard lock(mutex_);
  if (number == 0 || number >= entries_.size()) return 0;
  if (entries_[number].of != 0) return number;
  std::vector<CauseNumber>& known = entries_[number].at_calls;
  if (!known.empty() && entries_[known.back()].call == call) return known.back();
  const Entry entry{.of = number, .call = call, .origin = entries_[number].origin};
  if (known.size() < kMostCallsOfOne && entries_.size() < kNumbersForCalls) {
    known.push_back(entries_.size());
    entries_.push_back(entry);
    return entries_.size() - 1;
  }
  if (known.empty()) return number;
  std::rotate(known.begin(), known.begin() + 1, known.end());
  entries_[known.back()] = entry;
  return known.back();
}

std::optional<gl::Sighting> Causes::sighting_of(CauseNumber number, std::uint64_t call) const {
  const std::lock_guard lock(mutex_);
  if (number == 0 || number >= entries_.size()) return std::nullopt;
  const Entry& entry = entries_[number];
  gl::Sighting sighting{entries_[entry.of != 0 ? entry.of : number].cause, entry.of != 0 ? entry.call : call};
  sighting.cause.origin = entry.origin;
  return sighting;
}

}  // namespace glw::soft::check
