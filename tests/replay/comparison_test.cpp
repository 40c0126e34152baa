// compare_images and check_copy, against values that were worked out from the specification and not by our
// code.
#include <gmock/gmock.h>

#include <cmath>
#include <cstring>

#include "replay/compare/copy_check.h"

namespace glw::replay {
namespace {

using Bytes = std::vector<int>;

pb::Observation rgba8(std::uint32_t width, const Bytes& bytes,
                      std::vector<std::uint32_t> bits = {8, 8, 8, 8}) {
  return {.image = pb::Image{.width = width,
                             .height = static_cast<std::uint32_t>(bytes.size() / 4 / width),
                             .format = GL_RGBA,
                             .type = GL_UNSIGNED_BYTE,
                             .texels = {bytes.begin(), bytes.end()}},
          .bits = std::move(bits)};
}

pb::Observation one_texel(GLenum format, GLenum type, const void* bytes) {
  return {.image = pb::Image{.width = 1,
                             .height = 1,
                             .format = format,
                             .type = type,
                             .texels = {static_cast<const char*>(bytes), 16}}};
}

// 32 by 32, mid grey, with a square at (8, 8) whose red is another.
pb::Observation with_square(int side, int red) {
  Bytes bytes(32 * 32 * 4, 128);
  for (int at = 0; at < side * side; ++at) bytes[((8 + at / side) * 32 + 8 + at % side) * 4] = red;
  return rgba8(32, bytes);
}

const Tolerance kBetweenRenderers = {.error = kRendererTolerance, .edges = true};

TEST(CompareImages, FindsOneStepInOneTexelWhenExact) {
  const ImageDifference difference = compare_images(with_square(0, 0), with_square(1, 129), {});
  EXPECT_EQ(difference.texels, 1);
  EXPECT_EQ(difference.bounds, (gl::Rect{8, 8, 1, 1}));
  EXPECT_NEAR(difference.max_error, 1.0 / 255, 1e-9);
  EXPECT_EQ(compare_images(with_square(1, 129), with_square(1, 129), {}).texels, 0);
}

TEST(CompareImages, BetweenRenderersAllowsFivePercentAndASpeck) {
  EXPECT_EQ(compare_images(with_square(0, 0), with_square(3, 128 + 12), kBetweenRenderers).texels, 0);
  EXPECT_EQ(compare_images(with_square(0, 0), with_square(3, 128 + 13), kBetweenRenderers).texels, 9);
  EXPECT_EQ(compare_images(with_square(0, 0), with_square(1, 255), kBetweenRenderers).texels, 0);
}

TEST(CompareImages, LeavesOutUndefinedTexelsAndNoOthers) {
  TexelMask undefined(32 * 32);
  undefined[8 * 32 + 8] = 1;
  const ImageDifference difference = compare_images(with_square(0, 0), with_square(2, 0), {}, undefined);
  EXPECT_EQ(difference.texels, 3);
  EXPECT_EQ(difference.left_out, 1);
}

TEST(CompareImages, HoldsIntegersExactlyAndTakesNansForEqual) {
  const auto integers = [](GLuint red) {
    return one_texel(GL_RGBA_INTEGER, GL_UNSIGNED_INT, std::array{red, 0U, 0U, 0U}.data());
  };
  const auto floats = [](float red) {
    return one_texel(GL_RGBA, GL_FLOAT, std::array{red, 0.0F, 0.0F, 0.0F}.data());
  };
  EXPECT_EQ(compare_images(integers(1000), integers(1001), kBetweenRenderers).texels, 1);
  EXPECT_EQ(compare_images(floats(NAN), floats(-NAN), {}).texels, 0);
  EXPECT_EQ(compare_images(floats(NAN), floats(1), kBetweenRenderers).texels, 1);
  EXPECT_EQ(compare_images(floats(100), floats(104), {.error = 0.05}).texels, 0);
  EXPECT_EQ(compare_images(floats(100), floats(106), {.error = 0.05}).texels, 1);
}

// One texel, from (0, 0) of the window to (0, 0) of a texture.
pb::Copy copy_into(GLenum internal_format, GLenum window_format = GL_RGBA8) {
  return {.function = "glCopyTexSubImage2D",
          .arguments = {GL_TEXTURE_2D, 0, 0, 0, 0, 0, 1, 1},
          .texture = 1,
          .texture_target = GL_TEXTURE_2D,
          .level = pb::Level{.width = 4, .height = 4, .depth = 1, .internal_format = internal_format},
          .read =
              pb::ReadBuffer{
                  .status = GL_FRAMEBUFFER_COMPLETE, .width = 4, .height = 4, .color_format = window_format},
          .limits = pb::Limits{4096, 256, 4096, 4096, 256}};
}

bool follows(const pb::Copy& copy, const Bytes& source, const Bytes& result,
             std::vector<std::uint32_t> bits = {8, 8, 8, 8}) {
  return check_copy(copy, rgba8(1, source), rgba8(1, result, std::move(bits))).value().difference.texels == 0;
}

TEST(CheckCopy, AllowsNoRoundingWhereTheFormatHoldsTheValue) {
  EXPECT_TRUE(follows(copy_into(GL_RGBA8), {10, 20, 30, 40}, {10, 20, 30, 40}));
  EXPECT_FALSE(follows(copy_into(GL_RGBA8), {10, 20, 30, 40}, {10, 21, 30, 40}));
  EXPECT_FALSE(follows(copy_into(GL_RGBA8), {10, 20, 30, 40}, {30, 20, 10, 40}));
}

TEST(CheckCopy, LuminanceTakesRedAndNoSum) {
  EXPECT_TRUE(follows(copy_into(GL_LUMINANCE8), {10, 20, 30, 40}, {10, 0, 0, 255}));
  EXPECT_FALSE(follows(copy_into(GL_LUMINANCE8), {10, 20, 30, 40}, {60, 0, 0, 255}));
}

// 100 of 255 is 5.88 of 15. Five and six fifteenths read back as 85 and 102.
TEST(CheckCopy, AllowsEitherNeighbourInACoarserFormat) {
  for (const auto& [red, is_right] : {std::pair{68, false}, {85, true}, {102, true}, {119, false}})
    EXPECT_EQ(follows(copy_into(GL_RGBA4), {100, 0, 0, 255}, {red, 0, 0, 255}, {4, 4, 4, 4}), is_right)
        << red;
}

// Red is 100 * 0.5 + 51; green is 200 * 2, which is clamped.
TEST(CheckCopy, AppliesScaleAndBiasAndThenClamps) {
  pb::Copy copy = copy_into(GL_RGBA8);
  copy.transfer = pb::Transfer{.scale = {0.5F, 2, 1, 1, 1}, .bias = {0.2F, 0, 0, 0, 0}};
  EXPECT_TRUE(follows(copy, {100, 200, 7, 255}, {101, 255, 7, 255}));
  EXPECT_FALSE(follows(copy, {100, 200, 7, 255}, {100, 200, 7, 255}));
  EXPECT_FALSE(follows(copy, {100, 200, 7, 255}, {101, 144, 7, 255}));
}

TEST(CheckCopy, PredictsTheRightTexelAndSaysNothingWithoutEvidence) {
  const auto check = check_copy(copy_into(GL_RGBA8), rgba8(1, {1, 2, 3, 4}), rgba8(1, {9, 9, 9, 9}));
  EXPECT_EQ(check.value().predicted.image->texels, "\1\2\3\4");
  pb::Copy overtaken = copy_into(GL_RGBA8);
  overtaken.overtaken = true;
  EXPECT_FALSE(check_copy(overtaken, rgba8(1, {1, 2, 3, 4}), rgba8(1, {9, 9, 9, 9})));
  EXPECT_FALSE(check_copy(copy_into(GL_RGBA8), {}, rgba8(1, {9, 9, 9, 9})));
}

}  // namespace
}  // namespace glw::replay
