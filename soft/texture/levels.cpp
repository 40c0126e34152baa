// glGetTexLevelParameter.
#include <algorithm>

#include "soft/texture/formats.h"
#include "soft/texture/select.h"

namespace glw::soft {
namespace {

struct ComponentQuery {
  GLenum size_name;
  GLenum type_name;
  int component;
  std::array<GLenum, 4> bases;  // the base formats that have it
};

constexpr ComponentQuery kComponentQueries[] = {
    {GL_TEXTURE_RED_SIZE, GL_TEXTURE_RED_TYPE, gl::kRed, {GL_RED, GL_RG, GL_RGB, GL_RGBA}},
    {GL_TEXTURE_GREEN_SIZE, GL_TEXTURE_GREEN_TYPE, gl::kGreen, {GL_RG, GL_RGB, GL_RGBA}},
    {GL_TEXTURE_BLUE_SIZE, GL_TEXTURE_BLUE_TYPE, gl::kBlue, {GL_RGB, GL_RGBA}},
    {GL_TEXTURE_ALPHA_SIZE, GL_TEXTURE_ALPHA_TYPE, gl::kAlpha, {GL_ALPHA, GL_LUMINANCE_ALPHA, GL_RGBA}},
    {GL_TEXTURE_LUMINANCE_SIZE, GL_TEXTURE_LUMINANCE_TYPE, gl::kRed, {GL_LUMINANCE, GL_LUMINANCE_ALPHA}},
    {GL_TEXTURE_INTENSITY_SIZE, GL_TEXTURE_INTENSITY_TYPE, gl::kRed, {GL_INTENSITY}},
    {GL_TEXTURE_DEPTH_SIZE, GL_TEXTURE_DEPTH_TYPE, gl::kDepth, {GL_DEPTH_COMPONENT, GL_DEPTH_STENCIL}},
    {GL_TEXTURE_STENCIL_SIZE, GL_TEXTURE_STENCIL_SIZE, gl::kStencil, {GL_STENCIL_INDEX, GL_DEPTH_STENCIL}},
};

Values component_parameter(const ImageShape& image, GLenum name) {
  for (const ComponentQuery& query : kComponentQueries) {
    if (name != query.size_name && name != query.type_name) continue;
    if (!image || std::count(query.bases.begin(), query.bases.end(), image.format->base) == 0) return 0;
    if (name == query.size_name) return reported_bits(image, query.component);
    return component_type(*image.format);
  }
  fail(GL_INVALID_ENUM);
}

ImageShape shape_of_buffer(const Texture& texture) {
  const gl::Format& format = *texture.buffer_format;
  if (!texture.buffer.buffer) return {format.name};
  return {format.name,
          &format,
          {static_cast<GLsizei>(buffer_texels(texture).size() / buffer_layout(format).bytes)}};
}

Values level_parameter(Context& ctx, TextureRef ref, GLint level, GLenum name) {
  const TargetSet targets =
      (kAllTargets & ~target_bit(GL_TEXTURE_CUBE_MAP)) | kCubeFaces | kNamedCube | kProxies;
  const SelectedTexture selected = select_texture(ctx, ref, targets);
  const Texture& texture = selected.texture;
  require_value(level >= 0 && level < level_count(selected.target));
  const ImageShape image =
      selected.target == GL_TEXTURE_BUFFER
          ? shape_of_buffer(texture)
          : static_cast<const ImageShape&>(texture.image(level, face_of(selected.target)));
  const bool compressed = image && image.format->has_blocks();
  switch (name) {
    case GL_TEXTURE_WIDTH: return image.size.width;
    case GL_TEXTURE_HEIGHT: return image.size.height;
    case GL_TEXTURE_DEPTH: return image.size.depth;
    case GL_TEXTURE_INTERNAL_FORMAT:
      return image.internal_format != GL_NONE ? image.internal_format : GL_RGBA;
    case GL_TEXTURE_BORDER: require(ctx.dialect_bit == kCompat, GL_INVALID_ENUM); return image.borders[0];
    case GL_TEXTURE_SAMPLES: return image.samples;
    case GL_TEXTURE_FIXED_SAMPLE_LOCATIONS: return image.fixed_sample_locations;
    case GL_TEXTURE_SHARED_SIZE: return image.internal_format == GL_RGB9_E5 ? 5 : 0;
    case GL_TEXTURE_COMPRESSED: return compressed;
    case GL_TEXTURE_COMPRESSED_IMAGE_SIZE:
      require_operation(compressed && !selected.proxy);
      return texture.image(level, face_of(selected.target)).blocks.size();
    case GL_TEXTURE_BUFFER_DATA_STORE_BINDING: return name_of(texture.buffer.buffer.get());
    case GL_TEXTURE_BUFFER_OFFSET: return texture.buffer.offset;
    case GL_TEXTURE_BUFFER_SIZE:
      return texture.buffer.size != 0 ? texture.buffer.size : texture.buffer.bytes().size();
    default: return component_parameter(image, name);
  }
}

template <typename T>
void get_level_parameter(Context& ctx, TextureRef ref, GLint level, GLenum name, T* out) {
  level_parameter(ctx, ref, level, name).store(out);
}

}  // namespace

void register_texture_levels(Registry& registry) {
  GLW_TEXTURE_COMMAND(Get, LevelParameteriv, get_level_parameter<GLint>, kProgrammable | kKeepsDrawState, 0);
  GLW_TEXTURE_COMMAND(Get, LevelParameterfv, get_level_parameter<GLfloat>, kProgrammable | kKeepsDrawState,
                      0);
  GLW_COMMAND(GetTextureLevelParameteriv, Forms<get_level_parameter<GLint>>::named,
              kDesktop | kKeepsDrawState);
  GLW_COMMAND(GetTextureLevelParameterfv, Forms<get_level_parameter<GLfloat>>::named,
              kDesktop | kKeepsDrawState);
}

}  // namespace glw::soft
