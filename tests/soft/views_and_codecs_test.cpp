// Other ways to see a texture's memory: views, sRGB without decoding, and the block formats of OpenGL 4 and
// ES 3.2.
#include <gmock/gmock.h>

#include <algorithm>
#include <random>

#include "tests/soft/core_context.h"

namespace glw::soft::test {
namespace {

using testing::Each;

using Views = CoreTest;

TEST_F(Views, ShareMemoryAndOutliveTheirTexture) {
  const GLuint texture = make_texture(GL_TEXTURE_2D_ARRAY);
  GL(TexStorage3D)(GL_TEXTURE_2D_ARRAY, 2, GL_R32UI, 4, 4, 3);
  GLuint view = 0;
  GL(GenTextures)(1, &view);
  GL(TextureView)(view, GL_TEXTURE_2D, texture, GL_RGBA8, 1, 1, 2, 1);
  GL(ClearTexSubImage)(texture, 1, 0, 0, 2, 2, 2, 1, GL_RED_INTEGER, GL_UNSIGNED_INT, kBlue.data());
  GL(DeleteTextures)(1, &texture);
  GL(BindTexture)(GL_TEXTURE_2D, view);
  EXPECT_EQ(texels_of(GL_TEXTURE_2D), Pixels(4, kBlue));
}

TEST_F(Views, MipmapsOfSrgbAreAveragedAsTheTextureIsRead) {
  for (const auto& [decode, grey] : {std::pair{GL_DECODE_EXT, 188}, {GL_SKIP_DECODE_EXT, 128}}) {
    make_texture_2d(GL_SRGB8_ALPHA8, 2, 2, {kClear, kWhite, kClear, kWhite});
    GL(TexParameteri)(GL_TEXTURE_2D, GL_TEXTURE_SRGB_DECODE_EXT, decode);
    GL(GenerateMipmap)(GL_TEXTURE_2D);
    EXPECT_NEAR(texels_of(GL_TEXTURE_2D, 1)[0][0], grey, 1);
  }
}

constexpr int kSide = 240;

std::vector<float> decode_random_blocks(Driver driver, GLenum format) {
  const TestContext context({.driver = driver});
  std::vector<std::uint8_t> blocks(kSide * kSide);
  std::ranges::generate(blocks, std::minstd_rand(format));
  make_texture(GL_TEXTURE_2D);
  GL(CompressedTexImage2D)(GL_TEXTURE_2D, 0, format, kSide, kSide, 0, blocks.size(), blocks.data());
  std::vector<float> texels(3 * kSide * kSide);
  GL(GetTexImage)(GL_TEXTURE_2D, 0, GL_RGB, GL_FLOAT, texels.data());
  EXPECT_EQ(GL(GetError)(), GL_NO_ERROR);
  return texels;
}

TEST(Codecs, DecodeRandomBlocksAsLlvmpipeDoes) {
  for (const GLenum format : {GL_COMPRESSED_RGBA_BPTC_UNORM, GL_COMPRESSED_RGB_BPTC_UNSIGNED_FLOAT,
                              GL_COMPRESSED_RGB_BPTC_SIGNED_FLOAT, GL_COMPRESSED_RGBA_ASTC_4x4}) {
    const std::vector<float> ours = decode_random_blocks(Driver::kCore, format);
    const std::vector<float> theirs = decode_random_blocks(Driver::kLlvmpipe, format);
    int different = 0;
    int compared = 0;
    for (std::size_t i = 0; i < ours.size(); ++i) {
      // An illegal ASTC block is magenta, and Mesa lets a few kinds pass.
      const float* texel = &ours[i - i % 3];
      if (texel[0] == 1 && texel[1] == 0 && texel[2] == 1) continue;
      ++compared;
      different += std::abs(ours[i] - theirs[i]) > 0.005F * std::max(1.0F, std::abs(theirs[i])) ? 1 : 0;
    }
    EXPECT_GT(compared, 1000) << std::hex << format;
    EXPECT_EQ(different, 0) << std::hex << format;
  }
}

TEST(SharedFramebuffers, OnlyThoseOfTheOldExtensionAreShared) {
  const TestContext first;
  const GLuint texture = make_texture_2d(GL_RGBA8, 1, 1);
  GL(BindFramebufferEXT)(GL_FRAMEBUFFER, 40);
  GL(FramebufferTexture2DEXT)(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0);
  const GLuint unshared = make_framebuffer(texture);

  const TestContext second({.shares_with = &first});
  EXPECT_FALSE(GL(IsFramebuffer)(unshared));
  GL(BindFramebufferEXT)(GL_FRAMEBUFFER, 40);
  clear_to(kGreen);
  GL(BindTexture)(GL_TEXTURE_2D, texture);
  EXPECT_THAT(texels_of(GL_TEXTURE_2D), Each(kGreen));
}

}  // namespace
}  // namespace glw::soft::test
