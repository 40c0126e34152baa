// Texture and sampler objects.
#pragma once

#include "gl/copy/description.h"
#include "soft/context/context.h"
#include "soft/texture/image.h"

namespace glw::soft {

inline constexpr gl::CopyLimits kTextureLimits{pipeline::kMaxImageSize, 2048, pipeline::kMaxImageSize,
                                               pipeline::kMaxImageSize, 2048};
inline constexpr int kMaxBufferTextureSize = 1 << 27;
inline constexpr int kBufferTextureAlignment = 16;
inline constexpr float kMaxAnisotropy = 16;

struct SamplerState {
  GLenum min_filter = GL_NEAREST_MIPMAP_LINEAR;
  GLenum mag_filter = GL_LINEAR;
  std::array<GLenum, 3> wrap = {GL_REPEAT, GL_REPEAT, GL_REPEAT};
  float min_lod = -1000;
  float max_lod = 1000;
  float lod_bias = 0;
  float anisotropy = 1;
  GLenum compare_mode = GL_NONE;
  GLenum compare_function = GL_LEQUAL;
  GLenum srgb_decode = GL_DECODE_EXT;
  bool seamless = false;
  std::array<std::uint32_t, 4> border{};  // the bits of floats or integers
};

struct Sampler : Object {
  SamplerState state;
};

struct TextureParameters {
  SamplerState sampler;
  GLint base_level = 0;
  GLint max_level = 1000;
  std::array<GLenum, 4> swizzle = {GL_RED, GL_GREEN, GL_BLUE, GL_ALPHA};
  GLenum depth_mode = GL_LUMINANCE;
  GLenum depth_stencil_mode = GL_DEPTH_COMPONENT;
  bool generate_mipmap = false;
  float priority = 1;
};

// The part of an immutable texture's storage that a texture shows.
struct TextureView {
  std::shared_ptr<const std::vector<Image>> storage;  // by level, with a cube's faces as layers
  int first_level = 0;
  int first_layer = 0;
  int layers = 0;
};

struct Texture : Object {
  // Gives a new object its target, and the initial parameters of that target.
  void initialize(const Context& ctx, GLenum new_target);

  [[nodiscard]] int faces() const { return target == GL_TEXTURE_CUBE_MAP ? 6 : 1; }
  // An undefined image if there is none.
  [[nodiscard]] const Image& image(int level, int face = 0) const;
  // Makes references to the texture's other images dangle.
  void set_image(int level, int face, Image image);
  // Whether all faces of the level are defined, and alike. For other targets, whether it is defined.
  [[nodiscard]] bool has_whole_level(int level) const;

  // Both are clamped to an immutable texture's levels (OpenGL 4.6, section 8.14.3).
  [[nodiscard]] int base_level() const;
  // That of the smallest image that mipmapping needs.
  [[nodiscard]] int last_level() const;

  GLenum target = GL_NONE;
  TextureParameters parameters;
  int immutable_levels = 0;
  TextureView view;
  std::vector<Image> images;  // by level, then by face
  BufferRange buffer;
  const gl::Format* buffer_format = nullptr;
};

// Of a target that is not a proxy; a face counts as its cube.
int largest_size(GLenum target);
int level_count(GLenum target);
bool is_multisample_target(GLenum target);
// The face that a target names; 0 for all other targets.
int face_of(GLenum target);

// The shape of the next smaller level.
ImageShape minified(GLenum target, ImageShape shape);

// Throws unless a level of `target` can have this shape, size limits aside.
void check_shape(const Context& ctx, GLenum target, const ImageShape& shape);
bool is_within_limits(GLenum target, int level, const ImageShape& shape);

// Makes `texture` immutable, with images of this format that are parts of the view's storage.
void show_storage(Texture& texture, TextureView view, int levels, const ImageShape& model);
// The faces of a cube count too. A three-dimensional image is one layer.
int layer_count(GLenum target, const ImageShape& shape);

// The texels of a buffer texture.
std::span<std::byte> buffer_texels(const Texture& texture);

void initialize_textures(Context& ctx);

}  // namespace glw::soft
