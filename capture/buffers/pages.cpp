#include "capture/buffers/pages.h"

#include <sys/mman.h>

#include <cstdlib>
#include <cstring>

namespace glw::capture {
namespace {

constexpr std::uint64_t kSmallestMapped = std::uint64_t{128} << 10U;
// GL_MIN_MAP_BUFFER_ALIGNMENT is 64 on most drivers, and larger on a few.
constexpr std::uint64_t kAlignment = 256;

}  // namespace

Pages::Pages(std::uint64_t size) {
  if (size == 0 || size > SIZE_MAX / 2) return;
  if (size < kSmallestMapped) {
    const std::uint64_t whole = (size + kAlignment - 1) / kAlignment * kAlignment;
    data_ = static_cast<char*>(std::aligned_alloc(kAlignment, whole));
    if (data_ != nullptr) std::memset(data_, 0, size);
  } else {
    void* address =
        ::mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (address != MAP_FAILED) data_ = static_cast<char*>(address);
  }
  if (data_ != nullptr) size_ = size;
}

Pages::~Pages() {
  if (size_ < kSmallestMapped) {
    std::free(data_);
  } else {
    ::munmap(data_, size_);
  }
}

}  // namespace glw::capture
