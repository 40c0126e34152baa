#include "soft/pipeline/texture_unit.h"

#include <algorithm>
#include <bit>

#include "gl/pixels/convert.h"

namespace glw::soft::pipeline {
namespace {

constexpr float kMaxAnisotropy = 16;

std::uint8_t field_of(const gl::Layout& layout, GLenum swizzle) {
  if (swizzle < GL_RED || swizzle > GL_ALPHA)
    return swizzle == GL_ONE ? TextureUnit::kOne : TextureUnit::kZero;
  const auto component = static_cast<std::uint8_t>(swizzle - GL_RED);
  const bool is_grey = layout.base == GL_LUMINANCE || layout.base == GL_LUMINANCE_ALPHA;
  if (layout.base == GL_INTENSITY || (is_grey && component != gl::kAlpha)) return gl::kRed;
  if (!layout.is_color() && component == gl::kRed) return layout.has_depth() ? gl::kDepth : gl::kStencil;
  if (layout.is_color() && layout.fields[component].bits != 0) return component;
  return component == gl::kAlpha ? TextureUnit::kOne : TextureUnit::kZero;
}

void set_shape(TextureUnit& unit, GLenum target) {
  switch (target) {
    case GL_TEXTURE_1D_ARRAY: unit.layered = true; [[fallthrough]];
    case GL_TEXTURE_1D:
    case GL_TEXTURE_BUFFER: unit.axes = 1; break;
    case GL_TEXTURE_2D_ARRAY:
    case GL_TEXTURE_2D_MULTISAMPLE_ARRAY: unit.layered = true; break;
    case GL_TEXTURE_3D: unit.axes = 3; break;
    case GL_TEXTURE_RECTANGLE: unit.normalized = false; break;
    case GL_TEXTURE_CUBE_MAP:
      unit.cube = true;
      unit.images_per_level = 6;
      break;
    case GL_TEXTURE_CUBE_MAP_ARRAY: unit.cube = unit.layered = true; break;
    default: break;
  }
}

void set_filters(TextureUnit& unit, const Sampler& sampler) {
  const GLenum min = sampler.min_filter;
  const bool can_blend = !unit.codec.is_integer();
  unit.mag_linear = can_blend && sampler.mag_filter == GL_LINEAR;
  unit.min_linear =
      can_blend && (min == GL_LINEAR || min == GL_LINEAR_MIPMAP_NEAREST || min == GL_LINEAR_MIPMAP_LINEAR);
  if (unit.levels > 1 && min != GL_NEAREST && min != GL_LINEAR) {
    const bool between_levels = min == GL_NEAREST_MIPMAP_LINEAR || min == GL_LINEAR_MIPMAP_LINEAR;
    unit.mip_filter = can_blend && between_levels ? MipFilter::kLinear : MipFilter::kNearest;
  }
}

// OpenGL 3.3, 3.8.11: the border is clamped to the range of the format.
void set_border(TextureUnit& unit, const gl::Layout& layout, const Sampler& sampler) {
  for (int i = 0; i < 4; ++i) {
    float& value = unit.border[i] = std::bit_cast<float>(sampler.border[i]);
    if (unit.codec.encoding == gl::Encoding::kUnorm) value = std::clamp(value, 0.0F, 1.0F);
    if (unit.codec.encoding == gl::Encoding::kSnorm) value = std::clamp(value, -1.0F, 1.0F);
    if (unit.codec.plain_bytes && layout.fields[i].bits != 0 && value != 0) {
      unit.packed_border |= gl::encode_field(layout.fields[i], value) << layout.fields[i].offset;
    }
  }
}

bool has_packed_form(GLenum wrap) {
  return wrap == GL_MIRRORED_REPEAT || wrap == GL_REPEAT || wrap == GL_CLAMP_TO_EDGE || wrap == GL_CLAMP ||
         wrap == GL_CLAMP_TO_BORDER;
}

}  // namespace

TextureUnit::TextureUnit(const Texture& texture) : sampler(&texture.sampler), doubts(texture.doubts.get()) {
  set_shape(*this, texture.target);
  levels = static_cast<int>(texture.images.size()) / images_per_level;
  if (levels == 0 || texture.images[0].width <= 0) return;
  images = texture.images.data();
  codec = TexelCodec(texture.layout, texture.srgb);
  set_filters(*this, *sampler);
  set_border(*this, texture.layout, *sampler);
  for (int i = 0; i < 4; ++i) picks[i] = field_of(texture.layout, texture.swizzle[i]);
  compares = sampler->compare != GL_NONE && texture.layout.has_depth();
  packed_wrap = {sampler->wrap[0], axes == 1 ? GL_CLAMP_TO_EDGE : sampler->wrap[1]};
  packed = codec.plain_bytes && axes <= 2 && !layered && !(cube && sampler->seamless) &&
           texture.target != GL_TEXTURE_BUFFER && has_packed_form(packed_wrap[0]) &&
           has_packed_form(packed_wrap[1]);
  const auto is_borderless = [](GLenum wrap) { return wrap == GL_REPEAT || wrap == GL_CLAMP_TO_EDGE; };
  const auto is_common = [&](GLenum wrap) { return is_borderless(wrap) || wrap == GL_CLAMP_TO_BORDER; };
  fetches_flat = images[0].samples == 1 && !codec.shared_exponent;
  flat = fetches_flat && axes == 2 && !(cube && layered) &&
         std::all_of(packed_wrap.begin(), packed_wrap.end(), is_common);
  if (packed && texture.target == GL_TEXTURE_2D && min_linear && mag_linear &&
      std::all_of(packed_wrap.begin(), packed_wrap.end(), is_borderless)) {
    anisotropy = std::min<float>(sampler->anisotropy, kMaxAnisotropy);
  }
}

}  // namespace glw::soft::pipeline
