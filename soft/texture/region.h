// A box of texels in one level of a texture: what uploads, downloads, copies and clears work on.
#pragma once

#include <algorithm>

#include "soft/texture/select.h"

namespace glw::soft {

struct Offset {
  GLint x = 0;
  GLint y = 0;
  GLint z = 0;
};

// Slices count from the region's first. In a whole cube they are the faces.
struct Region {
  Texture& texture;
  GLenum target;
  int level;
  Box box;

  [[nodiscard]] const Image& image(int slice = 0) const {
    return texture.image(level, target == GL_TEXTURE_CUBE_MAP ? std::min(box.z + slice, 5) : face_of(target));
  }
  [[nodiscard]] int layer(int slice) const { return target == GL_TEXTURE_CUBE_MAP ? 0 : box.z + slice; }
  [[nodiscard]] const gl::Format& format() const { return *image().format; }
  [[nodiscard]] std::byte* row(int y, int slice) const {
    return image(slice).texel(box.x, box.y + y, layer(slice));
  }
  [[nodiscard]] std::byte* block_row(int y, int slice) const {
    return image(slice).block(box.x, box.y + y, layer(slice));
  }
  // For soft/check/: the region in each image that it spans.
  [[nodiscard]] std::vector<check::Texels> texels() const;
  // Call before using row().
  void settle() const;
};

// The level must be defined, and for a whole cube all its faces must be alike. `offset` may reach into the
// border.
Region sub_region(const SelectedTexture& selected, GLint level, Offset offset, gl::Extent size,
                  GLenum range_error = GL_INVALID_VALUE);
Region whole_level(const SelectedTexture& selected, GLint level);

// Throws `error` if the image is compressed and the region splits one of its blocks.
void require_whole_blocks(const Region& region, GLenum error = GL_INVALID_OPERATION);

// Call after changing the texels, or the blocks. Brings the other up to date, and heeds GL_GENERATE_MIPMAP.
void texels_changed(Context& ctx, const Region& region);
void blocks_changed(Context& ctx, const Region& region);

// Gives a level a new, blank image, unless the texture is immutable. Returns false for a proxy, which is done
// with.
bool define_level(Context& ctx, const SelectedTexture& selected, GLint level, const ImageShape& shape);

}  // namespace glw::soft
