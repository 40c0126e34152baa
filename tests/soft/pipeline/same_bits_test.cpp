// Random scenes must come out bit for bit the same on any number of threads and at any vector width.
#include <gtest/gtest.h>

#include <random>

#include "tests/soft/pipeline/canvas.h"

namespace glw::soft::pipeline {
namespace {

using ir::Op;
using ir::Value;

class RandomScene {
 public:
  explicit RandomScene(unsigned seed) : random_(seed) {}

  // The bytes of the colour buffer, and then those of depth and stencil.
  std::vector<std::byte> render(const RendererOptions& options) {
    Canvas canvas(150, 133, pick({GL_RGBA8, GL_RGBA8, GL_RGB565, GL_RGBA16F, GL_RGBA32F}),
                  chance(4) ? pick({4, kMaxSamples}) : 1, options);
    for (int i = 0; i < 12; ++i) {
      canvas.state.textures = {texture()};
      canvas.call.fragment.program =
          color_program([this](ir::Builder& b, const Quad& in) { return shader(b, in); });
      set_state(canvas.state);
      canvas.draw(pick({GL_TRIANGLES, GL_TRIANGLES, GL_QUAD_STRIP, GL_LINE_LOOP, GL_POINTS}), vertices());
    }
    canvas.renderer.finish();
    std::vector<std::byte> bytes = canvas.color.bytes;
    bytes.insert(bytes.end(), canvas.depth.bytes.begin(), canvas.depth.bytes.end());
    return bytes;
  }

 private:
  bool chance(unsigned one_in) { return random_() % one_in == 0; }
  float between(float low, float high) {
    return low + (high - low) * static_cast<float>(random_() % 10000) / 10000;
  }
  GLenum pick(std::initializer_list<GLenum> choices) { return choices.begin()[random_() % choices.size()]; }

  std::vector<TestVertex> vertices() {
    std::vector<TestVertex> all(18);
    const float spread = between(0.1F, 2);
    for (TestVertex& vertex : all) {
      vertex.position = {between(-2, 2), between(-2, 2), between(-1, 1), between(-0.1F, 2)};
      for (float& component : vertex.value) component = between(-spread, spread);
    }
    return all;
  }

  Texture texture() {
    const GLenum format = pick({GL_RGBA8, GL_RGBA8, GL_LUMINANCE8, GL_RG8, GL_RGB565, GL_RGBA16, GL_RGBA16,
                                GL_SRGB8_ALPHA8, GL_DEPTH_COMPONENT16});
    Texture result = {.target = pick({GL_TEXTURE_2D, GL_TEXTURE_2D, GL_TEXTURE_CUBE_MAP, GL_TEXTURE_3D,
                                      GL_TEXTURE_2D_ARRAY})};
    result.srgb = format == GL_SRGB8_ALPHA8;
    const bool is_deep = result.target == GL_TEXTURE_3D || result.target == GL_TEXTURE_2D_ARRAY;
    for (int size = 40; size > 0; size /= 2) {
      for (int face = 0; face < (result.target == GL_TEXTURE_CUBE_MAP ? 6 : 1); ++face) {
        OwnedImage& image = images_.emplace_back(format, size, size, is_deep ? 2 : 1);
        for (std::byte& byte : image.bytes) byte = static_cast<std::byte>(random_());
        result.images.push_back(image.image);
        result.layout = image.layout;
      }
    }
    result.sampler = {
        .min_filter = pick({GL_LINEAR, GL_NEAREST, GL_LINEAR_MIPMAP_LINEAR, GL_NEAREST_MIPMAP_NEAREST}),
        .mag_filter = pick({GL_NEAREST, GL_LINEAR, GL_LINEAR}),
        .compare = pick({GL_NONE, GL_LEQUAL}),
        .seamless = chance(2),
        .anisotropy = static_cast<std::uint8_t>(chance(2) ? 1 : 4)};
    for (GLenum& wrap : result.sampler.wrap)
      wrap = pick({GL_REPEAT, GL_REPEAT, GL_CLAMP, GL_CLAMP_TO_EDGE, GL_CLAMP_TO_BORDER, GL_MIRRORED_REPEAT});
    return result;
  }

  // Any operation on any two values, and a lookup in a branch that neighbouring pixels may not take.
  Quad shader(ir::Builder& b, const Quad& in) {
    const Quad texel = b.texture({.coordinates = {in[0], in[1], in[2]},
                                  .reference = in[3],
                                  .offset = {chance(4) ? b.integer(-2) : Value()}});
    const auto op = static_cast<Op>(random_() % static_cast<unsigned>(Op::kSelect));
    const Value scrambled = b.op(op, b.mul(in[0], b.constant(7)), in[1]);
    const Value bits =
        b.op(Op::kAnd, b.op(Op::kXor, scrambled, b.op(Op::kShiftRight, scrambled, b.integer(16))),
             b.integer(0xffff));
    const ir::Variable alpha = b.variable();
    b.store(alpha, 0, texel[3]);
    b.begin_if(b.less(in[2], in[3]));
    b.store(alpha, 0, b.texture({.coordinates = {texel[0], in[3], in[0]}})[0]);
    b.end();
    if (chance(3)) {
      b.begin_if(b.less(b.op(Op::kDerivativeX, b.load(alpha)), b.constant(-0.1F)));
      b.discard();
      b.end();
    }
    const Value red = b.mul(b.op(Op::kIntToFloat, bits), b.constant(0x1p-16F));
    return {b.select(b.op(Op::kEqual, scrambled, scrambled), red, b.constant(1)), texel[1], texel[2],
            b.load(alpha)};
  }

  void set_state(RenderState& state) {
    state.raster.line_width = state.raster.point_size = between(1, 9);
    state.raster.line_smooth = state.raster.point_smooth = chance(2);
    state.raster.clip_distances = chance(4);
    state.fragment.depth_test = chance(2);
    state.fragment.stencil_test = chance(3);
    state.fragment.stencil[0] = {.function = GL_GEQUAL, .reference = 2, .pass = GL_INCR};
    state.fragment.alpha_to_coverage = chance(4);
    state.fragment.blend[0] = {.enabled = !chance(4),
                               .source_rgb = pick({GL_SRC_ALPHA, GL_ONE_MINUS_DST_COLOR}),
                               .destination_rgb = GL_ONE_MINUS_SRC_ALPHA};
  }

  std::mt19937 random_;
  std::vector<OwnedImage> images_;
};

constexpr unsigned kScenes = 24;

TEST(SameBits, ForOneThreadAndForMany) {
  for (unsigned seed = 0; seed < kScenes; ++seed) {
    EXPECT_TRUE(RandomScene(seed).render({.threads = 1}) == RandomScene(seed).render({.threads = 7}))
        << "seed " << seed;
  }
}

TEST(SameBits, ForEachVectorWidth) {
  ASSERT_GT(simd_widths().size(), 1U);
  for (unsigned seed = 0; seed < kScenes; ++seed) {
    const std::vector<std::byte> widest = RandomScene(seed).render({.simd_lanes = simd_widths()[0]});
    for (std::size_t i = 1; i < simd_widths().size(); ++i) {
      EXPECT_TRUE(RandomScene(seed).render({.simd_lanes = simd_widths()[i]}) == widest)
          << "seed " << seed << ", " << simd_widths()[i] << " lanes";
    }
  }
}

TEST(SameBits, AreNotThoseOfAnotherScene) {
  EXPECT_FALSE(RandomScene(1).render({}) == RandomScene(2).render({}));
}

}  // namespace
}  // namespace glw::soft::pipeline
