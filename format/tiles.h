// The order in which an image's bytes lie in the blob stream: tile by tile, so that a tile that has not
// changed is stored once.
#pragma once

#include <algorithm>

#include "format/call.h"

namespace glw::format {

inline constexpr std::size_t kTileSide = 64;  // texels

// Whether an image of that shape can be cut into tiles.
inline bool is_tileable(ImageShape shape) {
  return shape.texel_bytes != 0 && shape.texel_bytes <= 16 && shape.row_bytes >= shape.texel_bytes;
}

// Calls visit(offset, row_bytes, rows) for each tile of `size` bytes, from left to right and then upwards.
// A last, partial row counts as one more tile.
template <typename Visit>
void for_each_tile(std::uint64_t size, ImageShape shape, Visit visit) {
  const std::size_t rows = size / shape.row_bytes;
  const std::size_t tile_bytes = kTileSide * shape.texel_bytes;
  for (std::size_t row = 0; row < rows; row += kTileSide) {
    for (std::size_t byte = 0; byte < shape.row_bytes; byte += tile_bytes) {
      visit(row * shape.row_bytes + byte, std::min<std::size_t>(tile_bytes, shape.row_bytes - byte),
            std::min(kTileSide, rows - row));
    }
  }
  if (const std::size_t rest = size % shape.row_bytes) visit(size - rest, rest, std::size_t{1});
}

}  // namespace glw::format
