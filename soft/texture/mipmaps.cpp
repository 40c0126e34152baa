#include "soft/texture/mipmaps.h"

#include <algorithm>

#include "soft/pipeline/renderer.h"
#include "soft/pixels/filter.h"
#include "soft/texture/compression.h"
#include "soft/texture/formats.h"
#include "soft/texture/select.h"

namespace glw::soft {
namespace {

bool can_filter(const gl::Format& format) {
  return !format.is_integer() && !format.has_stencil() && has_encoder(format);
}

// Each texel is a linear sample at its centre: for an even size, the mean of two. Borders come from borders.
std::vector<Tap> taps_along(int source_size, int size, int border) {
  const int source_inner = source_size - 2 * border;
  const int inner = size - 2 * border;
  std::vector<Tap> taps(size);
  taps.back() = {source_size - 1, source_size - 1, 0};
  for (int i = 0; i < inner; ++i) {
    Tap& tap = taps[i + border];
    tap = linear_tap((i + 0.5) * source_inner / inner, source_inner);
    tap.low += border;
    tap.high += border;
  }
  return taps;
}

// This and average_bytes make the rows from `first` up to `end`, in all slices.
void filter_any(const Image& source, const Image& image, bool srgb, int first, int end) {
  const std::vector<Tap> columns = taps_along(source.size.width, image.size.width, image.borders[0]);
  const std::vector<Tap> rows = taps_along(source.size.height, image.size.height, image.borders[1]);
  const std::vector<Tap> slices = taps_along(source.size.depth, image.size.depth, image.borders[2]);

  std::vector<gl::Texel> line(source.size.width);
  std::vector<gl::Texel> result(image.size.width);
  const auto add_line = [&](int y, int z, double weight) {
    if (weight == 0) return;
    gl::decode_row(source.layout(), source.texel(0, y, z), line);
    if (srgb) decode_srgb(line);
    add_filtered(line, columns, weight, result);
  };
  for (int z = 0; z < image.size.depth; ++z) {
    for (int y = first; y < end; ++y) {
      const Tap row = rows[y];
      const Tap slice = slices[z];
      std::fill(result.begin(), result.end(), gl::Texel{});
      add_line(row.low, slice.low, (1 - row.weight) * (1 - slice.weight));
      add_line(row.high, slice.low, row.weight * (1 - slice.weight));
      add_line(row.low, slice.high, (1 - row.weight) * slice.weight);
      add_line(row.high, slice.high, row.weight * slice.weight);
      if (srgb) encode_srgb(result);
      gl::encode_row(image.layout(), result, image.texel(0, y, z));
    }
  }
}

bool halves_plain_bytes(const Image& source, const Image& image) {
  return gl::is_unorm8(image.layout()) && image.borders[0] == 0 &&
         source.size == gl::Extent{2 * image.size.width, 2 * image.size.height, image.size.depth};
}

void average_bytes(const Image& source, const Image& image, int first, int end) {
  // Rounding twice is what a bilinear filter in 8 bits does, and drivers make their mipmaps with that.
  const auto mean = [](int a, int b) { return (a + b + 1) / 2; };
  const std::size_t step = image.layout().bytes;
  const std::size_t source_stride = source.row_stride();
  for (int z = 0; z < image.size.depth; ++z) {
    for (int y = first; y < end; ++y) {
      const auto* in = reinterpret_cast<const std::uint8_t*>(source.texel(0, 2 * y, z));
      auto* out = reinterpret_cast<std::uint8_t*>(image.texel(0, y, z));
      for (int x = 0; x < image.size.width; ++x, in += 2 * step, out += step) {
        for (std::size_t i = 0; i < step; ++i) {
          out[i] = mean(mean(in[i], in[i + step]), mean(in[i + source_stride], in[i + source_stride + step]));
        }
      }
    }
  }
}

void generate_mipmap(Context& ctx, TextureRef ref) {
  const TargetSet targets =
      kAllTargets & ~(kMultisampleTargets | target_bit(GL_TEXTURE_RECTANGLE) | target_bit(GL_TEXTURE_BUFFER));
  Texture& texture = select_texture(ctx, ref, targets).texture;
  const int base = texture.base_level();
  if (base >= texture.parameters.max_level) return;
  require_operation(texture.has_whole_level(base));
  const gl::Format& format = *texture.image(base).format;
  require_operation(can_filter(format));
  if (ctx.dialect.is_es())
    require_operation(format.is_color() && (format.is_legacy() || is_renderable(ctx, format)));
  for (int face = 0; face < texture.faces(); ++face) generate_mipmaps(ctx, texture, face);
}

}  // namespace

void generate_mipmaps(Context& ctx, Texture& texture, int face) {
  ImageShape shape = texture.image(texture.base_level(), face);
  if (!shape || shape.inner_size().empty() || !can_filter(*shape.format)) return;
  const int last =
      std::min(texture.parameters.max_level,
               (texture.immutable_levels > 0 ? texture.immutable_levels : level_count(texture.target)) - 1);
  int level = texture.base_level() + 1;
  for (; level <= last && minified(texture.target, shape) != shape; ++level) {
    shape = minified(texture.target, shape);
    if (shape != static_cast<const ImageShape&>(texture.image(level, face)))
      texture.set_image(level, face, Image(shape, ctx.renderer()));
    const Image& source = texture.image(level - 1, face);
    const Image& image = texture.image(level, face);
    source.settle();
    image.settle();
    // EXT_texture_sRGB_decode: the texture's own parameter counts here too.
    const bool srgb = image.format->srgb && texture.parameters.sampler.srgb_decode == GL_DECODE_EXT;
    check::note_copy(source.texels(), image.texels(), check::kAllComponents, [&](int axis, int place) {
      return std::min(2 * place, (axis == 0 ? source.size.width : source.size.height) - 1);
    });
    const auto make_rows = [&](int first, int end) {
      if (srgb || !halves_plain_bytes(source, image)) return filter_any(source, image, srgb, first, end);
      average_bytes(source, image, first, end);
    };
    image.size.width* image.size.height < kTexelsWorthSharing
        ? make_rows(0, image.size.height)
        : ctx.renderer().share_out(image.size.height, make_rows);
  }
  // Only now, so that each level is not made from the losses of the one before.
  while (shape.format->has_blocks() && --level > texture.base_level()) {
    compress(texture.image(level, face), {.size = texture.image(level, face).size});
  }
}

void register_mipmaps(Registry& registry) {
  GLW_COMMAND(GenerateMipmap, Forms<generate_mipmap>::bound, kEverywhere);
  GLW_COMMAND(GenerateTextureMipmap, Forms<generate_mipmap>::named, kDesktop);
  GLW_COMMAND(GenerateTextureMipmapEXT, Forms<generate_mipmap>::named_with_target, kDesktop);
  GLW_COMMAND(GenerateMultiTexMipmapEXT, Forms<generate_mipmap>::on_unit, kDesktop);
}

}  // namespace glw::soft
