#include "gl/context/textures.h"

#include <algorithm>
#include <bit>
#include <cstring>

#include "gl/copy/description.h"

namespace glw::gl {
namespace {

struct Target {
  GLenum name;
  GLenum binding;
  GLenum largest;
  int desktop_version;
  int es_version;
  std::array<const char*, 2> extensions;
};

constexpr std::array<Target, 11> kTargets{{
    {GL_TEXTURE_2D, GL_TEXTURE_BINDING_2D, GL_MAX_TEXTURE_SIZE, 10, 10, {}},
    {GL_TEXTURE_1D, GL_TEXTURE_BINDING_1D, GL_MAX_TEXTURE_SIZE, 10, 0, {}},
    {GL_TEXTURE_3D, GL_TEXTURE_BINDING_3D, GL_MAX_3D_TEXTURE_SIZE, 12, 30, {"GL_OES_texture_3D"}},
    {GL_TEXTURE_CUBE_MAP,
     GL_TEXTURE_BINDING_CUBE_MAP,
     GL_MAX_CUBE_MAP_TEXTURE_SIZE,
     13,
     20,
     {"GL_OES_texture_cube_map"}},
    {GL_TEXTURE_RECTANGLE, GL_TEXTURE_BINDING_RECTANGLE, GL_NONE, 31, 0, {"GL_ARB_texture_rectangle"}},
    {GL_TEXTURE_1D_ARRAY, GL_TEXTURE_BINDING_1D_ARRAY, GL_MAX_TEXTURE_SIZE, 30, 0, {"GL_EXT_texture_array"}},
    {GL_TEXTURE_2D_ARRAY, GL_TEXTURE_BINDING_2D_ARRAY, GL_MAX_TEXTURE_SIZE, 30, 30, {"GL_EXT_texture_array"}},
    {GL_TEXTURE_CUBE_MAP_ARRAY,
     GL_TEXTURE_BINDING_CUBE_MAP_ARRAY,
     GL_MAX_CUBE_MAP_TEXTURE_SIZE,
     40,
     32,
     {"GL_ARB_texture_cube_map_array", "GL_OES_texture_cube_map_array"}},
    {GL_TEXTURE_2D_MULTISAMPLE,
     GL_TEXTURE_BINDING_2D_MULTISAMPLE,
     GL_NONE,
     32,
     31,
     {"GL_ARB_texture_multisample"}},
    {GL_TEXTURE_2D_MULTISAMPLE_ARRAY,
     GL_TEXTURE_BINDING_2D_MULTISAMPLE_ARRAY,
     GL_NONE,
     32,
     32,
     {"GL_ARB_texture_multisample", "GL_OES_texture_storage_multisample_2d_array"}},
    {GL_TEXTURE_EXTERNAL_OES, GL_TEXTURE_BINDING_EXTERNAL_OES, GL_NONE, 0, 0, {"GL_OES_EGL_image_external"}},
}};

const Target* find_target(const Context& context, GLenum name) {
  for (const Target& target : kTargets) {
    if (target.name != name) continue;
    const bool extended = !context.dialect.at_least(target.desktop_version, target.es_version);
    const auto offered = [&](const char* extension) {
      return extension != nullptr && context.has_extension(extension);
    };
    return !extended || std::any_of(target.extensions.begin(), target.extensions.end(), offered) ? &target
                                                                                                 : nullptr;
  }
  return nullptr;
}

// Binds a texture for as long as it lives, if that can be done without a trace.
class Bound {
 public:
  Bound(const Context& context, Texture texture, bool own_context) : context_(context) {
    if (find_target(context, texture.target) == nullptr || (texture.name == 0 && !own_context)) return;
    if (!leave_deleted_texture(texture.target)) return;
    const Texture before = bound_texture(context, texture.target);
    if (before != texture) {
      if (context.lists.compiling() || (texture.name != 0 && context.gl.IsTexture(texture.name) == 0)) return;
      context.gl.BindTexture(texture.target, texture.name);
      restore_ = before;
    }
    holds_ = before == texture || bound_texture(context, texture.target) == texture;
  }
  ~Bound() {
    if (restore_) context_.gl.BindTexture(restore_->target, restore_->name);
    if (restore_unit_) context_.gl.ActiveTexture(GL_TEXTURE0 + *restore_unit_);
  }
  Bound(const Bound&) = delete;
  Bound& operator=(const Bound&) = delete;

  explicit operator bool() const { return holds_; }

 private:
  // A texture that another context has deleted ends when it is unbound, so a different unit must serve.
  bool leave_deleted_texture(GLenum target) {
    if (!context_.dialect.at_least(13, 10)) return true;
    const GLuint active = context_.integer(GL_ACTIVE_TEXTURE) - GL_TEXTURE0;
    if (!context_.history->binds_deleted_texture(active, target)) return true;
    const GLuint units = context_.integer(
        context_.dialect.at_least(20, 20) ? GL_MAX_COMBINED_TEXTURE_IMAGE_UNITS : GL_MAX_TEXTURE_UNITS);
    GLuint spare = 0;
    while (spare < units && context_.history->binds_deleted_texture(spare, target)) ++spare;
    if (spare == units || context_.lists.compiling()) return false;
    context_.gl.ActiveTexture(GL_TEXTURE0 + spare);
    restore_unit_ = active;
    return true;
  }

  const Context& context_;
  std::optional<Texture> restore_;
  std::optional<GLuint> restore_unit_;
  bool holds_ = false;
};

GLenum image_target(const TextureImage& image) {
  const GLenum target = image.texture.target;
  return target == GL_TEXTURE_CUBE_MAP ? GL_TEXTURE_CUBE_MAP_POSITIVE_X + std::clamp(image.layer, 0, 5)
                                       : target;
}

std::optional<LevelInfo> describe_bound(const Context& context, const TextureImage& image) {
  if (!context.has.level_parameters || image.texture.target == GL_TEXTURE_EXTERNAL_OES) return std::nullopt;
  if (image.level < 0 || image.level >= level_limit(context, image.texture.target)) return std::nullopt;
  const auto get = [&](GLenum pname) {
    GLint value = 0;
    context.gl.GetTexLevelParameteriv(image_target(image), image.level, pname, &value);
    return value;
  };
  LevelInfo info{{get(GL_TEXTURE_WIDTH), get(GL_TEXTURE_HEIGHT), std::max(get(GL_TEXTURE_DEPTH), 1)}};
  if (info.size.empty()) return std::nullopt;
  if (image.texture.target == GL_TEXTURE_CUBE_MAP) info.size.depth = 6;
  if (context.has.legacy) info.border = get(GL_TEXTURE_BORDER);
  if (context.has.multisample_textures) info.samples = get(GL_TEXTURE_SAMPLES);
  info.internal_format = get(GL_TEXTURE_INTERNAL_FORMAT);
  info.format = find_format(info.internal_format);
  if (info.format == nullptr) info.format = find_format(GL_RGBA8);
  if (!info.format->is_color()) {
    info.bits = {info.format->has_depth() ? get(GL_TEXTURE_DEPTH_SIZE) : 0,
                 info.format->has_stencil() ? 8 : 0};
    return info;
  }
  info.bits = {get(GL_TEXTURE_RED_SIZE), get(GL_TEXTURE_GREEN_SIZE), get(GL_TEXTURE_BLUE_SIZE),
               get(GL_TEXTURE_ALPHA_SIZE)};
  if (info.format->is_legacy() && info.format->base != GL_ALPHA) {
    const GLenum size =
        info.format->base == GL_INTENSITY ? GL_TEXTURE_INTENSITY_SIZE : GL_TEXTURE_LUMINANCE_SIZE;
    info.bits[kRed] = context.has.legacy ? get(size) : info.format->bits[kRed];
  }
  return info;
}

bool contains(const LevelInfo& info, GLint layer, Rect rect) {
  return !rect.empty() && layer >= 0 && layer < info.size.depth && info.samples == 0 &&
         rect.clipped_to({0, 0, info.size.width, info.size.height}) == rect;
}

void read_through_whole_level(const Context& context, const TextureImage& image, const LevelInfo& info,
                              Rect rect, Pixels& pixels) {
  const bool cube = image.texture.target == GL_TEXTURE_CUBE_MAP;
  const std::size_t texel = client_layout(pixels.format)->bytes;
  const std::size_t row = texel * info.size.width;
  const std::size_t layer = row * info.size.height;
  std::string whole(layer * (cube ? 1 : info.size.depth), '\0');
  context.gl.GetTexImage(image_target(image), image.level, pixels.format.format, pixels.format.type,
                         whole.data());
  for (GLint y = 0; y < rect.height; ++y) {
    std::memcpy(&pixels.bytes[texel * rect.width * y],
                &whole[(cube ? 0 : layer * image.layer) + row * (rect.y + y) + texel * rect.x],
                texel * rect.width);
  }
}

// For a driver whose ES contexts share with no desktop one. Only colour-renderable formats can be read.
bool read_through_framebuffer(const Context& context, const TextureImage& image, Rect rect, Pixels& pixels) {
  const Functions& gl = context.gl;
  GLuint framebuffer = 0;
  gl.GenFramebuffers(1, &framebuffer);
  gl.BindFramebuffer(GL_FRAMEBUFFER, framebuffer);
  if (image.texture.target == GL_TEXTURE_2D || image.texture.target == GL_TEXTURE_CUBE_MAP) {
    gl.FramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, image_target(image), image.texture.name,
                            image.level);
  } else {
    gl.FramebufferTextureLayer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, image.texture.name, image.level,
                               image.layer);
  }
  gl.ReadPixels(rect.x, rect.y, rect.width, rect.height, pixels.format.format, pixels.format.type,
                pixels.bytes.data());
  gl.DeleteFramebuffers(1, &framebuffer);
  return context.take_error() == GL_NO_ERROR;
}

}  // namespace

ClientFormat LevelInfo::readback_format() const {
  const bool compressed = format->compression != Compression::kNone;
  return gl::readback_format(*format, compressed ? 8 : *std::max_element(bits.begin(), bits.end()));
}

GLenum binding_target(GLenum target) { return is_cube_face(target) ? GL_TEXTURE_CUBE_MAP : target; }

GLint face_of(GLenum target) {
  return is_cube_face(target) ? static_cast<GLint>(target - GL_TEXTURE_CUBE_MAP_POSITIVE_X) : 0;
}

bool is_proxy_target(GLenum target) {
  constexpr std::array<GLenum, 8> kProxies{GL_PROXY_TEXTURE_1D,        GL_PROXY_TEXTURE_2D,
                                           GL_PROXY_TEXTURE_3D,        GL_PROXY_TEXTURE_CUBE_MAP,
                                           GL_PROXY_TEXTURE_RECTANGLE, GL_PROXY_TEXTURE_1D_ARRAY,
                                           GL_PROXY_TEXTURE_2D_ARRAY,  GL_PROXY_TEXTURE_CUBE_MAP_ARRAY};
  return std::find(kProxies.begin(), kProxies.end(), target) != kProxies.end();
}

bool has_texture_target(const Context& context, GLenum target) {
  return find_target(context, target) != nullptr;
}

GLint level_limit(const Context& context, GLenum target) {
  const Target* found = find_target(context, target);
  if (found == nullptr) return 0;
  return found->largest == GL_NONE ? 1
                                   : std::bit_width(static_cast<unsigned>(context.integer(found->largest)));
}

Texture bound_texture(const Context& context, GLenum target, GLenum unit) {
  const Target* found = find_target(context, binding_target(target));
  if (found == nullptr) return {};
  if (unit == GL_NONE || unit == static_cast<GLenum>(context.integer(GL_ACTIVE_TEXTURE)))
    return {static_cast<GLuint>(context.integer(found->binding)), found->name};
  if (context.lists.compiling() ||
      unit - GL_TEXTURE0 >= static_cast<GLenum>(context.integer(GL_MAX_COMBINED_TEXTURE_IMAGE_UNITS))) {
    return {};
  }
  const GLenum active = context.integer(GL_ACTIVE_TEXTURE);
  context.gl.ActiveTexture(unit);
  const GLuint name = context.integer(found->binding);
  context.gl.ActiveTexture(active);
  return {name, found->name};
}

Texture addressed_texture(const Context& context, const Arguments& call) {
  const GLenum target = call.name(Key::kTarget);
  if (!call.has(Key::kTexture)) return bound_texture(context, target, call.name(Key::kTexunit));
  const GLuint name = call.name(Key::kTexture);
  if (!call.has(Key::kTarget)) return {name, context.texture_target(name)};
  if (!has_texture_target(context, binding_target(target))) return {};
  return {name, binding_target(target)};
}

std::optional<LevelInfo> describe_level(Context& context, const TextureImage& image) {
  std::optional<TextureAccess> access;
  const Context* current = context.has.level_parameters ? &context : access.emplace(context).context();
  if (current == nullptr) return std::nullopt;
  const Bound bound(*current, image.texture, current == &context);
  return bound ? describe_bound(*current, image) : std::nullopt;
}

bool is_immutable(const Context& context, Texture texture) {
  if (!context.dialect.at_least(42, 30) && !context.has_extension("GL_ARB_texture_storage")) return false;
  const Bound bound(context, texture, true);
  GLint immutable = 0;
  if (bound) context.gl.GetTexParameteriv(texture.target, GL_TEXTURE_IMMUTABLE_FORMAT, &immutable);
  return immutable != 0;
}

std::optional<Pixels> read_texture(Context& context, const TextureImage& image, Rect rect,
                                   ClientFormat format, Landing landing) {
  const TextureAccess access(context);
  if (access.context() == nullptr || !client_layout(format)) return std::nullopt;
  const Context& current = *access.context();
  const Bound bound(current, image.texture, &current == &context);
  const std::optional<LevelInfo> info = bound ? describe_bound(current, image) : std::nullopt;
  if (!info || !contains(*info, image.layer, rect)) return std::nullopt;

  Pixels pixels = landing.prepare(rect.width, rect.height, format);
  const std::uint64_t size = std::uint64_t{client_layout(format)->bytes} * rect.width * rect.height;
  const TightPixelStore store(current, Direction::kPack, landing.buffer);
  if (!current.dialect.is_es() && current.has.texture_sub_image && image.texture.name != 0 &&
      info->border == 0 && size <= INT32_MAX) {
    current.gl.GetTextureSubImage(image.texture.name, image.level, rect.x, rect.y, image.layer, rect.width,
                                  rect.height, 1, format.format, format.type, static_cast<GLsizei>(size),
                                  landing.pointer(pixels));
    // That call refuses a cube map whose faces are not all alike, but each can be read on its own.
    if (image.texture.target == GL_TEXTURE_CUBE_MAP && landing.buffer == 0 &&
        current.take_error() != GL_NO_ERROR)
      read_through_whole_level(current, image, *info, rect, pixels);
  } else if (landing.buffer != 0) {
    return std::nullopt;
  } else if (current.dialect.is_es()) {
    if (!read_through_framebuffer(current, image, rect, pixels)) return std::nullopt;
  } else {
    read_through_whole_level(current, image, *info, rect, pixels);
  }
  if (current.take_error() != GL_NO_ERROR) return std::nullopt;
  return pixels;
}

bool write_texture(Context& context, const TextureImage& image, GLint x, GLint y, const Pixels& pixels) {
  const TextureAccess access(context);
  if (access.context() == nullptr || access.context()->lists.compiling()) return false;
  const Context& current = *access.context();
  const Bound bound(current, image.texture, &current == &context);
  const std::optional<LevelInfo> info = bound ? describe_bound(current, image) : std::nullopt;
  if (!info || !contains(*info, image.layer, {x, y, pixels.width, pixels.height})) return false;

  const TightPixelStore store(current, Direction::kUnpack);
  const NeutralPixelTransfer transfer(current);
  const GLenum target = image_target(image);
  const int axes = spatial_axes(target);
  const auto [format, type] = pixels.format;
  x -= info->border;
  y -= axes > 1 ? info->border : 0;
  if (target == GL_TEXTURE_1D) {
    current.gl.TexSubImage1D(target, image.level, x, pixels.width, format, type, pixels.bytes.data());
  } else if (target == GL_TEXTURE_3D || target == GL_TEXTURE_2D_ARRAY ||
             target == GL_TEXTURE_CUBE_MAP_ARRAY) {
    current.gl.TexSubImage3D(target, image.level, x, y, image.layer - (axes > 2 ? info->border : 0),
                             pixels.width, pixels.height, 1, format, type, pixels.bytes.data());
  } else {
    current.gl.TexSubImage2D(target, image.level, x, y, pixels.width, pixels.height, format, type,
                             pixels.bytes.data());
  }
  return current.take_error() == GL_NO_ERROR;
}

}  // namespace glw::gl
