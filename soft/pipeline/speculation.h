// Lets workgroups run on several threads with the result of running them in order. Each thread notes where it
// loads and stores. If no thread touched what another wrote, the order made no difference. Otherwise the
// stores are taken back, and the caller runs the workgroups again on one thread.
#pragma once

#include <mutex>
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

class Speculation;

// What one thread's workgroups have touched.
class Accesses {
 public:
  explicit Accesses(Speculation& speculation);

  // Call before the access. `number` is as the routine has it: of a buffer, or of an image unit.
  void note(bool is_image, std::uint32_t number, const Reach& reach, bool writes);

 private:
  friend class Speculation;

  Speculation* speculation_;
  std::vector<Reach> touched_;  // by resource
  std::vector<Reach> written_;
};

class Speculation {
 public:
  explicit Speculation(const Dispatch& dispatch);

  // The most that may have to be saved.
  [[nodiscard]] std::size_t bytes() const;
  // It is not, if two bindings share memory.
  [[nodiscard]] bool is_possible() const;
  // Whether the parts may have seen each other's stores.
  [[nodiscard]] bool has_conflict(std::span<const Accesses> parts) const;
  void roll_back();

 private:
  friend class Accesses;

  struct Resource {
    std::vector<std::span<std::byte>> pieces;  // a cube has six
    std::vector<std::byte> saved;
    std::once_flag saving;
  };

  void save(std::size_t index);
  [[nodiscard]] bool is_read_unseen(const Resource& resource) const;

  const Dispatch& dispatch_;
  std::size_t buffer_count_;
  std::vector<Resource> resources_;  // the buffers, then the images
};

}  // namespace glw::soft::pipeline
