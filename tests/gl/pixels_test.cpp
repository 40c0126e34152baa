#include <gmock/gmock.h>

#include <bit>
#include <climits>
#include <cmath>
#include <random>

#include "gl/pixels/client.h"
#include "gl/pixels/transfer.h"

namespace glw::gl {
namespace {

using testing::ElementsAre;

Texel decoded(ClientFormat client, std::uint64_t bits) {
  Texel texel;
  decode_row(*client_layout(client), &bits, {&texel, 1});
  return texel;
}

std::uint64_t encoded(ClientFormat client, Texel texel) {
  std::uint64_t bits = 0;
  encode_row(*client_layout(client), {&texel, 1}, &bits);
  return bits;
}

TEST(Formats, AreFoundByTheirOwnNamesAndNoOthers) {
  for (const Format& format : all_formats())
    EXPECT_EQ(find_format(format.name), &format) << std::hex << format.name;
  EXPECT_EQ(find_format(GL_TEXTURE_2D), nullptr);
  EXPECT_EQ(find_format(3)->base, GL_RGB);
}

TEST(Formats, HaveStorageForTheComponentsOfTheirBase) {
  for (const Format& format : all_formats()) {
    EXPECT_TRUE(std::has_single_bit(format.storage.bytes)) << std::hex << format.name;
    for (int component = 0; component < 4; ++component) {
      EXPECT_EQ(format.storage.fields[component].bits != 0, has_component(format.base, component))
          << std::hex << format.name;
    }
  }
}

TEST(Formats, SurviveTheirLosslessClientFormat) {
  std::mt19937 random(1);
  for (const Format& format : all_formats()) {
    const std::optional<Layout> client = client_layout(lossless_client_format(format));
    ASSERT_TRUE(client) << std::hex << format.name;
    std::vector<Texel> texels(16);
    for (Texel& texel : texels)
      std::generate(texel.begin(), texel.end(),
                    [&] { return std::ldexp(random() % 2001 - 1000.0, -(random() % 12)); });
    std::array<std::byte, 256> stored{};
    std::array<std::byte, 256> sent{};
    std::array<std::byte, 256> back{};
    encode_row(format.storage, texels, stored.data());
    convert_row(format.storage, stored.data(), *client, sent.data(), texels.size());
    convert_row(*client, sent.data(), format.storage, back.data(), texels.size());
    EXPECT_EQ(stored, back) << std::hex << format.name;
  }
}

TEST(Formats, KnowTheirBlocks) {
  const Block astc = find_format(GL_COMPRESSED_SRGB8_ALPHA8_ASTC_10x6)->block;
  EXPECT_THAT((std::array{astc.width, astc.height, astc.depth, astc.bytes}), ElementsAre(10, 6, 1, 16));
  EXPECT_EQ(find_format(GL_COMPRESSED_RGBA_ASTC_6x6x5_OES)->block.depth, 5);
  EXPECT_EQ(find_format(GL_COMPRESSED_R11_EAC)->block.bytes, 8);
  EXPECT_FALSE(find_format(GL_COMPRESSED_RGB)->has_blocks());
}

TEST(Formats, TakeTheirSizeFromTheTypeInEs) {
  const auto effective = [](GLenum format, GLenum type) {
    return effective_format(*find_format(format), type).name;
  };
  EXPECT_EQ(effective(GL_RGBA, GL_UNSIGNED_BYTE), GL_RGBA8);
  EXPECT_EQ(effective(GL_RGB, GL_UNSIGNED_SHORT_5_6_5), GL_RGB565);
  EXPECT_EQ(effective(GL_LUMINANCE, GL_HALF_FLOAT_OES), GL_LUMINANCE16F_ARB);
  EXPECT_EQ(effective(GL_DEPTH_COMPONENT, GL_UNSIGNED_INT), GL_DEPTH_COMPONENT24);
  EXPECT_EQ(effective(GL_RGBA4, GL_UNSIGNED_BYTE), GL_RGBA4);
}

TEST(ClientFormats, HaveASizeOnlyIfValid) {
  EXPECT_EQ(bits_per_pixel({GL_BGR, GL_SHORT}), 48);
  EXPECT_EQ(bits_per_pixel({GL_STENCIL_INDEX, GL_BITMAP}), 1);
  EXPECT_EQ(bits_per_pixel({GL_DEPTH_STENCIL, GL_FLOAT_32_UNSIGNED_INT_24_8_REV}), 64);
  for (const ClientFormat invalid : std::vector<ClientFormat>{{GL_RGBA, GL_UNSIGNED_SHORT_5_6_5},
                                                              {GL_RGBA_INTEGER, GL_FLOAT},
                                                              {GL_RGB, GL_BITMAP},
                                                              {GL_DEPTH_STENCIL, GL_FLOAT},
                                                              {GL_INTENSITY, GL_FLOAT},
                                                              {GL_NONE, GL_BYTE}}) {
    EXPECT_EQ(bits_per_pixel(invalid), std::nullopt);
  }
}

TEST(Addressing, EndsAtTheLastByteTouched) {
  constexpr ClientFormat kRgb{GL_RGB, GL_UNSIGNED_BYTE};
  EXPECT_EQ(address_pixels({}, kRgb, {3, 2}, 2)->end, 12 + 9);
  const PixelStore store{
      .alignment = 8, .row_length = 5, .image_height = 4, .skip_pixels = 1, .skip_rows = 2, .skip_images = 3};
  EXPECT_EQ(address_pixels(store, kRgb, {3, 2}, 2)->end, 3 + 3 * 16 + 9);
  EXPECT_EQ(address_pixels(store, kRgb, {3, 2, 2}, 3)->end, 4 * 64 + 3 + 3 * 16 + 9);
  EXPECT_EQ(address_pixels(store, kRgb, {0, 2}, 2)->end, 0);
}

TEST(Addressing, CountsBitmapsInBits) {
  const Addressing bitmap = *address_pixels({.alignment = 1, .row_length = 30, .skip_pixels = 14},
                                            {GL_COLOR_INDEX, GL_BITMAP}, {3, 2}, 2);
  EXPECT_EQ(bitmap.first_bit, 6);
  EXPECT_EQ(bitmap.end, 1 + 4 + 2);
}

TEST(Addressing, RefusesNegativeAndOverflowingSizes) {
  EXPECT_FALSE(address_pixels({}, {GL_RGBA, GL_FLOAT}, {-1, 1}, 2));
  EXPECT_FALSE(address_pixels({}, {GL_RGBA, GL_FLOAT}, {INT_MAX, INT_MAX, INT_MAX}, 3));
  EXPECT_FALSE(address_blocks({}, *find_format(GL_COMPRESSED_RG_RGTC2), {INT_MAX, INT_MAX, INT_MAX}, 3));
}

TEST(Addressing, HeedsCompressedModesOnlyWithABlockSize) {
  const Format& dxt1 = *find_format(GL_COMPRESSED_RGB_S3TC_DXT1_EXT);
  PixelStore store{.row_length = 16, .skip_pixels = 4, .skip_rows = 8, .block_width = 4, .block_height = 4};
  EXPECT_EQ(address_blocks(store, dxt1, {5, 5}, 2)->end, 32);
  store.block_size = 8;
  EXPECT_EQ(address_blocks(store, dxt1, {5, 5}, 2)->end, 8 + 3 * 32 + 16);
}

TEST(Conversion, FindsTheComponentsOfPackedTypes) {
  EXPECT_EQ(decoded({GL_RGB, GL_UNSIGNED_SHORT_5_6_5}, 0xf800), (Texel{1, 0, 0, 1}));
  EXPECT_EQ(decoded({GL_BGRA, GL_UNSIGNED_SHORT_1_5_5_5_REV}, 0x001f), (Texel{0, 0, 1, 0}));
  EXPECT_EQ(decoded({GL_RGBA_INTEGER, GL_UNSIGNED_INT_10_10_10_2}, 0x00402007), (Texel{1, 2, 1, 3}));
  EXPECT_EQ(decoded({GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8}, 0xffffff07), (Texel{1, 7, 0, 1}));
  EXPECT_EQ(decoded({GL_LUMINANCE_ALPHA, GL_BYTE}, 0x7f80), (Texel{-1, -1, -1, 1}));
}

TEST(Conversion, RoundsAndClampsButWrapsStencil) {
  EXPECT_EQ(encoded({GL_RGBA, GL_UNSIGNED_BYTE}, {0.5, 2, -1, NAN}), 0x0000ff80U);
  EXPECT_EQ(encoded({GL_RG_INTEGER, GL_BYTE}, {-300, 300}), 0x7f80U);
  EXPECT_EQ(encoded({GL_STENCIL_INDEX, GL_UNSIGNED_BYTE}, {0, 0x123}), 0x23U);
}

TEST(Conversion, KeepsEveryHalfFloat) {
  const Field half{0, 16, Encoding::kFloat};
  for (std::uint32_t bits = 0; bits < 0x10000; ++bits) {
    const double value = decode_field(half, bits);
    if (std::isnan(value)) continue;
    ASSERT_EQ(encode_field(half, value), bits);
  }
  EXPECT_EQ(decode_field(half, 0x3555), 1365.0 / 4096);
  EXPECT_EQ(encode_field(half, 65520), 0x7c00U);
}

TEST(Conversion, LimitsUnsignedFloats) {
  const ClientFormat packed{GL_RGB, GL_UNSIGNED_INT_10F_11F_11F_REV};
  EXPECT_EQ(decoded(packed, encoded(packed, {-1, 1e9, 0.5})), (Texel{0, 65024, 0.5, 1}));
  const ClientFormat shared{GL_RGB, GL_UNSIGNED_INT_5_9_9_9_REV};
  EXPECT_EQ(decoded(shared, encoded(shared, {511.9, 2.9, 0.9})), (Texel{512, 2, 0, 1}));
}

TEST(Conversion, ShufflesBytesAsTheGeneralPathWould) {
  const std::array<std::uint8_t, 6> bgr = {1, 2, 3, 4, 5, 6};
  std::array<std::uint8_t, 8> rgba{};
  convert_row(*client_layout({GL_BGR, GL_UNSIGNED_BYTE}), bgr.data(), find_format(GL_RGBA8)->storage,
              rgba.data(), 2);
  EXPECT_THAT(rgba, ElementsAre(3, 2, 1, 255, 6, 5, 4, 255));
}

TEST(Conversion, FollowsTheSrgbCurve) {
  for (int code = 0; code < 256; ++code) {
    const double value = code / 255.0;
    EXPECT_NEAR(srgb_to_linear(value), code <= 10 ? value / 12.92 : std::pow((value + 0.055) / 1.055, 2.4),
                1e-12);
    EXPECT_EQ(linear_to_srgb(srgb_to_linear(value)), value);
  }
}

TEST(PixelTransfer, TurnsShiftedIndicesIntoColours) {
  PixelMaps maps;
  maps[GL_PIXEL_MAP_I_TO_G] = {0, 0.25, 0.5, 0.75};
  Texel texel{3};
  transfer_row({.index_shift = 1, .index_offset = 1}, maps,
               *client_layout({GL_COLOR_INDEX, GL_UNSIGNED_BYTE}), {&texel, 1});
  EXPECT_EQ(texel, (Texel{0, 0.75, 0, 0}));
}

}  // namespace
}  // namespace glw::gl
