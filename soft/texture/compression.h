// Keeps the blocks and the texels of a compressed image in step.
#pragma once

#include "soft/texture/image.h"

namespace glw::soft {

// Whether images of this format can be given as plain pixels.
inline bool has_encoder(const gl::Format& format) {
  return format.compression != gl::Compression::kEtc && format.compression != gl::Compression::kAstc;
}

// Both work on each block that `box` touches, and need a settled image.
void decompress(const Image& image, const Box& box);
// Also replaces the texels by what the blocks give, so that what is sampled is what can be read back.
void compress(const Image& image, const Box& box);

// The layout of one of OES_compressed_paletted_texture's formats.
class Palette {
 public:
  explicit Palette(GLenum format);

  [[nodiscard]] std::size_t bytes() const { return std::size_t{entry_.bytes} << index_bits_; }
  [[nodiscard]] std::size_t index_bytes(gl::Extent size) const {
    return (static_cast<std::size_t>(size.width) * size.height * index_bits_ + 7) / 8;
  }
  void expand(const std::byte* entries, const std::byte* indices, const Image& image) const;

 private:
  gl::Layout entry_;
  int index_bits_;
};

}  // namespace glw::soft
