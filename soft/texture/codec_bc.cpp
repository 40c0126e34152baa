// S3TC (BC1 to BC3), and RGTC and LATC (BC4 and BC5).
#include <algorithm>
#include <cstring>

#include "soft/texture/codecs.h"

namespace glw::soft {
namespace {

using Color = std::array<int, 4>;

std::uint64_t load(const std::uint8_t* bytes) {
  std::uint64_t word;
  std::memcpy(&word, bytes, sizeof word);
  return word;
}

void store(std::uint64_t word, std::uint8_t* bytes) { std::memcpy(bytes, &word, sizeof word); }

Color from_565(unsigned packed) {
  const int red = packed >> 11 & 31;
  const int green = packed >> 5 & 63;
  const int blue = packed & 31;
  return {red << 3 | red >> 2, green << 2 | green >> 4, blue << 3 | blue >> 2, 255};
}

unsigned to_565(const Color& color) {
  return (color[0] * 31 + 127) / 255 << 11 | (color[1] * 63 + 127) / 255 << 5 | (color[2] * 31 + 127) / 255;
}

// In DXT1, end points in rising order ask for three colours and transparent black.
std::array<Color, 4> color_palette(unsigned first, unsigned second, bool dxt1) {
  std::array<Color, 4> palette = {from_565(first), from_565(second)};
  const bool four_colors = !dxt1 || first > second;
  for (int component = 0; component < 4; ++component) {
    const int a = palette[0][component];
    const int b = palette[1][component];
    palette[2][component] = four_colors ? (2 * a + b) / 3 : (a + b) / 2;
    palette[3][component] = four_colors ? (a + 2 * b) / 3 : 0;
  }
  return palette;
}

int distance(const Color& a, const Color& b) {
  int sum = 0;
  for (int component = 0; component < 3; ++component)
    sum += (a[component] - b[component]) * (a[component] - b[component]);
  return sum;
}

void decode_colors(std::uint64_t word, bool dxt1, BlockTexels& texels) {
  const std::array<Color, 4> palette = color_palette(word & 0xffff, word >> 16 & 0xffff, dxt1);
  for (int i = 0; i < 16; ++i) texels[i] = palette[word >> (32 + 2 * i) & 3];
}

// The end points are the two colours that are farthest apart.
std::uint64_t encode_colors(const BlockTexels& texels, bool dxt1) {
  const auto is_hole = [dxt1](const Color& color) { return dxt1 && color[gl::kAlpha] < 128; };
  unsigned first = 0;
  unsigned second = 0;
  int widest = -1;
  for (int i = 0; i < 16; ++i) {
    for (int j = i; j < 16; ++j) {
      if (is_hole(texels[i]) || is_hole(texels[j]) || distance(texels[i], texels[j]) <= widest) continue;
      widest = distance(texels[i], texels[j]);
      first = to_565(texels[i]);
      second = to_565(texels[j]);
    }
  }
  if (std::any_of(texels.begin(), texels.end(), is_hole) == (first > second)) std::swap(first, second);
  const std::array<Color, 4> palette = color_palette(first, second, dxt1);
  const auto* opaque_end = palette.end() - (palette[3][gl::kAlpha] == 0 ? 1 : 0);
  std::uint64_t word = first | second << 16;
  for (int i = 0; i < 16; ++i) {
    const auto* nearest = std::min_element(palette.begin(), opaque_end, [&](const Color& a, const Color& b) {
      return distance(a, texels[i]) < distance(b, texels[i]);
    });
    word |= static_cast<std::uint64_t>(is_hole(texels[i]) ? 3 : nearest - palette.begin()) << (32 + 2 * i);
  }
  return word;
}

// End points in rising order ask for six steps and both extremes, instead of eight steps.
std::array<int, 8> ramp(int first, int second, bool is_signed) {
  const int steps = first > second ? 7 : 5;
  const int lowest = is_signed ? -127 : 0;
  std::array<int, 8> values = {std::max(first, lowest), std::max(second, lowest), 0, 0, 0, 0, lowest,
                               is_signed ? 127 : 255};
  for (int i = 1; i < steps; ++i) values[i + 1] = ((steps - i) * values[0] + i * values[1]) / steps;
  return values;
}

void decode_ramp(std::uint64_t word, bool is_signed, int component, BlockTexels& texels) {
  const auto end_point = [is_signed](std::uint8_t byte) {
    return is_signed && byte > 127 ? byte - 256 : byte;
  };
  const std::array<int, 8> values = ramp(end_point(word), end_point(word >> 8), is_signed);
  for (int i = 0; i < 16; ++i) texels[i][component] = values[word >> (16 + 3 * i) & 7];
}

struct Fit {
  std::uint64_t word;
  int error;
};

Fit fit_ramp(const BlockTexels& texels, int component, int first, int second, bool is_signed) {
  const std::array<int, 8> values = ramp(first, second, is_signed);
  Fit fit{static_cast<std::uint64_t>((first & 255) | (second & 255) << 8), 0};
  for (int i = 0; i < 16; ++i) {
    const auto miss = [wanted = texels[i][component]](int value) {
      return (value - wanted) * (value - wanted);
    };
    const auto* nearest =
        std::min_element(values.begin(), values.end(), [&](int a, int b) { return miss(a) < miss(b); });
    fit.word |= static_cast<std::uint64_t>(nearest - values.begin()) << (16 + 3 * i);
    fit.error += miss(*nearest);
  }
  return fit;
}

std::uint64_t encode_ramp(const BlockTexels& texels, bool is_signed, int component) {
  const int lowest = is_signed ? -127 : 0;
  const int highest = is_signed ? 127 : 255;
  int low = highest;
  int high = lowest;
  int inner_low = highest;
  int inner_high = lowest;
  for (const Color& texel : texels) {
    const int value = std::max(texel[component], lowest);
    low = std::min(low, value);
    high = std::max(high, value);
    if (value != lowest) inner_low = std::min(inner_low, value);
    if (value != highest) inner_high = std::max(inner_high, value);
  }
  const Fit eight = fit_ramp(texels, component, high, low, is_signed);
  const Fit six = fit_ramp(texels, component, inner_low, inner_high, is_signed);
  return eight.error <= six.error ? eight.word : six.word;
}

bool is_dxt3(const gl::Format& format) {
  return format.name == GL_COMPRESSED_RGBA_S3TC_DXT3_EXT ||
         format.name == GL_COMPRESSED_SRGB_ALPHA_S3TC_DXT3_EXT;
}

int second_component(const gl::Format& format) { return format.base == GL_RG ? gl::kGreen : gl::kAlpha; }

}  // namespace

void decode_bc_block(const gl::Format& format, const std::uint8_t* block, BlockTexels& texels) {
  const bool is_signed = format.encoding == gl::Encoding::kSnorm;
  const bool two_words = format.block.bytes == 16;
  if (format.compression != gl::Compression::kS3tc) {
    decode_ramp(load(block), is_signed, gl::kRed, texels);
    if (two_words) decode_ramp(load(block + 8), is_signed, second_component(format), texels);
    return;
  }
  decode_colors(load(two_words ? block + 8 : block), !two_words, texels);
  if (is_dxt3(format)) {
    for (int i = 0; i < 16; ++i) texels[i][gl::kAlpha] = static_cast<int>(load(block) >> 4 * i & 15) * 17;
  } else if (two_words) {
    decode_ramp(load(block), false, gl::kAlpha, texels);
  }
}

void encode_bc_block(const gl::Format& format, const BlockTexels& texels, std::uint8_t* block) {
  const bool is_signed = format.encoding == gl::Encoding::kSnorm;
  const bool two_words = format.block.bytes == 16;
  if (format.compression != gl::Compression::kS3tc) {
    store(encode_ramp(texels, is_signed, gl::kRed), block);
    if (two_words) store(encode_ramp(texels, is_signed, second_component(format)), block + 8);
    return;
  }
  store(encode_colors(texels, !two_words), two_words ? block + 8 : block);
  if (is_dxt3(format)) {
    std::uint64_t word = 0;
    for (int i = 0; i < 16; ++i)
      word |= static_cast<std::uint64_t>((texels[i][gl::kAlpha] + 8) / 17) << 4 * i;
    store(word, block);
  } else if (two_words) {
    store(encode_ramp(texels, false, gl::kAlpha), block);
  }
}

}  // namespace glw::soft
