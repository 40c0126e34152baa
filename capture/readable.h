// Finds out how much of a range can be read. A driver rejects a bad call before it follows the pointers, so
// the library must not fault on them either, and it has no signal handler to fall back on.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace glw::capture {

class ReadableMemory {
 public:
  static constexpr std::uintptr_t kPage = 4096;

  // As much of the range as can be read, from its start. Pages seen before cost no system call.
  std::string_view prefix(const void* start, std::uint64_t size);
  // Whether a range of a few pages at most is known to be readable already.
  [[nodiscard]] bool is_known(const void* start, std::uint64_t size) const {
    const auto first = reinterpret_cast<std::uintptr_t>(start);
    for (std::uintptr_t page = first / kPage; page <= (first + size - 1) / kPage; ++page) {
      if (known_pages_[page % known_pages_.size()] != page) return false;
    }
    return first >= kPage && first + size > first;
  }
  // Up to the NUL, or to where memory ends.
  std::string_view string(const void* start);

  // For a range that has been unmapped since it was last seen.
  void forget() { known_pages_.fill(0); }

 private:
  std::array<std::uintptr_t, 2048> known_pages_{};
};

}  // namespace glw::capture
