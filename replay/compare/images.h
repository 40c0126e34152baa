// Compares two images of the same size and format.
#pragma once

#include <format/trace.proto.h>

#include "gl/pixels/convert.h"
#include "gl/pixels/rect.h"
#include "replay/compare/kinship.h"

namespace glw::replay {

// The documented tolerances, as fractions of a component's range.
inline constexpr double kRendererTolerance = 0.05;
inline constexpr double kVersionTolerance = 0.02;

struct Tolerance {
  double error = 0;  // allowed in each component
  // Renderers may put an edge one pixel apart, and may disagree on a few scattered texels.
  bool edges = false;
  Kinship kinship = Kinship::kSameBuild;
  bool is_chosen = false;  // the user has given the error

  [[nodiscard]] bool is_exact() const { return error == 0 && !edges; }
  // Whether a difference that is within the error, or within a pixel, still counts if it is all over an
  // image.
  [[nodiscard]] bool seeks_patterns() const { return edges && kinship != Kinship::kSameBuild && !is_chosen; }
  // Exact for one build, and the documented tolerance for two, unless the user has chosen an error.
  static Tolerance between(const pb::Driver& expected, const pb::Driver& actual,
                           std::optional<double> chosen);
};

// What has happened to an image as a whole.
enum class Pattern : std::uint8_t { kNone, kMoved, kDarker, kBrighter };

// A byte for each texel, in the order of the image's; empty stands for all 0.
using TexelMask = std::vector<std::uint8_t>;

struct ImageDifference {
  std::uint64_t texels = 0;    // 0 if the images count as the same
  std::uint64_t left_out = 0;  // would have counted, but are undefined
  // Normalised components count from 0 to 1, floats relative to their size where that exceeds 1, integers as
  // they are.
  double max_error = 0;
  gl::Rect bounds;  // in the coordinates of the observations
  // The texel with the largest error.
  GLint x = 0;
  GLint y = 0;
  gl::Texel expected{};
  gl::Texel actual{};
  TexelMask differing;
  Pattern pattern = Pattern::kNone;
};

// The layout of an image's texels; plain bytes count as unsigned 8-bit integers.
gl::Layout layout_of(const pb::Image& image);
std::vector<gl::Texel> decode_row(const pb::Image& image, std::uint32_t y);

// Whether both have texels, of one size and format.
bool are_comparable(const pb::Observation& a, const pb::Observation& b);

// The two must be comparable.
ImageDifference compare_images(const pb::Observation& expected, const pb::Observation& actual,
                               Tolerance tolerance, const TexelMask& undefined = {});

// Fills in all but `left_out` from `differing`.
void summarise(ImageDifference& difference, const pb::Observation& expected, const pb::Observation& actual);

// Each set texel also sets its eight neighbours.
TexelMask widened(const TexelMask& mask, std::uint32_t width);

}  // namespace glw::replay
