#include "soft/check/shadow.h"
#include <bit>

namespace glw::soft::check {

TexelCauses* Shadow::at(const std::byte* texel, std::size_t texel_bytes) {
  if (!is_spread_.load(std::memory_order_acquire)) {
    const std::lock_guard lock(spreading_);
    if (!is_spread_) texels_.assign(memory_.size() / texel_bytes + kSpareTexels, uniform_);
    is_spread_ = true;
  }
  return &texels_[static_cast<std::size_t>(texel - memory_.data()) / texel_bytes];
}

void Shadow::note_writes(unsigned undefined_components) {
  if (!has_changed_.load(std::memory_order_relaxed)) has_changed_ = true;
  if ((undefined_components & ~suspect()) != 0) suspect_ |= undefined_components;
}

void Shadow::fill(const TexelCauses& causes, unsigned components) {
  if (is_spread_ && (suspect() & ~components) == 0) {
    is_spread_ = false;
    uniform_ = {};
  }
  for (TexelCauses& texel : texels()) assign(texel, causes, components);
  suspect_ = (suspect() & ~components) | (undefined_in(causes) & components);
  has_changed_ = true;
}

void Shadow::review() {
  if (!has_changed_.exchange(false) || !is_spread_) return;
  std::uint64_t in_any = 0;
  std::uint64_t in_all = ~std::uint64_t{0};
  for (const TexelCauses& texel : texels()) {
    in_any |= std::bit_cast<std::uint64_t>(texel);
    in_all &= std::bit_cast<std::uint64_t>(texel);
  }
  uniform_ = std::bit_cast<TexelCauses>(in_any);
  suspect_ = undefined_in(uniform_);
  is_spread_ = in_any != in_all;
}

Shadow* Shadows::find(const std::byte* address) {
  const auto found = shadows_.lower_bound(address);
  if (found == shadows_.end()) return nullptr;
  return std::less<>()(address, found->first + found->second.memory().size()) ? &found->second : nullptr;
}

}  // namespace glw::soft::check
