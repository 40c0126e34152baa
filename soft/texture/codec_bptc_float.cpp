// BPTC with 16-bit floats, which Direct3D calls BC6H. It interpolates the bits of the floats as integers.
#include <algorithm>
#include <string_view>

#include "soft/texture/bptc_blocks.h"

namespace glw::soft::bptc {
namespace {

constexpr int kSignBit = 0x8000;
constexpr int kLargestHalf = 0x7bff;
constexpr int kEncodedMode = 3;
constexpr int kEncodedBits = 10;

// `fields` lists where the bits after the mode go. Each entry is a channel, an end point, and the first and
// the last bit in hexadecimal: "g203" is bits 0 to 3 of the third end point's green.
struct Mode {
  int number;
  std::string_view fields;
};

constexpr Mode kModes[] = {
    {0, "g244 b244 b344 r009 g009 b009 r104 g344 g203 g104 b300 g303 b104 b311 b203 r204 b322 r304 b333"},
    {1,
     "g255 g345 r006 b301 b244 g006 b255 b322 g244 b006 b333 b354 r105 g203 g105 g303 b105 b203 r205 r305"},
    {2, "r009 g009 b009 r104 r0aa g203 g103 g0aa b300 g303 b103 b0aa b311 b203 r204 b322 r304 b333"},
    {6,
     "r009 g009 b009 r103 r0aa g344 g203 g104 g0aa g303 b103 b0aa b311 b203 r203 b300 b322 r303 g244 b333"},
    {10, "r009 g009 b009 r103 r0aa b244 g203 g103 g0aa b300 g303 b104 b0aa b203 r203 b312 r303 b343"},
    {14, "r008 b244 g008 g244 b008 b344 r104 g344 g203 g104 b300 g303 b104 b311 b203 r204 b322 r304 b333"},
    {18, "r007 g344 b244 g007 b322 g244 b007 b334 r105 g203 g104 b300 g303 b104 b311 b203 r205 r305"},
    {22,
     "r007 b300 b244 g007 g254 b007 g355 b344 r104 g344 g203 g105 g303 b104 b311 b203 r204 b322 r304 b333"},
    {26,
     "r007 b311 b244 g007 b255 g244 b007 b354 r104 g344 g203 g104 b300 g303 b105 b203 r204 b322 r304 b333"},
    {30,
     "r005 g344 b301 b244 g005 g255 b255 b322 g244 b005 g355 b333 b354 r105 g203 g105 g303 b105 b203 r205 "
     "r305"},
    {3, "r009 g009 b009 r109 g109 b109"},
    {7, "r009 g009 b009 r108 r0aa g108 g0aa b108 b0aa"},
    {11, "r009 g009 b009 r107 r0ba g107 g0ba b107 b0ba"},
    {15, "r009 g009 b009 r103 r0fa g103 g0fa b103 b0fa"},
};

struct Ends {
  std::array<Color, 4> values{};
  std::array<Color, 4> widths{};
};

Ends read_ends(Bits& bits, std::string_view fields) {
  const auto digit = [](char c) { return c >= 'a' ? c - 'a' + 10 : c - '0'; };
  Ends ends;
  for (std::size_t at = 0; at < fields.size(); at += 5) {
    const std::size_t channel = std::string_view("rgb").find(fields[at]);
    const int end = digit(fields[at + 1]);
    const int first = digit(fields[at + 2]);
    const int last = digit(fields[at + 3]);
    const int step = last < first ? -1 : 1;
    for (int bit = first; bit != last + step; bit += step) {
      ends.values[end][channel] |= bits.take(1) << bit;
      ++ends.widths[end][channel];
    }
  }
  return ends;
}

int sign_extended(int value, int width) {
  return (value & ((1 << (width - 1)) - 1)) - (value & 1 << (width - 1));
}

// To the range of 16 bits.
int widened(int value, int width, bool is_signed) {
  if (is_signed) value = sign_extended(value, width);
  const int magnitude_bits = width - (is_signed ? 1 : 0);
  const int full_bits = is_signed ? 15 : 16;
  int magnitude = std::abs(value);
  if (magnitude_bits >= 15 || magnitude == 0) return value;
  magnitude = magnitude >= (1 << magnitude_bits) - 1
                  ? (1 << full_bits) - 1
                  : ((magnitude << full_bits) + (1 << (full_bits - 1))) >> magnitude_bits;
  return value < 0 ? -magnitude : magnitude;
}

// End points that have fewer bits than the first are differences from it.
std::array<Color, 4> resolve(const Ends& ends, int count, bool is_signed) {
  const int width = ends.widths[0][0];
  std::array<Color, 4> resolved{};
  for (int end = 0; end < count; ++end) {
    for (int channel = 0; channel < 3; ++channel) {
      int value = ends.values[end][channel];
      if (const int own = ends.widths[end][channel]; own < width)
        value = (ends.values[0][channel] + sign_extended(value, own)) & ((1 << width) - 1);
      resolved[end][channel] = widened(value, width, is_signed);
    }
  }
  return resolved;
}

int to_half(int value, bool is_signed) {
  return (std::abs(value) * 31 >> (is_signed ? 5 : 6)) | (value < 0 ? kSignBit : 0);
}

}  // namespace

void decode_floats(const std::uint8_t* block, bool is_signed, BlockTexels& texels) {
  texels = {};
  Bits bits(block);
  int number = bits.take(2);
  if (number >= 2) number |= bits.take(3) << 2;
  const Mode* mode = std::ranges::find(kModes, number, &Mode::number);
  if (mode == std::end(kModes)) return;

  Partition partition = {.subsets = number % 4 == 3 ? 1 : 2};
  const std::array<Color, 4> ends = resolve(read_ends(bits, mode->fields), 2 * partition.subsets, is_signed);
  if (partition.subsets == 2) partition.number = bits.take(5);
  const int index_bits = partition.subsets == 2 ? 3 : 4;
  const Indices indices = read_indices(bits, partition, index_bits);
  for (int texel = 0; texel < 16; ++texel) {
    const int first = 2 * partition.subset_of(texel);
    for (int channel = 0; channel < 3; ++channel)
      texels[texel][channel] = to_half(
          interpolate(ends[first][channel], ends[first + 1][channel], indices[texel], index_bits), is_signed);
  }
}

void encode_floats(const BlockTexels& texels, bool is_signed, std::uint8_t* block) {
  BlockTexels ordered = texels;
  for (Color& texel : ordered) {
    for (int& half : texel) {
      const int magnitude = std::min(half & ~kSignBit, kLargestHalf);
      half = (half & kSignBit) == 0 ? magnitude : is_signed ? -magnitude : 0;
    }
  }
  const Line line = fit_line(ordered, 3);
  Bits bits;
  bits.put(kEncodedMode, 5);
  for (const Color& end : line.ends) {
    for (int channel = 0; channel < 3; ++channel)
      bits.put(end[channel] / (is_signed ? 62 : 31), kEncodedBits);
  }
  write_indices(bits, line.indices);
  bits.store(block);
}

}  // namespace glw::soft::bptc
