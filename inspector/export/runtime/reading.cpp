// Reads framebuffers and textures back, and leaves the program's state as it was.
#include <algorithm>
#include <array>

#include "evidence/image_size.h"
#include "live.h"

namespace {

using glw::pb::Observation;

// While it lives, pixels are read as they are, tightly packed, into client memory.
class PlainReading {
 public:
  PlainReading() {
    const LiveContext& context = current();
    if (context.has(21, 30, "GL_NV_pixel_buffer_object")) buffer_ = integer(GL_PIXEL_PACK_BUFFER_BINDING);
    if (buffer_ != 0) GL(BindBuffer)(GL_PIXEL_PACK_BUFFER, 0);
    set_modes({GL_PACK_ALIGNMENT}, 1);
    if (context.has(10, 30, "GL_NV_pack_subimage"))
      set_modes({GL_PACK_ROW_LENGTH, GL_PACK_SKIP_ROWS, GL_PACK_SKIP_PIXELS}, 0);
    if (context.dialect.is_desktop())
      set_modes({GL_PACK_IMAGE_HEIGHT, GL_PACK_SKIP_IMAGES, GL_PACK_SWAP_BYTES}, 0);
    if (context.extensions.contains("GL_MESA_pack_invert")) set_modes({GL_PACK_INVERT_MESA}, 0);
    if (context.extensions.contains("GL_ANGLE_pack_reverse_row_order"))
      set_modes({GL_PACK_REVERSE_ROW_ORDER_ANGLE}, 0);
    is_compiling_ = context.is_legacy() && integer(GL_LIST_INDEX) != 0;
    if (context.dialect.at_least(30, 0) && !is_compiling_) clamp_ = integer(GL_CLAMP_READ_COLOR);
    if (clamp_ != GL_FALSE) GL(ClampColor)(GL_CLAMP_READ_COLOR, GL_FALSE);
    if (!context.is_legacy()) return;
    set_transfer({GL_RED_SCALE, GL_GREEN_SCALE, GL_BLUE_SCALE, GL_ALPHA_SCALE, GL_DEPTH_SCALE}, 1);
    set_transfer({GL_RED_BIAS, GL_GREEN_BIAS, GL_BLUE_BIAS, GL_ALPHA_BIAS, GL_DEPTH_BIAS, GL_INDEX_SHIFT,
                  GL_INDEX_OFFSET, GL_MAP_COLOR, GL_MAP_STENCIL},
                 0);
  }

  ~PlainReading() {
    for (const auto& [name, value] : transfer_) GL(PixelTransferf)(name, value);
    if (clamp_ != GL_FALSE) GL(ClampColor)(GL_CLAMP_READ_COLOR, clamp_);
    for (const auto& [name, value] : modes_) GL(PixelStorei)(name, value);
    if (buffer_ != 0) GL(BindBuffer)(GL_PIXEL_PACK_BUFFER, buffer_);
  }

  // False where pixel transfer had to stay, because a change would be compiled into a display list.
  [[nodiscard]] bool holds() const { return holds_; }

 private:
  void set_modes(std::initializer_list<GLenum> names, GLint value) {
    for (const GLenum name : names) {
      modes_.emplace_back(name, integer(name));
      GL(PixelStorei)(name, value);
    }
  }

  void set_transfer(std::initializer_list<GLenum> names, GLfloat value) {
    for (const GLenum name : names) {
      GLfloat before = value;
      GL(GetFloatv)(name, &before);
      holds_ = holds_ && (before == value || !is_compiling_);
      if (before == value || is_compiling_) continue;
      transfer_.emplace_back(name, before);
      GL(PixelTransferf)(name, value);
    }
  }

  OwnErrors own_errors_;
  GLuint buffer_ = 0;
  GLenum clamp_ = GL_FALSE;
  bool is_compiling_ = false;
  bool holds_ = true;
  std::vector<std::pair<GLenum, GLint>> modes_;
  std::vector<std::pair<GLenum, GLfloat>> transfer_;
};

GLenum binding_of(GLenum target) {
  switch (target) {
    case GL_TEXTURE_1D: return GL_TEXTURE_BINDING_1D;
    case GL_TEXTURE_3D: return GL_TEXTURE_BINDING_3D;
    case GL_TEXTURE_CUBE_MAP: return GL_TEXTURE_BINDING_CUBE_MAP;
    case GL_TEXTURE_RECTANGLE: return GL_TEXTURE_BINDING_RECTANGLE;
    case GL_TEXTURE_1D_ARRAY: return GL_TEXTURE_BINDING_1D_ARRAY;
    case GL_TEXTURE_2D_ARRAY: return GL_TEXTURE_BINDING_2D_ARRAY;
    case GL_TEXTURE_CUBE_MAP_ARRAY: return GL_TEXTURE_BINDING_CUBE_MAP_ARRAY;
    default: return GL_TEXTURE_BINDING_2D;
  }
}

// A texture with a name is bound in a context of our own: the program's binding may be of a texture that has
// been deleted, which could not be bound again. The default texture belongs to its context.
void with_bound(const TextureImage& image, const std::function<void()>& work) {
  const auto bind_and_work = [&] {
    const OwnErrors own_errors;
    const GLuint before = integer(binding_of(image.target));
    if (before != image.texture) GL(BindTexture)(image.target, image.texture);
    work();
    if (before != image.texture) GL(BindTexture)(image.target, before);
  };
  if (image.texture == 0) return bind_and_work();
  if (GL(IsTexture)(image.texture) != GL_FALSE) in_shared_context(bind_and_work);
}

GLenum image_target(const TextureImage& image) {
  return image.target == GL_TEXTURE_CUBE_MAP ? GL_TEXTURE_CUBE_MAP_POSITIVE_X + image.layer : image.target;
}

std::uint32_t level_parameter(const TextureImage& image, GLenum name) {
  GLint value = 0;
  if (current().dialect.at_least(10, 31))
    GL(GetTexLevelParameteriv)(image_target(image), image.level, name, &value);
  return std::max(value, 0);
}

bool is_color(GLenum format) {
  return format != GL_DEPTH_COMPONENT && format != GL_DEPTH_STENCIL && format != GL_STENCIL_INDEX;
}

std::vector<std::uint32_t> bound_bits(const TextureImage& image, GLenum format) {
  const auto get = [&](GLenum name) { return level_parameter(image, name); };
  if (!is_color(format)) return {get(GL_TEXTURE_DEPTH_SIZE), format != GL_DEPTH_COMPONENT ? 8U : 0U, 0, 0};
  std::uint32_t red = get(GL_TEXTURE_RED_SIZE);
  if (red == 0 && current().is_legacy())
    red = std::max(get(GL_TEXTURE_LUMINANCE_SIZE), get(GL_TEXTURE_INTENSITY_SIZE));
  return {red, get(GL_TEXTURE_GREEN_SIZE), get(GL_TEXTURE_BLUE_SIZE), get(GL_TEXTURE_ALPHA_SIZE)};
}

// For a driver with no desktop OpenGL. Only colour-renderable formats can be read.
bool read_through_framebuffer(const TextureImage& image, Observation& seen) {
  const GLuint before = integer(GL_FRAMEBUFFER_BINDING);
  GLuint framebuffer = 0;
  GL(GenFramebuffers)(1, &framebuffer);
  GL(BindFramebuffer)(GL_FRAMEBUFFER, framebuffer);
  if (image.target == GL_TEXTURE_2D || image.target == GL_TEXTURE_CUBE_MAP) {
    GL(FramebufferTexture2D)
    (GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, image_target(image), image.texture, image.level);
  } else {
    GL(FramebufferTextureLayer)
    (GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, image.texture, image.level, image.layer);
  }
  const bool is_read = read_framebuffer(seen);
  GL(BindFramebuffer)(GL_FRAMEBUFFER, before);
  GL(DeleteFramebuffers)(1, &framebuffer);
  return is_read;
}

bool read_bound_texture(const TextureImage& image, Observation& seen, bool& absent) {
  absent = false;
  if (current().dialect.is_es()) return image.texture != 0 && read_through_framebuffer(image, seen);
  glw::pb::Image& part = *seen.image;
  const std::int64_t width = level_parameter(image, GL_TEXTURE_WIDTH);
  const std::int64_t height = level_parameter(image, GL_TEXTURE_HEIGHT);
  const std::int64_t depth = std::max(level_parameter(image, GL_TEXTURE_DEPTH), 1U);
  const std::int64_t border = current().is_legacy() ? level_parameter(image, GL_TEXTURE_BORDER) : 0;
  const bool is_row = image.target == GL_TEXTURE_1D || image.target == GL_TEXTURE_1D_ARRAY;
  const std::int64_t x = seen.x + border;
  const std::int64_t y = seen.y + (is_row ? 0 : border);
  const std::int64_t z = image.target == GL_TEXTURE_CUBE_MAP ? 0 : image.layer;
  // Some drivers keep no borders.
  if (x < 0 || y < 0 || z < 0) return false;
  absent = x + part.width > width || y + part.height > height || z >= depth;
  if (absent) return false;

  const PlainReading reading;
  const std::size_t bytes = glw::evidence::texel_bytes(part);
  std::string whole(bytes * width * height * depth, '\0');
  GL(GetTexImage)(image_target(image), image.level, part.format, part.type, whole.data());
  if (take_error() != GL_NO_ERROR) return false;
  for (std::int64_t row = 0; row < part.height; ++row)
    part.texels.append(whole, ((z * height + y + row) * width + x) * bytes, bytes * part.width);
  seen.bits = bound_bits(image, part.format);
  return true;
}

GLint attachment_parameter(GLenum point, GLenum name) {
  GLint value = 0;
  const GLenum target = current().dialect.at_least(30, 30) ? GL_READ_FRAMEBUFFER : GL_FRAMEBUFFER;
  GL(GetFramebufferAttachmentParameteriv)(target, point, name, &value);
  return value;
}

bool reads_framebuffer_object() {
  if (current().dialect.at_least(30, 30)) return integer(GL_READ_FRAMEBUFFER_BINDING) != 0;
  return current().has(0, 20, "GL_EXT_framebuffer_object") && integer(GL_FRAMEBUFFER_BINDING) != 0;
}

GLenum color_attachment() {
  return current().dialect.at_least(10, 30) ? integer(GL_READ_BUFFER) : GL_COLOR_ATTACHMENT0;
}

}  // namespace

bool read_framebuffer(Observation& seen) {
  const PlainReading reading;
  glw::pb::Image& image = *seen.image;
  image.texels.resize(glw::evidence::size_when_whole(image));
  // A read should imply this, but on Mesa 22.3's zink it can miss scissored clears, just as a copy does.
  GL(Finish)();
  GL(ReadPixels)
  (seen.x, seen.y, static_cast<GLsizei>(image.width), static_cast<GLsizei>(image.height), image.format,
   image.type, image.texels.data());
  if (take_error() != GL_NO_ERROR || !reading.holds()) return false;
  seen.bits = framebuffer_bits(image.format);
  return true;
}

bool read_texture(const TextureImage& image, Observation& seen, bool& absent) {
  bool is_read = false;
  absent = true;
  with_bound(image, [&] { is_read = read_bound_texture(image, seen, absent); });
  return is_read;
}

std::vector<std::uint32_t> framebuffer_bits(GLenum format) {
  if (!is_color(format)) return {};
  if (!reads_framebuffer_object()) {
    if (current().read == nullptr) return {};
    const glw::pb::Config& config = *current().read->actual.config;
    return {config.red, config.green, config.blue, config.alpha};
  }
  if (!current().dialect.at_least(30, 30)) return {};
  const OwnErrors own_errors;
  std::vector<std::uint32_t> bits;
  for (GLenum name = GL_FRAMEBUFFER_ATTACHMENT_RED_SIZE; name <= GL_FRAMEBUFFER_ATTACHMENT_ALPHA_SIZE; ++name)
    bits.push_back(attachment_parameter(color_attachment(), name));
  return bits;
}

std::vector<std::uint32_t> texture_bits(const TextureImage& image, GLenum format) {
  std::vector<std::uint32_t> bits;
  with_bound(image, [&] { bits = bound_bits(image, format); });
  return bits;
}

GLint texture_height(const TextureImage& image) {
  std::uint32_t height = 0;
  with_bound(image, [&] { height = level_parameter(image, GL_TEXTURE_HEIGHT); });
  return static_cast<GLint>(height);
}

bool is_read_from(GLuint texture) {
  if (!reads_framebuffer_object()) return false;
  const OwnErrors own_errors;
  const std::array<GLenum, 2> points{color_attachment(), GL_DEPTH_ATTACHMENT};
  return std::any_of(points.begin(), points.end(), [&](GLenum point) {
    return point != GL_NONE &&
           attachment_parameter(point, GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE) == GL_TEXTURE &&
           static_cast<GLuint>(attachment_parameter(point, GL_FRAMEBUFFER_ATTACHMENT_OBJECT_NAME)) == texture;
  });
}
