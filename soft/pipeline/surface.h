// An attachment as the fragment stage addresses it: in blocks of 4 x 4 pixels.
#pragma once

#include "soft/pipeline/codec.h"
#include "soft/pipeline/image.h"

namespace glw::soft::pipeline {

inline constexpr int kBlockSize = 4;
inline constexpr int kBlockLanes = kBlockSize * kBlockSize;  // lane = 4 * row + column
inline constexpr int kTileSize = 64;

// Pixels from (left, bottom) up to, but not including, (right, top).
struct Box {
  int left = 0;
  int bottom = 0;
  int right = 0;
  int top = 0;

  [[nodiscard]] bool empty() const { return left >= right || bottom >= top; }
  [[nodiscard]] Box operator&(const Box& other) const {
    return {std::max(left, other.left), std::max(bottom, other.bottom), std::min(right, other.right),
            std::min(top, other.top)};
  }
};

struct BlockPlace {
  int x = 0;
  int y = 0;
  int layer = 0;
};

struct Surface {
  Image image;  // cut down to the size of the render target
  std::array<std::byte*, 6> faces{};
  TexelCodec codec;

  Surface() = default;
  Surface(const Attachment& attachment, const RenderTarget& target)
      : image(attachment.image), faces(attachment.faces), codec(attachment.layout, attachment.srgb) {
    image.width = target.width;
    image.height = target.height;
  }

  [[nodiscard]] std::byte* address(const BlockPlace& place, int sample) const {
    std::byte* plane = image.data;
    if (place.layer != 0) plane = faces[0] ? faces[place.layer] : plane + place.layer * image.layer_stride;
    return plane + sample * image.sample_stride + place.y * image.row_stride +
           static_cast<std::size_t>(place.x) * codec.bytes;
  }
};

// A copy of a block with one plane for each 32-bit word of the texel. Blocks of other texel sizes than 4
// bytes, and blocks that reach beyond the surface, are worked on in this form.
struct alignas(64) StagedBlock {
  std::uint32_t words[4][kBlockLanes];

  void read(const Surface& surface, const BlockPlace& place, int sample);
  void write(const Surface& surface, const BlockPlace& place, int sample) const;
};

}  // namespace glw::soft::pipeline
