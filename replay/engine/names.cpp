#include "replay/engine/names.h"

namespace glw::replay {

gl::Word NameMap::find(gl::Word recorded) {
  if (forward_.empty()) return recorded;
  if (const auto found = forward_.find(recorded); found != forward_.end()) return found->second;
  if (!backward_.contains(recorded)) return recorded;
  add(recorded, next_spare_);
  return next_spare_++;
}

gl::Word NameMap::recorded_name(gl::Word replayed) const {
  const auto found = backward_.find(replayed);
  return found != backward_.end() ? found->second : replayed;
}

void NameMap::add(gl::Word recorded, gl::Word replayed) {
  if (recorded == 0 || replayed == 0) return;
  remove(recorded);
  if (const auto stale = backward_.find(replayed); stale != backward_.end()) remove(stale->second);
  if (recorded == replayed) return;
  forward_[recorded] = replayed;
  backward_[replayed] = recorded;
}

void NameMap::remove(gl::Word recorded) {
  const auto found = forward_.find(recorded);
  if (found == forward_.end()) return;
  backward_.erase(found->second);
  forward_.erase(found);
}

gl::Word NameMap::find_opaque(gl::Word recorded) const {
  const auto found = forward_.find(recorded);
  return found != forward_.end() ? found->second : 0;
}

}  // namespace glw::replay
