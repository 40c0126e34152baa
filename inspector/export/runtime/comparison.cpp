// Judges images with the comparison of glwitness replay, whose source is in glwitness/.
#include <algorithm>
#include <cstdio>

#include "evidence/image_size.h"
#include "live.h"
#include "replay/compare/images.h"

namespace {

using glw::pb::Observation;
using glw::replay::ImageDifference;
using glw::replay::TexelMask;
using glw::replay::Tolerance;

// Two drivers may each round a copied value by a step of the format.
double rounding_of(const Observation& expected, const Observation& actual) {
  std::uint32_t coarsest = 8;
  for (const Observation* side : {&expected, &actual}) {
    for (const std::uint32_t bits : side->bits) coarsest = bits != 0 ? std::min(coarsest, bits) : coarsest;
  }
  return std::min(2.001 / ((1U << coarsest) - 1), 0.999);
}

TexelMask outside(const Area& area, const Observation& seen) {
  TexelMask mask;
  for (std::int64_t row = 0; row < seen.image->height; ++row) {
    for (std::int64_t column = 0; column < seen.image->width; ++column) {
      const std::int64_t x = seen.x + column - area.x;
      const std::int64_t y = seen.y + row - area.y;
      mask.push_back(x < 0 || y < 0 || x >= area.width || y >= area.height ? 1 : 0);
    }
  }
  return mask;
}

std::string describe(const ImageDifference& difference) {
  const glw::gl::Texel& wanted = difference.expected;
  const glw::gl::Texel& got = difference.actual;
  std::array<char, 300> text{};
  std::snprintf(text.data(), text.size(),
                "has %llu wrong texels. At (%d, %d): expected %g %g %g %g, got %g %g %g %g",
                static_cast<unsigned long long>(difference.texels), difference.x, difference.y, wanted[0],
                wanted[1], wanted[2], wanted[3], got[0], got[1], got[2], got[3]);
  return text.data();
}

}  // namespace

Observation plan_of(const Texels& expected) {
  const Image& image = expected.image;
  return {.x = expected.x,
          .y = expected.y,
          .image = glw::pb::Image{.width = static_cast<std::uint32_t>(image.width),
                                  .height = static_cast<std::uint32_t>(image.height),
                                  .format = image.format,
                                  .type = image.type}};
}

std::string fault_of(const Observation& actual, const Comparison& comparison) {
  const Texels& texels = comparison.expected;
  Observation expected = plan_of(texels);
  expected.kind = comparison.of_window ? Observation::Kind::kFrame : Observation::Kind::kCheckpoint;
  expected.bits.assign(std::begin(texels.bits), std::end(texels.bits));
  expected.image->texels.assign(static_cast<const char*>(texels.image.texels),
                                glw::evidence::size_when_whole(*expected.image));
  TexelMask undefined;
  if (const auto* bytes = static_cast<const std::uint8_t*>(texels.undefined))
    undefined.assign(bytes, bytes + std::size_t{expected.image->width} * expected.image->height);

  Tolerance tolerance = Tolerance::between(recording_driver(), running_driver(), std::nullopt);
  if (!tolerance.is_exact() && !undefined.empty())
    undefined = glw::replay::widened(undefined, expected.image->width);
  tolerance.error = std::max(tolerance.error, texels.slack);
  ImageDifference difference = glw::replay::compare_images(expected, actual, tolerance, undefined);
  if (difference.texels == 0 && comparison.copied) {
    difference = glw::replay::compare_images(expected, actual, {.error = rounding_of(expected, actual)},
                                             outside(*comparison.copied, expected));
  }
  return difference.texels != 0 ? describe(difference) : "";
}
