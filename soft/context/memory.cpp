#include "soft/context/memory.h"

#include <cstdlib>
#include <utility>

#include "gl/invariant.h"
#include "soft/check/hooks.h"
#include "soft/context/error.h"
#include "soft/pipeline/renderer.h"

namespace glw::soft {

// calloc leaves large blocks to the kernel, which commits only the pages that are used.
Memory::Memory(pipeline::Renderer* renderer, std::size_t size) : renderer_(renderer), size_(size) {
  require(size <= kMaxAllocation, GL_OUT_OF_MEMORY);
  allocation_ = std::calloc(size + pipeline::kImageSlack + kMemoryAlignment, 1);
  require(allocation_ != nullptr, GL_OUT_OF_MEMORY);
  data_ = static_cast<std::byte*>(allocation_) +
          -reinterpret_cast<std::uintptr_t>(allocation_) % kMemoryAlignment;
  check::note_allocation(unsettled());
}

Memory::Memory(Memory&& other) noexcept { *this = std::move(other); }

Memory& Memory::operator=(Memory&& other) noexcept {
  std::swap(renderer_, other.renderer_);
  std::swap(allocation_, other.allocation_);
  std::swap(data_, other.data_);
  std::swap(size_, other.size_);
  return *this;
}

Memory::~Memory() {
  if (allocation_ == nullptr) return;
  static_cast<void>(settled());
  check::note_release(unsettled());
  std::free(allocation_);
}

Memory Memory::borrowed(pipeline::Renderer* renderer, std::span<std::byte> bytes) {
  Memory same;
  same.renderer_ = renderer;
  same.data_ = bytes.data();
  same.size_ = bytes.size();
  return same;
}

Memory Memory::alias(std::size_t offset, std::size_t size) const {
  GLW_ASSERT(offset + size <= size_);
  return borrowed(renderer_, {data_ + offset, size});
}

std::span<std::byte> Memory::settled() const {
  if (renderer_ != nullptr && size_ != 0) renderer_->settle(unsettled());
  return unsettled();
}

void Memory::set_renderer(pipeline::Renderer* renderer) {
  static_cast<void>(settled());
  renderer_ = renderer;
}

}  // namespace glw::soft
