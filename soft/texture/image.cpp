#include "soft/texture/image.h"

namespace glw::soft {
namespace {

std::size_t blocks_across(int texels, int side) { return (texels + side - 1) / side; }

}  // namespace

Image::Image(const ImageShape& shape, pipeline::Renderer& renderer)
    : ImageShape(shape), memory(&renderer, bytes()) {
  if (format->has_blocks()) {
    blocks = Memory(nullptr, blocks_across(size.width, format->block.width) *
                                 blocks_across(size.height, format->block.height) * size.depth *
                                 format->block.bytes);
  }
  check::note_empty(texels());
}

check::Texels Image::texels(const std::optional<Box>& box) const {
  const Box part = box.value_or(Box{.size = size});
  pipeline::Image within = view();
  within.data = texel(part.x, part.y, part.z);
  within.width = part.size.width;
  within.height = part.size.height;
  within.depth = part.size.depth;
  return {within, layout(), part.x, part.y};
}

std::byte* Image::block(int x, int y, int z) const {
  const std::size_t row = z * blocks_across(size.height, format->block.height) + y / format->block.height;
  return blocks.unsettled().data() +
         (row * blocks_across(size.width, format->block.width) + x / format->block.width) *
             format->block.bytes;
}

pipeline::Image Image::view() const {
  const gl::Extent inner = inner_size();
  return {.data = texel(borders[0], borders[1], borders[2]),
          .width = inner.width,
          .height = inner.height,
          .depth = inner.depth,
          .samples = samples > 0 ? samples : 1,
          .row_stride = row_stride(),
          .layer_stride = layer_stride(),
          .sample_stride = sample_stride()};
}

int reported_bits(const ImageShape& image, int component) {
  if (!image) return 0;
  const int stored = image.layout().fields[component].bits;
  // S3TC has end points of five or six bits, and fewer between them.
  return image.format->compression == gl::Compression::kS3tc ? stored / 2 : stored;
}

GLenum component_type(const gl::Format& format) {
  switch (format.encoding) {
    case gl::Encoding::kUnorm: return GL_UNSIGNED_NORMALIZED;
    case gl::Encoding::kSnorm: return GL_SIGNED_NORMALIZED;
    case gl::Encoding::kFloat: return GL_FLOAT;
    case gl::Encoding::kInt: return GL_INT;
    case gl::Encoding::kUint: break;
  }
  return GL_UNSIGNED_INT;
}

gl::Layout readback_layout(const gl::Format& format) {
  gl::Layout layout = format.storage;
  if (format.is_legacy()) layout.base = GL_RGBA;
  return layout;
}

}  // namespace glw::soft
