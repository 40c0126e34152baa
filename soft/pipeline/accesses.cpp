#include "soft/pipeline/accesses.h"
#include <algorithm>

namespace glw::soft::pipeline {

bool Reach::meets(const Reach& other) const {
  for (std::size_t axis = 0; axis < low.size(); ++axis) {
    if (low[axis] > other.high[axis] || other.low[axis] > high[axis]) return false;
  }
  return !empty() && !other.empty();
}

void Reach::extend(const Reach& other) {
  for (std::size_t axis = 0; axis < low.size(); ++axis) {
    low[axis] = std::min(low[axis], other.low[axis]);
    high[axis] = std::max(high[axis], other.high[axis]);
  }
}

Accesses::Accesses(const ShaderMemory& memory, std::function<void(std::size_t index)> before_first_store)
    : loaded(memory.buffers.size() + memory.images.size()),
      written(loaded),
      buffer_count_(memory.buffers.size()),
      before_first_store_(std::move(before_first_store)) {}

void Accesses::note(bool is_image, std::uint32_t number, const Reach& reach, bool writes) {
  const std::size_t index = is_image ? buffer_count_ + number : std::size_t{number} - ir::memory::kFirstBound;
  if (index >= (is_image ? loaded.size() : buffer_count_)) return;
  if (writes && written[index].empty() && before_first_store_) before_first_store_(index);
  (writes ? written : loaded)[index].extend(reach);
}

}  // namespace glw::soft::pipeline
