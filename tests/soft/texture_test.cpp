#include <gmock/gmock.h>

#include <random>

#include "gl/pixels/client.h"
#include "tests/soft/core_context.h"

namespace glw::soft::test {
namespace {

using testing::Each;
using testing::ElementsAre;
using Textures = CoreTest;

GLint level_parameter(GLenum target, int level, GLenum name) {
  GLint value = -1;
  GL(GetTexLevelParameteriv)(target, level, name, &value);
  return value;
}

// What fixed function makes of a white square with the bound 2D texture on it.
Rgba textured_white() {
  GL(Enable)(GL_TEXTURE_2D);
  GL(Rectf)(-1, -1, 1, 1);
  return read_pixel(0, 0);
}

TEST_F(Textures, UploadHeedsRowLengthSkipsAndSwappedBytes) {
  make_texture(GL_TEXTURE_2D);
  const std::array<GLushort, 9> words = {0, 0, 0, 0, 0x00f8, 0, 0, 0x1f00, 0};
  GL(PixelStorei)(GL_UNPACK_ALIGNMENT, 2);
  GL(PixelStorei)(GL_UNPACK_ROW_LENGTH, 3);
  for (const GLenum mode : {GL_UNPACK_SKIP_ROWS, GL_UNPACK_SKIP_PIXELS, GL_UNPACK_SWAP_BYTES})
    GL(PixelStorei)(mode, 1);
  GL(TexImage2D)(GL_TEXTURE_2D, 0, GL_RGB, 1, 2, 0, GL_RGB, GL_UNSIGNED_SHORT_5_6_5, words.data());
  EXPECT_THAT(texels_of(GL_TEXTURE_2D), ElementsAre(kRed, kBlue));
}

TEST_F(Textures, UploadFromABufferMustFitIt) {
  make_texture_2d(GL_RGBA8, 2, 1);
  const Pixels pixels = {kRed, kGreen, kBlue};
  make_buffer(GL_PIXEL_UNPACK_BUFFER, 12, pixels.data());
  const auto upload = [](std::uintptr_t offset) {
    GL(TexSubImage2D)
    (GL_TEXTURE_2D, 0, 0, 0, 2, 1, GL_RGBA, GL_UNSIGNED_BYTE, reinterpret_cast<void*>(offset));
  };
  EXPECT_GL_ERROR(upload(4), GL_NO_ERROR);
  EXPECT_GL_ERROR(upload(5), GL_INVALID_OPERATION);
  EXPECT_GL_ERROR(upload(UINTPTR_MAX - 3), GL_INVALID_OPERATION);
  EXPECT_THAT(texels_of(GL_TEXTURE_2D), ElementsAre(kGreen, kBlue));
}

TEST_F(Textures, AListKeepsThePixelsAndIgnoresLaterUnpackState) {
  make_texture_2d(GL_RGBA8, 1, 1);
  Pixels pixels = {kRed, kGreen};
  GL(PixelStorei)(GL_UNPACK_SKIP_PIXELS, 1);
  GL(NewList)(1, GL_COMPILE);
  GL(TexSubImage2D)(GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixels.data());
  GL(EndList)();
  pixels[1] = kBlue;
  const GLuint buffer = make_buffer(GL_PIXEL_UNPACK_BUFFER, 1);
  GL(CallList)(1);
  EXPECT_THAT(texels_of(GL_TEXTURE_2D), ElementsAre(kGreen));
  EXPECT_EQ(get_integer(GL_PIXEL_UNPACK_BUFFER_BINDING), buffer);
}

TEST_F(Textures, SizesPastTheLimitsAreErrorsAndEmptyProxies) {
  const auto define = [](GLenum target, GLsizei size) {
    GL(TexImage2D)(target, 0, GL_RGBA32F, size, size, 0, GL_RGBA, GL_FLOAT, nullptr);
  };
  EXPECT_GL_ERROR(define(GL_TEXTURE_2D, 16385), GL_INVALID_VALUE);
  EXPECT_GL_ERROR(define(GL_TEXTURE_2D, 16384), GL_OUT_OF_MEMORY);
  for (const GLsizei size : {64, 16384, 16385}) {
    define(GL_PROXY_TEXTURE_2D, size);
    EXPECT_EQ(level_parameter(GL_PROXY_TEXTURE_2D, 0, GL_TEXTURE_WIDTH), size == 64 ? 64 : 0);
  }
}

TEST_F(Textures, StorageIsImmutable) {
  make_texture(GL_TEXTURE_2D_ARRAY);
  EXPECT_GL_ERROR(GL(TexStorage3D)(GL_TEXTURE_2D_ARRAY, 4, GL_RGBA8, 4, 2, 9), GL_INVALID_OPERATION);
  GL(TexStorage3D)(GL_TEXTURE_2D_ARRAY, 3, GL_RGBA8, 4, 2, 9);
  EXPECT_EQ(texels_of(GL_TEXTURE_2D_ARRAY, 2).size(), 9);
  EXPECT_GL_ERROR(GL(TexImage3D)(GL_TEXTURE_2D_ARRAY, 0, GL_RGBA8, 1, 1, 1, 0, GL_RGBA, GL_BYTE, nullptr),
                  GL_INVALID_OPERATION);
}

TEST_F(Textures, AreIncompleteUntilTheyHaveTheirMipmaps) {
  make_texture_2d(GL_RGBA8, 2, 2, Pixels(4, kGreen));
  GL(TexParameteri)(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST_MIPMAP_NEAREST);
  EXPECT_EQ(textured_white(), kWhite);
  GL(GenerateMipmap)(GL_TEXTURE_2D);
  EXPECT_EQ(textured_white(), kGreen);
}

TEST_F(Textures, ASamplerObjectOverridesTheirFilter) {
  make_texture_2d(GL_RGBA8, 2, 2, Pixels(4, kGreen));
  GLuint sampler = 0;
  GL(GenSamplers)(1, &sampler);
  GL(BindSampler)(0, sampler);
  EXPECT_EQ(textured_white(), kWhite);
  GL(DeleteSamplers)(1, &sampler);
  EXPECT_EQ(textured_white(), kGreen);
}

TEST_F(Textures, MipmapsOfSrgbAreAveragedInLinearSpace) {
  make_texture_2d(GL_SRGB8_ALPHA8, 2, 1, {kWhite, kClear});
  GL(GenerateMipmap)(GL_TEXTURE_2D);
  EXPECT_THAT(texels_of(GL_TEXTURE_2D, 1), ElementsAre(Rgba{188, 188, 188, 128}));
}

TEST_F(Textures, ABorderIsKeptButNotSampled) {
  make_texture_2d(GL_RGBA8, 1, 1);
  Pixels pixels(9, kRed);
  pixels[4] = kBlue;
  GL(TexImage2D)(GL_TEXTURE_2D, 0, GL_RGBA8, 3, 3, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixels.data());
  EXPECT_EQ(texels_of(GL_TEXTURE_2D), pixels);
  EXPECT_EQ(textured_white(), kBlue);
}

TEST_F(Textures, CanBeClearedAndCopiedAsBits) {
  const GLuint source = make_texture_2d(GL_RGBA8, 2, 1);
  GL(ClearTexSubImage)(source, 0, 1, 0, 0, 1, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, kBlue.data());
  const GLuint copy = make_texture(GL_TEXTURE_2D);
  GL(TexStorage2D)(GL_TEXTURE_2D, 1, GL_R32UI, 2, 1);
  GL(CopyImageSubData)(source, GL_TEXTURE_2D, 0, 0, 0, 0, copy, GL_TEXTURE_2D, 0, 0, 0, 0, 2, 1, 1);
  GLuint word = 0;
  GL(GetTextureSubImage)(copy, 0, 1, 0, 0, 1, 1, 1, GL_RED_INTEGER, GL_UNSIGNED_INT, sizeof word, &word);
  EXPECT_EQ(word, 0xffff0000);
}

TEST_F(Textures, CompressionKeepsTwoColoursAndHoles) {
  Pixels pixels(16, kRed);
  pixels[5] = kBlue;
  pixels[9] = kClear;
  for (const GLenum format : {GL_COMPRESSED_RGBA_S3TC_DXT1_EXT, GL_COMPRESSED_RG_RGTC2}) {
    make_texture_2d(format, 4, 4, pixels);
    if (format == GL_COMPRESSED_RG_RGTC2) pixels[5] = pixels[9] = {0, 0, 0, 255};
    EXPECT_EQ(texels_of(GL_TEXTURE_2D), pixels);
  }
}

TEST(TexturesInEs, TakeOnlyTheListedCombinationsOfFormats) {
  const TestContext context({.dialect = kEs30});
  const auto define = [](GLint internal_format, GLenum format, GLenum type) {
    GL(TexImage2D)(GL_TEXTURE_2D, 0, internal_format, 1, 1, 0, format, type, nullptr);
  };
  EXPECT_GL_ERROR(define(GL_RGBA16F, GL_RGBA, GL_FLOAT), GL_NO_ERROR);
  EXPECT_GL_ERROR(define(GL_RGB565, GL_RGB, GL_UNSIGNED_BYTE), GL_NO_ERROR);
  EXPECT_GL_ERROR(define(GL_RGBA8, GL_RGBA, GL_FLOAT), GL_INVALID_OPERATION);
  EXPECT_GL_ERROR(define(GL_RGB, GL_RGBA, GL_UNSIGNED_BYTE), GL_INVALID_OPERATION);
  EXPECT_GL_ERROR(define(GL_RGBA, GL_BGRA, GL_UNSIGNED_BYTE), GL_INVALID_OPERATION);
}

TEST(TexturesInEs, ExpandAPalette) {
  const TestContext reader;
  const TestContext context({.dialect = kEs11, .shares_with = &reader});
  const GLuint texture = make_texture(GL_TEXTURE_2D);
  std::array<Rgba, 17> data = {kRed, kGreen, kBlue};
  data[16] = {0x20, 0x10};  // two texels of level 0, and one of level 1
  GL(CompressedTexImage2D)(GL_TEXTURE_2D, -1, GL_PALETTE4_RGBA8_OES, 2, 1, 0, 66, data.data());
  reader.make_current();
  GL(BindTexture)(GL_TEXTURE_2D, texture);
  EXPECT_THAT(texels_of(GL_TEXTURE_2D, 0), ElementsAre(kBlue, kRed));
  EXPECT_THAT(texels_of(GL_TEXTURE_2D, 1), Each(kGreen));
}

// Random bytes reach every mode of every codec. Decoders may round their interpolations differently.
TEST(CompressedTextures, DecodeAsTheyDoOnLlvmpipe) {
  constexpr gl::Extent kSize{62, 61};
  const TestContext core;
  const TestContext mesa({.driver = Driver::kLlvmpipe});
  std::mt19937 random(7);
  for (const gl::Format& format : gl::all_formats()) {
    using enum gl::Compression;
    const bool known =
        format.compression == kS3tc || format.compression == kRgtc || format.compression == kEtc;
    if (!known || format.name == GL_ETC1_RGB8_OES) continue;
    std::vector<std::uint8_t> blocks(gl::address_blocks({}, format, kSize, 2)->end);
    std::generate(blocks.begin(), blocks.end(), std::ref(random));
    const auto decode = [&](const TestContext& context) {
      context.make_current();
      std::vector<float> texels(std::size_t{4} * kSize.width * kSize.height);
      GL(CompressedTexImage2D)
      (GL_TEXTURE_2D, 0, format.name, kSize.width, kSize.height, 0, static_cast<GLsizei>(blocks.size()),
       blocks.data());
      EXPECT_GL_ERROR(GL(GetTexImage)(GL_TEXTURE_2D, 0, GL_RGBA, GL_FLOAT, texels.data()), GL_NO_ERROR);
      return texels;
    };
    const std::vector<float> ours = decode(core);
    const std::vector<float> theirs = decode(mesa);
    float worst = 0;
    for (std::size_t i = 0; i < ours.size(); ++i) worst = std::max(worst, std::abs(ours[i] - theirs[i]));
    EXPECT_LE(worst, format.compression == kEtc
                         ? 1e-4
                         : 2.01 / (format.encoding == gl::Encoding::kSnorm ? 127 : 255))
        << std::hex << format.name;
  }
}

}  // namespace
}  // namespace glw::soft::test
