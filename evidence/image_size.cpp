#include "evidence/image_size.h"

#include <algorithm>

#include "gl/pixels/client.h"

namespace glw::evidence {

std::size_t texel_bytes(const pb::Image& image) {
  if (image.format == GL_NONE) return 1;
  const std::optional<gl::Layout> layout = gl::client_layout({image.format, image.type});
  return layout ? layout->bytes : 0;
}

std::uint64_t size_when_whole(const pb::Image& image) {
  return std::min<std::uint64_t>(std::uint64_t{image.width} * image.height, UINT32_MAX) * texel_bytes(image);
}

bool has_texels(const pb::Image& image) {
  const std::uint64_t count = std::uint64_t{image.width} * image.height;
  return count != 0 && count <= INT32_MAX && !image.texels.empty() &&
         count * texel_bytes(image) == image.texels.size();
}

}  // namespace glw::evidence
