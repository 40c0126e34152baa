#include "replay/compare/freedoms.h"

#include <algorithm>
#include <cmath>

#include "format/cursor.h"
#include "replay/compare/patterns.h"
#include "replay/worker/freedom.h"

namespace glw::replay {
namespace {

using pb::Freedom;

// Where two surfaces fight, a coarser depth changes only the texels that the later one had won. Those within
// this distance are taken for the rest.
constexpr int kFightRadius = 3;

void add_freedoms_of(const std::optional<pb::Surface>& surface, std::set<Freedom>& used) {
  for (const Freedom freedom : {Freedom::kSamples, Freedom::kDepth}) {
    if (surface && surface->config && has_freedom(*surface->config, freedom)) used.insert(freedom);
  }
}

std::set<Freedom> freedoms_used_by(const format::Trace& trace) {
  std::set<Freedom> used;
  try {
    format::Cursor cursor(trace);
    while (const format::Call* call = cursor.next()) {
      if (const Freedom freedom = freedom_of(*call); freedom != Freedom::kNone) used.insert(freedom);
      const gl::Command* command = call->function->command;
      if (call->notes.empty() || (command != nullptr && command->family == gl::Family::kGl)) continue;
      if (const pb::Notes notes = cursor.notes(); notes.binding) add_freedoms_of(notes.binding->draw, used);
    }
  } catch (const format::Error&) {
    // The replay meets the damage too, and reports it.
  }
  return used;
}

void add_to(TexelMask& mask, const TexelMask& more) {
  mask.resize(std::max(mask.size(), more.size()));
  for (std::size_t index = 0; index < more.size(); ++index) mask[index] |= more[index];
}

using Color = std::array<std::uint8_t, 3>;

std::vector<Color> colors_of(const pb::Image& image) {
  std::vector<Color> colors;
  for (std::uint32_t y = 0; y < image.height; ++y) {
    for (const gl::Texel& texel : decode_row(image, y)) {
      Color& color = colors.emplace_back();
      for (std::size_t part = 0; part < color.size(); ++part)
        color[part] = static_cast<std::uint8_t>(std::lround(255 * std::fmin(std::fmax(texel[part], 0), 1)));
    }
  }
  return colors;
}

int distance(Color one, Color other) {
  return std::max({std::abs(one[0] - other[0]), std::abs(one[1] - other[1]), std::abs(one[2] - other[2])});
}

// The largest change of a colour component, for each texel.
std::vector<std::uint8_t> levels_between(const pb::Image& one, const pb::Image& other) {
  const std::vector<Color> these = colors_of(one);
  std::vector<std::uint8_t> levels(these.size());
  std::ranges::transform(these, colors_of(other), levels.begin(), distance);
  return levels;
}

// Whether each component of `color` is about within the range of those round a texel in the outcomes.
bool shows_nearby(const std::vector<std::vector<Color>>& outcomes, std::int64_t width, std::int64_t index,
                  Color color) {
  constexpr int kMargin = 13;
  const std::int64_t height = std::ssize(outcomes.front()) / width;
  const std::int64_t left = std::max<std::int64_t>(index % width - kFightRadius, 0);
  const std::int64_t right = std::min(index % width + kFightRadius + 1, width);
  const std::int64_t bottom = std::max<std::int64_t>(index / width - kFightRadius, 0);
  const std::int64_t top = std::min(index / width + kFightRadius + 1, height);
  Color low{255, 255, 255};
  Color high{};
  for (const std::vector<Color>& outcome : outcomes) {
    for (std::int64_t y = bottom; y < top; ++y) {
      for (std::int64_t x = left; x < right; ++x) {
        for (std::size_t part = 0; part < color.size(); ++part) {
          low[part] = std::min(low[part], outcome[y * width + x][part]);
          high[part] = std::max(high[part], outcome[y * width + x][part]);
        }
      }
    }
  }
  Color nearest{};
  for (std::size_t part = 0; part < color.size(); ++part)
    nearest[part] = std::clamp(color[part], low[part], high[part]);
  return distance(nearest, color) <= kMargin;
}

// Whichever of two surfaces wins, it has its own colour.
void keep_known_colors(FreeTexels& texels, const pb::Image& expected, const pb::Image& actual) {
  std::vector<std::vector<Color>> outcomes;
  std::ranges::transform(texels.outcomes, std::back_inserter(outcomes), colors_of);
  const std::vector<Color> theirs = colors_of(expected);
  const std::vector<Color> ours = colors_of(actual);
  for (std::int64_t index = 0; index < std::ssize(texels.mask); ++index) {
    if (texels.mask[index] == 0 || theirs[index] == ours[index]) continue;
    if (!shows_nearby(outcomes, expected.width, index, theirs[index]) ||
        !shows_nearby(outcomes, expected.width, index, ours[index]))
      texels.mask[index] = 0;
  }
}

// Without the two images, as with a summary, any change beyond rounding will do.
TexelMask within_reach(const std::vector<std::uint8_t>& reach, const pb::Observation& expected,
                       const pb::Observation& actual) {
  constexpr int kRounding = 2;
  const std::vector<std::uint8_t> errors =
      are_comparable(expected, actual) ? levels_between(*expected.image, *actual.image) : reach;
  TexelMask mask(reach.size());
  for (std::size_t index = 0; index < reach.size(); ++index)
    mask[index] = reach[index] >= kRounding && errors[index] <= 2 * reach[index] + kRounding ? 1 : 0;
  return mask;
}

}  // namespace

// No call chooses the diagonal, but the software core can be told to.
void Freedoms::add_diagonals(const UndefinedTexels::Fetch& fetch,
                             std::vector<std::vector<FreeTexels>>& found) {
  if (!cores_[0]) {
    DriverChoice core = choose_driver("soft");
    for (std::size_t index = 0; index < cores_.size(); ++index) {
      core.environment["GLWITNESS_SOFT_OTHER_DIAGONAL"] = std::string(index == 0 ? "" : "1");
      twins_.start_on(cores_[index], core);
    }
  }
  const std::optional<std::vector<pb::Observation>> usual = fetch(*cores_[0]);
  const std::optional<std::vector<pb::Observation>> other = fetch(*cores_[1]);
  if (!usual || !other || usual->size() != found.size() || other->size() != found.size()) return;
  for (std::size_t index = 0; index < found.size(); ++index) {
    const pb::Observation& one = (*usual)[index];
    if (!are_comparable(one, (*other)[index]) || !layout_of(*one.image).is_color() || one == (*other)[index])
      continue;
    found[index].push_back(
        {.freedom = Freedom::kDiagonal, .reach = levels_between(*one.image, *(*other)[index].image)});
  }
}

std::vector<std::vector<FreeTexels>> Freedoms::masks(const UndefinedTexels::Fetch& fetch) {
  const std::vector<pb::Observation>& baseline = twins_.baseline();
  std::vector<std::vector<FreeTexels>> found(baseline.size());
  if (baseline.empty()) return found;
  if (!used_) used_ = freedoms_used_by(trace_);
  if (std::exchange(renderer_, twins_.renderer()) != twins_.renderer()) workers_.clear();
  for (const Freedom freedom : *used_) {
    if (freedom == Freedom::kDiagonal) {
      add_diagonals(fetch, found);
      continue;
    }
    std::optional<Worker>& worker = workers_[freedom];
    if (!worker) twins_.start_varied(worker, freedom);
    const std::optional<std::vector<pb::Observation>> varied = fetch(*worker);
    if (!varied || varied->size() != baseline.size()) continue;
    for (std::size_t index = 0; index < baseline.size(); ++index) {
      // Depth values themselves change with the precision everywhere, and by far less than any tolerance.
      if (!are_comparable(baseline[index], (*varied)[index]) || !layout_of(*baseline[index].image).is_color())
        continue;
      const TexelMask changed = compare_images(baseline[index], (*varied)[index], {}).differing;
      if (changed.empty()) continue;
      TexelMask mask = changed;
      for (int round = 0; round < (freedom == Freedom::kDepth ? kFightRadius : 1); ++round)
        mask = widened(mask, baseline[index].image->width);
      found[index].push_back({freedom, std::move(mask)});
      if (freedom == Freedom::kDepth)
        found[index].back().outcomes = {*baseline[index].image, *(*varied)[index].image};
    }
  }
  return found;
}

std::set<Freedom> explain_by_freedoms(const pb::Observation& expected, const pb::Observation& actual,
                                      const TexelMask& undefined, std::vector<FreeTexels> free,
                                      const CompareWithout& compare) {
  // A line may be smoothed in any way, but it must be there.
  const TexelMask missing =
      are_comparable(expected, actual) ? one_sided_texels(expected, actual) : TexelMask{};
  const std::size_t size = std::size_t{expected.image->width} * expected.image->height;
  for (FreeTexels& texels : free) {
    if (!texels.outcomes.empty() && texels.mask.size() == size && are_comparable(expected, actual))
      keep_known_colors(texels, *expected.image, *actual.image);
    texels.outcomes.clear();
  }
  const auto explains = [&](const std::set<Freedom>& chosen) {
    TexelMask excused = undefined;
    for (FreeTexels texels : free) {
      if (!chosen.contains(texels.freedom)) continue;
      if (texels.reach.size() == size) texels.mask = within_reach(texels.reach, expected, actual);
      if (texels.mask.size() != size) continue;
      if (texels.freedom != Freedom::kDepth && texels.reach.empty() && !missing.empty()) {
        for (std::size_t index = 0; index < missing.size(); ++index)
          texels.mask[index] &= missing[index] ^ 1U;
      }
      add_to(excused, texels.mask);
    }
    return compare(excused).texels == 0;
  };
  std::set<Freedom> needed;
  for (const FreeTexels& texels : free) needed.insert(texels.freedom);
  if (needed.empty() || !explains(needed)) return {};
  for (const FreeTexels& texels : free) {
    needed.erase(texels.freedom);
    if (needed.empty() || !explains(needed)) needed.insert(texels.freedom);
  }
  return needed;
}

}  // namespace glw::replay
