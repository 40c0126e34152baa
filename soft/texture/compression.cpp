#include "soft/texture/compression.h"

#include <algorithm>
#include <cstring>

#include "gl/pixels/convert.h"
#include "soft/texture/codec_astc.h"
#include "soft/texture/codecs.h"

namespace glw::soft {
namespace {

template <typename Visit>
void for_each_block(const Image& image, const Box& box, Visit visit) {
  const int right = std::min(box.x + box.size.width, image.size.width);
  const int top = std::min(box.y + box.size.height, image.size.height);
  for (int z = box.z; z < box.z + box.size.depth; ++z) {
    for (int y = box.y / 4 * 4; y < top; y += 4) {
      for (int x = box.x / 4 * 4; x < right; x += 4)
        visit(x, y, z, reinterpret_cast<std::uint8_t*>(image.block(x, y, z)));
    }
  }
}

// Beyond the image's edge, its texels repeat.
BlockTexels gather(const Image& image, int left, int bottom, int z) {
  const int width = std::min(image.size.width - left, 4);
  const int height = std::min(image.size.height - bottom, 4);
  BlockTexels texels{};
  for (int i = 0; i < 16; ++i) {
    const std::byte* texel = image.texel(left + i % 4 % width, bottom + i / 4 % height, z);
    for (int component = 0; component < 4; ++component) {
      const gl::Field field = image.layout().fields[component];
      int raw = field.bits == 0 ? 255 : std::to_integer<int>(texel[field.offset / 8]);
      if (field.bits == 16) raw |= std::to_integer<int>(texel[field.offset / 8 + 1]) << 8;
      texels[i][component] = field.encoding == gl::Encoding::kSnorm && raw > 127 ? raw - 256 : raw;
    }
  }
  return texels;
}

void scatter(const BlockTexels& texels, const Image& image, int left, int bottom, int z) {
  const gl::Layout layout = image.layout();
  for (int y = 0; y < std::min(image.size.height - bottom, 4); ++y) {
    std::array<std::uint8_t, 4 * sizeof(std::uint64_t)> row{};
    for (int x = 0; x < 4; ++x) {
      std::uint64_t word = 0;
      for (int component = 0; component < 4; ++component) {
        const gl::Field field = layout.fields[component];
        word |= std::uint64_t{texels[y * 4 + x][component] & ((1U << field.bits) - 1)} << field.offset;
      }
      std::memcpy(&row[static_cast<std::size_t>(x) * layout.bytes], &word, sizeof word);
    }
    std::memcpy(image.texel(left, bottom + y, z), row.data(),
                std::min<std::size_t>(image.size.width - left, 4) * layout.bytes);
  }
}

constexpr gl::ClientFormat kPaletteEntries[] = {{GL_RGB, GL_UNSIGNED_BYTE},
                                                {GL_RGBA, GL_UNSIGNED_BYTE},
                                                {GL_RGB, GL_UNSIGNED_SHORT_5_6_5},
                                                {GL_RGBA, GL_UNSIGNED_SHORT_4_4_4_4},
                                                {GL_RGBA, GL_UNSIGNED_SHORT_5_5_5_1}};

}  // namespace

void decompress(const Image& image, const Box& box) {
  const gl::Compression kind = image.format->compression;
  if (kind == gl::Compression::kAstc) return decompress_astc(image, box);
  const auto decode = kind == gl::Compression::kEtc    ? decode_etc_block
                      : kind == gl::Compression::kBptc ? decode_bptc_block
                                                       : decode_bc_block;
  for_each_block(image, box, [&](int x, int y, int z, const std::uint8_t* block) {
    BlockTexels texels{};
    decode(*image.format, block, texels);
    scatter(texels, image, x, y, z);
  });
}

void compress(const Image& image, const Box& box) {
  const auto encode =
      image.format->compression == gl::Compression::kBptc ? encode_bptc_block : encode_bc_block;
  for_each_block(image, box, [&](int x, int y, int z, std::uint8_t* block) {
    encode(*image.format, gather(image, x, y, z), block);
  });
  decompress(image, box);
}

Palette::Palette(GLenum format)
    : entry_(
          *gl::client_layout(kPaletteEntries[(format - GL_PALETTE4_RGB8_OES) % std::size(kPaletteEntries)])),
      index_bits_(format < GL_PALETTE8_RGB8_OES ? 4 : 8) {}

void Palette::expand(const std::byte* entries, const std::byte* indices, const Image& image) const {
  const std::size_t step = image.layout().bytes;
  std::vector<std::byte> colors(step << index_bits_);
  gl::convert_row(entry_, entries, image.layout(), colors.data(), std::size_t{1} << index_bits_);
  for (std::size_t i = 0; i < image.bytes() / step; ++i) {
    const auto byte = std::to_integer<std::size_t>(indices[i * index_bits_ / 8]);
    const std::size_t index = index_bits_ == 8 ? byte : i % 2 == 0 ? byte >> 4 : byte & 15;
    std::memcpy(image.texel(0, 0) + i * step, &colors[index * step], step);
  }
}

}  // namespace glw::soft
