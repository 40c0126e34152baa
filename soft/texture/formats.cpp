#include "soft/texture/formats.h"

#include <algorithm>

#include "gl/copy/description.h"
#include "soft/context/command.h"
#include "soft/context/tables.h"
#include "soft/pixels/client_image.h"
#include "soft/texture/compression.h"

namespace glw::soft {
namespace {

using gl::Compression;
using gl::Encoding;

int widest_component(const gl::Format& format) {
  return *std::max_element(format.bits.begin(), format.bits.end());
}

bool has_codec(const Context& ctx, const gl::Format& format) {
  switch (format.compression) {
    case Compression::kNone:
    case Compression::kS3tc:
    case Compression::kRgtc:
    case Compression::kEtc: return true;
    case Compression::kBptc: return ctx.dialect_bit != kEs1;
    case Compression::kAstc: return ctx.dialect_bit != kEs1 && format.block.depth == 1;
    case Compression::kGeneric: return ctx.dialect.is_desktop();
    case Compression::kLatc: return ctx.dialect_bit == kCompat;
    case Compression::kPaletted: return ctx.dialect_bit == kEs1;
    default: return false;
  }
}

bool exists_in_es(const gl::Format& format) {
  if (format.name <= 4 || format.base == GL_INTENSITY) return false;
  if (format.base == GL_STENCIL_INDEX) return format.name == GL_STENCIL_INDEX8;
  if (format.is_legacy())
    return !format.srgb && (format.encoding == Encoding::kFloat || format.encoding == Encoding::kUnorm);
  return !is_one_of(format.name,
                    {GL_R3_G3_B2, GL_RGB4, GL_RGB5, GL_RGB12, GL_RGBA2, GL_RGBA12, GL_DEPTH_COMPONENT32});
}

// The core chooses not to compress where the program leaves it the choice.
const gl::Format& uncompressed(const gl::Format& format) {
  if (!format.srgb) return *gl::find_format(format.base);
  if (format.is_legacy())
    return *gl::find_format(format.base == GL_LUMINANCE ? GL_SLUMINANCE : GL_SLUMINANCE_ALPHA);
  return *gl::find_format(format.base == GL_RGB ? GL_SRGB : GL_SRGB_ALPHA);
}

// OpenGL ES 3.0, tables 3.2 and 3.3, with the rows that our extensions add.
bool es_accepts(const gl::Format& format, gl::ClientFormat client) {
  const GLenum type = client.type == GL_HALF_FLOAT_OES ? GL_HALF_FLOAT : client.type;
  const gl::Format& sized = gl::effective_format(format, type);
  const gl::ClientFormat natural = gl::lossless_client_format(sized);
  if (client.format == GL_BGRA || is_one_of(format.name, {GL_BGRA, GL_BGRA8_EXT})) {
    return client == gl::ClientFormat{GL_BGRA, GL_UNSIGNED_BYTE} &&
           is_one_of(format.name, {GL_BGRA, GL_BGRA8_EXT, GL_RGBA8});
  }
  if (format.has_blocks())
    return is_one_of(type, {natural.type, GL_FLOAT}) &&
           is_one_of(client.format, {natural.format, GL_RGB, GL_RGBA});
  if (client.format != natural.format && client.format != format.name) return false;
  if (type == natural.type) return true;
  if (sized.name == GL_DEPTH_COMPONENT16) return type == GL_UNSIGNED_INT;
  if (sized.encoding == Encoding::kFloat && sized.is_color()) {
    return type == GL_FLOAT || (type == GL_HALF_FLOAT && widest_component(sized) < 16);
  }
  if (type == GL_UNSIGNED_INT_2_10_10_10_REV)
    return is_one_of(sized.name, {GL_RGB5_A1, GL_RGB10, GL_RGB8, GL_RGB565});
  return type == GL_UNSIGNED_BYTE && is_one_of(sized.name, {GL_RGB565, GL_RGBA4, GL_RGB5_A1});
}

}  // namespace

const gl::Format* find_texture_format(const Context& ctx, GLenum internal_format) {
  const gl::Format* format = gl::find_format(internal_format);
  if (format == nullptr) return nullptr;
  if (!has_codec(ctx, *format)) {
    if (const char* name = foreign_enum_name(internal_format)) note_missing_feature(name);
    return nullptr;
  }
  if (ctx.dialect.is_es()) return exists_in_es(*format) ? format : nullptr;
  const bool removed = ctx.dialect_bit == kCore && (format->is_legacy() || format->name <= 4);
  return removed || is_one_of(internal_format, {GL_BGRA, GL_BGRA8_EXT}) ? nullptr : format;
}

ImageShape image_shape(const Context& ctx, GLenum target, const gl::Format& format, gl::Extent size,
                       int border, GLenum type) {
  ImageShape shape{format.name, ctx.dialect.is_es() ? &gl::effective_format(format, type) : &format, size};
  if (format.compression != Compression::kNone && !format.has_blocks())
    shape = {format.base, &uncompressed(format), size};
  // The pipeline's depths are floats, which have no more than 24 bits to store.
  if (format.name == GL_DEPTH_COMPONENT32) shape.format = gl::find_format(GL_DEPTH_COMPONENT24);
  std::fill_n(shape.borders.begin(), gl::spatial_axes(target), border);
  return shape;
}

void check_upload_format(const Context& ctx, const gl::Format& format, gl::ClientFormat client) {
  const gl::Layout given = check_client_format(ctx, client);
  require_operation(given.is_color() == format.is_color() && given.has_depth() == format.has_depth());
  require_operation(gl::is_integer_pixel_format(client.format) == format.is_integer());
  require_operation(ctx.dialect.is_desktop() || es_accepts(format, client));
  require_operation(has_encoder(format));
}

bool is_renderable(const Context& ctx, const gl::Format& format) {
  if (format.compression != Compression::kNone || format.name == GL_RGB9_E5) return false;
  if (!format.is_color()) return true;
  if (format.is_legacy()) return ctx.dialect_bit == kCompat;
  if (ctx.dialect.is_desktop()) return true;
  if (format.encoding == Encoding::kSnorm) return false;
  return format.base != GL_RGB || (!format.srgb && !format.is_integer() && format.name != GL_RGB32F);
}

bool is_storable_for_rendering(const Context& ctx, const gl::Format& format) {
  return is_renderable(ctx, format) || (format.name == GL_RGB9_E5 && ctx.dialect.is_desktop());
}

const gl::Format& buffer_texture_format(const Context& ctx, GLenum internal_format) {
  const gl::Format* format = find_texture_format(ctx, internal_format);
  if (is_one_of(internal_format, {GL_RGB32F, GL_RGB32I, GL_RGB32UI})) return *format;
  require(format != nullptr && format->sized && format->is_color() && !format->has_blocks(), GL_INVALID_ENUM);
  require(!format->srgb && format->encoding != Encoding::kSnorm && format->base != GL_RGB, GL_INVALID_ENUM);
  for (int component = 0; component < 4; ++component) {
    const int bits = format->bits[component];
    require(bits % 8 == 0 && bits == format->storage.fields[component].bits, GL_INVALID_ENUM);
  }
  return *format;
}

gl::Layout buffer_layout(const gl::Format& format) {
  gl::Layout layout = format.storage;
  if (format.base == GL_RGB) layout.bytes = 3 * sizeof(float);
  return layout;
}

// OpenGL 4.6, table 8.22, and OpenGL ES's OES_texture_view.
GLenum view_class(const gl::Format& format) {
  const auto by_order = [&format](GLenum first_format, GLenum first_class) {
    return first_class + (format.name - first_format) / 2;
  };
  switch (format.compression) {
    case Compression::kS3tc:
      return GL_VIEW_CLASS_S3TC_DXT1_RGB + (format.name - (format.srgb ? GL_COMPRESSED_SRGB_S3TC_DXT1_EXT
                                                                       : GL_COMPRESSED_RGB_S3TC_DXT1_EXT));
    case Compression::kRgtc: return by_order(GL_COMPRESSED_RED_RGTC1, GL_VIEW_CLASS_RGTC1_RED);
    case Compression::kBptc: return by_order(GL_COMPRESSED_RGBA_BPTC_UNORM, GL_VIEW_CLASS_BPTC_UNORM);
    case Compression::kEtc:
      return format.name == GL_ETC1_RGB8_OES ? GL_NONE
                                             : by_order(GL_COMPRESSED_R11_EAC, GL_VIEW_CLASS_EAC_R11);
    case Compression::kAstc:
      return GL_VIEW_CLASS_ASTC_4x4_RGBA + (format.name - (format.srgb ? GL_COMPRESSED_SRGB8_ALPHA8_ASTC_4x4
                                                                       : GL_COMPRESSED_RGBA_ASTC_4x4));
    case Compression::kNone: break;
    default: return GL_NONE;
  }
  if (is_one_of(format.name, {GL_RGB10_A2, GL_RGB10_A2UI, GL_R11F_G11F_B10F, GL_RGB9_E5}))
    return GL_VIEW_CLASS_32_BITS;
  if (!format.sized || !format.is_color() || format.is_legacy() || format.bits[0] % 8 != 0 ||
      format.name == GL_BGRA8_EXT)
    return GL_NONE;
  constexpr int kSizes[] = {128, 96, 64, 48, 32, 24, 16, 8};
  const int bits = format.bits[0] + format.bits[1] + format.bits[2] + format.bits[3];
  return GL_VIEW_CLASS_128_BITS + (std::ranges::find(kSizes, bits) - kSizes);
}

// OpenGL 4.6, table 8.27.
GLenum image_class(GLenum internal_format) {
  if (internal_format == GL_R11F_G11F_B10F) return GL_IMAGE_CLASS_11_11_10;
  if (internal_format == GL_RGB10_A2 || internal_format == GL_RGB10_A2UI) return GL_IMAGE_CLASS_10_10_10_2;
  const gl::Format* format = gl::find_format(internal_format);
  if (format == nullptr || format->compression != Compression::kNone || format->srgb ||
      format->base == GL_RGB || view_class(*format) == GL_NONE)
    return GL_NONE;
  const int by_width = format->bits[0] == 32 ? 0 : format->bits[0] == 16 ? 1 : 2;
  return GL_IMAGE_CLASS_4_X_32 + 3 * by_width + (format->base == GL_RGBA ? 0 : format->base == GL_RG ? 1 : 2);
}

std::vector<double> listed_compressed_formats(const Context& ctx) {
  std::vector<double> names;
  for (const gl::Format& format : gl::all_formats()) {
    // Desktop OpenGL lists only the formats that suit any image.
    const bool general = format.compression == Compression::kS3tc && !format.srgb &&
                         format.name != GL_COMPRESSED_RGBA_S3TC_DXT1_EXT;
    const bool in_es1 =
        format.compression == Compression::kPaletted || format.name == GL_ETC1_RGB8_OES ||
        is_one_of(format.name, {GL_COMPRESSED_RGB_S3TC_DXT1_EXT, GL_COMPRESSED_RGBA_S3TC_DXT1_EXT});
    const bool in_es = ctx.dialect_bit == kEs1 ? in_es1 : format.has_blocks() && has_codec(ctx, format);
    if (ctx.dialect.is_es() ? in_es : general) names.push_back(format.name);
  }
  return names;
}

}  // namespace glw::soft
