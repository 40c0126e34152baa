#include "replay/engine/scratch.h"

#include <sys/mman.h>

#include <algorithm>
#include <bit>
#include <new>

#include "gl/invariant.h"

namespace glw::replay {

Scratch::~Scratch() {
  for (const std::span<char> region : regions_) ::munmap(region.data(), region.size());
}

char* Scratch::data(std::uint64_t needed) {
  constexpr std::uint64_t kSmallest = std::uint64_t{16} << 20U;
  GLW_ASSERT(needed <= size_);
  if (regions_.empty() || regions_.back().size() < needed) {
    const std::uint64_t size = std::min(size_, std::bit_ceil(std::max(needed, kSmallest)));
    void* address =
        ::mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (address == MAP_FAILED) throw std::bad_alloc();
    regions_.emplace_back(static_cast<char*>(address), size);
  }
  return regions_.back().data();
}

}  // namespace glw::replay
