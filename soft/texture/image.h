// One level of a texture, one face of a cube's level, or the storage of a renderbuffer.
#pragma once

#include <vector>

#include "gl/pixels/client.h"
#include "soft/check/hooks.h"
#include "soft/context/memory.h"
#include "soft/pipeline/image.h"

namespace glw::soft {

// Coordinates count from the first stored texel, which is in the border if there is one.
struct Box {
  int x = 0;
  int y = 0;
  int z = 0;
  gl::Extent size;
};

// All that a proxy texture has of an image.
struct ImageShape {
  GLenum internal_format = GL_NONE;    // as the queries report it
  const gl::Format* format = nullptr;  // as it is stored; null while the image is undefined
  gl::Extent size{0, 0, 0};            // with the borders
  std::array<int, 3> borders{};
  int samples = 0;
  bool fixed_sample_locations = true;

  explicit operator bool() const { return format != nullptr; }
  [[nodiscard]] const gl::Layout& layout() const { return format->storage; }
  [[nodiscard]] gl::Extent inner_size() const {
    return {size.width - 2 * borders[0], size.height - 2 * borders[1], size.depth - 2 * borders[2]};
  }
  [[nodiscard]] std::size_t row_stride() const { return std::size_t{layout().bytes} * size.width; }
  [[nodiscard]] std::size_t layer_stride() const { return row_stride() * size.height; }
  [[nodiscard]] std::size_t sample_stride() const { return layer_stride() * size.depth; }
  [[nodiscard]] std::size_t bytes() const { return sample_stride() * (samples > 0 ? samples : 1); }
  bool operator==(const ImageShape&) const = default;
};

// A compressed image is kept twice: as its blocks, and decoded for the pipeline.
struct Image : ImageShape {
  Image() = default;
  explicit Image(const ImageShape& shape) : ImageShape(shape) {}
  // The texels start as zeros. Throws GL_OUT_OF_MEMORY.
  Image(const ImageShape& shape, pipeline::Renderer& renderer);

  // Call before using the pointers of texel() and view() outside the pipeline.
  void settle() const { static_cast<void>(memory.settled()); }
  [[nodiscard]] std::byte* texel(int x, int y, int z = 0) const {
    return memory.unsettled().data() + z * layer_stride() + y * row_stride() +
           std::size_t{layout().bytes} * x;
  }
  // The block that holds a texel.
  [[nodiscard]] std::byte* block(int x, int y, int z) const;
  // For soft/check/. A box of the image, or all of it.
  [[nodiscard]] check::Texels texels(const std::optional<Box>& box = {}) const;
  // Without the borders.
  [[nodiscard]] pipeline::Image view() const;

  // Hides that of the shape, because a view may leave out layers that lie between its samples.
  [[nodiscard]] std::size_t sample_stride() const { return layer_stride() * (size.depth + hidden_layers); }

  Memory memory;
  Memory blocks;
  int hidden_layers = 0;
};

// The number of bits that GL_TEXTURE_RED_SIZE, GL_RENDERBUFFER_RED_SIZE and the like report.
int reported_bits(const ImageShape& image, int component);

// GL_UNSIGNED_NORMALIZED, GL_FLOAT and so on.
GLenum component_type(const gl::Format& format);

// A layout that decodes luminance and intensity to red alone, as reading them back does.
gl::Layout readback_layout(const gl::Format& format);

}  // namespace glw::soft
