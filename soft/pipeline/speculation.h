// Lets workgroups run on several threads with the result of running them in order. Each thread notes where it
// loads and stores. If no thread touched what another wrote, the order made no difference. Otherwise the
// stores are taken back, and the caller runs the workgroups again on one thread.
#pragma once

#include <mutex>
#include "soft/pipeline/accesses.h"

namespace glw::soft::pipeline {

class Speculation {
 public:
  explicit Speculation(const Dispatch& dispatch);

  // For one thread. The first store to a buffer or an image saves it.
  Accesses new_part();
  // The most that may have to be saved.
  [[nodiscard]] std::size_t bytes() const;
  // It is not, if two bindings share memory.
  [[nodiscard]] bool is_possible() const;
  // Whether the parts may have seen each other's stores.
  [[nodiscard]] bool has_conflict(std::span<const Accesses> parts) const;
  void roll_back();

 private:
  struct Resource {
    std::vector<std::span<std::byte>> pieces;  // a cube has six
    std::vector<std::byte> saved;
    std::once_flag saving;
  };

  void save(std::size_t index);
  [[nodiscard]] bool is_read_unseen(const Resource& resource) const;

  const Dispatch& dispatch_;
  std::vector<Resource> resources_;  // as Accesses numbers them
};

}  // namespace glw::soft::pipeline
