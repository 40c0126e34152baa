// Remembers which tiles of recent render targets hold nothing but what a clear put there. Programs clear the
// whole window or shadow map for each frame and draw to a part of it, and the rest need not be written again.
#pragma once

#include <memory>

#include "soft/pipeline/draw.h"
#include "soft/pipeline/surface.h"

namespace glw::soft::pipeline {

// While a scene is drawn, only the thread that has a tile uses its entry.
struct TileFills {
  using Texel = std::array<std::uint32_t, 4>;

  Surface surface;
  std::vector<std::optional<Texel>> tiles;  // what fills each, if that is known

  std::optional<Texel>& at(const Box& within) {
    const int columns = (surface.image.width + kTileSize - 1) / kTileSize;
    return tiles[within.bottom / kTileSize * columns + within.left / kTileSize];
  }
};

// For the thread that builds scenes.
class ClearedTiles {
 public:
  // For each attachment of a scene that begins. Null for a layered target, which is not followed.
  std::shared_ptr<TileFills> follow(const Attachment& attachment, const RenderTarget& target);
  // Call when anything but a scene may write the memory.
  void forget(Bytes memory);
  void forget_all() { known_.clear(); }

 private:
  std::vector<std::shared_ptr<TileFills>> known_;
};

}  // namespace glw::soft::pipeline
