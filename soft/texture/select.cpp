#include "soft/texture/select.h"

namespace glw::soft {
namespace {

// The target that a proxy stands for, or GL_NONE.
GLenum proxied_target(GLenum proxy) {
  switch (proxy) {
    case GL_PROXY_TEXTURE_1D: return GL_TEXTURE_1D;
    case GL_PROXY_TEXTURE_2D: return GL_TEXTURE_2D;
    case GL_PROXY_TEXTURE_3D: return GL_TEXTURE_3D;
    case GL_PROXY_TEXTURE_CUBE_MAP: return GL_TEXTURE_CUBE_MAP;
    case GL_PROXY_TEXTURE_RECTANGLE: return GL_TEXTURE_RECTANGLE;
    case GL_PROXY_TEXTURE_1D_ARRAY: return GL_TEXTURE_1D_ARRAY;
    case GL_PROXY_TEXTURE_2D_ARRAY: return GL_TEXTURE_2D_ARRAY;
    case GL_PROXY_TEXTURE_CUBE_MAP_ARRAY: return GL_TEXTURE_CUBE_MAP_ARRAY;
    case GL_PROXY_TEXTURE_2D_MULTISAMPLE: return GL_TEXTURE_2D_MULTISAMPLE;
    case GL_PROXY_TEXTURE_2D_MULTISAMPLE_ARRAY: return GL_TEXTURE_2D_MULTISAMPLE_ARRAY;
    default: return GL_NONE;
  }
}

SelectedTexture select_by_name(Context& ctx, GLuint name, TargetSet allowed) {
  Texture& texture = ctx.shared->textures.get(name);
  const bool named_cube = texture.target == GL_TEXTURE_CUBE_MAP && (allowed & kNamedCube) != 0;
  require_operation(named_cube || (allowed & target_bit(texture.target)) != 0);
  return {texture, texture.target};
}

SelectedTexture select_proxy(Context& ctx, GLenum target, TargetSet allowed) {
  const TargetSet needed = target_bit(target) | (target == GL_TEXTURE_CUBE_MAP ? kCubeFaces : 0);
  require(ctx.dialect.is_desktop() && (allowed & kProxies) != 0 && (allowed & needed) != 0, GL_INVALID_ENUM);
  return {*ctx.texture.proxies[target_index(target)], target, true};
}

}  // namespace

bool has_target(const Context& ctx, GLenum target) {
  if (target == GL_TEXTURE_EXTERNAL_OES) return ctx.dialect_bit == kEs2;
  if (ctx.dialect.is_desktop()) return target_index(target) < kTextureTargets.size();
  if (target == GL_TEXTURE_2D || target == GL_TEXTURE_CUBE_MAP) return true;
  return ctx.dialect_bit == kEs2 && target_index(target) < kTextureTargets.size() &&
         !is_one_of(target, {GL_TEXTURE_1D, GL_TEXTURE_1D_ARRAY, GL_TEXTURE_RECTANGLE});
}

bool is_proxy_target(GLenum target) { return proxied_target(target) != GL_NONE; }

const std::shared_ptr<Texture>& texture_to_bind(Context& ctx, GLenum target, GLuint name) {
  if (!has_target(ctx, target)) reject_enum(target);
  if (name == 0) return ctx.texture.defaults[target_index(target)];
  require_operation(ctx.dialect_bit != kCore || ctx.shared->textures.is_reserved(name));
  const std::shared_ptr<Texture>& texture = ctx.shared->textures.create(name);
  if (texture->target == GL_NONE) texture->initialize(ctx, target);
  require_operation(texture->target == target);
  return texture;
}

SelectedTexture select_texture(Context& ctx, TextureRef ref, TargetSet allowed) {
  if (ref.by == TextureRef::By::kName) return select_by_name(ctx, ref.key, allowed);
  if (is_proxy_target(ref.target)) return select_proxy(ctx, proxied_target(ref.target), allowed);
  const bool face = gl::is_cube_face(ref.target);
  const GLenum target = face ? GL_TEXTURE_CUBE_MAP : ref.target;
  if (!has_target(ctx, target) || (allowed & (face ? kCubeFaces : target_bit(target))) == 0)
    reject_enum(ref.target);
  if (ref.by == TextureRef::By::kNameAndTarget) return {*texture_to_bind(ctx, target, ref.key), ref.target};
  const GLuint unit = ref.by == TextureRef::By::kUnit ? ref.key - GL_TEXTURE0 : ctx.texture.active;
  require_operation(unit < kMaxTextureUnits);
  return {*ctx.texture.units[unit].bound[target_index(target)], ref.target};
}

}  // namespace glw::soft
