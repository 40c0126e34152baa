// BPTC with 8-bit components, which Direct3D calls BC7.
#include <bit>

#include "soft/texture/bptc_blocks.h"

namespace glw::soft {
namespace {

using namespace bptc;

// How many bits each part of a block has. A parity bit is one more, below all components of an end point.
struct Mode {
  int subsets;
  int partition;
  int rotation;
  int index_choice;
  int color;
  int alpha;
  int own_parity;
  int shared_parity;
  int index;
  int second_index;
};

constexpr Mode kModes[] = {{3, 4, 0, 0, 4, 0, 1, 0, 3, 0}, {2, 6, 0, 0, 6, 0, 0, 1, 3, 0},
                           {3, 6, 0, 0, 5, 0, 0, 0, 2, 0}, {2, 6, 0, 0, 7, 0, 1, 0, 2, 0},
                           {1, 0, 2, 1, 5, 6, 0, 0, 2, 3}, {1, 0, 2, 0, 7, 8, 0, 0, 2, 2},
                           {1, 0, 0, 0, 7, 7, 1, 0, 4, 0}, {2, 6, 0, 0, 5, 5, 1, 0, 2, 0}};
constexpr int kEncodedMode = 6;

std::array<Color, 6> read_ends(Bits& bits, const Mode& mode) {
  std::array<Color, 6> ends{};
  const std::span<Color> used = std::span(ends).first(2 * static_cast<std::size_t>(mode.subsets));
  for (int component = 0; component < 4; ++component) {
    for (Color& end : used) end[component] = bits.take(component == gl::kAlpha ? mode.alpha : mode.color);
  }
  const int parity_bits = mode.own_parity + mode.shared_parity;
  int parity = 0;
  for (std::size_t i = 0; i < used.size(); ++i) {
    if (mode.shared_parity == 0 || i % 2 == 0) parity = bits.take(parity_bits);
    for (int component = 0; component < 4; ++component) {
      const int width = (component == gl::kAlpha ? mode.alpha : mode.color) + parity_bits;
      const int high = (used[i][component] << parity_bits | parity) << (8 - width);
      used[i][component] = component == gl::kAlpha && mode.alpha == 0 ? 255 : high | high >> width;
    }
  }
  return ends;
}

void decode_bytes(const std::uint8_t* block, BlockTexels& texels) {
  texels = {};
  if (block[0] == 0) return;
  const int number = std::countr_zero(block[0]);
  const Mode& mode = kModes[number];
  Bits bits(block);
  bits.take(number + 1);
  const Partition partition = {.subsets = mode.subsets, .number = bits.take(mode.partition)};
  const int rotation = bits.take(mode.rotation);
  const int color_set = bits.take(mode.index_choice);
  const int alpha_set = mode.second_index == 0 ? 0 : 1 - color_set;
  const std::array<Color, 6> ends = read_ends(bits, mode);
  const std::array index_bits = {mode.index, mode.second_index};
  std::array<Indices, 2> indices = {read_indices(bits, partition, mode.index)};
  if (mode.second_index != 0) indices[1] = read_indices(bits, partition, mode.second_index);

  for (int texel = 0; texel < 16; ++texel) {
    const int first = 2 * partition.subset_of(texel);
    for (int component = 0; component < 4; ++component) {
      const int set = component == gl::kAlpha ? alpha_set : color_set;
      texels[texel][component] = interpolate(ends[first][component], ends[first + 1][component],
                                             indices[set][texel], index_bits[set]);
    }
    if (rotation != 0) std::swap(texels[texel][rotation - 1], texels[texel][gl::kAlpha]);
  }
}

// An opaque end stays exactly opaque, and a clear one clear.
int parity_for(const Color& end) {
  if (end[gl::kAlpha] == 0 || end[gl::kAlpha] == 255) return end[gl::kAlpha] & 1;
  return (end[0] & 1) + (end[1] & 1) + (end[2] & 1) + (end[3] & 1) >= 2 ? 1 : 0;
}

void encode_bytes(const BlockTexels& texels, std::uint8_t* block) {
  const Line line = fit_line(texels, 4);
  Bits bits;
  bits.put(1 << kEncodedMode, kEncodedMode + 1);
  for (int component = 0; component < 4; ++component) {
    for (const Color& end : line.ends) bits.put(end[component] >> 1, kModes[kEncodedMode].color);
  }
  for (const Color& end : line.ends) bits.put(parity_for(end), 1);
  write_indices(bits, line.indices);
  bits.store(block);
}

bool is_signed(const gl::Format& format) { return format.name == GL_COMPRESSED_RGB_BPTC_SIGNED_FLOAT; }

}  // namespace

void decode_bptc_block(const gl::Format& format, const std::uint8_t* block, BlockTexels& texels) {
  format.encoding == gl::Encoding::kFloat ? decode_floats(block, is_signed(format), texels)
                                          : decode_bytes(block, texels);
}

void encode_bptc_block(const gl::Format& format, const BlockTexels& texels, std::uint8_t* block) {
  format.encoding == gl::Encoding::kFloat ? encode_floats(texels, is_signed(format), block)
                                          : encode_bytes(texels, block);
}

}  // namespace glw::soft
