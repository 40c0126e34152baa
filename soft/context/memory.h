// The bytes of an image or a buffer. The pipeline draws in the background, so whoever reads or changes them
// first waits for the work that uses them.
#pragma once

#include <cstddef>
#include <span>

namespace glw::soft {

namespace pipeline {
class Renderer;
}

// Anything larger is GL_OUT_OF_MEMORY.
inline constexpr std::size_t kMaxAllocation = std::size_t{1} << 30;

inline constexpr std::size_t kMemoryAlignment = 64;

class Memory {
 public:
  Memory() = default;
  // Zeroed, and followed by pipeline::kImageSlack spare bytes. Throws GL_OUT_OF_MEMORY.
  Memory(pipeline::Renderer* renderer, std::size_t size);
  Memory(Memory&& other) noexcept;
  Memory& operator=(Memory&& other) noexcept;
  ~Memory();

  // Memory of the program's own. It has no spare bytes, so it cannot hold an image.
  static Memory borrowed(pipeline::Renderer* renderer, std::span<std::byte> bytes);
  // The same bytes from `offset` on, which must not outlive these.
  [[nodiscard]] Memory alias(std::size_t offset, std::size_t size) const;

  [[nodiscard]] std::size_t size() const { return size_; }
  // For the caller's own use, now.
  [[nodiscard]] std::span<std::byte> settled() const;
  // For handing to the pipeline, and for reading a buffer, which the background work never writes.
  [[nodiscard]] std::span<std::byte> unsettled() const { return {data_, size_}; }

  // A surface belongs to no share group: it has a renderer only while it is current.
  void set_renderer(pipeline::Renderer* renderer);

 private:
  pipeline::Renderer* renderer_ = nullptr;
  void* allocation_ = nullptr;  // null in an alias
  std::byte* data_ = nullptr;
  std::size_t size_ = 0;
};

}  // namespace glw::soft
