#include "soft/texture/texture.h"

#include <algorithm>
#include <bit>

#include "soft/context/command.h"
#include "soft/texture/formats.h"

namespace glw::soft {

void Texture::initialize(const Context& ctx, GLenum new_target) {
  target = new_target;
  if (is_one_of(target, {GL_TEXTURE_RECTANGLE, GL_TEXTURE_EXTERNAL_OES}) || is_multisample_target(target)) {
    parameters.sampler.min_filter = GL_LINEAR;
    parameters.sampler.wrap.fill(GL_CLAMP_TO_EDGE);
  }
  if (is_multisample_target(target))
    parameters.sampler.min_filter = parameters.sampler.mag_filter = GL_NEAREST;
  if (ctx.dialect_bit == kCore) parameters.depth_mode = GL_RED;
  if (target == GL_TEXTURE_BUFFER)
    buffer_format = gl::find_format(ctx.dialect_bit == kCompat ? GL_LUMINANCE8 : GL_R8);
}

const Image& Texture::image(int level, int face) const {
  static const Image& undefined = *new Image;
  const std::size_t index = static_cast<std::size_t>(level) * faces() + face;
  return index < images.size() ? images[index] : undefined;
}

void Texture::set_image(int level, int face, Image image) {
  images.resize(std::max(images.size(), static_cast<std::size_t>(level + 1) * faces()));
  images[level * faces() + face] = std::move(image);
}

bool Texture::has_whole_level(int level) const {
  const ImageShape& first = image(level);
  for (int face = 1; face < faces(); ++face) {
    if (first != static_cast<const ImageShape&>(image(level, face))) return false;
  }
  return static_cast<bool>(first);
}

int Texture::base_level() const {
  return immutable_levels > 0 ? std::min(parameters.base_level, immutable_levels - 1) : parameters.base_level;
}

int Texture::last_level() const {
  const int base = base_level();
  if (!image(base)) return base;
  const gl::Extent size = image(base).inner_size();
  const int axes = gl::spatial_axes(target);
  const unsigned longest = std::max({size.width, axes > 1 ? size.height : 1, axes > 2 ? size.depth : 1, 1});
  const int last = std::min(
      {base + static_cast<int>(std::bit_width(longest)) - 1, parameters.max_level, level_count(target) - 1});
  return immutable_levels > 0 ? std::clamp(last, base, immutable_levels - 1) : last;
}

int largest_size(GLenum target) {
  return target == GL_TEXTURE_3D ? kTextureLimits.max_3d_size : kTextureLimits.max_size;
}

int level_count(GLenum target) {
  if (is_one_of(target, {GL_TEXTURE_RECTANGLE, GL_TEXTURE_BUFFER, GL_TEXTURE_EXTERNAL_OES}) ||
      is_multisample_target(target))
    return 1;
  return std::bit_width(static_cast<unsigned>(largest_size(target)));
}

bool is_multisample_target(GLenum target) {
  return target == GL_TEXTURE_2D_MULTISAMPLE || target == GL_TEXTURE_2D_MULTISAMPLE_ARRAY;
}

int face_of(GLenum target) {
  return gl::is_cube_face(target) ? static_cast<int>(target - GL_TEXTURE_CUBE_MAP_POSITIVE_X) : 0;
}

ImageShape minified(GLenum target, ImageShape shape) {
  const std::array sizes = {&shape.size.width, &shape.size.height, &shape.size.depth};
  for (int axis = 0; axis < gl::spatial_axes(target); ++axis) {
    const int borders = 2 * shape.borders[axis];
    *sizes[axis] = std::max((*sizes[axis] - borders) / 2, 1) + borders;
  }
  return shape;
}

void check_shape(const Context& ctx, GLenum target, const ImageShape& shape) {
  const gl::Extent size = shape.size;
  const int border = shape.borders[0];
  require_value(size.width >= 0 && size.height >= 0 && size.depth >= 0);
  require_value(border == 0 || (border == 1 && ctx.dialect_bit == kCompat && target != GL_TEXTURE_RECTANGLE));
  const bool cube =
      gl::is_cube_face(target) || target == GL_TEXTURE_CUBE_MAP || target == GL_TEXTURE_CUBE_MAP_ARRAY;
  require_value(!cube || size.width == size.height);
  require_value(target != GL_TEXTURE_CUBE_MAP_ARRAY || size.depth % 6 == 0);
  const bool has_slices = shape.format->compression == gl::Compression::kBptc ||
                          shape.format->compression == gl::Compression::kAstc;
  require_operation(target != GL_TEXTURE_3D ||
                    (shape.format->is_color() && (!shape.format->has_blocks() || has_slices)));
  if (shape.format->has_blocks()) {
    require(gl::spatial_axes(target) >= 2 && target != GL_TEXTURE_RECTANGLE, GL_INVALID_ENUM);
    require_operation(border == 0);
  }
}

bool is_within_limits(GLenum target, int level, const ImageShape& shape) {
  const gl::Extent inner = shape.inner_size();
  const std::array sizes = {inner.width, inner.height, inner.depth};
  for (int axis = 0; axis < 3; ++axis) {
    const int limit =
        axis < gl::spatial_axes(target) ? largest_size(target) >> level : kTextureLimits.max_layers;
    if (sizes[axis] < 0 || sizes[axis] > limit) return false;
  }
  return true;
}

std::span<std::byte> buffer_texels(const Texture& texture) {
  const std::span<std::byte> bytes = texture.buffer.bytes();
  const std::size_t texel_size = buffer_layout(*texture.buffer_format).bytes;
  return bytes.first(std::min<std::size_t>(bytes.size() / texel_size, kMaxBufferTextureSize) * texel_size);
}

void initialize_textures(Context& ctx) {
  for (std::size_t index = 0; index < kTextureTargets.size(); ++index) {
    for (TextureByTarget* set : {&ctx.texture.defaults, &ctx.texture.proxies}) {
      (*set)[index] = std::make_shared<Texture>();
      (*set)[index]->initialize(ctx, kTextureTargets[index]);
    }
  }
  for (TextureUnit& unit : ctx.texture.units) unit.bound = ctx.texture.defaults;
  if (ctx.dialect.is_es()) ctx.texture.images.fill({.format = GL_R32UI});
}

}  // namespace glw::soft
