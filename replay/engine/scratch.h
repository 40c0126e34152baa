// Address space for what a driver reads or writes where the trace has no bytes. It is all zero until written,
// costs memory only where it is touched, and never moves.
#pragma once

#include <cstdint>

namespace glw::replay {

class Scratch {
 public:
  explicit Scratch(std::uint64_t size) : size_(size) {}
  ~Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  [[nodiscard]] std::uint64_t size() const { return size_; }
  char* data();

 private:
  std::uint64_t size_;
  char* data_ = nullptr;
};

}  // namespace glw::replay
