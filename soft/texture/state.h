// The texture units of a context.
#pragma once

#include <glad/gl.h>

#include <array>
#include <bitset>
#include <memory>

namespace glw::soft {

struct Texture;
struct Sampler;

inline constexpr int kMaxTextureUnitsPerStage = 32;
inline constexpr int kMaxTextureUnits = 192;
inline constexpr int kMaxImageUnits = 192;
inline constexpr float kMaxLodBias = 16;

inline constexpr std::array<GLenum, 12> kTextureTargets = {GL_TEXTURE_1D,
                                                           GL_TEXTURE_2D,
                                                           GL_TEXTURE_3D,
                                                           GL_TEXTURE_CUBE_MAP,
                                                           GL_TEXTURE_RECTANGLE,
                                                           GL_TEXTURE_1D_ARRAY,
                                                           GL_TEXTURE_2D_ARRAY,
                                                           GL_TEXTURE_CUBE_MAP_ARRAY,
                                                           GL_TEXTURE_BUFFER,
                                                           GL_TEXTURE_2D_MULTISAMPLE,
                                                           GL_TEXTURE_2D_MULTISAMPLE_ARRAY,
                                                           GL_TEXTURE_EXTERNAL_OES};

// The place of `target` in kTextureTargets, or that array's size.
constexpr std::size_t target_index(GLenum target) {
  std::size_t index = 0;
  while (index < kTextureTargets.size() && kTextureTargets[index] != target) ++index;
  return index;
}

using TextureByTarget = std::array<std::shared_ptr<Texture>, kTextureTargets.size()>;

struct TextureUnit {
  TextureByTarget bound;  // never null
  std::shared_ptr<Sampler> sampler;
  std::bitset<kTextureTargets.size()> enabled;  // glEnable(GL_TEXTURE_2D) and the like
  std::bitset<4> generates;                     // glEnable(GL_TEXTURE_GEN_S) to Q
  float lod_bias = 0;
};

// What glBindImageTexture binds.
struct ImageUnit {
  std::shared_ptr<Texture> texture;
  GLint level = 0;
  bool layered = false;
  GLint layer = 0;
  GLenum access = GL_READ_ONLY;
  GLenum format = GL_R8;
};

struct TextureState {
  GLuint active = 0;
  int units_used = 0;  // Those from here on have never had a texture bound.
  std::array<ImageUnit, kMaxImageUnits> images;
  std::array<TextureUnit, kMaxTextureUnits> units;
  TextureByTarget defaults;
  TextureByTarget proxies;
};

}  // namespace glw::soft
