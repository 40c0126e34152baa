#include "replay/compare/patterns.h"

#include <algorithm>
#include <cmath>

#include "gl/pixels/client.h"

namespace glw::replay {
namespace {

constexpr int kColors = 3;
constexpr int kTexelBytes = 4;

// In levels.
constexpr int kBeyondRounding = 3;
constexpr int kSlight = 4;
constexpr int kPlain = 26;

using Color = std::array<int, kColors>;

struct Range {
  Color low{255, 255, 255};
  Color high{};

  [[nodiscard]] int span() const { return std::max({high[0] - low[0], high[1] - low[1], high[2] - low[2]}); }
  [[nodiscard]] int distance_to(const Color& color) const {
    int largest = 0;
    for (int at = 0; at < kColors; ++at)
      largest = std::max({largest, low[at] - color[at], color[at] - high[at]});
    return largest;
  }
};

int distance(const Color& one, const Color& other) {
  return std::max({std::abs(one[0] - other[0]), std::abs(one[1] - other[1]), std::abs(one[2] - other[2])});
}

class Picture {
 public:
  explicit Picture(const pb::Image& image) : width(image.width), height(image.height), bytes_(image.texels) {
    if (image.format == GL_RGBA && image.type == GL_UNSIGNED_BYTE) return;
    converted_.resize(width * height * kTexelBytes);
    gl::convert_row(layout_of(image), image.texels.data(), *gl::client_layout({GL_RGBA, GL_UNSIGNED_BYTE}),
                    converted_.data(), width * height);
    bytes_ = converted_;
  }
  Picture(const Picture&) = delete;
  Picture& operator=(const Picture&) = delete;

  [[nodiscard]] Color at(std::int64_t index) const {
    const auto* texel = reinterpret_cast<const std::uint8_t*>(bytes_.data()) + index * kTexelBytes;
    return {texel[0], texel[1], texel[2]};
  }

  // Of the texel and its eight neighbours.
  [[nodiscard]] Range range_at(std::int64_t index) const {
    Range range;
    const std::int64_t x = index % width;
    const std::int64_t y = index / width;
    for (std::int64_t row = std::max<std::int64_t>(y - 1, 0); row < std::min(y + 2, height); ++row) {
      for (std::int64_t column = std::max<std::int64_t>(x - 1, 0); column < std::min(x + 2, width);
           ++column) {
        const Color color = at(row * width + column);
        for (int part = 0; part < kColors; ++part) {
          range.low[part] = std::min(range.low[part], color[part]);
          range.high[part] = std::max(range.high[part], color[part]);
        }
      }
    }
    return range;
  }

  const std::int64_t width;
  const std::int64_t height;

 private:
  std::string converted_;
  std::string_view bytes_;
};

bool holds_colors(const pb::Image& image) {
  const gl::Layout layout = layout_of(image);
  return layout.is_color() && std::ranges::none_of(layout.fields, &gl::Field::is_integer);
}

// A format of few bits is rounded or dithered by more than the slight faults that we look for.
bool is_coarse(const pb::Observation& seen) {
  // An 11-bit float has a mantissa of 6.
  const auto is_few = [](std::uint32_t bits) { return (bits != 0 && bits < 8) || bits == 11; };
  const gl::Layout layout = layout_of(*seen.image);
  for (std::size_t at = 0; at < kColors; ++at) {
    if (is_few(layout.fields[at].bits) || (at < seen.bits.size() && is_few(seen.bits[at]))) return true;
  }
  return false;
}

class Pair {
 public:
  Pair(const pb::Image& expected, const pb::Image& actual, const TexelMask& ignored)
      : expected_(expected), actual_(actual), ignored_(ignored), size_(expected_.width * expected_.height) {
    for (std::int64_t index = 0; index < size_; ++index) {
      if (is_ignored(index)) continue;
      const Color theirs = expected_.at(index);
      const Color ours = actual_.at(index);
      bias_.add(*std::ranges::max_element(theirs), *std::ranges::max_element(ours));
      const int error = distance(theirs, ours);
      if (error >= kBeyondRounding) changed_.push_back(index);
      plain_ += error >= kPlain ? 1 : 0;
    }
  }

  // Whether the two agree far better when one is laid a pixel to the side.
  [[nodiscard]] bool has_moved() const {
    constexpr std::int64_t kFewest = 32;
    constexpr double kFarBetter = 0.65;
    if (std::ssize(changed_) < kFewest) return false;
    const auto limit = static_cast<std::int64_t>(kFarBetter * static_cast<double>(total_error(0, INT64_MAX)));
    for (const std::int64_t rows : {-1, 0, 1}) {
      for (const std::int64_t columns : {-1, 0, 1}) {
        const std::int64_t offset = rows * expected_.width + columns;
        if (offset != 0 && total_error(offset, limit) < limit) return true;
      }
    }
    return false;
  }

  [[nodiscard]] Pattern bias() const {
    constexpr std::uint64_t kFewest = 100;
    return bias_.pattern(kFewest);
  }

  [[nodiscard]] TexelMask changed() const {
    return where([](std::int64_t /*index*/) { return true; });
  }

  [[nodiscard]] TexelMask one_sided() const {
    return where([&](std::int64_t index) {
      const int error = distance(expected_.at(index), actual_.at(index));
      return error >= kPlain &&
             4 * std::min(expected_.range_at(index).span(), actual_.range_at(index).span()) < error;
    });
  }

  // Where renderers place or sample things differently, a few of the many texels that change are one-sided.
  [[nodiscard]] bool are_many(const TexelMask& one_sided) const {
    constexpr std::int64_t kFewest = 40;
    return std::ranges::count(one_sided, 1) >= std::max(kFewest, plain_ / 10);
  }

  // The slighter the error, the larger the area must be: rounding adds up where many layers are blended.
  [[nodiscard]] TexelMask smooth_areas() const {
    TexelMask middles = areas_off_by(2 * kSlight, std::max<std::int64_t>(24, size_ / 5000));
    return middles.empty() ? areas_off_by(kSlight, std::max<std::int64_t>(24, size_ / 200)) : middles;
  }

 private:
  // The middles of the squares of 3 by 3 in which no texel can be put down to a moved edge; none if they are
  // few.
  [[nodiscard]] TexelMask areas_off_by(int least, std::int64_t fewest) const {
    if (std::ssize(changed_) < fewest) return {};
    const TexelMask off = where([&](std::int64_t index) {
      return expected_.range_at(index).distance_to(actual_.at(index)) >= least ||
             actual_.range_at(index).distance_to(expected_.at(index)) >= least;
    });
    const std::int64_t width = expected_.width;
    TexelMask middles = where([&](std::int64_t index) {
      if (index % width == 0 || index % width == width - 1 || index < width || index >= size_ - width)
        return false;
      return std::ranges::all_of(std::array{index - width, index, index + width}, [&](std::int64_t middle) {
        return (off[middle - 1] & off[middle] & off[middle + 1]) != 0;
      });
    });
    return std::ranges::count(middles, 1) >= fewest ? middles : TexelMask{};
  }

  [[nodiscard]] bool is_ignored(std::int64_t index) const {
    return index < std::ssize(ignored_) && ignored_[index] != 0;
  }

  template <typename Holds>
  [[nodiscard]] TexelMask where(Holds holds) const {
    TexelMask mask(size_);
    for (const std::int64_t index : changed_) mask[index] = holds(index) ? 1 : 0;
    return mask;
  }

  // Of all but the outermost texels, beyond rounding. It stops counting at `limit`.
  [[nodiscard]] std::int64_t total_error(std::int64_t offset, std::int64_t limit) const {
    std::int64_t total = 0;
    for (std::int64_t y = 1; y + 1 < expected_.height && total < limit; ++y) {
      for (std::int64_t index = y * expected_.width + 1; index + 1 < (y + 1) * expected_.width; ++index) {
        const int error = distance(expected_.at(index), actual_.at(index + offset));
        if (error >= kBeyondRounding && !is_ignored(index) && !is_ignored(index + offset)) total += error;
      }
    }
    return total;
  }

  Picture expected_;
  Picture actual_;
  const TexelMask& ignored_;
  std::int64_t size_;
  std::vector<std::int64_t> changed_;
  std::int64_t plain_ = 0;
  Bias bias_;
};

}  // namespace

void Bias::add(double expected, double actual) {
  constexpr double kLit = 48;
  // Games brighten a dark picture several times over, and its rounding with it.
  const double least = expected < kLit ? kSlight + 0.5 : std::max(kBeyondRounding - 0.5, 0.025 * expected);
  ++all_;
  lit_ += expected >= kLit ? 1 : 0;
  darker_ += actual <= expected - least ? 1 : 0;
  brighter_ += actual >= expected + least ? 1 : 0;
}

// Enough is a thirtieth of the picture, or most of what is lit in it.
Pattern Bias::pattern(std::uint64_t fewest) const {
  const std::uint64_t enough = std::max(fewest, lit_ >= fewest ? std::min(all_ / 30, lit_ / 2) : all_ / 30);
  if (darker_ >= std::max(enough, 10 * brighter_)) return Pattern::kDarker;
  return brighter_ >= std::max(enough, 10 * darker_) ? Pattern::kBrighter : Pattern::kNone;
}

PatternFound find_pattern(const pb::Observation& expected, const pb::Observation& actual,
                          const TexelMask& ignored) {
  if (!holds_colors(*expected.image)) return {};
  const Pair pair(*expected.image, *actual.image, ignored);
  if (pair.has_moved()) return {.pattern = Pattern::kMoved, .differing = pair.changed()};
  const bool is_fine = !is_coarse(expected) && !is_coarse(actual);
  if (is_fine && pair.bias() != Pattern::kNone) return {.pattern = pair.bias(), .differing = pair.changed()};
  if (TexelMask texels = pair.one_sided(); pair.are_many(texels)) return {.differing = std::move(texels)};
  return {.differing = is_fine ? pair.smooth_areas() : TexelMask{}};
}

TexelMask one_sided_texels(const pb::Observation& expected, const pb::Observation& actual) {
  if (!holds_colors(*expected.image)) return {};
  const TexelMask none;
  const Pair pair(*expected.image, *actual.image, none);
  TexelMask texels = pair.one_sided();
  return pair.are_many(texels) ? texels : none;
}

}  // namespace glw::replay
