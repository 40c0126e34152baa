// The causes of the undefined texels of images. They are found by address, so views and attachments share
// them.
#pragma once

#include <atomic>
#include <map>
#include <mutex>
#include "soft/check/causes.h"
#include "soft/pipeline/draw.h"

namespace glw::soft::check {

// By component; 0 for one that is defined.
using TexelCauses = std::array<CauseNumber, 4>;

// Sets the `components` of `texel`, which have a bit each.
inline void assign(TexelCauses& texel, const TexelCauses& causes, unsigned components) {
  for (std::size_t i = 0; i < texel.size(); ++i) {
    if ((components >> i & 1) != 0) texel[i] = causes[i];
  }
}

// The components that have a cause.
inline unsigned undefined_in(const TexelCauses& texel) {
  return (texel[0] != 0 ? 1 : 0) | (texel[1] != 0 ? 2 : 0) | (texel[2] != 0 ? 4 : 0) |
         (texel[3] != 0 ? 8 : 0);
}

// Those of one allocation. While all its texels are alike, it takes no memory.
class Shadow {
 public:
  explicit Shadow(pipeline::Bytes memory) : memory_(memory) {}

  [[nodiscard]] pipeline::Bytes memory() const { return memory_; }
  // The components that may be undefined somewhere.
  [[nodiscard]] unsigned suspect() const { return suspect_.load(std::memory_order_relaxed); }
  // Null unless all texels are known to be alike.
  [[nodiscard]] const TexelCauses* uniform() const { return is_spread_ ? nullptr : &uniform_; }

  // The causes of the texel at this address, with those of the next texels after them. Any thread may call
  // it.
  TexelCauses* at(const std::byte* texel, std::size_t texel_bytes);
  // Call after writing through at(). Any thread may.
  void note_writes(unsigned undefined_components);
  void fill(const TexelCauses& causes, unsigned components);
  // Makes suspect() exact, and finds out whether all texels are alike again.
  void review();
  [[nodiscard]] std::span<TexelCauses> texels() {
    return is_spread_ ? std::span(texels_).first(texels_.size() - kSpareTexels) : std::span(&uniform_, 1);
  }

 private:
  static constexpr std::size_t kSpareTexels = pipeline::kImageSlack / sizeof(TexelCauses);

  pipeline::Bytes memory_;
  TexelCauses uniform_{};
  std::vector<TexelCauses> texels_;
  std::mutex spreading_;
  std::atomic<bool> is_spread_ = false;
  std::atomic<bool> has_changed_ = false;
  std::atomic<unsigned> suspect_ = 0;
};

class Shadows {
 public:
  void add(pipeline::Bytes memory) { shadows_.try_emplace(memory.data(), memory); }
  void forget(const std::byte* start) { shadows_.erase(start); }
  // Null for memory that is not the core's own.
  Shadow* find(const std::byte* address);

 private:
  std::map<const std::byte*, Shadow, std::greater<>> shadows_;
};

}  // namespace glw::soft::check
