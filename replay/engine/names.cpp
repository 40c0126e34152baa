#include "replay/engine/names.h"

#include <cstdlib>

namespace glw::replay {

std::uint64_t NameMap::find(std::uint64_t recorded) {
  if (forward_.empty()) return recorded;
  if (const auto found = forward_.find(recorded); found != forward_.end()) return found->second;
  if (!backward_.contains(recorded)) return recorded;
  add(recorded, next_spare_);
  return next_spare_++;
}

std::uint64_t NameMap::recorded_name(std::uint64_t replayed) const {
  const auto found = backward_.find(replayed);
  return found != backward_.end() ? found->second : replayed;
}

void NameMap::add(std::uint64_t recorded, std::uint64_t replayed) {
  if (recorded == 0 || replayed == 0) return;
  remove(recorded);
  if (const auto stale = backward_.find(replayed); stale != backward_.end()) remove(stale->second);
  if (recorded == replayed) return;
  forward_[recorded] = replayed;
  backward_[replayed] = recorded;
}

void NameMap::remove(std::uint64_t recorded) {
  const auto found = forward_.find(recorded);
  if (found == forward_.end()) return;
  backward_.erase(found->second);
  forward_.erase(found);
}

std::uint64_t NameMap::find_opaque(std::uint64_t recorded) const {
  const auto found = forward_.find(recorded);
  return found != forward_.end() ? found->second : 0;
}

}  // namespace glw::replay
