#include "gl/context/framebuffers.h"

#include <algorithm>
#include <cstring>

#include "gl/context/renderbuffers.h"

namespace glw::gl {
namespace {

GLenum usable_target(const Context& context, GLenum target) {
  return context.has.read_framebuffers ? target : GL_FRAMEBUFFER;
}

GLint attachment_parameter(const Context& context, GLenum target, GLenum point, GLenum pname) {
  GLint value = 0;
  context.gl.GetFramebufferAttachmentParameteriv(usable_target(context, target), point, pname, &value);
  return value;
}

std::optional<Attachment> attachment_at(const Context& context, GLenum target, GLenum point) {
  const auto get = [&](GLenum pname) { return attachment_parameter(context, target, point, pname); };
  const GLint type = get(GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE);
  if (type != GL_TEXTURE && type != GL_RENDERBUFFER) return std::nullopt;
  const GLuint name = get(GL_FRAMEBUFFER_ATTACHMENT_OBJECT_NAME);
  if (type == GL_RENDERBUFFER) return Attachment{point, name};
  TextureImage image{{name, context.texture_target(name)}, get(GL_FRAMEBUFFER_ATTACHMENT_TEXTURE_LEVEL)};
  const GLenum kind = image.texture.target;
  if (kind == GL_TEXTURE_2D || kind == GL_TEXTURE_1D_ARRAY) return Attachment{point, 0, image};
  if (context.dialect.at_least(32, 32) && get(GL_FRAMEBUFFER_ATTACHMENT_LAYERED) != 0) {
    image.layer = kAllLayers;
  } else if (kind == GL_TEXTURE_CUBE_MAP) {
    image.layer = face_of(get(GL_FRAMEBUFFER_ATTACHMENT_TEXTURE_CUBE_MAP_FACE));
  } else if (has_texture_target(context, GL_TEXTURE_3D)) {
    image.layer = get(GL_FRAMEBUFFER_ATTACHMENT_TEXTURE_LAYER);
  }
  return Attachment{point, 0, image};
}

std::optional<RenderbufferInfo> describe(Context& context, const Attachment& attachment) {
  if (const auto deleted = context.history->deleted_attachment(attachment.point)) return deleted;
  if (attachment.renderbuffer != 0) return describe_renderbuffer(context, attachment.renderbuffer);
  const std::optional<LevelInfo> level = describe_level(context, attachment.image);
  if (!level) return std::nullopt;
  const bool row = spatial_axes(attachment.image.texture.target) == 1;
  return RenderbufferInfo{level->size.width - 2 * level->border,
                          row ? 1 : level->size.height - 2 * level->border, level->samples,
                          level->internal_format};
}

Encoding encoding_of(GLint component_type) {
  switch (component_type) {
    case GL_FLOAT: return Encoding::kFloat;
    case GL_INT: return Encoding::kInt;
    case GL_UNSIGNED_INT: return Encoding::kUint;
    case GL_SIGNED_NORMALIZED: return Encoding::kSnorm;
    default: return Encoding::kUnorm;
  }
}

// From the sizes that the driver reports, as those are what a read gives, whatever format was asked for.
GLenum attached_format(const Context& context, GLenum point, GLenum internal_format) {
  if (point == GL_STENCIL_ATTACHMENT) return GL_STENCIL_INDEX8;
  const Format* named = find_format(internal_format);
  if (!context.has.attachment_sizes || (named != nullptr && named->is_legacy())) {
    if (point == GL_DEPTH_ATTACHMENT) return GL_DEPTH_COMPONENT16;
    return named != nullptr ? effective_format(*named, GL_UNSIGNED_BYTE).name : GL_RGBA8;
  }
  const auto get = [&](GLenum pname) {
    return attachment_parameter(context, GL_READ_FRAMEBUFFER, point, pname);
  };
  const Encoding encoding = encoding_of(get(GL_FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE));
  if (point == GL_DEPTH_ATTACHMENT) {
    return depth_format_of(get(GL_FRAMEBUFFER_ATTACHMENT_DEPTH_SIZE), encoding == Encoding::kFloat);
  }
  return color_format_of(
      {get(GL_FRAMEBUFFER_ATTACHMENT_RED_SIZE), get(GL_FRAMEBUFFER_ATTACHMENT_GREEN_SIZE),
       get(GL_FRAMEBUFFER_ATTACHMENT_BLUE_SIZE), get(GL_FRAMEBUFFER_ATTACHMENT_ALPHA_SIZE)},
      encoding, get(GL_FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING) == GL_SRGB);
}

void exchange_red_and_blue(std::string& bytes) {
  using Texels = std::uint32_t __attribute__((vector_size(16)));
  std::size_t at = 0;
  for (char* data = bytes.data(); at + sizeof(Texels) <= bytes.size(); at += sizeof(Texels)) {
    Texels texels;
    std::memcpy(&texels, data + at, sizeof texels);
    texels = (texels & 0xFF00FF00U) | (texels >> 16U & 0xFFU) | (texels & 0xFFU) << 16U;
    std::memcpy(data + at, &texels, sizeof texels);
  }
  for (; at < bytes.size(); at += 4) std::swap(bytes[at], bytes[at + 2]);
}

}  // namespace

GLuint bound_framebuffer(const Context& context, GLenum target) {
  if (!context.has.framebuffers) return 0;
  const bool read = usable_target(context, target) == GL_READ_FRAMEBUFFER;
  return context.integer(read ? GL_READ_FRAMEBUFFER_BINDING : GL_DRAW_FRAMEBUFFER_BINDING);
}

std::vector<Attachment> attachments(const Context& context, GLenum target) {
  std::vector<Attachment> found;
  if (bound_framebuffer(context, target) == 0) return found;
  const GLint colors = context.dialect.at_least(10, 30) ? context.integer(GL_MAX_COLOR_ATTACHMENTS) : 1;
  const auto add = [&](GLenum point) {
    if (const auto attachment = attachment_at(context, target, point)) found.push_back(*attachment);
  };
  for (GLint index = 0; index < colors; ++index) add(GL_COLOR_ATTACHMENT0 + index);
  add(GL_DEPTH_ATTACHMENT);
  add(GL_STENCIL_ATTACHMENT);
  return found;
}

GLenum read_buffer(const Context& context) {
  if (context.has.read_buffer) return context.integer(GL_READ_BUFFER);
  return bound_framebuffer(context, GL_READ_FRAMEBUFFER) == 0 ? GL_BACK : GL_COLOR_ATTACHMENT0;
}

GLenum color_format_of(std::array<GLint, 4> bits, Encoding encoding, bool srgb) {
  const GLenum base = bits[kAlpha] != 0   ? GL_RGBA
                      : bits[kBlue] != 0  ? GL_RGB
                      : bits[kGreen] != 0 ? GL_RG
                                          : GL_RED;
  const Format* nearest = find_format(GL_RGBA8);
  int least = INT32_MAX;
  for (const Format& format : all_formats()) {
    if (!format.sized || format.base != base || format.encoding != encoding || format.srgb != srgb) continue;
    if (format.compression != Compression::kNone) continue;
    int distance = 0;
    for (std::size_t component = 0; component < bits.size(); ++component) {
      distance += std::abs(format.bits[component] - bits[component]);
    }
    if (distance < least) {
      nearest = &format;
      least = distance;
    }
  }
  return nearest->name;
}

GLenum depth_format_of(GLint bits, bool floating) {
  if (bits == 0) return GL_NONE;
  if (floating) return GL_DEPTH_COMPONENT32F;
  return bits <= 16 ? GL_DEPTH_COMPONENT16 : bits <= 24 ? GL_DEPTH_COMPONENT24 : GL_DEPTH_COMPONENT32;
}

CopySource describe_read_framebuffer(Context& context) {
  const GLenum color = read_buffer(context);
  if (bound_framebuffer(context, GL_READ_FRAMEBUFFER) == 0) {
    const Drawable& window = context.read_drawable;
    if (window.color_format == GL_NONE) return {.status = GL_FRAMEBUFFER_UNDEFINED};
    return {GL_FRAMEBUFFER_COMPLETE, false,
            window.samples,          window.width,
            window.height,           color == GL_NONE ? color : window.color_format,
            window.depth_format,     window.stencil_format};
  }
  CopySource source{context.gl.CheckFramebufferStatus(usable_target(context, GL_READ_FRAMEBUFFER)), true};
  if (source.status != GL_FRAMEBUFFER_COMPLETE) return source;
  for (const Attachment& attachment : attachments(context, GL_READ_FRAMEBUFFER)) {
    const std::optional<RenderbufferInfo> image = describe(context, attachment);
    const GLenum format =
        attached_format(context, attachment.point, image ? image->internal_format : GL_NONE);
    if (attachment.point == color) source.color_format = format;
    if (attachment.point == GL_DEPTH_ATTACHMENT) source.depth_format = format;
    if (attachment.point == GL_STENCIL_ATTACHMENT) source.stencil_format = format;
    if (!image) continue;
    source.width = source.width == 0 ? image->width : std::min(source.width, image->width);
    source.height = source.height == 0 ? image->height : std::min(source.height, image->height);
    source.samples = std::max(source.samples, image->samples);
  }
  return source;
}

std::optional<Pixels> read_pixels(const Context& context, Rect rect, ClientFormat format, Landing landing) {
  if (rect.empty() || !client_layout(format)) return std::nullopt;
  const NeutralPixelTransfer transfer(context);
  if (!transfer.holds()) return std::nullopt;
  const TightPixelStore store(context, Direction::kPack, landing.buffer);
  Pixels pixels = landing.prepare(rect.width, rect.height, format);
  const bool as_bgra = landing.window_is_bgra && context.dialect.at_least(12, 0) &&
                       format.format == GL_RGBA && format.type == GL_UNSIGNED_BYTE &&
                       context.read_drawable.color_format == GL_RGBA8 &&
                       bound_framebuffer(context, GL_READ_FRAMEBUFFER) == 0;
  // A read should imply this, but on Mesa 22.3's zink it can miss scissored clears, just as a copy does.
  (landing.buffer != 0 ? context.gl.Flush : context.gl.Finish)();
  context.gl.ReadPixels(rect.x, rect.y, rect.width, rect.height, as_bgra ? GL_BGRA : format.format,
                        format.type, landing.pointer(pixels));
  if (context.take_error() != GL_NO_ERROR) return std::nullopt;
  if (as_bgra) exchange_red_and_blue(pixels.bytes);
  return pixels;
}

std::optional<Pixels> read_window(const Context& context, GLenum buffer, Rect rect, ClientFormat format,
                                  Landing landing) {
  const FramebufferBinding binding(context, GL_READ_FRAMEBUFFER, 0);
  const GLenum before = read_buffer(context);
  if (buffer == GL_NONE || buffer == before || !context.has.read_buffer)
    return read_pixels(context, rect, format, std::move(landing));
  if (context.lists.compiling()) return std::nullopt;
  context.gl.ReadBuffer(buffer);
  std::optional<Pixels> pixels = read_pixels(context, rect, format, std::move(landing));
  context.gl.ReadBuffer(before);
  return pixels;
}

FramebufferBinding::FramebufferBinding(const Context& context, GLenum target, GLuint framebuffer)
    : context_(context), target_(usable_target(context, target)) {
  const GLuint before = bound_framebuffer(context, target);
  if (before == framebuffer) return;
  restore_ = before;
  context.gl.BindFramebuffer(target_, framebuffer);
}

FramebufferBinding::~FramebufferBinding() {
  if (restore_) context_.gl.BindFramebuffer(target_, *restore_);
}

}  // namespace glw::gl
