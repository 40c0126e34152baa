// Images in client memory and pixel buffers: format/type pairs, the pixel store modes, and the bytes that a
// transfer touches (OpenGL 4.6, section 8.4.4).
#pragma once

#include <cstdint>
#include <optional>

#include "gl/pixels/format.h"

namespace glw::gl {

// The glPixelStore modes of one direction, pack or unpack.
struct PixelStore {
  GLint alignment = 4;
  GLint row_length = 0;
  GLint image_height = 0;
  GLint skip_pixels = 0;
  GLint skip_rows = 0;
  GLint skip_images = 0;
  GLint block_width = 0;
  GLint block_height = 0;
  GLint block_depth = 0;
  GLint block_size = 0;
  bool swap_bytes = false;
  bool lsb_first = false;

  bool operator==(const PixelStore&) const = default;
};

inline constexpr PixelStore kTightlyPacked{.alignment = 1};

struct Extent {
  GLsizei width = 0;
  GLsizei height = 1;
  GLsizei depth = 1;

  [[nodiscard]] bool empty() const { return width <= 0 || height <= 0 || depth <= 0; }
  bool operator==(const Extent&) const = default;
};

// Where the rows of an image lie, in bytes from the pointer that the program gave.
// In a compressed image a row is a row of blocks.
struct Addressing {
  std::uint64_t first = 0;  // of the first pixel, past the skips
  std::uint64_t row_bytes = 0;
  std::uint64_t row_stride = 0;
  std::uint64_t image_stride = 0;
  std::uint64_t end = 0;  // one past the last byte touched; 0 for an empty image
  int first_bit = 0;      // GL_BITMAP: how many pixels of a row's first byte are skipped

  [[nodiscard]] std::uint64_t row(std::uint64_t y, std::uint64_t z = 0) const {
    return first + y * row_stride + z * image_stride;
  }
};

bool is_pixel_format(GLenum format);
bool is_pixel_type(GLenum type);
// GL_RGBA_INTEGER and its kin.
bool is_integer_pixel_format(GLenum format);

// Nothing for an invalid pair, and for GL_BITMAP, whose pixels are not whole bytes.
std::optional<Layout> client_layout(ClientFormat client);

// 1 for GL_BITMAP; nothing for an invalid pair.
std::optional<int> bits_per_pixel(ClientFormat client);

// `dimensions` is 3 for the commands that heed the image height and the skipped images, else 1 or 2.
// Nothing if the pair is invalid, a size or a mode is negative, or an offset exceeds 63 bits.
std::optional<Addressing> address_pixels(const PixelStore& store, ClientFormat client, Extent extent,
                                         int dimensions);

// The same for a format made of blocks, under the compressed pixel store modes (OpenGL 4.6, section 8.7).
// With no such mode set, `end` is the imageSize argument that the upload must have.
std::optional<Addressing> address_blocks(const PixelStore& store, const Format& format, Extent extent,
                                         int dimensions);

}  // namespace glw::gl
