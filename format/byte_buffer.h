// Bytes that are appended to quickly. Page faults are most of the cost of a large buffer, so this one keeps
// its memory when it is cleared, grows without copying, and asks for huge pages.
#pragma once

#include <algorithm>
#include <utility>

#include "format/call.h"

namespace glw::format {

class ByteBuffer {
 public:
  ByteBuffer() = default;
  ~ByteBuffer();
  ByteBuffer(const ByteBuffer&) = delete;
  ByteBuffer& operator=(const ByteBuffer&) = delete;

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] char* data() const { return data_; }
  [[nodiscard]] Bytes bytes() const { return {data_, size_}; }
  void truncate(std::size_t size) { size_ = size; }

  // Until it holds so many bytes, it will not move. Memory that has never been used is zero.
  void reserve(std::size_t capacity);
  // Room for so many more bytes, which the caller fills.
  char* extend(std::size_t count) {
    if (count > capacity_ - size_) [[unlikely]]
      reserve(std::max(size_ + count, 2 * capacity_));
    return data_ + std::exchange(size_, size_ + count);
  }
  void append(Bytes more) { std::copy(more.begin(), more.end(), extend(more.size())); }

 private:
  char* data_ = nullptr;
  std::size_t size_ = 0;
  std::size_t capacity_ = 0;
};

}  // namespace glw::format
