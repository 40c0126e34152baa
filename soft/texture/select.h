// How a command names its texture. Each command is written once, on a TextureRef, and Forms makes of it the
// classic form and those of direct state access.
#pragma once

#include "soft/context/registry.h"
#include "soft/texture/texture.h"

namespace glw::soft {

struct TextureRef {
  enum class By : std::uint8_t { kBinding, kName, kNameAndTarget, kUnit };
  By by;
  GLuint key;     // the name, or GL_TEXTURE0 plus the unit
  GLenum target;  // unless it is by name alone
};

using TargetSet = unsigned;
constexpr TargetSet target_bit(GLenum target) { return 1U << target_index(target); }
inline constexpr TargetSet kCubeFaces = 1U << 16;
inline constexpr TargetSet kNamedCube = 1U << 17;  // a whole cube, but only by its name
inline constexpr TargetSet kProxies = 1U << 18;    // those of the other targets in the set
// An external texture has only parameters, so it is left out.
inline constexpr TargetSet kAllTargets =
    ((1U << kTextureTargets.size()) - 1) & ~target_bit(GL_TEXTURE_EXTERNAL_OES);
inline constexpr TargetSet kMultisampleTargets =
    target_bit(GL_TEXTURE_2D_MULTISAMPLE) | target_bit(GL_TEXTURE_2D_MULTISAMPLE_ARRAY);

// The targets of glTexSubImage1D, 2D and 3D.
constexpr TargetSet image_targets(int dimensions) {
  if (dimensions == 1) return target_bit(GL_TEXTURE_1D);
  if (dimensions == 2) {
    return target_bit(GL_TEXTURE_2D) | target_bit(GL_TEXTURE_RECTANGLE) | target_bit(GL_TEXTURE_1D_ARRAY) |
           kCubeFaces;
  }
  return target_bit(GL_TEXTURE_3D) | target_bit(GL_TEXTURE_2D_ARRAY) | target_bit(GL_TEXTURE_CUBE_MAP_ARRAY) |
         kNamedCube;
}

struct SelectedTexture {
  Texture& texture;
  GLenum target;  // the texture's, or a face; never a proxy
  bool proxy = false;
};

// Throws the command's error unless the target is among `allowed`.
SelectedTexture select_texture(Context& ctx, TextureRef ref, TargetSet allowed);

// Whether the dialect has `target`, which glBindTexture would take.
bool has_target(const Context& ctx, GLenum target);
bool is_proxy_target(GLenum target);

// The texture of that name, made now if the name is new, for glBindTexture. 0 gives the default texture.
const std::shared_ptr<Texture>& texture_to_bind(Context& ctx, GLenum target, GLuint name);

template <auto kFunction, typename Signature = decltype(kFunction)>
struct Forms;

template <auto kFunction, typename... Args>
struct Forms<kFunction, void (*)(Context&, TextureRef, Args...)> {
  using By = TextureRef::By;
  static void bound(Context& ctx, GLenum target, Args... args) {
    kFunction(ctx, {By::kBinding, 0, target}, args...);
  }
  static void named(Context& ctx, GLuint name, Args... args) {
    kFunction(ctx, {By::kName, name, GL_NONE}, args...);
  }
  static void named_with_target(Context& ctx, GLuint name, GLenum target, Args... args) {
    kFunction(ctx, {By::kNameAndTarget, name, target}, args...);
  }
  static void on_unit(Context& ctx, GLenum unit, GLenum target, Args... args) {
    kFunction(ctx, {By::kUnit, unit, target}, args...);
  }
};

// The recorder of a form, or 0 if there is no recorder.
template <auto kRecorder>
struct RecorderForms : Forms<kRecorder> {};
template <>
struct RecorderForms<0> {
  static constexpr int bound = 0, named_with_target = 0, on_unit = 0;
};

}  // namespace glw::soft

// Registers glPREFIXTexSUFFIX, and EXT_direct_state_access's glPREFIXTextureSUFFIXEXT and
// glPREFIXMultiTexSUFFIXEXT.
#define GLW_TEXTURE_COMMAND(prefix, suffix, function, traits, recorder)                                    \
  GLW_COMMAND(prefix##Tex##suffix, Forms<function>::bound, traits, RecorderForms<recorder>::bound);        \
  GLW_COMMAND(prefix##Texture##suffix##EXT, Forms<function>::named_with_target, (traits) & ~(kEs1 | kEs2), \
              RecorderForms<recorder>::named_with_target);                                                 \
  GLW_COMMAND(prefix##MultiTex##suffix##EXT, Forms<function>::on_unit, (traits) & ~(kEs1 | kEs2),          \
              RecorderForms<recorder>::on_unit)
