// The texture sampler, against values worked out in double precision.
#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "gl/pixels/format.h"
#include "tests/soft/pipeline/canvas.h"

namespace glw::soft::pipeline {
namespace {

void sample_varyings(Canvas& canvas, const Texture& texture) {
  canvas.state.textures = {texture};
  canvas.call.fragment.program = color_program([](ir::Builder& b, const Quad& in) {
    return b.texture({.coordinates = {in[0], in[1], in[2]}, .reference = in[3]});
  });
}

gl::Texel sample(const Texture& texture, const Vec4& at) {
  Canvas canvas(1, 1);
  sample_varyings(canvas, texture);
  canvas.fill(at);
  return canvas.pixel(0, 0);
}

OwnedImage filled(GLenum format, int size, double red) {
  OwnedImage image(format, size, size);
  for (int i = 0; i < size * size; ++i) image.set(i % size, i / size, 0, {red, 0, 0, 1});
  return image;
}

TEST(Sampler, DecodesEveryFormatAsTheFormatTableDoes) {
  for (const gl::Format& format : gl::all_formats()) {
    if (!format.is_color() || format.is_integer()) continue;
    OwnedImage image(format.name, 2, 1);
    image.set(1, 0, 0, {0.3, -0.7, 2.5, 0.6});
    const gl::Texel sampled = sample(image.texture(), {0.75, 0.5});
    for (int i = 0; i < 4; ++i) EXPECT_NEAR(sampled[i], image.get(1, 0)[i], 1e-6) << std::hex << format.name;
  }
}

double texel_at(const OwnedImage& image, GLenum wrap, int x, int y) {
  std::array position = {x, y};
  const std::array sizes = {image.image.width, image.image.height};
  for (int axis = 0; axis < 2; ++axis) {
    int& i = position[axis];
    const int size = sizes[axis];
    const int phase = (i + 1000 * size) % (2 * size);
    if (wrap == GL_REPEAT) i = phase % size;
    if (wrap == GL_MIRRORED_REPEAT) i = std::min(phase, 2 * size - 1 - phase);
    if (wrap == GL_CLAMP_TO_EDGE) i = std::clamp(i, 0, size - 1);
    if (i < 0 || i >= size) return 1;
  }
  return image.get(position[0], position[1])[0];
}

double bilinear(const OwnedImage& image, GLenum wrap, double s, double t) {
  const double u = (wrap == GL_CLAMP ? std::clamp(s, 0.0, 1.0) : s) * image.image.width - 0.5;
  const double v = (wrap == GL_CLAMP ? std::clamp(t, 0.0, 1.0) : t) * image.image.height - 0.5;
  const int x = static_cast<int>(std::floor(u));
  const int y = static_cast<int>(std::floor(v));
  const auto row = [&](int j) {
    return std::lerp(texel_at(image, wrap, x, j), texel_at(image, wrap, x + 1, j), u - x);
  };
  return std::lerp(row(y), row(y + 1), v - y);
}

TEST(Sampler, FiltersLinearlyUnderEachWrapMode) {
  constexpr int kSize = 48;
  std::mt19937 random(1);
  for (const GLenum format : {GL_RGBA8, GL_R8, GL_RG8, GL_RGBA16F}) {
    OwnedImage image(format, 21, 19);
    for (int i = 0; i < 21 * 19; ++i)
      image.set(i % 21, i / 21, 0, {static_cast<double>(random() % 256) / 255});
    for (const GLenum wrap :
         {GL_REPEAT, GL_MIRRORED_REPEAT, GL_CLAMP_TO_EDGE, GL_CLAMP, GL_CLAMP_TO_BORDER}) {
      for (const float reach : {0.6F, 2.0F, 9.0F}) {
        Texture texture = image.texture();
        texture.sampler = {GL_LINEAR, GL_LINEAR, {wrap, wrap}};
        texture.sampler.border[0] = std::bit_cast<std::uint32_t>(1.0F);
        Canvas canvas(kSize, kSize);
        sample_varyings(canvas, texture);
        canvas.fill({0.5F - reach, 0.5F - reach}, {0.5F + reach, 0.5F + reach});
        const auto coordinate = [reach](int pixel) {
          return 0.5 - reach + 2 * reach * (pixel + 0.5) / kSize;
        };
        for (int i = 0; i < kSize * kSize; ++i) {
          const int x = i % kSize;
          const int y = i / kSize;
          ASSERT_NEAR(canvas.pixel(x, y)[0], bilinear(image, wrap, coordinate(x), coordinate(y)), 2.0 / 255)
              << std::hex << format << " " << wrap << " " << reach;
        }
      }
    }
  }
}

TEST(Sampler, ChoosesLevelsByTheSizeOfAPixel) {
  for (const GLenum format : {GL_RGBA8, GL_RGBA32F}) {
    const std::array levels = {filled(format, 4, 0), filled(format, 2, 0.4), filled(format, 1, 0.8)};
    Texture texture = levels[0].texture();
    texture.images = {levels[0].image, levels[1].image, levels[2].image};
    texture.sampler.min_filter = GL_LINEAR_MIPMAP_LINEAR;
    for (const auto& [texels, expected] :
         {std::pair{0.5F, 0.0}, {2, 0.4}, {std::sqrt(8.0F), 0.6}, {64, 0.8}}) {
      Canvas canvas(4, 4);
      sample_varyings(canvas, texture);
      canvas.fill({}, {texels, 0});
      EXPECT_NEAR(canvas.pixel(1, 2)[0], expected, 0.005) << texels;
    }
  }
}

TEST(Sampler, KeepsDetailAcrossAStretchedFootprintIfAnisotropic) {
  std::vector<OwnedImage> levels;
  for (int size = 8; size > 0; size /= 2) levels.push_back(filled(GL_RGBA8, size, 0.5));
  for (int i = 0; i < 64; ++i) levels[0].set(i % 8, i / 8, 0, {i < 32 ? 0.0 : 1.0});
  Texture texture = {.layout = levels[0].layout, .sampler = {GL_LINEAR_MIPMAP_LINEAR, GL_LINEAR}};
  for (const OwnedImage& level : levels) texture.images.push_back(level.image);
  for (const auto& [anisotropy, expected] : {std::pair{1, 0.5}, {8, 1.0}}) {
    texture.sampler.anisotropy = anisotropy;
    Canvas canvas(8, 8);
    sample_varyings(canvas, texture);
    canvas.fill({}, {4, 1});
    EXPECT_NEAR(canvas.pixel(3, 5)[0], expected, 0.005);
    for (const float wild : {NAN, 1e30F}) canvas.fill({}, {wild, 1});
    canvas.renderer.finish();
  }
}

TEST(Sampler, BlendsAcrossTheEdgesAndCornersOfASeamlessCube) {
  std::vector<OwnedImage> faces;
  Texture cube = {.target = GL_TEXTURE_CUBE_MAP};
  for (int face = 0; face < 6; ++face)
    cube.images.push_back(faces.emplace_back(filled(GL_R32F, 4, face)).image);
  cube.layout = faces[0].layout;
  cube.sampler = {.min_filter = GL_LINEAR, .mag_filter = GL_LINEAR, .seamless = true};
  EXPECT_EQ(sample(cube, {0, -2, 1})[0], 3);
  EXPECT_NEAR(sample(cube, {-1, 0, 1})[0], (1 + 4) / 2.0, 1e-5);
  EXPECT_NEAR(sample(cube, {1, 1, -1})[0], (0 + 2 + 5) / 3.0, 1e-5);
}

TEST(Sampler, ComparesDepthsBeforeItFilters) {
  OwnedImage image(GL_DEPTH_COMPONENT24, 2, 1);
  image.set(1, 0, 0, {1});
  Texture texture = image.texture();
  texture.sampler = {.min_filter = GL_LINEAR, .mag_filter = GL_LINEAR, .compare = GL_LEQUAL};
  EXPECT_NEAR(sample(texture, {0.375, 0.5, 0, 0.9F})[0], 0.25, 1e-6);
}

TEST(Sampler, StaysInsideTheImageForAnyCoordinate) {
  for (const GLenum format : {GL_RGBA8, GL_RGBA32F}) {
    const OwnedImage image = filled(format, 3, 1);
    for (const GLenum filter : {GL_NEAREST, GL_LINEAR}) {
      Texture texture = image.texture();
      texture.sampler = {filter, filter};
      for (const float wild : {NAN, INFINITY, -1e30F, 3e9F})
        EXPECT_EQ(sample(texture, {wild, wild})[0], 1) << wild;
    }
  }
}

TEST(Sampler, GivesOpaqueBlackForAnIncompleteTexture) { EXPECT_EQ(sample({}, {}), (gl::Texel{0, 0, 0, 1})); }

}  // namespace
}  // namespace glw::soft::pipeline
