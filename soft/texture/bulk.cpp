// Commands that treat texels as plain bytes: glClearTexImage, glCopyImageSubData and glInvalidateTexImage.
#include "soft/framebuffer/framebuffer.h"
#include "soft/pixels/client_image.h"
#include "soft/texture/compression.h"
#include "soft/texture/formats.h"
#include "soft/texture/region.h"
#include "soft/texture/sampling.h"

namespace glw::soft {
namespace {

constexpr TargetSet kTargets = kAllTargets & ~target_bit(GL_TEXTURE_BUFFER);

SelectedTexture named_texture(Context& ctx, GLuint name) {
  return select_texture(ctx, {TextureRef::By::kName, name, GL_NONE}, kTargets);
}

void clear_region(Context& ctx, const Region& region, gl::ClientFormat client, const void* data) {
  const gl::Layout given = check_client_format(ctx, client);
  const gl::Format& format = region.format();
  require_operation(!format.has_blocks() && client.type != GL_BITMAP);
  require_operation(format.is_color() ? given.is_color() : given.base == format.base);
  require_operation(gl::is_integer_pixel_format(client.format) == format.is_integer());
  const std::size_t bytes = format.storage.bytes;
  std::vector<std::byte> row(bytes * region.box.size.width);
  if (row.empty()) return;
  if (data != nullptr) gl::convert_row(given, data, format.storage, row.data(), 1);
  for (std::size_t at = bytes; at < row.size(); at += bytes) std::memcpy(&row[at], row.data(), bytes);
  region.settle();
  for (const check::Texels& texels : region.texels()) check::note_write(texels);
  for (int sample = 0; sample < std::max(region.image().samples, 1); ++sample) {
    for (int z = 0; z < region.box.size.depth; ++z) {
      for (int y = 0; y < region.box.size.height; ++y) {
        std::memcpy(region.row(y, z) + sample * region.image().sample_stride(), row.data(), row.size());
      }
    }
  }
}

void clear_image(Context& ctx, GLuint name, GLint level, GLenum format, GLenum type, const void* data) {
  clear_region(ctx, whole_level(named_texture(ctx, name), level), {format, type}, data);
}

void clear_sub_image(Context& ctx, GLuint name, GLint level, GLint x, GLint y, GLint z, GLsizei width,
                     GLsizei height, GLsizei depth, GLenum format, GLenum type, const void* data) {
  clear_region(
      ctx,
      sub_region(named_texture(ctx, name), level, {x, y, z}, {width, height, depth}, GL_INVALID_OPERATION),
      {format, type}, data);
}

// Invalid texels may be anything, so they stay as they are.
void invalidate_image(Context& ctx, GLuint name, GLint level) {
  const std::shared_ptr<Texture> texture = ctx.shared->textures.find(name);
  require_value(texture != nullptr && level >= 0 && level < level_count(texture->target));
}

void invalidate_sub_image(Context& ctx, GLuint name, GLint level, GLint x, GLint y, GLint z, GLsizei width,
                          GLsizei height, GLsizei depth) {
  invalidate_image(ctx, name, level);
  Texture& texture = ctx.shared->textures.get(name);
  if (texture.has_whole_level(level))
    sub_region({texture, texture.target}, level, {x, y, z}, {width, height, depth});
}

// One end of glCopyImageSubData. It is a grid of units, each a texel or a compressed block.
class CopyEnd {
 public:
  CopyEnd(Context& ctx, GLuint name, GLenum target, GLint level, Offset offset) : offset_(offset) {
    if (target == GL_RENDERBUFFER) {
      const std::shared_ptr<Renderbuffer> renderbuffer = ctx.shared->renderbuffers.find(name);
      require_value(renderbuffer != nullptr && level == 0);
      images_ = {&renderbuffer->image};
    } else {
      require(has_target(ctx, target) && target != GL_TEXTURE_BUFFER, GL_INVALID_ENUM);
      const std::shared_ptr<Texture> texture = ctx.shared->textures.find(name);
      require_value(texture != nullptr);
      require(texture->target == target, GL_INVALID_ENUM);
      require_operation(is_complete_alone(*texture));
      require_value(level >= 0 && texture->image(level));
      require_operation(texture->has_whole_level(level));
      for (int face = 0; face < texture->faces(); ++face) images_.push_back(&texture->image(level, face));
      // The command counts the layers of a 1D array in z, though we keep them as rows.
      layers_are_rows_ = target == GL_TEXTURE_1D_ARRAY;
    }
    require_operation(static_cast<bool>(image()));
    for (const Image* each : images_) each->settle();
  }

  [[nodiscard]] const Image& image() const { return *images_.front(); }
  [[nodiscard]] const gl::Block& unit() const { return image().format->block; }
  [[nodiscard]] bool has_blocks() const { return image().format->has_blocks(); }
  // The layout in which the specification counts a texel's bits, which for RGB has no padding.
  [[nodiscard]] gl::Layout unit_layout() const {
    return *gl::client_layout(gl::lossless_client_format(*image().format));
  }
  [[nodiscard]] std::size_t unit_bytes() const {
    return has_blocks() ? image().format->block.bytes : unit_layout().bytes;
  }

  void check_range(gl::Extent units) const {
    const gl::Extent size = image().size;
    const auto check = [](std::int64_t first, std::int64_t count, int total, int side) {
      require_value(first >= 0 && first % side == 0 && first / side + count <= (total + side - 1) / side);
    };
    check(offset_.x, units.width, size.width, unit().width);
    check(offset_.y, units.height, layers_are_rows_ ? 1 : size.height, unit().height);
    check(offset_.z, units.depth,
          layers_are_rows_ ? size.height : size.depth * static_cast<int>(images_.size()), 1);
  }

  void read(int row, int slice, int sample, int count, std::byte* out) const {
    if (has_blocks()) {
      std::memcpy(out, address(row, slice, 0), count * unit_bytes());
    } else {
      gl::convert_row(image().layout(), address(row, slice, sample), bit_layout(), out, count);
    }
  }

  void write(int row, int slice, int sample, int count, const std::byte* in) const {
    if (has_blocks()) {
      std::memcpy(address(row, slice, 0), in, count * unit_bytes());
      decompress(
          slice_image(slice),
          {offset_.x, offset_.y + unit().height * row, layer(slice), {unit().width * count, unit().height}});
    } else {
      gl::convert_row(bit_layout(), in, image().layout(), address(row, slice, sample), count);
    }
  }

  // For soft/check/: one slice.
  [[nodiscard]] check::Texels texels(int slice, gl::Extent units) const {
    const Image& own = slice_image(slice);
    if (layers_are_rows_) return own.texels(Box{offset_.x, layer(slice), 0, {units.width, 1}});
    return own.texels(Box{offset_.x,
                          offset_.y,
                          layer(slice),
                          {std::min(units.width * unit().width, own.size.width - offset_.x),
                           std::min(units.height * unit().height, own.size.height - offset_.y)}});
  }

 private:
  [[nodiscard]] gl::Layout bit_layout() const {
    return unit_bytes() == image().layout().bytes ? image().layout() : unit_layout();
  }
  [[nodiscard]] const Image& slice_image(int slice) const {
    return images_.size() > 1 ? *images_[offset_.z + slice] : image();
  }
  [[nodiscard]] int layer(int slice) const { return images_.size() > 1 ? 0 : offset_.z + slice; }
  [[nodiscard]] std::byte* address(int row, int slice, int sample) const {
    if (has_blocks())
      return slice_image(slice).block(offset_.x, offset_.y + unit().height * row, layer(slice));
    if (layers_are_rows_) return image().texel(offset_.x, layer(slice));
    return slice_image(slice).texel(offset_.x, offset_.y + row, layer(slice)) +
           sample * image().sample_stride();
  }

  std::vector<const Image*> images_;
  Offset offset_;
  bool layers_are_rows_ = false;
};

// OpenGL 4.6, section 18.3.3.
bool are_compatible(const CopyEnd& a, const CopyEnd& b) {
  const gl::Format& first = *a.image().format;
  const gl::Format& second = *b.image().format;
  if (!first.is_color() || !second.is_color()) return first.storage == second.storage;
  if (first.has_blocks() && second.has_blocks() && &first != &second &&
      (view_class(first) == GL_NONE || view_class(first) != view_class(second)))
    return false;
  return a.unit_bytes() == b.unit_bytes();
}

void copy_image_sub_data(Context& ctx, GLuint source_name, GLenum source_target, GLint source_level,
                         GLint source_x, GLint source_y, GLint source_z, GLuint name, GLenum target,
                         GLint level, GLint x, GLint y, GLint z, GLsizei width, GLsizei height,
                         GLsizei depth) {
  const CopyEnd source(ctx, source_name, source_target, source_level, {source_x, source_y, source_z});
  const CopyEnd destination(ctx, name, target, level, {x, y, z});
  require_value(width >= 0 && height >= 0 && depth >= 0);
  require_operation(are_compatible(source, destination) &&
                    source.image().samples == destination.image().samples);
  const auto count_units = [](GLsizei length, std::int64_t first, int total, int side) {
    require_value(length % side == 0 || first + length == total);
    return length / side + (length % side != 0 ? 1 : 0);
  };
  const gl::Extent units{count_units(width, source_x, source.image().size.width, source.unit().width),
                         count_units(height, source_y, source.image().size.height, source.unit().height),
                         depth};
  source.check_range(units);
  destination.check_range(units);

  if (units.empty()) return;
  for (int slice = 0; slice < units.depth && check::is_examining(); ++slice) {
    source.image().format == destination.image().format
        ? check::note_copy(source.texels(slice, units), destination.texels(slice, units))
        : check::note_write(destination.texels(slice, units));
  }
  std::vector<std::byte> row(units.width * source.unit_bytes());
  for (int sample = 0; sample < std::max(source.image().samples, 1); ++sample) {
    for (int slice = 0; slice < units.depth; ++slice) {
      for (int line = 0; line < units.height; ++line) {
        source.read(line, slice, sample, units.width, row.data());
        destination.write(line, slice, sample, units.width, row.data());
      }
    }
  }
}

}  // namespace

void register_texture_bulk(Registry& registry) {
  GLW_COMMAND(ClearTexImage, clear_image, kProgrammable);
  GLW_COMMAND(ClearTexSubImage, clear_sub_image, kProgrammable);
  GLW_COMMAND(InvalidateTexImage, invalidate_image, kDesktop);
  GLW_COMMAND(InvalidateTexSubImage, invalidate_sub_image, kDesktop);
  GLW_COMMAND(CopyImageSubData, copy_image_sub_data, kProgrammable);
  GLW_COMMAND(CopyImageSubDataNV, copy_image_sub_data, kDesktop);
}

}  // namespace glw::soft
