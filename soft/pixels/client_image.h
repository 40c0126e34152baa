// An image that a command reads from, or writes to, client memory or a pixel buffer.
#pragma once

#include "soft/context/context.h"

namespace glw::soft {

inline constexpr std::uint64_t kUnlimited = ~std::uint64_t{0};

// Throws unless the pair is valid in this dialect. GL_BITMAP gives the layout of one byte an index.
gl::Layout check_client_format(const Context& ctx, gl::ClientFormat client);

// The memory that `pointer` stands for: an offset into `buffer` if there is one. Throws unless `size` bytes
// may be touched there. `capacity` is the bufSize argument of the commands that have one.
std::byte* pixel_memory(const Buffer* buffer, const void* pointer, std::uint64_t size, std::size_t alignment,
                        std::uint64_t capacity = kUnlimited);

// Throws if the compressed pixel store modes split a block.
gl::Addressing checked_block_addressing(const gl::PixelStore& store, const gl::Format& format,
                                        gl::Extent size, int dimensions);

class ClientImage {
 public:
  // Both throw the command's error if the format is invalid or a pixel buffer cannot be used.
  static ClientImage to_unpack(const Context& ctx, gl::ClientFormat client, gl::Extent size, int dimensions,
                               const void* pixels);
  static ClientImage to_pack(const Context& ctx, gl::ClientFormat client, gl::Extent size, int dimensions,
                             void* pixels, std::uint64_t capacity = kUnlimited);

  // False if the image is empty, or the pointer null.
  explicit operator bool() const { return data_ != nullptr; }
  [[nodiscard]] const gl::Layout& layout() const { return layout_; }

  void read(int y, int z, std::span<gl::Texel> texels) const;
  // A whole row.
  void read_as(const gl::Layout& layout, int y, int z, std::byte* destination) const;
  void write(int x, int y, int z, std::span<const gl::Texel> texels) const;
  void write_from(const gl::Layout& layout, const std::byte* source, int x, int y, int z, int count) const;

  // For GL_BITMAP.
  [[nodiscard]] bool bit(int x, int y, int z = 0) const;
  void set_bit(int x, int y, bool value) const;

  // A copy with no gaps, and the modes that read it as this image is read.
  [[nodiscard]] std::vector<std::byte> packed_copy(gl::PixelStore& store) const;

 private:
  ClientImage(const Context& ctx, const gl::PixelStore& store, gl::ClientFormat client, gl::Extent size,
              int dimensions);

  [[nodiscard]] std::byte* pixel(int x, int y, int z) const {
    return data_ + addressing_.row(y, z) + std::size_t{layout_.bytes} * x;
  }
  [[nodiscard]] std::byte* byte_of_bit(int x, int y, int z) const;
  [[nodiscard]] std::byte mask_of_bit(int x) const;

  gl::Layout layout_;
  gl::Extent size_;
  gl::Addressing addressing_;
  bool is_bitmap_;
  bool swaps_;
  bool lsb_first_;
  std::byte* data_ = nullptr;
};

// Display lists keep the pixels as they are when the list is made. `run` gets them with the unpack state
// arranged to suit. If the arguments are invalid it gets null, and raises its own error.
using PixelAction = std::function<void(Context&, const void* pixels)>;
void record_with_pixels(Context& ctx, gl::ClientFormat client, gl::Extent size, int dimensions,
                        const void* pixels, PixelAction run);
void record_with_blocks(Context& ctx, GLenum internal_format, gl::Extent size, int dimensions,
                        GLsizei data_size, const void* data, PixelAction run);

// Like gl::encode_row, but only the `components` (bit i for component i) of the destination change.
void write_components(const gl::Layout& layout, std::span<const gl::Texel> texels, unsigned components,
                      std::byte* destination);

}  // namespace glw::soft
