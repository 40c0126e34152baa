// Where a program has loaded from its buffers and images, and stored to them.
#pragma once

#include <functional>
#include "soft/pipeline/draw.h"

namespace glw::soft::pipeline {

// The corners of a box of texels, or on the first axis a stretch of bytes. Both are part of it.
struct Reach {
  std::array<std::uint32_t, 3> low = {~0U, ~0U, ~0U};
  std::array<std::uint32_t, 3> high{};

  [[nodiscard]] bool empty() const { return low[0] > high[0]; }
  [[nodiscard]] bool meets(const Reach& other) const;
  void extend(const Reach& other);
};

// One thread at a time may use it.
class Accesses {
 public:
  explicit Accesses(const ShaderMemory& memory,
                    std::function<void(std::size_t index)> before_first_store = {});

  // Call before the access. `number` is as the routine has it: of a buffer, or of an image unit.
  void note(bool is_image, std::uint32_t number, const Reach& reach, bool writes);

  // The buffers, then the images. An atomic function counts only as a write.
  std::vector<Reach> loaded;
  std::vector<Reach> written;

 private:
  std::size_t buffer_count_;
  std::function<void(std::size_t)> before_first_store_;
};

}  // namespace glw::soft::pipeline
