#include "soft/context/memory.h"

#include <cstdlib>
#include <utility>

#include "soft/context/error.h"
#include "soft/pipeline/renderer.h"

namespace glw::soft {

// calloc leaves large blocks to the kernel, which commits only the pages that are used.
Memory::Memory(pipeline::Renderer* renderer, std::size_t size) : renderer_(renderer), size_(size) {
  require(size <= kMaxAllocation, GL_OUT_OF_MEMORY);
  data_ = static_cast<std::byte*>(std::calloc(size + pipeline::kImageSlack, 1));
  require(data_ != nullptr, GL_OUT_OF_MEMORY);
}

Memory::Memory(Memory&& other) noexcept { *this = std::move(other); }

Memory& Memory::operator=(Memory&& other) noexcept {
  std::swap(renderer_, other.renderer_);
  std::swap(data_, other.data_);
  std::swap(size_, other.size_);
  return *this;
}

Memory::~Memory() { std::free(settled().data()); }

std::span<std::byte> Memory::settled() const {
  if (renderer_ != nullptr && size_ != 0) renderer_->settle(unsettled());
  return unsettled();
}

void Memory::set_renderer(pipeline::Renderer* renderer) {
  static_cast<void>(settled());
  renderer_ = renderer;
}

}  // namespace glw::soft
