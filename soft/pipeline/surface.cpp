#include "soft/pipeline/surface.h"

#include <cstring>

namespace glw::soft::pipeline {
namespace {

// Calls `copy(word, lane, memory, bytes)` for each word of each pixel that is inside the surface.
template <int kBytes, typename Copy>
void for_each_word(const Surface& surface, const BlockPlace& place, int sample, Copy copy) {
  const int columns = std::min(kBlockSize, surface.image.width - place.x);
  const int rows = std::min(kBlockSize, surface.image.height - place.y);
  std::byte* memory = surface.address(place, sample);
  const std::size_t stride = surface.image.row_stride;
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      for (int word = 0; word * 4 < kBytes; ++word) {
        copy(word, row * kBlockSize + column, memory + row * stride + column * kBytes + word * 4,
             std::min(kBytes, 4));
      }
    }
  }
}

template <typename Copy>
void for_each_word(const Surface& surface, const BlockPlace& place, int sample, Copy copy) {
  switch (surface.codec.bytes) {
    case 1: return for_each_word<1>(surface, place, sample, copy);
    case 2: return for_each_word<2>(surface, place, sample, copy);
    case 4: return for_each_word<4>(surface, place, sample, copy);
    case 8: return for_each_word<8>(surface, place, sample, copy);
    case 12: return for_each_word<12>(surface, place, sample, copy);
    case 16: return for_each_word<16>(surface, place, sample, copy);
    default: return;
  }
}

}  // namespace

void StagedBlock::read(const Surface& surface, const BlockPlace& place, int sample) {
  std::memset(words, 0, sizeof words);
  for_each_word(surface, place, sample, [this](int word, int lane, const std::byte* memory, int bytes) {
    std::memcpy(&words[word][lane], memory, bytes);
  });
}

void StagedBlock::write(const Surface& surface, const BlockPlace& place, int sample) const {
  for_each_word(surface, place, sample, [this](int word, int lane, std::byte* memory, int bytes) {
    std::memcpy(memory, &words[word][lane], bytes);
  });
}

}  // namespace glw::soft::pipeline
