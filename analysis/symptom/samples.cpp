#include "analysis/symptom/samples.h"

#include <algorithm>
#include <cmath>

#include "analysis/diff/state_judge.h"
#include "evidence/images.h"
#include "evidence/summary.h"
#include "replay/compare/summaries.h"

namespace glw::replay::symptom {
namespace {

constexpr std::size_t kMostSamples = 1000;

// JSON has no infinities and no NaN, so numbers that no picture holds stand for them.
gl::Texel texel_at(const pb::Observation& seen, const gl::Layout& layout, std::size_t index) {
  constexpr double kInfinite = 1e39;
  constexpr double kNotANumber = 1e78;
  gl::Texel texel{};
  gl::decode_row(layout, &seen.image->texels[index * layout.bytes], {&texel, 1});
  for (double& value : texel)
    value = std::isnan(value) ? kNotANumber : std::clamp(value, -kInfinite, kInfinite);
  // Nobody sees a window's alpha.
  if (seen.kind == pb::Observation::Kind::kFrame) texel[gl::kAlpha] = 1;
  return texel;
}

// Values above 1 count relative to their size.
double distance(const gl::Texel& one, const gl::Texel& other) {
  double largest = 0;
  for (std::size_t at = 0; at < one.size(); ++at) {
    const double scale = std::max({1.0, std::abs(one[at]), std::abs(other[at])});
    largest = std::max(largest, std::abs(one[at] - other[at]) / scale);
  }
  return largest;
}

// Calls visit(index, error) for each texel that is set in `differing`.
template <typename Visit>
void for_each_error(const pb::Observation& good, const pb::Observation& bad, const TexelMask& differing,
                    Visit visit) {
  const gl::Layout layout = layout_of(*good.image);
  for (std::size_t index = 0; index < differing.size(); ++index) {
    if (differing[index] != 0)
      visit(index, distance(texel_at(good, layout, index), texel_at(bad, layout, index)));
  }
}

// Half of the weight lies in errors at least this large.
double typical_error(std::vector<double> errors) {
  std::ranges::sort(errors, std::greater{});
  double rest = 0;
  for (const double error : errors) rest += error * error / 2;
  for (const double error : errors) {
    rest -= error * error;
    if (rest <= 0) return error;
  }
  return 0;
}

}  // namespace

double weight_of(const pb::Observation& good, const pb::Observation& bad, const TexelMask& differing) {
  double weight = 0;
  for_each_error(good, bad, differing, [&](std::size_t /*index*/, double error) { weight += error * error; });
  return weight;
}

std::vector<Sample> pick_samples(const pb::Observation& good, const pb::Observation& bad,
                                 const TexelMask& differing) {
  std::vector<double> errors;
  for_each_error(good, bad, differing, [&](std::size_t /*index*/, double error) { errors.push_back(error); });
  const double least = typical_error(std::move(errors)) / 2;
  std::vector<std::size_t> telling;
  for_each_error(good, bad, differing, [&](std::size_t index, double error) {
    if (error >= least && error > 0) telling.push_back(index);
  });
  const gl::Layout layout = layout_of(*good.image);
  std::vector<Sample> samples(std::min(telling.size(), kMostSamples));
  for (std::size_t at = 0; at < samples.size(); ++at) {
    const std::size_t index = telling[at * telling.size() / samples.size()];
    samples[at] = {.x = static_cast<std::uint32_t>(index % good.image->width),
                   .y = static_cast<std::uint32_t>(index / good.image->width),
                   .good = texel_at(good, layout, index),
                   .bad = texel_at(bad, layout, index)};
  }
  return samples;
}

Votes count_votes(const std::vector<Sample>& samples, const pb::Observation& seen) {
  const gl::Layout layout = layout_of(*seen.image);
  Votes votes{.all = samples.size()};
  for (const Sample& sample : samples) {
    const gl::Texel texel = texel_at(seen, layout, std::size_t{sample.y} * seen.image->width + sample.x);
    const double near = distance(sample.good, sample.bad) / 3;
    votes.good += distance(texel, sample.good) <= near ? 1 : 0;
    votes.bad += distance(texel, sample.bad) <= near ? 1 : 0;
  }
  return votes;
}

bool is_blank(const pb::Image& image) {
  const std::string_view texels = image.texels;
  return texels.starts_with(texels.substr(std::min(evidence::texel_bytes(image), texels.size())));
}

pb::Observation tiles_of(const pb::Observation& window, std::uint32_t tile_side) {
  // Its kind keeps the detail, in alpha, from being ignored.
  pb::Observation tiles{.kind = pb::Observation::Kind::kCheckpoint};
  if (window.summary) {
    tiles.image = mosaic_of(*window.summary);
    return tiles;
  }
  pb::Observation bytes = window;
  match_format({.image = pb::Image{.format = GL_RGBA, .type = GL_UNSIGNED_BYTE}}, bytes);
  if (bytes.image && evidence::has_texels(*bytes.image) && bytes.image->format == GL_RGBA &&
      evidence::is_tile_side(tile_side))
    tiles.image = mosaic_of(evidence::summarise_frame(*bytes.image, tile_side));
  return tiles;
}

}  // namespace glw::replay::symptom
