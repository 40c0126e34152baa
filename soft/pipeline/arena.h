// Memory that is handed out by moving a pointer, and taken back all at once.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <span>
#include <vector>

namespace glw::soft::pipeline {

class Arena {
 public:
  static constexpr std::size_t kLineBytes = 64;

  // Not initialised.
  template <typename T>
  T* allocate(std::size_t count = 1, std::size_t alignment = alignof(T)) {
    static_assert(std::is_trivially_destructible_v<T>);
    std::size_t start = (offset_ + alignment - 1) & ~(alignment - 1);
    if (start + count * sizeof(T) > capacity_) {
      next_page(count * sizeof(T));
      start = 0;
    }
    offset_ = start + count * sizeof(T);
    return reinterpret_cast<T*>(page_ + start);
  }

  template <typename T>
  T* make(const T& value) {
    return new (allocate<T>()) T(value);
  }

  template <typename T>
  std::span<T> copy(std::span<const T> values) {
    T* first = allocate<T>(values.size());
    std::uninitialized_copy(values.begin(), values.end(), first);
    return {first, values.size()};
  }

  [[nodiscard]] std::size_t bytes_used() const { return bytes_in_full_pages_ + offset_; }

  // Keeps a few pages for the next round.
  void reset();

 private:
  struct alignas(kLineBytes) Line {
    std::byte bytes[kLineBytes];
  };
  struct Page {
    std::unique_ptr<Line[]> lines;
    std::size_t bytes = 0;
  };

  void next_page(std::size_t bytes);

  std::vector<Page> pages_;
  std::size_t pages_used_ = 0;
  std::size_t bytes_in_full_pages_ = 0;
  std::byte* page_ = nullptr;
  std::size_t offset_ = 0;
  std::size_t capacity_ = 0;
};

}  // namespace glw::soft::pipeline
