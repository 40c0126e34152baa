#include "evidence/summary.h"

#include <glad/gl.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <span>

#include "format/hash.h"
#include "gl/invariant.h"

namespace glw::evidence {
namespace {

// A cell is the square where a band of rows crosses a band of columns. One of its rows fills two vectors.
using Lanes = std::uint32_t __attribute__((vector_size(32)));
using SignedLanes = std::int32_t __attribute__((vector_size(32)));
constexpr std::size_t kLanes = 8;
constexpr std::size_t kPixelBytes = 4;
constexpr std::size_t kCellRowBytes = kBandWidth * kPixelBytes;
constexpr std::uint32_t kLargestTileSide = 256;

using Sums = std::array<std::uint32_t, kTileBytes>;

struct Cell {
  std::array<std::uint32_t, kBandWidth> column_hashes{};
  Sums sums{};
};

struct CellRows {
  const char* first = nullptr;
  std::size_t stride = 0;
  std::uint32_t count = 0;
};

// Traces hold these hashes, so the arithmetic is part of the format.
template <bool kIsBgra>
[[gnu::always_inline]] inline void measure_cell(CellRows rows, Cell& cell) {
  constexpr std::uint32_t kMultiplier = 0x9E3779B1;
  std::array<Lanes, 2> hashes{};
  std::array<Lanes, 2> green_below{};
  // Two 16-bit sums to a lane; 32 bytes fit in each.
  Lanes red_and_blue{};
  Lanes greens{};
  Lanes steps{};
  for (std::uint32_t row = 0; row < rows.count; ++row) {
#pragma GCC unroll 2
    for (std::size_t half = 0; half < hashes.size(); ++half) {
      Lanes pixels;
      std::memcpy(&pixels, rows.first + row * rows.stride + half * sizeof pixels, sizeof pixels);
      Lanes outer = pixels & 0x00FF00FFU;
      if (kIsBgra) outer = outer >> 16U | outer << 16U;
      const Lanes green = pixels & 0xFF00U;
      const Lanes mixed = (hashes[half] ^ (outer | green)) * kMultiplier;
      hashes[half] = mixed ^ (mixed >> 15U);
      red_and_blue += outer;
      greens += green;
      const auto step = reinterpret_cast<SignedLanes>(green - green_below[half]);
      if (row != 0) steps += reinterpret_cast<Lanes>(step < 0 ? -step : step);
      green_below[half] = green;
    }
  }
  std::memcpy(cell.column_hashes.data(), hashes.data(), sizeof hashes);
  // A whole cell's sums still fit in 16 bits.
  const Lanes green_and_steps = greens >> 8U | steps << 8U;
  std::array<std::uint32_t, 2> totals{};
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    totals[0] += red_and_blue[lane];
    totals[1] += green_and_steps[lane];
  }
  cell.sums = {totals[0] & 0xFFFFU, totals[1] & 0xFFFFU, totals[0] >> 16U, totals[1] >> 16U};
}

[[gnu::always_inline]] inline void measure_cells_inline(CellRows rows, bool is_bgra, std::span<Cell> cells) {
  for (Cell& cell : cells) {
    is_bgra ? measure_cell<true>(rows, cell) : measure_cell<false>(rows, cell);
    rows.first += kCellRowBytes;
  }
}

#ifdef __x86_64__
[[gnu::target("avx2")]] void measure_cells_with_avx2(CellRows rows, bool is_bgra, std::span<Cell> cells) {
  measure_cells_inline(rows, is_bgra, cells);
}
#endif

void measure_cells(CellRows rows, bool is_bgra, std::span<Cell> cells) {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2")) return measure_cells_with_avx2(rows, is_bgra, cells);
#endif
  measure_cells_inline(rows, is_bgra, cells);
}

// A last cell that is narrower than the others is filled up with black.
void measure_band(FramePixels pixels, std::uint32_t band, std::span<Cell> cells) {
  const std::size_t stride = pixels.width * kPixelBytes;
  const CellRows rows{.first = pixels.bytes + std::size_t{band} * kBandWidth * stride,
                      .stride = stride,
                      .count = std::min(kBandWidth, pixels.height - band * kBandWidth)};
  const std::size_t whole = pixels.width / kBandWidth;
  measure_cells(rows, pixels.is_bgra, cells.first(whole));
  if (whole == cells.size()) return;
  std::array<char, kBandWidth * kCellRowBytes> padded{};
  for (std::size_t row = 0; row < rows.count; ++row)
    std::memcpy(&padded[row * kCellRowBytes], rows.first + row * stride + whole * kCellRowBytes,
                stride % kCellRowBytes);
  measure_cells({.first = padded.data(), .stride = kCellRowBytes, .count = rows.count}, pixels.is_bgra,
                cells.last(1));
}

template <typename Values>
std::uint64_t hash_of(const Values& values) {
  return format::hash({reinterpret_cast<const char*>(values.data()), values.size() * sizeof values[0]});
}

void append_band(std::string& bands, std::span<const std::uint64_t> cell_hashes) {
  const std::uint64_t hash = hash_of(cell_hashes);
  bands.append(reinterpret_cast<const char*>(&hash), kBandBytes);
}

void append_tiles(pb::FrameSummary& summary, std::span<const Sums> sums) {
  const std::uint32_t side = summary.tile_side;
  for (std::uint32_t bottom = 0; bottom < summary.height; bottom += side) {
    for (std::uint32_t left = 0; left < summary.width; left += side) {
      const std::uint32_t area =
          std::min(side, summary.width - left) * std::min(side, summary.height - bottom);
      for (const std::uint32_t sum : sums[summary.tiles.size() / kTileBytes])
        summary.tiles.push_back(static_cast<char>((sum + area / 2) / area));
    }
  }
}

}  // namespace

std::uint32_t tile_side_for(std::uint32_t width, std::uint32_t height) {
  constexpr std::uint32_t kFine = 32;
  constexpr std::uint32_t kCoarse = 48;
  constexpr std::uint64_t kMostTiles = std::uint64_t{pieces_in(1920, kCoarse)} * pieces_in(1080, kCoarse);
  return std::uint64_t{pieces_in(width, kFine)} * pieces_in(height, kFine) <= kMostTiles ? kFine : kCoarse;
}

bool is_tile_side(std::uint32_t side) {
  return side != 0 && side % kBandWidth == 0 && side <= kLargestTileSide;
}

pb::FrameSummary summarise_frame(FramePixels pixels, std::uint32_t tile_side) {
  GLW_ASSERT(tile_side == 0 || is_tile_side(tile_side));
  const std::size_t columns = pieces_in(pixels.width, kBandWidth);
  const std::uint32_t rows = pieces_in(pixels.height, kBandWidth);
  const std::uint32_t side = std::max(tile_side, kBandWidth);
  const std::uint32_t cells_per_tile = side / kBandWidth;
  const std::size_t tile_columns = pieces_in(pixels.width, side);
  std::vector<Cell> cells(columns);
  std::vector<std::uint64_t> cell_hashes(columns * rows);
  std::vector<Sums> tile_sums(tile_columns * pieces_in(pixels.height, side));

  pb::FrameSummary summary{.width = pixels.width, .height = pixels.height, .tile_side = tile_side};
  for (std::uint32_t row = 0; row < rows; ++row) {
    measure_band(pixels, row, cells);
    for (std::uint32_t column = 0; column < columns; ++column) {
      cell_hashes[row * columns + column] = hash_of(cells[column].column_hashes);
      Sums& sums = tile_sums[row / cells_per_tile * tile_columns + column / cells_per_tile];
      for (std::size_t index = 0; index < sums.size(); ++index) sums[index] += cells[column].sums[index];
    }
    append_band(summary.bands, std::span(cell_hashes).subspan(row * columns, columns));
  }
  std::vector<std::uint64_t> one_column(rows);
  for (std::size_t column = 0; column < columns; ++column) {
    for (std::size_t row = 0; row < rows; ++row) one_column[row] = cell_hashes[row * columns + column];
    append_band(summary.bands, one_column);
  }
  summary.hash = hash_of(cell_hashes);
  if (tile_side != 0) append_tiles(summary, tile_sums);
  return summary;
}

pb::FrameSummary summarise_frame(const pb::Image& image, std::uint32_t tile_side) {
  GLW_ASSERT(image.texels.size() == std::size_t{image.width} * image.height * kPixelBytes);
  return summarise_frame({.bytes = image.texels.data(), .width = image.width, .height = image.height},
                         tile_side);
}

bool is_sound(const pb::FrameSummary& summary) {
  const std::uint32_t side = summary.tile_side;
  if (summary.width == 0 || summary.height == 0 || (side != 0 && !is_tile_side(side))) return false;
  const std::uint64_t bands =
      std::uint64_t{pieces_in(summary.width, kBandWidth)} + pieces_in(summary.height, kBandWidth);
  const std::uint64_t tiles =
      side == 0 ? 0 : std::uint64_t{pieces_in(summary.width, side)} * pieces_in(summary.height, side);
  return summary.bands.size() == bands * kBandBytes && summary.tiles.size() == tiles * kTileBytes;
}

bool observe_summary(pb::Notes& notes) {
  for (pb::Observation& seen : notes.observations) seen.summary.reset();
  if (!notes.summary) return true;
  if (!is_sound(*notes.summary)) return false;
  const bool has_picture = std::ranges::any_of(notes.observations, [](const pb::Observation& seen) {
    return seen.kind == pb::Observation::Kind::kFrame;
  });
  if (has_picture) return true;
  notes.observations.push_back({.kind = pb::Observation::Kind::kFrame,
                                .image = pb::Image{.width = notes.summary->width,
                                                   .height = notes.summary->height,
                                                   .format = GL_RGBA,
                                                   .type = GL_UNSIGNED_BYTE},
                                .summary = notes.summary});
  return true;
}

}  // namespace glw::evidence
