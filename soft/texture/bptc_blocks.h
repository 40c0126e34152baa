// What the two kinds of BPTC have in common: the bits of a block, the ways to split it into subsets, and the
// indices that place each texel between the end points of its subset.
#pragma once

#include "soft/texture/codecs.h"

namespace glw::soft::bptc {

// Reads or writes a block from its lowest bit on.
class Bits {
 public:
  Bits() = default;
  explicit Bits(const std::uint8_t* block);

  int take(int count);
  void put(int value, int count);
  void store(std::uint8_t* block) const;

 private:
  std::array<std::uint8_t, 16> bytes_{};
  int position_ = 0;
};

struct Partition {
  int subsets = 1;
  int number = 0;

  [[nodiscard]] int subset_of(int texel) const;
};

using Indices = std::array<int, 16>;
using Color = std::array<int, 4>;

Indices read_indices(Bits& bits, const Partition& partition, int index_bits);
int interpolate(int first, int second, int index, int index_bits);

// For encoding, with one subset and indices of four bits. The first texel is nearer to the first end, as the
// format requires.
struct Line {
  std::array<Color, 2> ends;
  Indices indices;
};
Line fit_line(const BlockTexels& texels, int components);
void write_indices(Bits& bits, const Indices& indices);

void decode_floats(const std::uint8_t* block, bool is_signed, BlockTexels& texels);
void encode_floats(const BlockTexels& texels, bool is_signed, std::uint8_t* block);

}  // namespace glw::soft::bptc
