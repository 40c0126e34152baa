#include "replay/compare/images.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "evidence/image_size.h"
#include "gl/pixels/client.h"
#include "replay/compare/patterns.h"

namespace glw::replay {
namespace {

// Stands for the error between a number and an infinity or a NaN, so that it can be printed as JSON.
constexpr double kBoundlessError = 1e38;
// Under Tolerance::edges, differing texels count if they are this share of the image, or fill a square of
// this side.
constexpr double kScatteredShare = 0.02;
constexpr std::int64_t kSolidSide = 3;

double component_error(gl::Field field, double expected, double actual) {
  if (expected == actual || (std::isnan(expected) && std::isnan(actual))) return 0;
  if (!std::isfinite(expected) || !std::isfinite(actual)) return kBoundlessError;
  const double distance = std::abs(expected - actual);
  return field.encoding == gl::Encoding::kFloat ? distance / std::max(1.0, std::abs(expected)) : distance;
}

// Knows how far apart the components of two images may be.
class TexelJudge {
 public:
  TexelJudge(const pb::Observation& expected, const pb::Observation& actual, Tolerance tolerance)
      : layout_(layout_of(*expected.image)) {
    const bool of_window = expected.kind == pb::Observation::Kind::kFrame;
    for (std::size_t index = 0; index < allowed_.size(); ++index) {
      const gl::Field field = layout_.fields[index];
      const std::uint32_t ours = index < actual.bits.size() ? actual.bits[index] : 0;
      const std::uint32_t theirs = index < expected.bits.size() ? expected.bits[index] : 0;
      allowed_[index] = field.is_integer() && tolerance.error < 1 ? 0 : tolerance.error;
      // Drivers may keep a format at different precisions, and round it either way.
      const std::uint32_t coarser =
          std::min({ours != 0 ? ours : 32, theirs != 0 ? theirs : 32, std::uint32_t{field.bits}});
      if (tolerance.edges && field.encoding == gl::Encoding::kUnorm && coarser > 0 && coarser < 8) {
        allowed_[index] += 1.0 / ((1U << coarser) - 1);
      }
      // Nobody sees a window's alpha, which another driver's nearest configuration may lack.
      if (field.bits == 0 || (of_window && index == gl::kAlpha && ours != theirs)) allowed_[index] = INFINITY;
    }
  }

  // 0 if every component is within the tolerance.
  [[nodiscard]] double error(const gl::Texel& expected, const gl::Texel& actual) const {
    double largest = 0;
    for (std::size_t index = 0; index < allowed_.size(); ++index) {
      const double error = component_error(layout_.fields[index], expected[index], actual[index]);
      if (error > allowed_[index]) largest = std::max(largest, error);
    }
    return largest;
  }

  // Whether each component of `texel` lies within the range of those round (x, y) in `image`.
  [[nodiscard]] bool lies_among_neighbours(const gl::Texel& texel, const pb::Image& image, std::int64_t x,
                                           std::int64_t y) const {
    const std::int64_t left = std::max<std::int64_t>(x - 1, 0);
    const std::size_t count = std::min<std::int64_t>(x + 2, image.width) - left;
    gl::Texel low{INFINITY, INFINITY, INFINITY, INFINITY};
    gl::Texel high{-INFINITY, -INFINITY, -INFINITY, -INFINITY};
    for (std::int64_t row = std::max<std::int64_t>(y - 1, 0);
         row < std::min<std::int64_t>(y + 2, image.height); ++row) {
      std::array<gl::Texel, 3> neighbours{};
      gl::decode_row(layout_, &image.texels[(row * image.width + left) * layout_.bytes],
                     {neighbours.data(), count});
      for (std::size_t at = 0; at < count * low.size(); ++at) {
        low[at % 4] = std::min(low[at % 4], neighbours[at / 4][at % 4]);
        high[at % 4] = std::max(high[at % 4], neighbours[at / 4][at % 4]);
      }
    }
    gl::Texel nearest{};
    for (std::size_t index = 0; index < nearest.size(); ++index)
      nearest[index] = std::min(std::max(texel[index], low[index]), high[index]);
    return !std::isnan(texel[0] + texel[1] + texel[2] + texel[3]) && error(nearest, texel) == 0;
  }

 private:
  gl::Layout layout_;
  std::array<double, 4> allowed_{};
};

bool has_solid_square(const TexelMask& mask, std::int64_t width, std::int64_t height) {
  const std::int64_t side_x = std::min(kSolidSide, width);
  const std::int64_t side_y = std::min(kSolidSide, height);
  std::vector<std::int64_t> rows_in_a_run(
      width);  // for each column, how many rows in a row have a wide enough run ending there
  for (std::int64_t y = 0; y < height; ++y) {
    for (std::int64_t x = 0, run = 0; x < width; ++x) {
      run = mask[y * width + x] != 0 ? run + 1 : 0;
      rows_in_a_run[x] = run >= side_x ? rows_in_a_run[x] + 1 : 0;
      if (rows_in_a_run[x] >= side_y) return true;
    }
  }
  return false;
}

}  // namespace

Tolerance Tolerance::between(const pb::Driver& expected, const pb::Driver& actual,
                             std::optional<double> chosen) {
  constexpr std::array kErrors{0.0, kVersionTolerance, kRendererTolerance};
  const Kinship kinship = kinship_of(expected, actual);
  const double error = chosen.value_or(kErrors[static_cast<std::size_t>(kinship)]);
  return {.error = error,
          .edges = kinship != Kinship::kSameBuild && error > 0,
          .kinship = kinship,
          .is_chosen = chosen.has_value()};
}

gl::Layout layout_of(const pb::Image& image) {
  return *gl::client_layout(image.format != GL_NONE ? gl::ClientFormat{image.format, image.type}
                                                    : gl::ClientFormat{GL_RED_INTEGER, GL_UNSIGNED_BYTE});
}

std::vector<gl::Texel> decode_row(const pb::Image& image, std::uint32_t y) {
  const gl::Layout layout = layout_of(image);
  std::vector<gl::Texel> texels(image.width);
  gl::decode_row(layout, &image.texels[std::size_t{y} * image.width * layout.bytes], texels);
  return texels;
}

bool are_comparable(const pb::Observation& a, const pb::Observation& b) {
  return a.image && b.image && evidence::has_texels(*a.image) && evidence::has_texels(*b.image) &&
         a.image->width == b.image->width && a.image->height == b.image->height &&
         a.image->format == b.image->format && a.image->type == b.image->type;
}

ImageDifference compare_images(const pb::Observation& expected, const pb::Observation& actual,
                               Tolerance tolerance, const TexelMask& undefined) {
  const pb::Image& theirs = *expected.image;
  const pb::Image& ours = *actual.image;
  const TexelJudge judge(expected, actual, tolerance);
  const gl::Layout layout = layout_of(theirs);
  const std::size_t row_bytes = std::size_t{theirs.width} * layout.bytes;
  ImageDifference difference;
  TexelMask beyond_edges(std::size_t{theirs.width} * theirs.height);
  difference.differing = beyond_edges;
  std::uint64_t count = 0;
  for (std::uint32_t y = 0; y < theirs.height; ++y) {
    if (std::memcmp(&theirs.texels[y * row_bytes], &ours.texels[y * row_bytes], row_bytes) == 0) continue;
    const std::vector<gl::Texel> their_row = decode_row(theirs, y);
    const std::vector<gl::Texel> our_row = decode_row(ours, y);
    for (std::uint32_t x = 0; x < theirs.width; ++x) {
      const std::size_t index = std::size_t{y} * theirs.width + x;
      if (judge.error(their_row[x], our_row[x]) == 0) continue;
      if (index < undefined.size() && undefined[index] != 0) {
        ++difference.left_out;
        continue;
      }
      difference.differing[index] = 1;
      if (tolerance.edges && judge.lies_among_neighbours(our_row[x], theirs, x, y) &&
          judge.lies_among_neighbours(their_row[x], ours, x, y))
        continue;
      beyond_edges[index] = 1;
      ++count;
    }
  }
  const bool scattered =
      tolerance.edges &&
      static_cast<double>(count) <= kScatteredShare * static_cast<double>(beyond_edges.size()) &&
      !has_solid_square(beyond_edges, theirs.width, theirs.height);
  PatternFound found;
  if (tolerance.seeks_patterns() && theirs.texels != ours.texels)
    found = find_pattern(expected, actual, undefined);
  difference.pattern = found.pattern;
  if (count == 0 || scattered) difference.differing = std::move(found.differing);
  if (difference.differing.empty()) return {.left_out = difference.left_out};
  summarise(difference, expected, actual);
  return difference;
}

void summarise(ImageDifference& difference, const pb::Observation& expected, const pb::Observation& actual) {
  const pb::Image& theirs = *expected.image;
  const TexelJudge judge(expected, actual, {});
  std::array<std::uint32_t, 4> box{UINT32_MAX, UINT32_MAX, 0, 0};
  const auto placed = [](std::int64_t origin, std::uint32_t offset) {
    return static_cast<GLint>(origin + offset);
  };
  for (std::uint32_t y = 0; y < theirs.height; ++y) {
    const std::uint8_t* marks = &difference.differing[std::size_t{y} * theirs.width];
    if (std::memchr(marks, 1, theirs.width) == nullptr) continue;
    const std::vector<gl::Texel> their_row = decode_row(theirs, y);
    const std::vector<gl::Texel> our_row = decode_row(*actual.image, y);
    for (std::uint32_t x = 0; x < theirs.width; ++x) {
      if (marks[x] == 0) continue;
      box = {std::min(box[0], x), std::min(box[1], y), std::max(box[2], x), std::max(box[3], y)};
      const double error = judge.error(their_row[x], our_row[x]);
      if (++difference.texels > 1 && error <= difference.max_error) continue;
      difference.max_error = error;
      difference.x = placed(expected.x, x);
      difference.y = placed(expected.y, y);
      difference.expected = their_row[x];
      difference.actual = our_row[x];
    }
  }
  if (difference.texels == 0) return;
  difference.bounds = {placed(expected.x, box[0]), placed(expected.y, box[1]),
                       static_cast<GLsizei>(box[2] - box[0] + 1), static_cast<GLsizei>(box[3] - box[1] + 1)};
}

TexelMask widened(const TexelMask& mask, std::uint32_t width) {
  TexelMask wider(mask.size());
  const std::int64_t height = std::ssize(mask) / width;
  for (std::int64_t index = 0; index < std::ssize(mask); ++index) {
    if (mask[index] == 0) continue;
    for (std::int64_t y = std::max<std::int64_t>(index / width - 1, 0);
         y < std::min(index / width + 2, height); ++y) {
      for (std::int64_t x = std::max<std::int64_t>(index % width - 1, 0);
           x < std::min<std::int64_t>(index % width + 2, width); ++x) {
        wider[y * width + x] = 1;
      }
    }
  }
  return wider;
}

}  // namespace glw::replay
