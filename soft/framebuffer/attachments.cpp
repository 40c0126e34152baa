// Attaching images to framebuffer objects, and asking what is attached.
#include "soft/context/adapter.h"
#include "soft/framebuffer/framebuffer.h"
#include "soft/texture/select.h"

namespace glw::soft {
namespace {

// GL_DEPTH_STENCIL_ATTACHMENT gives the depth attachment.
Attachment& attachment_point(const Context& ctx, Framebuffer& framebuffer, GLenum point) {
  if (point >= GL_COLOR_ATTACHMENT0 && point <= GL_COLOR_ATTACHMENT31) {
    require(ctx.dialect_bit != kEs1 || point == GL_COLOR_ATTACHMENT0, GL_INVALID_ENUM);
    require_operation(point < GL_COLOR_ATTACHMENT0 + kMaxColorBuffers);
    return framebuffer.colors[point - GL_COLOR_ATTACHMENT0];
  }
  require_enum(point, {GL_DEPTH_ATTACHMENT, GL_STENCIL_ATTACHMENT, GL_DEPTH_STENCIL_ATTACHMENT});
  return point == GL_STENCIL_ATTACHMENT ? framebuffer.stencil : framebuffer.depth;
}

void attach(const Context& ctx, Framebuffer& framebuffer, GLenum point, const Attachment& attachment) {
  require_operation(framebuffer.name != 0);
  attachment_point(ctx, framebuffer, point) = attachment;
  if (point == GL_DEPTH_STENCIL_ATTACHMENT) framebuffer.stencil = attachment;
}

void attach_renderbuffer(Context& ctx, Framebuffer& framebuffer, GLenum point, GLenum target, GLuint name) {
  require_enum(target, {GL_RENDERBUFFER});
  const std::shared_ptr<Renderbuffer> renderbuffer = ctx.shared->renderbuffers.find(name);
  require_operation(name == 0 || renderbuffer != nullptr);
  attach(ctx, framebuffer, point, {.renderbuffer = renderbuffer});
}

int layer_limit(GLenum target) {
  if (target == GL_TEXTURE_CUBE_MAP) return 6;
  return target == GL_TEXTURE_3D ? kTextureLimits.max_3d_size : kTextureLimits.max_layers;
}

Attachment texture_attachment(Context& ctx, GLuint name, TargetSet allowed, GLint level, GLint layer) {
  const GLenum target = ctx.shared->textures.get(name).target;
  require_operation((allowed & target_bit(target)) != 0);
  require_value(level >= 0 && level < level_count(target) && layer >= 0 && layer < layer_limit(target));
  return {.texture = ctx.shared->textures.find(name), .level = level, .layer = layer};
}

constexpr TargetSet kLayeredTargets = target_bit(GL_TEXTURE_3D) | target_bit(GL_TEXTURE_CUBE_MAP) |
                                      target_bit(GL_TEXTURE_1D_ARRAY) | target_bit(GL_TEXTURE_2D_ARRAY) |
                                      target_bit(GL_TEXTURE_CUBE_MAP_ARRAY) |
                                      target_bit(GL_TEXTURE_2D_MULTISAMPLE_ARRAY);

// The forms that name the texture's target as well.
void attach_image(Context& ctx, Framebuffer& framebuffer, GLenum point, TargetSet allowed, GLenum target,
                  GLuint name, GLint level, GLint layer) {
  if (name == 0) return attach(ctx, framebuffer, point, {});
  const bool face = gl::is_cube_face(target);
  require(face || target_index(target) < kTextureTargets.size(), GL_INVALID_ENUM);
  require_operation((allowed & (face ? kCubeFaces : target_bit(target))) != 0);
  const TargetSet own = target_bit(face ? GL_TEXTURE_CUBE_MAP : target);
  attach(ctx, framebuffer, point, texture_attachment(ctx, name, own, level, face ? face_of(target) : layer));
}

void attach_1d(Context& ctx, Framebuffer& framebuffer, GLenum point, GLenum target, GLuint name,
               GLint level) {
  attach_image(ctx, framebuffer, point, target_bit(GL_TEXTURE_1D), target, name, level, 0);
}

void attach_2d(Context& ctx, Framebuffer& framebuffer, GLenum point, GLenum target, GLuint name,
               GLint level) {
  constexpr TargetSet kFlat = target_bit(GL_TEXTURE_2D) | target_bit(GL_TEXTURE_RECTANGLE) |
                              target_bit(GL_TEXTURE_2D_MULTISAMPLE) | kCubeFaces;
  attach_image(ctx, framebuffer, point, kFlat, target, name, level, 0);
}

void attach_3d(Context& ctx, Framebuffer& framebuffer, GLenum point, GLenum target, GLuint name, GLint level,
               GLint layer) {
  attach_image(ctx, framebuffer, point, target_bit(GL_TEXTURE_3D), target, name, level, layer);
}

void attach_layer(Context& ctx, Framebuffer& framebuffer, GLenum point, GLuint name, GLint level,
                  GLint layer) {
  attach(ctx, framebuffer, point,
         name == 0 ? Attachment() : texture_attachment(ctx, name, kLayeredTargets, level, layer));
}

void attach_whole(Context& ctx, Framebuffer& framebuffer, GLenum point, GLuint name, GLint level) {
  if (name == 0) return attach(ctx, framebuffer, point, {});
  require_value(ctx.shared->textures.find(name) != nullptr);
  Attachment attachment =
      texture_attachment(ctx, name, kAllTargets & ~target_bit(GL_TEXTURE_BUFFER), level, 0);
  attachment.layered = (kLayeredTargets & target_bit(attachment.texture->target)) != 0;
  attach(ctx, framebuffer, point, attachment);
}

Attachment window_attachment(const Context& ctx, const Framebuffer& framebuffer, GLenum point) {
  if (point == GL_DEPTH) return framebuffer.depth;
  if (point == GL_STENCIL) return framebuffer.stencil;
  if (point == GL_BACK) return framebuffer.colors[0];
  require(ctx.dialect.is_desktop(), GL_INVALID_ENUM);
  require_enum(point, {GL_FRONT_LEFT, GL_BACK_LEFT, GL_FRONT_RIGHT, GL_BACK_RIGHT});
  return point == GL_FRONT_LEFT || point == GL_BACK_LEFT ? framebuffer.colors[0] : Attachment();
}

GLint format_parameter(const Attachment& attachment, bool is_stencil, GLenum name) {
  const Plane plane = plane_of(attachment);
  const auto bits = [&plane](bool has, int component) {
    return plane && has ? reported_bits(*plane.image, component) : 0;
  };
  const bool color = plane && plane.format().is_color();
  switch (name) {
    case GL_FRAMEBUFFER_ATTACHMENT_RED_SIZE: return bits(color && !plane.format().is_legacy(), gl::kRed);
    case GL_FRAMEBUFFER_ATTACHMENT_GREEN_SIZE: return bits(color, gl::kGreen);
    case GL_FRAMEBUFFER_ATTACHMENT_BLUE_SIZE: return bits(color, gl::kBlue);
    case GL_FRAMEBUFFER_ATTACHMENT_ALPHA_SIZE: return bits(color, gl::kAlpha);
    case GL_FRAMEBUFFER_ATTACHMENT_DEPTH_SIZE: return bits(!color, gl::kDepth);
    case GL_FRAMEBUFFER_ATTACHMENT_STENCIL_SIZE: return bits(!color, gl::kStencil);
    case GL_FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING: return plane && plane.format().srgb ? GL_SRGB : GL_LINEAR;
    case GL_FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE:
      if (!plane) return GL_NONE;
      return is_stencil ? GL_UNSIGNED_INT : static_cast<GLint>(component_type(plane.format()));
    default: fail(GL_INVALID_ENUM);
  }
}

std::optional<GLint> texture_parameter(const Attachment& attachment, GLenum name) {
  const bool face = attachment.texture->target == GL_TEXTURE_CUBE_MAP;
  switch (name) {
    case GL_FRAMEBUFFER_ATTACHMENT_TEXTURE_LEVEL: return attachment.level;
    case GL_FRAMEBUFFER_ATTACHMENT_TEXTURE_CUBE_MAP_FACE:
      return face ? GL_TEXTURE_CUBE_MAP_POSITIVE_X + attachment.layer : 0;
    case GL_FRAMEBUFFER_ATTACHMENT_TEXTURE_LAYER: return face ? 0 : attachment.layer;
    case GL_FRAMEBUFFER_ATTACHMENT_LAYERED: return attachment.layered;
    default: return std::nullopt;
  }
}

// OpenGL 4.6, section 9.2.3.
Values attachment_parameter(const Context& ctx, Framebuffer& framebuffer, GLenum point, GLenum name) {
  const bool window = framebuffer.name == 0;
  require_operation(!window || ctx.dialect_bit != kEs1);
  const Attachment attachment =
      window ? window_attachment(ctx, framebuffer, point) : attachment_point(ctx, framebuffer, point);
  if (point == GL_DEPTH_STENCIL_ATTACHMENT) {
    require_operation(framebuffer.depth == framebuffer.stencil &&
                      name != GL_FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE);
  }
  if (name == GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE) {
    if (!attachment) return GL_NONE;
    return window ? GL_FRAMEBUFFER_DEFAULT : attachment.texture ? GL_TEXTURE : GL_RENDERBUFFER;
  }
  if (name == GL_FRAMEBUFFER_ATTACHMENT_OBJECT_NAME) {
    require(!window || !attachment, GL_INVALID_ENUM);
    return attachment.texture ? attachment.texture->name : name_of(attachment.renderbuffer.get());
  }
  require(static_cast<bool>(attachment), ctx.dialect_bit == kEs1 ? GL_INVALID_ENUM : GL_INVALID_OPERATION);
  if (const auto value = attachment.texture ? texture_parameter(attachment, name) : std::nullopt)
    return *value;
  return format_parameter(attachment, point == GL_STENCIL || point == GL_STENCIL_ATTACHMENT, name);
}

void get_attachment_parameter(Context& ctx, Framebuffer& framebuffer, GLenum point, GLenum name, GLint* out) {
  attachment_parameter(ctx, framebuffer, point, name).store(out);
}

}  // namespace

void detach_from_bound_framebuffers(Context& ctx, const Object& object) {
  const auto detach = [&object](Attachment& attachment) {
    if (attachment.texture.get() == &object || attachment.renderbuffer.get() == &object) attachment = {};
  };
  for (Framebuffer* framebuffer : {ctx.framebuffer.draw.get(), ctx.framebuffer.read.get()}) {
    for (Attachment& color : framebuffer->colors) detach(color);
    detach(framebuffer->depth);
    detach(framebuffer->stencil);
  }
}

void register_attachments(Registry& registry) {
  GLW_COMMAND(FramebufferRenderbuffer, kOn<bound_framebuffer, attach_renderbuffer>, kEverywhere);
  GLW_COMMAND(FramebufferTexture1D, kOn<bound_framebuffer, attach_1d>, kDesktop);
  GLW_COMMAND(FramebufferTexture2D, kOn<bound_framebuffer, attach_2d>, kEverywhere);
  GLW_COMMAND(FramebufferTexture3D, kOn<bound_framebuffer, attach_3d>, kProgrammable);
  GLW_COMMAND(FramebufferTextureLayer, kOn<bound_framebuffer, attach_layer>, kProgrammable);
  GLW_COMMAND(FramebufferTexture, kOn<bound_framebuffer, attach_whole>, kProgrammable);
  GLW_COMMAND(NamedFramebufferRenderbuffer, kOn<named_framebuffer, attach_renderbuffer>, kDesktop);
  GLW_COMMAND(NamedFramebufferTextureLayer, kOn<named_framebuffer, attach_layer>, kDesktop);
  GLW_COMMAND(NamedFramebufferTexture, kOn<named_framebuffer, attach_whole>, kDesktop);
  GLW_COMMAND(GetFramebufferAttachmentParameteriv, kOn<bound_framebuffer, get_attachment_parameter>,
              kEverywhere | kKeepsDrawState);
  GLW_COMMAND(GetNamedFramebufferAttachmentParameteriv, kOn<named_framebuffer, get_attachment_parameter>,
              kDesktop);
}

}  // namespace glw::soft
