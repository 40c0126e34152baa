#include <gmock/gmock.h>

#include <climits>
#include <cmath>
#include <functional>
#include <set>

#include "gl/copy/effect.h"
#include "gl/copy/rules.h"

namespace glw::gl {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::IsEmpty;

constexpr Dialect kGl11{Api::kCompatibility, 11};
constexpr Dialect kGl33{Api::kCompatibility, 33};
constexpr Dialect kCore33{Api::kCore, 33};
constexpr Dialect kGl45{Api::kCore, 45};
constexpr Dialect kEs2{Api::kEs, 20};
constexpr Dialect kEs3{Api::kEs, 30};

// Legal in every dialect.
Copy plain_copy() {
  return {.width = 4,
          .height = 4,
          .internal_format = GL_RGBA,
          .destination = {.internal_format = GL_RGBA8, .size = {8, 8, 6}},
          .source = {.is_object = true, .width = 16, .height = 16, .color_format = GL_RGBA8}};
}

std::vector<std::string_view> names_of(const std::vector<CopyRule>& rules) {
  std::vector<std::string_view> names;
  for (const CopyRule& rule : rules) names.push_back(rule.name);
  return names;
}

std::vector<std::string_view> findings(Dialect dialect, const Copy& copy, bool pixel_store = false) {
  const std::vector<CopyRule> broken = broken_copy_rules(dialect, copy);
  return names_of(broken.empty() ? copy_warnings(dialect, copy, pixel_store) : broken);
}

Copy& defining(Copy& copy, GLenum format = GL_RGBA) {
  copy.form = CopyForm::kImage;
  copy.internal_format = format;
  return copy;
}

struct Example {
  const char* rule;
  GLenum error;
  Dialect dialect;
  std::function<void(Copy&)> change;
  std::optional<Dialect> allowed_in;
};

constexpr GLenum kEnum = GL_INVALID_ENUM;
constexpr GLenum kValue = GL_INVALID_VALUE;
constexpr GLenum kOperation = GL_INVALID_OPERATION;
constexpr GLenum kDxt1 = GL_COMPRESSED_RGB_S3TC_DXT1_EXT;

// clang-format off
const Example kExamples[] = {
    {"no-such-command", kOperation, kCore33, [](Copy& c) { c.form = CopyForm::kNamedSubImage; }, kGl45},
    {"no-such-command", kOperation, kEs2, [](Copy& c) { c.dimensions = 3; c.target = GL_TEXTURE_3D; }, kEs3},
    {"inside-begin-end", kOperation, kGl33, [](Copy& c) { c.inside_begin_end = true; }},
    {"target", kEnum, kGl45, [](Copy& c) { c.target = GL_PROXY_TEXTURE_2D; }},
    {"texture-name", kOperation, kGl45,
     [](Copy& c) { c.form = CopyForm::kNamedSubImage; c.destination.texture_exists = false; }},
    {"texture-name", kOperation, kGl45, [](Copy& c) { c.form = CopyForm::kNamedSubImage; c.target = GL_TEXTURE_CUBE_MAP; }},
    {"framebuffer-incomplete", GL_INVALID_FRAMEBUFFER_OPERATION, kEs2, [](Copy& c) { c.source.status = GL_FRAMEBUFFER_UNSUPPORTED; }},
    {"multisampled", kOperation, kEs3, [](Copy& c) { c.source.samples = 4; }},
    {"level-range", kValue, kGl11, [](Copy& c) { c.level = -1; }},
    {"level-range", kValue, kGl33, [](Copy& c) { c.level = 15; }},
    {"level-range", kValue, kGl33, [](Copy& c) { c.level = 1; c.target = GL_TEXTURE_RECTANGLE; }},
    {"level-range", kValue, kGl33, [](Copy& c) { c.level = 12; c.dimensions = 3; c.target = GL_TEXTURE_3D; }},
    {"cube-face", kValue, kGl45,
     [](Copy& c) { c.form = CopyForm::kNamedSubImage; c.dimensions = 3; c.target = GL_TEXTURE_CUBE_MAP; c.zoffset = 6; }},
    {"undefined-level", kOperation, kEs2, [](Copy& c) { c.destination.internal_format = GL_NONE; }},
    {"negative-size", kValue, kGl33, [](Copy& c) { c.height = -1; }},
    {"border", kValue, kCore33, [](Copy& c) { defining(c).border = 1; }, kGl11},
    {"internal-format", kEnum, kGl33, [](Copy& c) { defining(c, 4); }},
    {"internal-format", kEnum, kCore33, [](Copy& c) { defining(c, GL_LUMINANCE); }, kEs2},
    {"internal-format", kEnum, kEs2, [](Copy& c) { defining(c, GL_RGBA8); }, kEs3},
    {"outside-level", kValue, kGl33, [](Copy& c) { c.xoffset = 5; }},
    {"outside-level", kValue, kGl33, [](Copy& c) { c.yoffset = INT_MAX; }},
    {"outside-level", kValue, kGl33, [](Copy& c) { c.dimensions = 3; c.target = GL_TEXTURE_3D; c.zoffset = 6; }},
    {"outside-level", kValue, kCore33, [](Copy& c) { c.destination.border = 1; c.xoffset = -1; }, kGl33},
    {"outside-level", kValue, kGl33, [](Copy& c) { c.destination.border = 1; c.xoffset = 4; }, kCore33},
    {"outside-level", kValue, kGl33, [](Copy& c) { c.target = GL_TEXTURE_1D_ARRAY; c.destination.border = 1; c.yoffset = -1; }},
    {"size-range", kValue, kGl33, [](Copy& c) { defining(c).level = 13; }},
    {"power-of-two", kValue, kGl11, [](Copy& c) { defining(c).width = 3; }, kEs2},
    {"power-of-two", kValue, kEs2, [](Copy& c) { defining(c).width = 3; c.level = 1; }, kEs3},
    {"cube-not-square", kValue, kGl33, [](Copy& c) { defining(c).target = GL_TEXTURE_CUBE_MAP_NEGATIVE_X; c.width = 2; }},
    {"immutable", kOperation, kEs3, [](Copy& c) { defining(c).destination.immutable = true; }},
    {"compressed-target", kEnum, kGl33, [](Copy& c) { defining(c, kDxt1).target = GL_TEXTURE_RECTANGLE; }},
    {"compressed-border", kOperation, kGl33, [](Copy& c) { defining(c, kDxt1).border = 1; }},
    {"compressed-format", kOperation, kEs3, [](Copy& c) { c.destination.internal_format = kDxt1; }, kGl33},
    {"compressed-blocks", kOperation, kGl33, [](Copy& c) { c.destination.internal_format = kDxt1; c.width = 3; }},
    {"no-read-buffer", kOperation, kGl33, [](Copy& c) { c.source.color_format = GL_NONE; }},
    {"no-depth-stencil", kOperation, kGl33,
     [](Copy& c) { defining(c, GL_DEPTH_STENCIL).source.depth_format = GL_DEPTH_COMPONENT16; }},
    {"integer-mismatch", kOperation, kGl33, [](Copy& c) { c.source.color_format = GL_RGBA8UI; }},
    {"integer-mismatch", kOperation, kEs3, [](Copy& c) { c.destination.internal_format = GL_RGBA8I; }},
    {"es-depth-stencil", kOperation, kEs3,
     [](Copy& c) { c.destination.internal_format = c.source.depth_format = GL_DEPTH_COMPONENT16; }, kGl33},
    {"es-missing-component", kOperation, kEs2, [](Copy& c) { c.source.color_format = GL_RGB565; }, kGl11},
    {"es-component-type", kOperation, kEs3, [](Copy& c) { c.source.color_format = GL_RGBA16F; }, kGl33},
    {"es-component-type", kOperation, kEs3,
     [](Copy& c) { c.source.color_format = GL_RGBA8I; c.destination.internal_format = GL_RGBA8UI; }},
    {"es-shared-exponent", kOperation, kEs3,
     [](Copy& c) { c.source.color_format = GL_RGBA16F; c.destination.internal_format = GL_RGB9_E5; }},
    {"es-srgb", kOperation, kEs3, [](Copy& c) { c.source.color_format = GL_SRGB8_ALPHA8; }, kGl33},
    {"es-component-sizes", kOperation, kEs3, [](Copy& c) { defining(c, GL_RGB565); }, kGl33},
    {"es-component-sizes", kOperation, kEs3, [](Copy& c) { defining(c).source.color_format = GL_RGB10_A2; }, kGl33},
    {"undefined-source", GL_NO_ERROR, kGl33, [](Copy& c) { c.x = 13; }},
    {"page-negative-source", GL_NO_ERROR, kGl11, [](Copy& c) { c.y = -1; c.width = 0; }, kGl33},
    {"page-clamping", GL_NO_ERROR, kGl33, [](Copy& c) { c.source.color_format = c.destination.internal_format = GL_RGBA32F; }},
    {"page-array-levels", GL_NO_ERROR, kGl33, [](Copy& c) { c.dimensions = 3; c.target = GL_TEXTURE_2D_ARRAY; c.level = 12; }},
};
// clang-format on

TEST(CopyRules, EachExampleMeetsItsRuleAndNoOther) {
  for (const Example& example : kExamples) {
    SCOPED_TRACE(testing::Message() << "example " << &example - kExamples << " in "
                                    << example.dialect.name());
    Copy copy = plain_copy();
    EXPECT_THAT(findings(example.dialect, copy), IsEmpty());
    example.change(copy);
    EXPECT_THAT(findings(example.dialect, copy), ElementsAre(example.rule));
    const std::vector<CopyRule> broken = broken_copy_rules(example.dialect, copy);
    EXPECT_EQ(broken.empty() ? GL_NO_ERROR : broken[0].error, example.error);
    if (example.allowed_in) {
      EXPECT_THAT(findings(*example.allowed_in, copy), IsEmpty());
    }
  }
}

TEST(CopyRules, WarnThatThePageHeedsPixelStoreModes) {
  EXPECT_THAT(findings(kGl33, plain_copy(), true), ElementsAre("page-pixel-store"));
}

TEST(CopyRules, AllHaveAnExample) {
  std::set<std::string_view> tested = {"page-pixel-store"};
  for (const Example& example : kExamples) tested.insert(example.rule);
  EXPECT_THAT(names_of(all_copy_rules()), testing::UnorderedElementsAreArray(tested));
}

// Each target that some form takes, followed by the digit of that form.
std::set<std::pair<GLenum, int>> accepted_targets(Dialect dialect, CopyForm form = CopyForm::kSubImage,
                                                  CopyExtensions extensions = {}) {
  std::set<std::pair<GLenum, int>> accepted;
  for (const GLenum target :
       {GL_TEXTURE_1D, GL_TEXTURE_2D, GL_TEXTURE_3D, GL_TEXTURE_CUBE_MAP, GL_TEXTURE_CUBE_MAP_NEGATIVE_Z,
        GL_TEXTURE_RECTANGLE, GL_TEXTURE_1D_ARRAY, GL_TEXTURE_2D_ARRAY, GL_TEXTURE_CUBE_MAP_ARRAY,
        GL_TEXTURE_BUFFER, GL_TEXTURE_2D_MULTISAMPLE}) {
    for (const int dimensions : {1, 2, 3}) {
      Copy copy = plain_copy();
      copy.form = form;
      copy.target = target;
      copy.dimensions = dimensions;
      copy.extensions = extensions;
      if (broken_copy_rules(dialect, copy).empty()) accepted.emplace(target, dimensions);
    }
  }
  return accepted;
}

TEST(CopyRules, TargetsDependOnTheDialect) {
  std::set<std::pair<GLenum, int>> targets = {{GL_TEXTURE_1D, 1}, {GL_TEXTURE_2D, 2}};
  EXPECT_EQ(accepted_targets(kGl11), targets);
  targets = {{GL_TEXTURE_2D, 2}, {GL_TEXTURE_CUBE_MAP_NEGATIVE_Z, 2}};
  EXPECT_EQ(accepted_targets(kEs2), targets);
  targets.emplace(GL_TEXTURE_3D, 3);
  EXPECT_EQ(accepted_targets(kEs2, CopyForm::kSubImage, {.texture_3d = true}), targets);
  targets.emplace(GL_TEXTURE_2D_ARRAY, 3);
  EXPECT_EQ(accepted_targets(kEs3), targets);
  targets.insert({{GL_TEXTURE_1D, 1}, {GL_TEXTURE_1D_ARRAY, 2}, {GL_TEXTURE_RECTANGLE, 2}});
  EXPECT_EQ(accepted_targets(kGl33), targets);
  targets.emplace(GL_TEXTURE_CUBE_MAP_ARRAY, 3);
  EXPECT_EQ(accepted_targets(kGl45), targets);
  targets.erase({GL_TEXTURE_CUBE_MAP_NEGATIVE_Z, 2});
  targets.emplace(GL_TEXTURE_CUBE_MAP, 3);
  EXPECT_EQ(accepted_targets(kGl45, CopyForm::kNamedSubImage), targets);
}

TEST(CopyRules, AllowAMultisampledWindowAndAnEmptyRectangle) {
  Copy copy = plain_copy();
  copy.source.is_object = false;
  copy.source.samples = 4;
  copy.width = 0;
  copy.xoffset = 8;
  EXPECT_THAT(findings(kGl33, copy), IsEmpty());
}

TEST(CopyRules, ReportEveryRuleThatIsBroken) {
  Copy copy = plain_copy();
  copy.xoffset = -1;
  copy.source.color_format = GL_NONE;
  EXPECT_THAT(findings(kGl33, copy), ElementsAre("outside-level", "no-read-buffer"));
}

Texel copied(Texel texel, GLenum format, const PixelTransfer& transfer = {}, GLenum source = GL_RGBA32F) {
  apply_copy(find_format(source)->storage, *find_format(format), transfer, {}, {&texel, 1});
  return texel;
}

TEST(CopyEffect, TakesRedForLuminanceAndIntensity) {
  const Texel color{0.25, 0.5, 0.5, 0.75};
  EXPECT_EQ(copied(color, GL_LUMINANCE8), (Texel{0.25, 0.25, 0.25, 1}));
  EXPECT_EQ(copied(color, GL_INTENSITY8), (Texel{0.25, 0.25, 0.25, 0.25}));
  EXPECT_EQ(copied(color, GL_ALPHA8), (Texel{0, 0, 0, 0.75}));
}

TEST(CopyEffect, ClampsOnlyToWhatTheFormatHolds) {
  const Texel color{-2, 3, 0.5, 300};
  EXPECT_EQ(copied(color, GL_RGBA8), (Texel{0, 1, 0.5, 1}));
  EXPECT_EQ(copied(color, GL_RGBA8_SNORM), (Texel{-1, 1, 0.5, 1}));
  EXPECT_EQ(copied(color, GL_RGBA16F), color);
  EXPECT_EQ(copied(color, GL_R11F_G11F_B10F), (Texel{0, 3, 0.5, 1}));
  EXPECT_EQ(copied({-2, 3, 0, 300}, GL_RGBA8I, {}, GL_RGBA32I), (Texel{-2, 3, 0, 127}));
}

TEST(CopyEffect, AppliesPixelTransferExceptToIntegers) {
  const PixelTransfer transfer{
      .scale = {0.5, 1, 1, 1}, .bias = {0, 0.25, 0, 0}, .depth_scale = 2, .index_shift = 1};
  EXPECT_EQ(copied({1, 0, 0, 1}, GL_RGBA8, transfer), (Texel{0.5, 0.25, 0, 1}));
  EXPECT_EQ(copied({8, 0, 0, 1}, GL_RGBA8UI, transfer, GL_RGBA8UI), (Texel{8, 0, 0, 1}));
  EXPECT_EQ(copied({0.25, 129, 0, 1}, GL_DEPTH24_STENCIL8, transfer, GL_DEPTH24_STENCIL8),
            (Texel{0.5, 2, 0, 1}));
}

TEST(CopyEffect, ReadsOnlyInsideTheFramebuffer) {
  Copy copy = plain_copy();
  copy.x = -1;
  copy.y = 14;
  const SourceRect part = readable_part(copy);
  EXPECT_THAT((std::array{part.x, part.y, part.width, part.height}), ElementsAre(0, 14, 3, 2));
  copy.x = INT_MAX;
  EXPECT_EQ(readable_part(copy).width, 0);
}

TEST(CopyEffect, ToleratesOneStepOfTheStoredFormat) {
  EXPECT_THAT(copy_tolerance(*find_format(GL_RGB565), kRed, 5, 0.5), DoubleNear(1.0 / 31, 1e-6));
  EXPECT_EQ(copy_tolerance(*find_format(GL_RGBA16F), kRed, 16, 1024), 1);
  EXPECT_EQ(copy_tolerance(*find_format(GL_RGBA8UI), kRed, 8, 7), 0);
  EXPECT_EQ(copy_tolerance(*find_format(GL_DEPTH24_STENCIL8), kStencil, 8, 7), 0);
}

}  // namespace
}  // namespace glw::gl
