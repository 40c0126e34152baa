#include "soft/pipeline/cleared_tiles.h"

#include "soft/pipeline/overlap.h"

namespace glw::soft::pipeline {
namespace {

constexpr std::size_t kMostKnown = 16;

}  // namespace

std::shared_ptr<TileFills> ClearedTiles::follow(const Attachment& attachment, const RenderTarget& target) {
  if (target.layers > 1 || attachment.faces[0] != nullptr) {
    forget_all();
    return nullptr;
  }
  const Surface surface(attachment, target);
  for (const std::shared_ptr<TileFills>& fills : known_) {
    if (fills->surface.image == surface.image && fills->surface.codec.bytes == surface.codec.bytes)
      return fills;
  }
  // A view, or a framebuffer of another size, may have had the same texels.
  forget(memory_of(surface.image, attachment.layout, 1));
  if (known_.size() == kMostKnown) known_.erase(known_.begin());
  const auto tiles = [](int pixels) { return static_cast<std::size_t>(pixels + kTileSize - 1) / kTileSize; };
  known_.push_back(std::make_shared<TileFills>(TileFills{.surface = surface}));
  known_.back()->tiles.resize(tiles(target.width) * tiles(target.height));
  return known_.back();
}

void ClearedTiles::forget(Bytes memory) {
  std::erase_if(known_, [memory](const std::shared_ptr<TileFills>& fills) {
    return overlap(memory_of(fills->surface.image, {.bytes = fills->surface.codec.bytes}, 1), memory);
  });
}

}  // namespace glw::soft::pipeline
