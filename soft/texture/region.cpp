#include "soft/texture/region.h"

#include "soft/texture/compression.h"
#include "soft/texture/mipmaps.h"

namespace glw::soft {
namespace {

Box slice_box(const Region& region, int slice) {
  return {region.box.x, region.box.y, region.layer(slice), {region.box.size.width, region.box.size.height}};
}

void update_mipmaps(Context& ctx, const Region& region) {
  Texture& texture = region.texture;
  if (!texture.parameters.generate_mipmap || region.level != texture.base_level()) return;
  const bool cube = region.target == GL_TEXTURE_CUBE_MAP;
  for (int slice = 0; slice < (cube ? region.box.size.depth : 1); ++slice) {
    generate_mipmaps(ctx, texture, cube ? region.box.z + slice : face_of(region.target));
  }
}

}  // namespace

void Region::settle() const {
  for (int slice = 0; slice < (target == GL_TEXTURE_CUBE_MAP ? box.size.depth : 1); ++slice)
    image(slice).settle();
}

std::vector<check::Texels> Region::texels() const {
  if (!check::is_examining() || box.size.empty()) return {};
  if (target != GL_TEXTURE_CUBE_MAP) return {image().texels(box)};
  std::vector<check::Texels> faces;
  for (int slice = 0; slice < box.size.depth; ++slice)
    faces.push_back(image(slice).texels(slice_box(*this, slice)));
  return faces;
}

Region whole_level(const SelectedTexture& selected, GLint level) {
  require_value(level >= 0 && level < level_count(selected.target));
  Region region{selected.texture, selected.target, level, {}};
  const bool cube = selected.target == GL_TEXTURE_CUBE_MAP;
  require_operation(cube ? selected.texture.has_whole_level(level) : static_cast<bool>(region.image()));
  region.box.size = region.image().size;
  if (cube) region.box.size.depth = 6;
  return region;
}

Region sub_region(const SelectedTexture& selected, GLint level, Offset offset, gl::Extent size,
                  GLenum range_error) {
  Region region = whole_level(selected, level);
  const auto start = [&region, range_error](int axis, std::int64_t first, GLsizei length, GLsizei total) {
    first += region.image().borders[axis];
    require_value(length >= 0);
    require(first >= 0 && first + length <= total, range_error);
    return static_cast<int>(first);
  };
  const gl::Extent whole = region.box.size;
  region.box = Box{start(0, offset.x, size.width, whole.width), start(1, offset.y, size.height, whole.height),
                   start(2, offset.z, size.depth, whole.depth), size};
  return region;
}

void require_whole_blocks(const Region& region, GLenum error) {
  const auto is_aligned = [](int first, int length, int total, int block) {
    return first % block == 0 && (length % block == 0 || first + length == total);
  };
  const Image& image = region.image();
  const Box& box = region.box;
  require(is_aligned(box.x, box.size.width, image.size.width, image.format->block.width) &&
              is_aligned(box.y, box.size.height, image.size.height, image.format->block.height),
          error);
}

void texels_changed(Context& ctx, const Region& region) {
  for (int slice = 0; slice < region.box.size.depth && region.format().has_blocks(); ++slice) {
    compress(region.image(slice), slice_box(region, slice));
  }
  update_mipmaps(ctx, region);
}

void blocks_changed(Context& ctx, const Region& region) {
  region.settle();
  for (const check::Texels& texels : region.texels()) check::note_write(texels);
  for (int slice = 0; slice < region.box.size.depth; ++slice)
    decompress(region.image(slice), slice_box(region, slice));
  update_mipmaps(ctx, region);
}

bool define_level(Context& ctx, const SelectedTexture& selected, GLint level, const ImageShape& shape) {
  require_value(level >= 0 && level < level_count(selected.target));
  check_shape(ctx, selected.target, shape);
  const bool fits = is_within_limits(selected.target, level, shape);
  if (selected.proxy) {
    selected.texture.set_image(level, 0, fits && shape.bytes() <= kMaxAllocation ? Image(shape) : Image());
    return false;
  }
  require_value(fits);
  require_operation(selected.texture.immutable_levels == 0);
  // Programs that stream pictures define the same image again and again, and fresh pages are slow.
  if (shape != static_cast<const ImageShape&>(selected.texture.image(level, face_of(selected.target)))) {
    selected.texture.set_image(level, face_of(selected.target), Image(shape, ctx.renderer()));
  } else {
    check::note_empty(selected.texture.image(level, face_of(selected.target)).texels());
  }
  return true;
}

}  // namespace glw::soft
