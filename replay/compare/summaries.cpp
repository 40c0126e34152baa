#include "replay/compare/summaries.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "evidence/images.h"
#include "evidence/summary.h"
#include "replay/compare/patterns.h"

namespace glw::replay {
namespace {

using evidence::kBandWidth;
using evidence::kTileDetail;
using evidence::pieces_in;

constexpr double kLevels = 255;
constexpr std::size_t kColors = 3;

using Tile = std::array<double, evidence::kTileBytes>;

// In levels of 255.
struct TileLimits {
  double mean = 0;
  double mean_by_detail = 0;  // renderers sample fine patterns differently, which moves their mean
  double detail = 0;
  double detail_share = 0;
};

TileLimits limits_of(Tolerance tolerance) {
  if (tolerance.is_chosen)
    return {.mean = tolerance.error * kLevels + 1, .detail = 2 * tolerance.error * kLevels + 1};
  if (tolerance.is_exact()) return {};
  if (tolerance.kinship == Kinship::kSameDriver)
    return {.mean = 3, .mean_by_detail = 0.25, .detail = 4, .detail_share = 0.5};
  return {.mean = 5, .mean_by_detail = 0.5, .detail = 6, .detail_share = 0.7};
}

class Comparison {
 public:
  Comparison(const pb::FrameSummary& expected, const pb::FrameSummary& actual, const TexelMask& undefined)
      : expected_(expected),
        actual_(actual),
        undefined_(undefined),
        whole_{0, 0, static_cast<GLsizei>(expected.width), static_cast<GLsizei>(expected.height)} {}

  [[nodiscard]] bool is_identical() const { return expected_.hash == actual_.hash; }

  // A band that holds an undefined texel may differ for that reason, and so proves nothing.
  void mark_by_hashes() {
    const std::uint32_t rows = pieces_in(expected_.height, kBandWidth);
    const std::vector<Band> wrong_rows = wrong_bands(0, rows, true);
    const std::vector<Band> wrong_columns = wrong_bands(rows, pieces_in(expected_.width, kBandWidth), false);
    for (const Band& row : wrong_rows) {
      for (const Band& column : wrong_columns) {
        if (row.is_defined || column.is_defined) wrong_.push_back(row.rect.clipped_to(column.rect));
      }
    }
    // Once in 65,536 times, a band's hash misses a change.
    if (wrong_.empty() && undefined_.empty()) wrong_.push_back(whole_);
  }

  void mark_by_tiles(Tolerance tolerance) {
    const TileLimits limits = limits_of(tolerance);
    for (std::size_t index = 0; index < tile_count(); ++index) {
      const Tile theirs = tile(expected_, index);
      const Tile ours = tile(actual_, index);
      if (theirs == ours) continue;
      const gl::Rect rect = tile_rect(index);
      const double area = static_cast<double>(rect.width) * rect.height;
      // An undefined texel can have any value. In a sliver of a tile at the frame's edge, a few texels weigh
      // more.
      const double excused = std::ceil(kLevels * static_cast<double>(undefined_in(rect)) / area);
      const double sliver = tolerance.edges ? expected_.tile_side / std::sqrt(area) : 1;
      const double detail = std::max(theirs[kTileDetail], ours[kTileDetail]);
      const double shared_detail = std::min(theirs[kTileDetail], ours[kTileDetail]);
      // An upright edge adds no detail, but one that moves by a pixel does change the mean.
      const double moved_edge =
          tolerance.edges
              ? 2 * std::min(contrast_at(expected_, index), contrast_at(actual_, index)) / expected_.tile_side
              : 0;
      if (color_error(theirs, ours) >
              (limits.mean + limits.mean_by_detail * shared_detail + moved_edge) * sliver + excused ||
          detail - shared_detail > limits.detail * sliver + limits.detail_share * detail + 2 * excused) {
        wrong_.push_back(rect);
      }
    }
    if (wrong_.empty() && tolerance.seeks_patterns()) mark_if_biased();
  }

  [[nodiscard]] ImageDifference difference() const {
    ImageDifference found{.left_out = undefined_in(whole_), .pattern = pattern_};
    if (wrong_.empty()) return found;
    found.differing.resize(std::size_t{expected_.width} * expected_.height);
    found.bounds = wrong_.front();
    for (const gl::Rect& rect : wrong_) {
      for (GLint y = rect.y; y < rect.y + rect.height; ++y)
        std::memset(&found.differing[static_cast<std::size_t>(y) * expected_.width + rect.x], 1, rect.width);
      found.texels += static_cast<std::uint64_t>(rect.width) * rect.height;
      found.bounds = round_both(found.bounds, rect);
      consider_as_worst(rect, found);
    }
    return found;
  }

 private:
  struct Band {
    gl::Rect rect;
    bool is_defined = false;
  };

  static gl::Rect round_both(const gl::Rect& one, const gl::Rect& other) {
    const GLint left = std::min(one.x, other.x);
    const GLint bottom = std::min(one.y, other.y);
    return {left, bottom, std::max(one.x + one.width, other.x + other.width) - left,
            std::max(one.y + one.height, other.y + other.height) - bottom};
  }

  static Tile tile(const pb::FrameSummary& summary, std::size_t index) {
    Tile values{};
    for (std::size_t at = 0; at < values.size(); ++at)
      values[at] = static_cast<std::uint8_t>(summary.tiles[index * values.size() + at]);
    return values;
  }

  static double color_error(const Tile& one, const Tile& other) {
    double largest = 0;
    for (std::size_t at = 0; at < kColors; ++at) largest = std::max(largest, std::abs(one[at] - other[at]));
    return largest;
  }

  // With the tiles to the left and to the right.
  static double contrast_at(const pb::FrameSummary& summary, std::size_t index) {
    const std::size_t columns = pieces_in(summary.width, summary.tile_side);
    const Tile own = tile(summary, index);
    return std::max(index % columns != 0 ? color_error(own, tile(summary, index - 1)) : 0,
                    (index + 1) % columns != 0 ? color_error(own, tile(summary, index + 1)) : 0);
  }

  [[nodiscard]] std::size_t tile_count() const { return expected_.tiles.size() / evidence::kTileBytes; }

  [[nodiscard]] gl::Rect tile_rect(std::size_t index) const {
    const auto side = static_cast<GLint>(expected_.tile_side);
    const std::size_t columns = pieces_in(expected_.width, side);
    return gl::Rect{static_cast<GLint>(index % columns) * side, static_cast<GLint>(index / columns) * side,
                    side, side}
        .clipped_to(whole_);
  }

  [[nodiscard]] std::uint64_t undefined_in(const gl::Rect& rect) const {
    std::uint64_t count = 0;
    for (GLint y = rect.y; !undefined_.empty() && y < rect.y + rect.height; ++y) {
      const std::uint8_t* row = &undefined_[static_cast<std::size_t>(y) * expected_.width + rect.x];
      count += std::count(row, row + rect.width, 1);
    }
    return count;
  }

  [[nodiscard]] std::vector<Band> wrong_bands(std::uint32_t first, std::uint32_t count, bool of_rows) const {
    constexpr auto kWidth = static_cast<GLint>(kBandWidth);
    std::vector<Band> bands;
    for (std::uint32_t index = 0; index < count; ++index) {
      const std::size_t at = (first + index) * evidence::kBandBytes;
      if (std::memcmp(&expected_.bands[at], &actual_.bands[at], evidence::kBandBytes) == 0) continue;
      const GLint start = static_cast<GLint>(index) * kWidth;
      const gl::Rect rect =
          (of_rows ? gl::Rect{0, start, whole_.width, kWidth} : gl::Rect{start, 0, kWidth, whole_.height})
              .clipped_to(whole_);
      bands.push_back({.rect = rect, .is_defined = undefined_in(rect) == 0});
    }
    return bands;
  }

  // A frame that is darker or brighter all over, by too little for any one tile to show.
  void mark_if_biased() {
    Bias bias;
    for (std::size_t index = 0; index < tile_count(); ++index) {
      if (undefined_in(tile_rect(index)) != 0) continue;
      const Tile theirs = tile(expected_, index);
      const Tile ours = tile(actual_, index);
      bias.add(std::max({theirs[0], theirs[1], theirs[2]}), std::max({ours[0], ours[1], ours[2]}));
    }
    constexpr std::uint64_t kFewestTiles = 8;
    pattern_ = bias.pattern(kFewestTiles);
    if (pattern_ != Pattern::kNone) wrong_.push_back(whole_);
  }

  void consider_as_worst(const gl::Rect& rect, ImageDifference& found) const {
    const GLint x = rect.x + rect.width / 2;
    const GLint y = rect.y + rect.height / 2;
    const bool is_first = &rect == wrong_.data();
    if (is_first) std::tie(found.x, found.y) = std::pair{x, y};
    const std::uint32_t side = expected_.tile_side;
    if (side == 0) return;
    const std::size_t index = std::size_t{y / side} * pieces_in(expected_.width, side) + x / side;
    const Tile theirs = tile(expected_, index);
    const Tile ours = tile(actual_, index);
    if (!is_first && color_error(theirs, ours) / kLevels <= found.max_error) return;
    found.max_error = color_error(theirs, ours) / kLevels;
    found.x = x;
    found.y = y;
    found.expected = {theirs[0] / kLevels, theirs[1] / kLevels, theirs[2] / kLevels, 1};
    found.actual = {ours[0] / kLevels, ours[1] / kLevels, ours[2] / kLevels, 1};
  }

  const pb::FrameSummary& expected_;
  const pb::FrameSummary& actual_;
  const TexelMask& undefined_;
  gl::Rect whole_;
  std::vector<gl::Rect> wrong_;
  Pattern pattern_ = Pattern::kNone;
};

}  // namespace

bool can_compare_summary(const pb::Observation& expected, const pb::Observation& actual) {
  return expected.summary && evidence::is_sound(*expected.summary) && actual.image &&
         evidence::has_texels(*actual.image) && actual.image->format == GL_RGBA &&
         actual.image->type == GL_UNSIGNED_BYTE && actual.image->width == expected.summary->width &&
         actual.image->height == expected.summary->height;
}

std::optional<ImageDifference> compare_summary(const pb::FrameSummary& expected, const pb::Image& actual,
                                               Tolerance tolerance, const TexelMask& undefined) {
  return compare_summaries(expected, evidence::summarise_frame(actual, expected.tile_side), tolerance,
                           undefined);
}

std::optional<ImageDifference> compare_summaries(const pb::FrameSummary& expected,
                                                 const pb::FrameSummary& actual, Tolerance tolerance,
                                                 const TexelMask& undefined) {
  if (expected.width != actual.width || expected.height != actual.height) return std::nullopt;
  const TexelMask none;
  const TexelMask& mask = undefined.size() == std::size_t{actual.width} * actual.height ? undefined : none;
  Comparison comparison(expected, actual, mask);
  if (comparison.is_identical()) return ImageDifference{};
  if (tolerance.is_exact()) {
    comparison.mark_by_hashes();
    if (ImageDifference found = comparison.difference(); found.texels != 0) return found;
  }
  if (expected.tile_side == 0 || expected.tile_side != actual.tile_side) return std::nullopt;
  comparison.mark_by_tiles(tolerance);
  return comparison.difference();
}

pb::Image mosaic_of(const pb::FrameSummary& summary) {
  return {.width = pieces_in(summary.width, summary.tile_side),
          .height = pieces_in(summary.height, summary.tile_side),
          .format = GL_RGBA,
          .type = GL_UNSIGNED_BYTE,
          .texels = summary.tiles};
}

}  // namespace glw::replay
