// glGetInternalformat: what the core can do with a format on a target (OpenGL 4.6, section 22.3).
#include "soft/framebuffer/framebuffer.h"
#include "soft/texture/compression.h"
#include "soft/texture/formats.h"
#include "soft/texture/select.h"

namespace glw::soft {
namespace {

template <typename Check>
bool passes(Check check) {
  try {
    check();
    return true;
  } catch (const GlError&) {
    return false;
  }
}

bool takes_samples(GLenum target) { return target == GL_RENDERBUFFER || is_multisample_target(target); }

// Null if the target cannot have it.
const gl::Format* supported_format(const Context& ctx, GLenum target, GLenum internal_format) {
  const gl::Format* format = find_texture_format(ctx, internal_format);
  if (format == nullptr || takes_samples(target))
    return format != nullptr && is_storable_for_rendering(ctx, *format) ? format : nullptr;
  const bool supported = passes([&] {
    if (target == GL_TEXTURE_BUFFER) buffer_texture_format(ctx, internal_format);
    check_shape(ctx, target, image_shape(ctx, target, *format, {6, 6, 6}));
  });
  return supported ? format : nullptr;
}

bool is_known_query(GLenum name) {
  constexpr GLenum kUnassigned = 0x82B0;
  return (name >= GL_INTERNALFORMAT_SUPPORTED && name <= GL_VIEW_COMPATIBILITY_CLASS &&
          name != kUnassigned) ||
         is_one_of(name, {GL_SAMPLES, GL_NUM_SAMPLE_COUNTS, GL_TEXTURE_COMPRESSED,
                          GL_IMAGE_FORMAT_COMPATIBILITY_TYPE, GL_CLEAR_TEXTURE});
}

class FormatFacts {
 public:
  FormatFacts(const Context& ctx, GLenum target, const gl::Format& format)
      : ctx_(ctx),
        target_(target),
        asked_(format),
        shape_(image_shape(ctx, target, format, {})),
        format_(*shape_.format) {}

  [[nodiscard]] std::int64_t answer(GLenum name) const {
    if (name >= GL_INTERNALFORMAT_RED_SIZE && name <= GL_INTERNALFORMAT_STENCIL_SIZE)
      return bits(name - GL_INTERNALFORMAT_RED_SIZE);
    if (name >= GL_INTERNALFORMAT_RED_TYPE && name <= GL_INTERNALFORMAT_STENCIL_TYPE) {
      if (bits(name - GL_INTERNALFORMAT_RED_TYPE) == 0) return GL_NONE;
      return name == GL_INTERNALFORMAT_STENCIL_TYPE ? GL_UNSIGNED_INT : component_type(format_);
    }
    if (name >= GL_MAX_WIDTH && name <= GL_MAX_COMBINED_DIMENSIONS) return largest(name);
    if ((name >= GL_SHADER_IMAGE_LOAD && name <= GL_IMAGE_PIXEL_TYPE) ||
        name == GL_IMAGE_FORMAT_COMPATIBILITY_TYPE)
      return as_image(name);
    if (const std::optional<bool> supported = supports(name)) return *supported ? GL_FULL_SUPPORT : GL_NONE;
    return property(name);
  }

 private:
  [[nodiscard]] bool is_texture() const { return target_ != GL_RENDERBUFFER; }
  [[nodiscard]] bool is_sampled() const { return !takes_samples(target_) && target_ != GL_TEXTURE_BUFFER; }
  [[nodiscard]] bool has_levels() const { return is_sampled() && level_count(target_) > 1; }
  [[nodiscard]] bool renders() const { return target_ != GL_TEXTURE_BUFFER && is_renderable(ctx_, format_); }
  [[nodiscard]] bool filters() const {
    return is_sampled() && !format_.is_integer() && format_.base != GL_STENCIL_INDEX;
  }
  [[nodiscard]] bool gathers() const { return is_sampled() && gl::spatial_axes(target_) == 2; }
  [[nodiscard]] int layers() const {
    return is_one_of(target_, {GL_TEXTURE_1D_ARRAY, GL_TEXTURE_2D_ARRAY, GL_TEXTURE_CUBE_MAP_ARRAY,
                               GL_TEXTURE_2D_MULTISAMPLE_ARRAY})
               ? kTextureLimits.max_layers
               : 0;
  }

  // By red, green, blue, alpha, depth and stencil.
  [[nodiscard]] int bits(GLenum which) const {
    const int component = static_cast<int>(which % 4);
    const bool has = which >= 4 ? !format_.is_color()
                                : format_.is_color() && (!format_.is_legacy() || component == gl::kAlpha);
    return has ? reported_bits(shape_, component) : 0;
  }

  [[nodiscard]] std::int64_t largest(GLenum name) const {
    const bool is_buffer = target_ == GL_TEXTURE_BUFFER;
    const int axes = is_buffer ? 1 : is_texture() ? gl::spatial_axes(target_) : 2;
    std::array<std::int64_t, 3> sizes{};
    std::fill_n(sizes.begin(), axes, is_buffer ? kMaxBufferTextureSize : largest_size(target_));
    if (layers() != 0) sizes[axes] = layers();
    if (name != GL_MAX_COMBINED_DIMENSIONS)
      return name == GL_MAX_LAYERS ? layers() : sizes[name - GL_MAX_WIDTH];
    std::int64_t product = target_ == GL_TEXTURE_CUBE_MAP ? 6
                           : takes_samples(target_)       ? pipeline::kMaxSamples
                                                          : 1;
    for (const std::int64_t size : sizes) product *= std::max<std::int64_t>(size, 1);
    return product;
  }

  [[nodiscard]] std::int64_t as_image(GLenum name) const {
    if (!is_texture()) return GL_NONE;
    if (name == GL_IMAGE_FORMAT_COMPATIBILITY_TYPE) return GL_IMAGE_FORMAT_COMPATIBILITY_BY_SIZE;
    if (image_class(asked_.name) == GL_NONE) return GL_NONE;
    switch (name) {
      case GL_SHADER_IMAGE_ATOMIC:
        return is_one_of(asked_.name, {GL_R32I, GL_R32UI}) ? GL_FULL_SUPPORT : GL_NONE;
      case GL_IMAGE_TEXEL_SIZE: return std::int64_t{8} * format_.storage.bytes;
      case GL_IMAGE_COMPATIBILITY_CLASS: return image_class(asked_.name);
      case GL_IMAGE_PIXEL_FORMAT: return gl::lossless_client_format(format_).format;
      case GL_IMAGE_PIXEL_TYPE: return gl::lossless_client_format(format_).type;
      default: return GL_FULL_SUPPORT;
    }
  }

  [[nodiscard]] std::optional<bool> supports(GLenum name) const {
    if (name >= GL_VERTEX_TEXTURE && name <= GL_COMPUTE_TEXTURE) return is_texture();
    switch (name) {
      case GL_FRAMEBUFFER_RENDERABLE:
      case GL_READ_PIXELS: return renders();
      case GL_FRAMEBUFFER_RENDERABLE_LAYERED:
        return renders() && (layers() != 0 || is_one_of(target_, {GL_TEXTURE_3D, GL_TEXTURE_CUBE_MAP}));
      case GL_FRAMEBUFFER_BLEND: return renders() && format_.is_color() && !format_.is_integer();
      case GL_MANUAL_GENERATE_MIPMAP:
        return has_levels() && filters() && !format_.has_stencil() && has_encoder(format_);
      case GL_AUTO_GENERATE_MIPMAP:
        return ctx_.dialect_bit == kCompat && supports(GL_MANUAL_GENERATE_MIPMAP) == true;
      case GL_SRGB_READ: return format_.srgb;
      case GL_SRGB_WRITE: return format_.srgb && renders();
      case GL_SRGB_DECODE_ARB: return format_.srgb && is_texture();
      case GL_FILTER: return filters();
      case GL_TEXTURE_SHADOW: return is_sampled() && format_.has_depth();
      case GL_TEXTURE_GATHER: return gathers();
      case GL_TEXTURE_GATHER_SHADOW: return gathers() && format_.has_depth();
      case GL_SIMULTANEOUS_TEXTURE_AND_DEPTH_TEST: return is_texture() && format_.has_depth();
      case GL_SIMULTANEOUS_TEXTURE_AND_STENCIL_TEST: return is_texture() && format_.has_stencil();
      case GL_CLEAR_BUFFER: return target_ == GL_TEXTURE_BUFFER;
      case GL_CLEAR_TEXTURE: return is_texture() && target_ != GL_TEXTURE_BUFFER && !format_.has_blocks();
      case GL_TEXTURE_VIEW: return is_texture() && target_ != GL_TEXTURE_BUFFER && asked_.sized;
      default: return std::nullopt;
    }
  }

  [[nodiscard]] std::int64_t property(GLenum name) const {
    const gl::ClientFormat client = gl::lossless_client_format(format_);
    switch (name) {
      case GL_INTERNALFORMAT_SUPPORTED: return GL_TRUE;
      case GL_INTERNALFORMAT_PREFERRED: return asked_.name;
      case GL_INTERNALFORMAT_SHARED_SIZE: return format_.storage.shared_exponent ? 5 : 0;
      case GL_NUM_SAMPLE_COUNTS: return takes_samples(target_) && renders() ? 2 : 0;
      case GL_SAMPLES: return takes_samples(target_) && renders() ? pipeline::kMaxSamples : 0;
      case GL_COLOR_COMPONENTS: return truth(format_.is_color());
      case GL_DEPTH_COMPONENTS: return truth(format_.has_depth());
      case GL_STENCIL_COMPONENTS: return truth(format_.has_stencil());
      case GL_COLOR_RENDERABLE: return truth(renders() && format_.is_color());
      case GL_DEPTH_RENDERABLE: return truth(renders() && format_.has_depth());
      case GL_STENCIL_RENDERABLE: return truth(renders() && format_.has_stencil());
      case GL_READ_PIXELS_FORMAT: return renders() ? client.format : GL_NONE;
      case GL_READ_PIXELS_TYPE: return renders() ? client.type : GL_NONE;
      case GL_TEXTURE_IMAGE_FORMAT:
      case GL_GET_TEXTURE_IMAGE_FORMAT: return is_sampled() ? client.format : GL_NONE;
      case GL_TEXTURE_IMAGE_TYPE:
      case GL_GET_TEXTURE_IMAGE_TYPE: return is_sampled() ? client.type : GL_NONE;
      case GL_MIPMAP: return truth(has_levels());
      case GL_COLOR_ENCODING: return !format_.is_color() ? GL_NONE : format_.srgb ? GL_SRGB : GL_LINEAR;
      case GL_TEXTURE_COMPRESSED: return truth(format_.has_blocks());
      case GL_TEXTURE_COMPRESSED_BLOCK_WIDTH: return format_.has_blocks() ? format_.block.width : 0;
      case GL_TEXTURE_COMPRESSED_BLOCK_HEIGHT: return format_.has_blocks() ? format_.block.height : 0;
      case GL_TEXTURE_COMPRESSED_BLOCK_SIZE: return format_.block.bytes;
      case GL_VIEW_COMPATIBILITY_CLASS:
        return supports(GL_TEXTURE_VIEW) == true ? view_class(asked_) : GL_NONE;
      default: return GL_NONE;
    }
  }

  static GLint truth(bool value) { return value ? GL_TRUE : GL_FALSE; }

  const Context& ctx_;
  GLenum target_;
  const gl::Format& asked_;
  ImageShape shape_;
  const gl::Format& format_;
};

template <typename T>
void get_internal_format(Context& ctx, GLenum target, GLenum internal_format, GLenum name, GLsizei count,
                         T* out) {
  require((target == GL_RENDERBUFFER || has_target(ctx, target)) && is_known_query(name), GL_INVALID_ENUM);
  const gl::Format* format = supported_format(ctx, target, internal_format);
  if (ctx.dialect.is_es())
    require(takes_samples(target) && format != nullptr && is_one_of(name, {GL_SAMPLES, GL_NUM_SAMPLE_COUNTS}),
            GL_INVALID_ENUM);
  require_value(count >= 0);
  const std::int64_t value = format != nullptr ? FormatFacts(ctx, target, *format).answer(name) : 0;
  if (name == GL_SAMPLES && value != 0 && count > 1) Values(std::int64_t{4}).store(out + 1);
  // GL_SAMPLES is a list, from the most down, which may be empty.
  if (count > 0 && (name != GL_SAMPLES || value != 0)) Values(value).store(out);
}

}  // namespace

void register_format_queries(Registry& registry) {
  GLW_COMMAND(GetInternalformativ, get_internal_format<GLint>, kProgrammable | kKeepsDrawState);
  GLW_COMMAND(GetInternalformati64v, get_internal_format<GLint64>, kDesktop | kKeepsDrawState);
}

}  // namespace glw::soft
