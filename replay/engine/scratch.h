// Address space for what a driver reads or writes where the trace has no bytes. It is all zero until written,
// and costs memory only where it is touched. It grows as needed, since address space too may be limited.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace glw::replay {

class Scratch {
 public:
  explicit Scratch(std::uint64_t size) : size_(size) {}
  ~Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  [[nodiscard]] std::uint64_t size() const { return size_; }
  // Room for `needed` bytes, which must not exceed size(). What earlier calls gave stays valid.
  char* data(std::uint64_t needed);

 private:
  std::uint64_t size_;
  std::vector<std::span<char>> regions_;  // each larger than the one before
};

}  // namespace glw::replay
