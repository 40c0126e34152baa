#include "gl/pixels/format.h"

#include <algorithm>
#include <bit>

#include "gl/pixels/client.h"

namespace glw::gl {
namespace {

using enum Encoding;
using enum Compression;
using Bits = std::array<std::uint8_t, 4>;

// ATI_texture_compression_3dc is not in the Khronos registry.
constexpr GLenum kLuminanceAlpha3dc = 0x8837;

// Lays the fields out from the lowest bit up, and pads the texel to a power of two.
constexpr Layout lay_out(GLenum base, Encoding encoding, Bits bits) {
  Layout layout{base};
  std::uint8_t used = 0;
  for (int component = 0; component < 4; ++component) {
    if (bits[component] != 0) layout.fields[component] = {used, bits[component], encoding};
    used += bits[component];
  }
  layout.bytes = std::bit_ceil((used + 7U) / 8);
  layout.element_bytes = std::min<std::uint8_t>(layout.bytes, 4);
  return layout;
}

constexpr Bits each_component(GLenum base, std::uint8_t bits) {
  Bits result{};
  for (int component = 0; component < 4; ++component)
    result[component] = has_component(base, component) ? bits : 0;
  return result;
}

// Each component is stored in as many whole bytes as the widest needs.
constexpr Format mixed(GLenum name, GLenum base, Bits bits, Encoding encoding = kUnorm) {
  const std::uint8_t bytes = (*std::max_element(bits.begin(), bits.end()) + 7) / 8;
  Format format{.name = name, .base = base, .encoding = encoding, .bits = bits};
  format.storage = lay_out(base, encoding, each_component(base, bytes * 8));
  format.storage.element_bytes = bytes;
  return format;
}

constexpr Format plain(GLenum name, GLenum base, Encoding encoding, std::uint8_t bits) {
  return mixed(name, base, each_component(base, bits), encoding);
}

constexpr Format packed(GLenum name, GLenum base, Encoding encoding, Bits bits) {
  Format format{.name = name, .base = base, .encoding = encoding, .bits = bits};
  format.storage = lay_out(base, encoding, bits);
  format.storage.shared_exponent = name == GL_RGB9_E5;
  return format;
}

constexpr Format depth_stencil(GLenum name, Encoding encoding, std::uint8_t depth, std::uint8_t stencil) {
  const GLenum base = depth == 0 ? GL_STENCIL_INDEX : stencil == 0 ? GL_DEPTH_COMPONENT : GL_DEPTH_STENCIL;
  Format format{.name = name, .base = base, .encoding = encoding, .bits = {depth, stencil}};
  format.storage = lay_out(base, encoding, {depth, static_cast<std::uint8_t>(stencil != 0 ? 8 : 0)});
  auto& fields = format.storage.fields;
  if (stencil != 0) fields[kStencil].encoding = kUint;
  if (depth == 24) {  // as in GL_UNSIGNED_INT_24_8
    fields[kDepth].offset = 8;
    fields[kStencil].offset = 0;
  }
  return format;
}

constexpr Format unsized(Format format) {
  format.sized = false;
  return format;
}

constexpr Format srgb(Format format) {
  format.srgb = true;
  return format;
}

constexpr Format blockless(Format format, Compression compression) {
  format.compression = compression;
  return unsized(format);
}

constexpr Format blocks(Format format, Compression compression, std::uint8_t bytes, std::uint8_t width = 4) {
  format.compression = compression;
  format.block = {width, 4, 1, bytes};
  return format;
}

// clang-format off
constexpr Format kListed[] = {
    // Unsized
    unsized(plain(1, GL_LUMINANCE, kUnorm, 8)),
    unsized(plain(2, GL_LUMINANCE_ALPHA, kUnorm, 8)),
    unsized(plain(3, GL_RGB, kUnorm, 8)),
    unsized(plain(4, GL_RGBA, kUnorm, 8)),
    unsized(plain(GL_RED, GL_RED, kUnorm, 8)),
    unsized(plain(GL_RG, GL_RG, kUnorm, 8)),
    unsized(plain(GL_RGB, GL_RGB, kUnorm, 8)),
    unsized(plain(GL_RGBA, GL_RGBA, kUnorm, 8)),
    unsized(plain(GL_ALPHA, GL_ALPHA, kUnorm, 8)),
    unsized(plain(GL_LUMINANCE, GL_LUMINANCE, kUnorm, 8)),
    unsized(plain(GL_LUMINANCE_ALPHA, GL_LUMINANCE_ALPHA, kUnorm, 8)),
    unsized(plain(GL_INTENSITY, GL_INTENSITY, kUnorm, 8)),
    unsized(plain(GL_BGRA, GL_RGBA, kUnorm, 8)),
    unsized(plain(GL_RED_SNORM, GL_RED, kSnorm, 8)),
    unsized(plain(GL_RG_SNORM, GL_RG, kSnorm, 8)),
    unsized(plain(GL_RGB_SNORM, GL_RGB, kSnorm, 8)),
    unsized(plain(GL_RGBA_SNORM, GL_RGBA, kSnorm, 8)),
    unsized(plain(GL_ALPHA_SNORM, GL_ALPHA, kSnorm, 8)),
    unsized(plain(GL_LUMINANCE_SNORM, GL_LUMINANCE, kSnorm, 8)),
    unsized(plain(GL_LUMINANCE_ALPHA_SNORM, GL_LUMINANCE_ALPHA, kSnorm, 8)),
    unsized(plain(GL_INTENSITY_SNORM, GL_INTENSITY, kSnorm, 8)),
    unsized(srgb(plain(GL_SRGB, GL_RGB, kUnorm, 8))),
    unsized(srgb(plain(GL_SRGB_ALPHA, GL_RGBA, kUnorm, 8))),
    unsized(srgb(plain(GL_SLUMINANCE, GL_LUMINANCE, kUnorm, 8))),
    unsized(srgb(plain(GL_SLUMINANCE_ALPHA, GL_LUMINANCE_ALPHA, kUnorm, 8))),

    // Normalised
    plain(GL_R8, GL_RED, kUnorm, 8),
    plain(GL_R16, GL_RED, kUnorm, 16),
    plain(GL_R8_SNORM, GL_RED, kSnorm, 8),
    plain(GL_R16_SNORM, GL_RED, kSnorm, 16),
    plain(GL_RG8, GL_RG, kUnorm, 8),
    plain(GL_RG16, GL_RG, kUnorm, 16),
    plain(GL_RG8_SNORM, GL_RG, kSnorm, 8),
    plain(GL_RG16_SNORM, GL_RG, kSnorm, 16),
    plain(GL_RGB8, GL_RGB, kUnorm, 8),
    plain(GL_RGB12, GL_RGB, kUnorm, 12),
    plain(GL_RGB16, GL_RGB, kUnorm, 16),
    plain(GL_RGB8_SNORM, GL_RGB, kSnorm, 8),
    plain(GL_RGB16_SNORM, GL_RGB, kSnorm, 16),
    plain(GL_RGBA8, GL_RGBA, kUnorm, 8),
    plain(GL_RGBA12, GL_RGBA, kUnorm, 12),
    plain(GL_RGBA16, GL_RGBA, kUnorm, 16),
    plain(GL_RGBA8_SNORM, GL_RGBA, kSnorm, 8),
    plain(GL_RGBA16_SNORM, GL_RGBA, kSnorm, 16),
    plain(GL_ALPHA4, GL_ALPHA, kUnorm, 4),
    plain(GL_ALPHA8, GL_ALPHA, kUnorm, 8),
    plain(GL_ALPHA12, GL_ALPHA, kUnorm, 12),
    plain(GL_ALPHA16, GL_ALPHA, kUnorm, 16),
    plain(GL_ALPHA8_SNORM, GL_ALPHA, kSnorm, 8),
    plain(GL_ALPHA16_SNORM, GL_ALPHA, kSnorm, 16),
    plain(GL_LUMINANCE4, GL_LUMINANCE, kUnorm, 4),
    plain(GL_LUMINANCE8, GL_LUMINANCE, kUnorm, 8),
    plain(GL_LUMINANCE12, GL_LUMINANCE, kUnorm, 12),
    plain(GL_LUMINANCE16, GL_LUMINANCE, kUnorm, 16),
    plain(GL_LUMINANCE8_SNORM, GL_LUMINANCE, kSnorm, 8),
    plain(GL_LUMINANCE16_SNORM, GL_LUMINANCE, kSnorm, 16),
    plain(GL_INTENSITY4, GL_INTENSITY, kUnorm, 4),
    plain(GL_INTENSITY8, GL_INTENSITY, kUnorm, 8),
    plain(GL_INTENSITY12, GL_INTENSITY, kUnorm, 12),
    plain(GL_INTENSITY16, GL_INTENSITY, kUnorm, 16),
    plain(GL_INTENSITY8_SNORM, GL_INTENSITY, kSnorm, 8),
    plain(GL_INTENSITY16_SNORM, GL_INTENSITY, kSnorm, 16),
    plain(GL_LUMINANCE4_ALPHA4, GL_LUMINANCE_ALPHA, kUnorm, 4),
    plain(GL_LUMINANCE8_ALPHA8, GL_LUMINANCE_ALPHA, kUnorm, 8),
    plain(GL_LUMINANCE12_ALPHA12, GL_LUMINANCE_ALPHA, kUnorm, 12),
    plain(GL_LUMINANCE16_ALPHA16, GL_LUMINANCE_ALPHA, kUnorm, 16),
    plain(GL_LUMINANCE8_ALPHA8_SNORM, GL_LUMINANCE_ALPHA, kSnorm, 8),
    plain(GL_LUMINANCE16_ALPHA16_SNORM, GL_LUMINANCE_ALPHA, kSnorm, 16),
    mixed(GL_LUMINANCE6_ALPHA2, GL_LUMINANCE_ALPHA, {6, 0, 0, 2}),
    mixed(GL_LUMINANCE12_ALPHA4, GL_LUMINANCE_ALPHA, {12, 0, 0, 4}),
    plain(GL_BGRA8_EXT, GL_RGBA, kUnorm, 8),
    plain(GL_RGBA2, GL_RGBA, kUnorm, 2),
    plain(GL_RGB4, GL_RGB, kUnorm, 4),
    plain(GL_RGB5, GL_RGB, kUnorm, 5),
    mixed(GL_R3_G3_B2, GL_RGB, {3, 3, 2}),
    srgb(plain(GL_SR8_EXT, GL_RED, kUnorm, 8)),
    srgb(plain(GL_SRG8_EXT, GL_RG, kUnorm, 8)),
    srgb(plain(GL_SRGB8, GL_RGB, kUnorm, 8)),
    srgb(plain(GL_SRGB8_ALPHA8, GL_RGBA, kUnorm, 8)),
    srgb(plain(GL_SLUMINANCE8, GL_LUMINANCE, kUnorm, 8)),
    srgb(plain(GL_SLUMINANCE8_ALPHA8, GL_LUMINANCE_ALPHA, kUnorm, 8)),

    // Packed
    packed(GL_RGB565, GL_RGB, kUnorm, {5, 6, 5}),
    packed(GL_RGBA4, GL_RGBA, kUnorm, {4, 4, 4, 4}),
    packed(GL_RGB5_A1, GL_RGBA, kUnorm, {5, 5, 5, 1}),
    packed(GL_RGB10, GL_RGB, kUnorm, {10, 10, 10}),
    packed(GL_RGB10_A2, GL_RGBA, kUnorm, {10, 10, 10, 2}),
    packed(GL_RGB10_A2UI, GL_RGBA, kUint, {10, 10, 10, 2}),
    packed(GL_R11F_G11F_B10F, GL_RGB, kFloat, {11, 11, 10}),
    packed(GL_RGB9_E5, GL_RGB, kFloat, {9, 9, 9}),

    // Floating point
    plain(GL_R16F, GL_RED, kFloat, 16),
    plain(GL_R32F, GL_RED, kFloat, 32),
    plain(GL_RG16F, GL_RG, kFloat, 16),
    plain(GL_RG32F, GL_RG, kFloat, 32),
    plain(GL_RGB16F, GL_RGB, kFloat, 16),
    plain(GL_RGB32F, GL_RGB, kFloat, 32),
    plain(GL_RGBA16F, GL_RGBA, kFloat, 16),
    plain(GL_RGBA32F, GL_RGBA, kFloat, 32),
    plain(GL_ALPHA16F_ARB, GL_ALPHA, kFloat, 16),
    plain(GL_ALPHA32F_ARB, GL_ALPHA, kFloat, 32),
    plain(GL_LUMINANCE16F_ARB, GL_LUMINANCE, kFloat, 16),
    plain(GL_LUMINANCE32F_ARB, GL_LUMINANCE, kFloat, 32),
    plain(GL_LUMINANCE_ALPHA16F_ARB, GL_LUMINANCE_ALPHA, kFloat, 16),
    plain(GL_LUMINANCE_ALPHA32F_ARB, GL_LUMINANCE_ALPHA, kFloat, 32),
    plain(GL_INTENSITY16F_ARB, GL_INTENSITY, kFloat, 16),
    plain(GL_INTENSITY32F_ARB, GL_INTENSITY, kFloat, 32),

    // Integer
    plain(GL_R8I, GL_RED, kInt, 8),
    plain(GL_R8UI, GL_RED, kUint, 8),
    plain(GL_R16I, GL_RED, kInt, 16),
    plain(GL_R16UI, GL_RED, kUint, 16),
    plain(GL_R32I, GL_RED, kInt, 32),
    plain(GL_R32UI, GL_RED, kUint, 32),
    plain(GL_RG8I, GL_RG, kInt, 8),
    plain(GL_RG8UI, GL_RG, kUint, 8),
    plain(GL_RG16I, GL_RG, kInt, 16),
    plain(GL_RG16UI, GL_RG, kUint, 16),
    plain(GL_RG32I, GL_RG, kInt, 32),
    plain(GL_RG32UI, GL_RG, kUint, 32),
    plain(GL_RGB8I, GL_RGB, kInt, 8),
    plain(GL_RGB8UI, GL_RGB, kUint, 8),
    plain(GL_RGB16I, GL_RGB, kInt, 16),
    plain(GL_RGB16UI, GL_RGB, kUint, 16),
    plain(GL_RGB32I, GL_RGB, kInt, 32),
    plain(GL_RGB32UI, GL_RGB, kUint, 32),
    plain(GL_RGBA8I, GL_RGBA, kInt, 8),
    plain(GL_RGBA8UI, GL_RGBA, kUint, 8),
    plain(GL_RGBA16I, GL_RGBA, kInt, 16),
    plain(GL_RGBA16UI, GL_RGBA, kUint, 16),
    plain(GL_RGBA32I, GL_RGBA, kInt, 32),
    plain(GL_RGBA32UI, GL_RGBA, kUint, 32),
    plain(GL_ALPHA8I_EXT, GL_ALPHA, kInt, 8),
    plain(GL_ALPHA8UI_EXT, GL_ALPHA, kUint, 8),
    plain(GL_ALPHA16I_EXT, GL_ALPHA, kInt, 16),
    plain(GL_ALPHA16UI_EXT, GL_ALPHA, kUint, 16),
    plain(GL_ALPHA32I_EXT, GL_ALPHA, kInt, 32),
    plain(GL_ALPHA32UI_EXT, GL_ALPHA, kUint, 32),
    plain(GL_LUMINANCE8I_EXT, GL_LUMINANCE, kInt, 8),
    plain(GL_LUMINANCE8UI_EXT, GL_LUMINANCE, kUint, 8),
    plain(GL_LUMINANCE16I_EXT, GL_LUMINANCE, kInt, 16),
    plain(GL_LUMINANCE16UI_EXT, GL_LUMINANCE, kUint, 16),
    plain(GL_LUMINANCE32I_EXT, GL_LUMINANCE, kInt, 32),
    plain(GL_LUMINANCE32UI_EXT, GL_LUMINANCE, kUint, 32),
    plain(GL_LUMINANCE_ALPHA8I_EXT, GL_LUMINANCE_ALPHA, kInt, 8),
    plain(GL_LUMINANCE_ALPHA8UI_EXT, GL_LUMINANCE_ALPHA, kUint, 8),
    plain(GL_LUMINANCE_ALPHA16I_EXT, GL_LUMINANCE_ALPHA, kInt, 16),
    plain(GL_LUMINANCE_ALPHA16UI_EXT, GL_LUMINANCE_ALPHA, kUint, 16),
    plain(GL_LUMINANCE_ALPHA32I_EXT, GL_LUMINANCE_ALPHA, kInt, 32),
    plain(GL_LUMINANCE_ALPHA32UI_EXT, GL_LUMINANCE_ALPHA, kUint, 32),
    plain(GL_INTENSITY8I_EXT, GL_INTENSITY, kInt, 8),
    plain(GL_INTENSITY8UI_EXT, GL_INTENSITY, kUint, 8),
    plain(GL_INTENSITY16I_EXT, GL_INTENSITY, kInt, 16),
    plain(GL_INTENSITY16UI_EXT, GL_INTENSITY, kUint, 16),
    plain(GL_INTENSITY32I_EXT, GL_INTENSITY, kInt, 32),
    plain(GL_INTENSITY32UI_EXT, GL_INTENSITY, kUint, 32),

    // Depth and stencil
    unsized(depth_stencil(GL_DEPTH_COMPONENT, kUnorm, 24, 0)),
    unsized(depth_stencil(GL_DEPTH_STENCIL, kUnorm, 24, 8)),
    unsized(depth_stencil(GL_STENCIL_INDEX, kUint, 0, 8)),
    depth_stencil(GL_DEPTH_COMPONENT16, kUnorm, 16, 0),
    depth_stencil(GL_DEPTH_COMPONENT24, kUnorm, 24, 0),
    depth_stencil(GL_DEPTH_COMPONENT32, kUnorm, 32, 0),
    depth_stencil(GL_DEPTH_COMPONENT32F, kFloat, 32, 0),
    depth_stencil(GL_DEPTH24_STENCIL8, kUnorm, 24, 8),
    depth_stencil(GL_DEPTH32F_STENCIL8, kFloat, 32, 8),
    depth_stencil(GL_STENCIL_INDEX1, kUint, 0, 1),
    depth_stencil(GL_STENCIL_INDEX4, kUint, 0, 4),
    depth_stencil(GL_STENCIL_INDEX8, kUint, 0, 8),
    depth_stencil(GL_STENCIL_INDEX16, kUint, 0, 16),

    // Compressed as the driver sees fit
    blockless(plain(GL_COMPRESSED_RED, GL_RED, kUnorm, 8), kGeneric),
    blockless(plain(GL_COMPRESSED_RG, GL_RG, kUnorm, 8), kGeneric),
    blockless(plain(GL_COMPRESSED_RGB, GL_RGB, kUnorm, 8), kGeneric),
    blockless(plain(GL_COMPRESSED_RGBA, GL_RGBA, kUnorm, 8), kGeneric),
    blockless(plain(GL_COMPRESSED_ALPHA, GL_ALPHA, kUnorm, 8), kGeneric),
    blockless(plain(GL_COMPRESSED_LUMINANCE, GL_LUMINANCE, kUnorm, 8), kGeneric),
    blockless(plain(GL_COMPRESSED_LUMINANCE_ALPHA, GL_LUMINANCE_ALPHA, kUnorm, 8), kGeneric),
    blockless(plain(GL_COMPRESSED_INTENSITY, GL_INTENSITY, kUnorm, 8), kGeneric),
    blockless(srgb(plain(GL_COMPRESSED_SRGB, GL_RGB, kUnorm, 8)), kGeneric),
    blockless(srgb(plain(GL_COMPRESSED_SRGB_ALPHA, GL_RGBA, kUnorm, 8)), kGeneric),
    blockless(srgb(plain(GL_COMPRESSED_SLUMINANCE, GL_LUMINANCE, kUnorm, 8)), kGeneric),
    blockless(srgb(plain(GL_COMPRESSED_SLUMINANCE_ALPHA, GL_LUMINANCE_ALPHA, kUnorm, 8)), kGeneric),
    blockless(plain(GL_RGB_S3TC, GL_RGB, kUnorm, 8), kGeneric),
    blockless(plain(GL_RGB4_S3TC, GL_RGB, kUnorm, 8), kGeneric),
    blockless(plain(GL_RGBA_S3TC, GL_RGBA, kUnorm, 8), kGeneric),
    blockless(plain(GL_RGBA4_S3TC, GL_RGBA, kUnorm, 8), kGeneric),

    // Compressed in blocks
    blocks(plain(GL_COMPRESSED_RGB_S3TC_DXT1_EXT, GL_RGB, kUnorm, 8), kS3tc, 8),
    blocks(plain(GL_COMPRESSED_RGBA_S3TC_DXT1_EXT, GL_RGBA, kUnorm, 8), kS3tc, 8),
    blocks(plain(GL_COMPRESSED_RGBA_S3TC_DXT3_EXT, GL_RGBA, kUnorm, 8), kS3tc, 16),
    blocks(plain(GL_COMPRESSED_RGBA_S3TC_DXT5_EXT, GL_RGBA, kUnorm, 8), kS3tc, 16),
    blocks(srgb(plain(GL_COMPRESSED_SRGB_S3TC_DXT1_EXT, GL_RGB, kUnorm, 8)), kS3tc, 8),
    blocks(srgb(plain(GL_COMPRESSED_SRGB_ALPHA_S3TC_DXT1_EXT, GL_RGBA, kUnorm, 8)), kS3tc, 8),
    blocks(srgb(plain(GL_COMPRESSED_SRGB_ALPHA_S3TC_DXT3_EXT, GL_RGBA, kUnorm, 8)), kS3tc, 16),
    blocks(srgb(plain(GL_COMPRESSED_SRGB_ALPHA_S3TC_DXT5_EXT, GL_RGBA, kUnorm, 8)), kS3tc, 16),
    blocks(plain(GL_COMPRESSED_RED_RGTC1, GL_RED, kUnorm, 8), kRgtc, 8),
    blocks(plain(GL_COMPRESSED_RG_RGTC2, GL_RG, kUnorm, 8), kRgtc, 16),
    blocks(plain(GL_COMPRESSED_LUMINANCE_LATC1_EXT, GL_LUMINANCE, kUnorm, 8), kLatc, 8),
    blocks(plain(GL_COMPRESSED_LUMINANCE_ALPHA_LATC2_EXT, GL_LUMINANCE_ALPHA, kUnorm, 8), kLatc, 16),
    blocks(plain(GL_COMPRESSED_R11_EAC, GL_RED, kUnorm, 11), kEtc, 8),
    blocks(plain(GL_COMPRESSED_RG11_EAC, GL_RG, kUnorm, 11), kEtc, 16),
    blocks(plain(GL_COMPRESSED_SIGNED_RED_RGTC1, GL_RED, kSnorm, 8), kRgtc, 8),
    blocks(plain(GL_COMPRESSED_SIGNED_RG_RGTC2, GL_RG, kSnorm, 8), kRgtc, 16),
    blocks(plain(GL_COMPRESSED_SIGNED_LUMINANCE_LATC1_EXT, GL_LUMINANCE, kSnorm, 8), kLatc, 8),
    blocks(plain(GL_COMPRESSED_SIGNED_LUMINANCE_ALPHA_LATC2_EXT, GL_LUMINANCE_ALPHA, kSnorm, 8), kLatc, 16),
    blocks(plain(GL_COMPRESSED_SIGNED_R11_EAC, GL_RED, kSnorm, 11), kEtc, 8),
    blocks(plain(GL_COMPRESSED_SIGNED_RG11_EAC, GL_RG, kSnorm, 11), kEtc, 16),
    blocks(plain(GL_ETC1_RGB8_OES, GL_RGB, kUnorm, 8), kEtc, 8),
    blocks(plain(GL_COMPRESSED_RGB8_ETC2, GL_RGB, kUnorm, 8), kEtc, 8),
    blocks(srgb(plain(GL_COMPRESSED_SRGB8_ETC2, GL_RGB, kUnorm, 8)), kEtc, 8),
    blocks(plain(GL_COMPRESSED_RGB8_PUNCHTHROUGH_ALPHA1_ETC2, GL_RGBA, kUnorm, 8), kEtc, 8),
    blocks(srgb(plain(GL_COMPRESSED_SRGB8_PUNCHTHROUGH_ALPHA1_ETC2, GL_RGBA, kUnorm, 8)), kEtc, 8),
    blocks(plain(GL_COMPRESSED_RGBA8_ETC2_EAC, GL_RGBA, kUnorm, 8), kEtc, 16),
    blocks(srgb(plain(GL_COMPRESSED_SRGB8_ALPHA8_ETC2_EAC, GL_RGBA, kUnorm, 8)), kEtc, 16),
    blocks(plain(GL_COMPRESSED_RGBA_BPTC_UNORM, GL_RGBA, kUnorm, 8), kBptc, 16),
    blocks(srgb(plain(GL_COMPRESSED_SRGB_ALPHA_BPTC_UNORM, GL_RGBA, kUnorm, 8)), kBptc, 16),
    blocks(plain(GL_COMPRESSED_RGB_BPTC_SIGNED_FLOAT, GL_RGB, kFloat, 16), kBptc, 16),
    blocks(plain(GL_COMPRESSED_RGB_BPTC_UNSIGNED_FLOAT, GL_RGB, kFloat, 16), kBptc, 16),
    blocks(plain(GL_COMPRESSED_RGB_FXT1_3DFX, GL_RGB, kUnorm, 8), kFxt1, 16, 8),
    blocks(plain(GL_COMPRESSED_RGBA_FXT1_3DFX, GL_RGBA, kUnorm, 8), kFxt1, 16, 8),
    blocks(plain(GL_ATC_RGB_AMD, GL_RGB, kUnorm, 8), kAtc, 8),
    blocks(plain(GL_ATC_RGBA_EXPLICIT_ALPHA_AMD, GL_RGBA, kUnorm, 8), kAtc, 16),
    blocks(plain(GL_ATC_RGBA_INTERPOLATED_ALPHA_AMD, GL_RGBA, kUnorm, 8), kAtc, 16),
    blocks(plain(kLuminanceAlpha3dc, GL_LUMINANCE_ALPHA, kUnorm, 8), kLatc, 16),

    // Paletted
    blockless(plain(GL_PALETTE4_RGB8_OES, GL_RGB, kUnorm, 8), kPaletted),
    blockless(plain(GL_PALETTE4_RGBA8_OES, GL_RGBA, kUnorm, 8), kPaletted),
    blockless(plain(GL_PALETTE4_R5_G6_B5_OES, GL_RGB, kUnorm, 8), kPaletted),
    blockless(plain(GL_PALETTE4_RGBA4_OES, GL_RGBA, kUnorm, 8), kPaletted),
    blockless(plain(GL_PALETTE4_RGB5_A1_OES, GL_RGBA, kUnorm, 8), kPaletted),
    blockless(plain(GL_PALETTE8_RGB8_OES, GL_RGB, kUnorm, 8), kPaletted),
    blockless(plain(GL_PALETTE8_RGBA8_OES, GL_RGBA, kUnorm, 8), kPaletted),
    blockless(plain(GL_PALETTE8_R5_G6_B5_OES, GL_RGB, kUnorm, 8), kPaletted),
    blockless(plain(GL_PALETTE8_RGBA4_OES, GL_RGBA, kUnorm, 8), kPaletted),
    blockless(plain(GL_PALETTE8_RGB5_A1_OES, GL_RGBA, kUnorm, 8), kPaletted),
};

// In the order of their enums, which are consecutive among the flat and among the solid blocks.
constexpr Block kAstcBlocks[] = {
    {4, 4, 1, 16}, {5, 4, 1, 16}, {5, 5, 1, 16}, {6, 5, 1, 16}, {6, 6, 1, 16}, {8, 5, 1, 16}, {8, 6, 1, 16},
    {8, 8, 1, 16}, {10, 5, 1, 16}, {10, 6, 1, 16}, {10, 8, 1, 16}, {10, 10, 1, 16}, {12, 10, 1, 16},
    {12, 12, 1, 16},
    {3, 3, 3, 16}, {4, 3, 3, 16}, {4, 4, 3, 16}, {4, 4, 4, 16}, {5, 4, 4, 16}, {5, 5, 4, 16}, {5, 5, 5, 16},
    {6, 5, 5, 16}, {6, 6, 5, 16}, {6, 6, 6, 16},
};
// clang-format on

constexpr auto kFormats = [] {
  std::array<Format, std::size(kListed) + 2 * std::size(kAstcBlocks)> formats;
  auto next = std::copy(std::begin(kListed), std::end(kListed), formats.begin());
  GLenum flat = GL_COMPRESSED_RGBA_ASTC_4x4;
  GLenum solid = GL_COMPRESSED_RGBA_ASTC_3x3x3_OES;
  for (const Block& block : kAstcBlocks) {
    Format format = plain(block.depth == 1 ? flat++ : solid++, GL_RGBA, kUnorm, 8);
    format.compression = kAstc;
    format.block = block;
    *next++ = format;
    format.name += GL_COMPRESSED_SRGB8_ALPHA8_ASTC_4x4 - GL_COMPRESSED_RGBA_ASTC_4x4;
    *next++ = srgb(format);
  }
  std::sort(formats.begin(), formats.end(), [](const Format& a, const Format& b) { return a.name < b.name; });
  return formats;
}();

GLenum pixel_format_of(const Format& format) {
  const bool integer = format.is_integer();
  switch (format.base) {
    case GL_RED: return integer ? GL_RED_INTEGER : GL_RED;
    case GL_RG: return integer ? GL_RG_INTEGER : GL_RG;
    case GL_RGB: return integer ? GL_RGB_INTEGER : GL_RGB;
    case GL_RGBA: return integer ? GL_RGBA_INTEGER : GL_RGBA;
    case GL_ALPHA: return integer ? GL_ALPHA_INTEGER : GL_ALPHA;
    case GL_INTENSITY:
    case GL_LUMINANCE: return integer ? GL_LUMINANCE_INTEGER_EXT : GL_LUMINANCE;
    case GL_LUMINANCE_ALPHA: return integer ? GL_LUMINANCE_ALPHA_INTEGER_EXT : GL_LUMINANCE_ALPHA;
    default: return format.base;
  }
}

GLenum pixel_type_of(const Format& format) {
  switch (format.name) {
    case GL_RGB565: return GL_UNSIGNED_SHORT_5_6_5;
    case GL_RGBA4: return GL_UNSIGNED_SHORT_4_4_4_4;
    case GL_RGB5_A1: return GL_UNSIGNED_SHORT_5_5_5_1;
    case GL_RGB10_A2:
    case GL_RGB10_A2UI: return GL_UNSIGNED_INT_2_10_10_10_REV;
    case GL_R11F_G11F_B10F: return GL_UNSIGNED_INT_10F_11F_11F_REV;
    case GL_RGB9_E5: return GL_UNSIGNED_INT_5_9_9_9_REV;
    case GL_DEPTH_STENCIL:
    case GL_DEPTH24_STENCIL8: return GL_UNSIGNED_INT_24_8;
    case GL_DEPTH32F_STENCIL8: return GL_FLOAT_32_UNSIGNED_INT_24_8_REV;
    default: break;
  }
  const int bits = *std::max_element(format.bits.begin(), format.bits.end());
  if (format.encoding == kFloat) return bits == 16 ? GL_HALF_FLOAT : GL_FLOAT;
  if (format.encoding == kSnorm || format.encoding == kInt)
    return bits <= 8 ? GL_BYTE : bits <= 16 ? GL_SHORT : GL_INT;
  return bits <= 8 ? GL_UNSIGNED_BYTE : bits <= 16 ? GL_UNSIGNED_SHORT : GL_UNSIGNED_INT;
}

}  // namespace

const Format* find_format(GLenum internal_format) {
  const auto found = std::lower_bound(kFormats.begin(), kFormats.end(), internal_format,
                                      [](const Format& format, GLenum name) { return format.name < name; });
  return found != kFormats.end() && found->name == internal_format ? &*found : nullptr;
}

std::span<const Format> all_formats() { return kFormats; }

ClientFormat lossless_client_format(const Format& format) {
  return {pixel_format_of(format), pixel_type_of(format)};
}

const Format& effective_format(const Format& format, GLenum type) {
  if (format.sized || format.compression != kNone) return format;
  if (format.base == GL_DEPTH_COMPONENT && type == GL_UNSIGNED_INT) return *find_format(GL_DEPTH_COMPONENT24);
  if (format.base == GL_RGB && type == GL_UNSIGNED_INT_2_10_10_10_REV) return *find_format(GL_RGB10);
  const std::optional<Layout> layout = client_layout({pixel_format_of(format), type});
  if (!layout) return format;
  const auto fits = [&](const Format& candidate) {
    if (!candidate.sized || candidate.compression != kNone) return false;
    if (candidate.base != format.base || candidate.srgb != format.srgb) return false;
    for (int component = 0; component < 4; ++component) {
      const Field wanted = layout->fields[component];
      if (wanted.bits != candidate.bits[component]) return false;
      if (wanted.encoding != candidate.storage.fields[component].encoding) return false;
    }
    return true;
  };
  const auto found = std::find_if(kFormats.begin(), kFormats.end(), fits);
  return found != kFormats.end() ? *found : format;
}

}  // namespace glw::gl
