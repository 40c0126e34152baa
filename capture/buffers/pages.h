// Memory of ours that stands for a part of a buffer.
#pragma once

#include <algorithm>
#include <cstdint>

namespace glw::capture {

// Bytes of a buffer, counted from its start.
struct ByteRange {
  std::uint64_t offset = 0;
  std::uint64_t size = 0;

  [[nodiscard]] std::uint64_t end() const { return size > UINT64_MAX - offset ? UINT64_MAX : offset + size; }
  [[nodiscard]] ByteRange clipped_to(ByteRange bounds) const {
    const std::uint64_t first = std::max(offset, bounds.offset);
    const std::uint64_t past = std::min(end(), bounds.end());
    return first < past ? ByteRange{first, past - first} : ByteRange{};
  }
  [[nodiscard]] bool lies_within(ByteRange bounds) const {
    return offset >= bounds.offset && offset - bounds.offset <= bounds.size &&
           size <= bounds.size - (offset - bounds.offset);
  }
};

// All zero at first, and aligned as a mapping must be. A large one takes memory only where it is written.
class Pages {
 public:
  Pages() = default;
  // Empty if there is no room.
  explicit Pages(std::uint64_t size);
  Pages(Pages&& other) noexcept { swap(other); }
  Pages& operator=(Pages&& other) noexcept {
    swap(other);
    return *this;
  }
  ~Pages();

  [[nodiscard]] char* data() const { return data_; }
  [[nodiscard]] std::uint64_t size() const { return size_; }

 private:
  void swap(Pages& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(size_, other.size_);
  }

  char* data_ = nullptr;
  std::uint64_t size_ = 0;
};

}  // namespace glw::capture
