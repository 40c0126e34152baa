#include "format/byte_buffer.h"

#include <sys/mman.h>

#include <new>

namespace glw::format {
namespace {

constexpr std::size_t kSmallest = std::size_t{64} << 10U;
constexpr std::size_t kHugePage = std::size_t{2} << 20U;

}  // namespace

ByteBuffer::~ByteBuffer() {
  if (data_ != nullptr) ::munmap(data_, capacity_);
}

void ByteBuffer::reserve(std::size_t capacity) {
  if (capacity <= capacity_) return;
  const std::size_t unit = capacity > kHugePage / 4 ? kHugePage : kSmallest;
  capacity = (capacity + unit - 1) / unit * unit;
  void* address = data_ == nullptr
                      ? ::mmap(nullptr, capacity, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)
                      : ::mremap(data_, capacity_, capacity, MREMAP_MAYMOVE);
  if (address == MAP_FAILED) throw std::bad_alloc();
  if (unit == kHugePage) ::madvise(address, capacity, MADV_HUGEPAGE);
  data_ = static_cast<char*>(address);
  capacity_ = capacity;
}

}  // namespace glw::format
