#include "soft/pipeline/planes.h"

#include <cmath>

namespace glw::soft::pipeline {

std::array<std::size_t, kBlockLanes> source_pixels(const PixelSource& source, const BlockPlace& place) {
  // With either sign of the zoom, a source pixel owns its lower or left edge in the window.
  const auto along = [&](int axis, int pixel, int first, int count) {
    const double position = (pixel + 0.5 - source.origin[axis]) / source.zoom[axis];
    const double index = (source.zoom[axis] > 0 ? std::floor(position) : std::ceil(position) - 1) - first;
    return static_cast<std::size_t>(index > 0 ? std::min<double>(index, count - 1) : 0);
  };
  std::array<std::size_t, kBlockSize> columns;
  for (int i = 0; i < kBlockSize; ++i) columns[i] = along(0, place.x + i, 0, source.width);
  std::array<std::size_t, kBlockLanes> entries;
  for (int row = 0; row < kBlockSize; ++row) {
    const std::size_t start = along(1, place.y + row, source.first_row, source.rows) * source.width;
    for (int i = 0; i < kBlockSize; ++i) entries[row * kBlockSize + i] = start + columns[i];
  }
  return entries;
}

}  // namespace glw::soft::pipeline
