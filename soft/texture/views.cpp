// Texture views: several textures, of other targets and formats, on the storage of one.
#include "soft/texture/formats.h"
#include "soft/texture/select.h"

namespace glw::soft {
namespace {

// OpenGL 4.6, table 8.21.
TargetSet view_targets(GLenum target) {
  constexpr TargetSet kFlat = target_bit(GL_TEXTURE_2D) | target_bit(GL_TEXTURE_2D_ARRAY);
  switch (target) {
    case GL_TEXTURE_1D:
    case GL_TEXTURE_1D_ARRAY: return target_bit(GL_TEXTURE_1D) | target_bit(GL_TEXTURE_1D_ARRAY);
    case GL_TEXTURE_2D: return kFlat;
    case GL_TEXTURE_2D_ARRAY:
    case GL_TEXTURE_CUBE_MAP:
    case GL_TEXTURE_CUBE_MAP_ARRAY:
      return kFlat | target_bit(GL_TEXTURE_CUBE_MAP) | target_bit(GL_TEXTURE_CUBE_MAP_ARRAY);
    default: return is_multisample_target(target) ? kMultisampleTargets : target_bit(target);
  }
}

void check_layers(GLenum target, GLuint asked, int layers, const ImageShape& shape) {
  if (target == GL_TEXTURE_CUBE_MAP || target == GL_TEXTURE_CUBE_MAP_ARRAY) {
    require_value(target == GL_TEXTURE_CUBE_MAP ? layers == 6 : layers % 6 == 0);
    require_operation(shape.size.width == shape.size.height);
  } else if (!is_one_of(target,
                        {GL_TEXTURE_1D_ARRAY, GL_TEXTURE_2D_ARRAY, GL_TEXTURE_2D_MULTISAMPLE_ARRAY})) {
    require_value(asked == 1);
  }
}

void texture_view(Context& ctx, GLuint name, GLenum target, GLuint original_name, GLenum internal_format,
                  GLuint first_level, GLuint levels, GLuint first_layer, GLuint layers) {
  Objects<Texture>& textures = ctx.shared->textures;
  const std::shared_ptr<Texture> original = textures.find(original_name);
  require_value(name != 0 && original != nullptr);
  require_operation(original->immutable_levels > 0 && textures.is_reserved(name) && !textures.find(name));
  require_operation(has_target(ctx, target) && (view_targets(original->target) & target_bit(target)) != 0);
  const gl::Format* format = find_texture_format(ctx, internal_format);
  const Image& base = original->image(0);
  require_operation(format != nullptr &&
                    (internal_format == base.internal_format ||
                     (view_class(*format) != GL_NONE && view_class(*format) == view_class(*base.format))));

  const auto all_levels = static_cast<GLuint>(original->immutable_levels);
  const auto all_layers = static_cast<GLuint>(original->view.layers);
  require_value(first_level < all_levels && first_layer < all_layers && levels != 0 && layers != 0);
  TextureView view = original->view;
  view.first_level += static_cast<int>(first_level);
  view.first_layer += static_cast<int>(first_layer);
  view.layers = static_cast<int>(std::min(layers, all_layers - first_layer));
  check_layers(target, layers, view.layers, base);
  show_storage(*texture_to_bind(ctx, target, name), view,
               static_cast<int>(std::min(levels, all_levels - first_level)),
               image_shape(ctx, target, *format, {}));
}

Image part_of(const Image& stored, ImageShape shape, GLenum target, int first_layer, int layers) {
  const bool layers_are_rows = gl::spatial_axes(target) == 1;
  if (target != GL_TEXTURE_3D) (layers_are_rows ? shape.size.height : shape.size.depth) = layers;
  Image image(shape);
  image.hidden_layers = shape.samples > 0 ? stored.size.depth - layers : 0;
  const std::size_t start = first_layer * (layers_are_rows ? stored.row_stride() : stored.layer_stride());
  image.memory = stored.memory.alias(start, shape.samples > 0 ? stored.memory.size() - start : shape.bytes());
  const std::size_t layer_blocks = stored.blocks.size() / stored.size.depth;
  image.blocks = stored.blocks.alias(first_layer * layer_blocks, shape.size.depth * layer_blocks);
  return image;
}

}  // namespace

int layer_count(GLenum target, const ImageShape& shape) {
  if (target == GL_TEXTURE_CUBE_MAP) return 6;
  return target == GL_TEXTURE_3D ? 1 : gl::spatial_axes(target) == 1 ? shape.size.height : shape.size.depth;
}

void show_storage(Texture& texture, TextureView view, int levels, const ImageShape& model) {
  std::vector<Image> images;
  for (const Image& stored : std::span(*view.storage).subspan(view.first_level, levels)) {
    ImageShape shape = stored;
    shape.internal_format = model.internal_format;
    shape.format = model.format;
    for (int face = 0; face < texture.faces(); ++face)
      images.push_back(
          part_of(stored, shape, texture.target, view.first_layer + face, view.layers / texture.faces()));
  }
  texture.images = std::move(images);
  texture.view = std::move(view);
  texture.immutable_levels = levels;
}

void register_texture_views(Registry& registry) { GLW_COMMAND(TextureView, texture_view, kProgrammable); }

}  // namespace glw::soft
