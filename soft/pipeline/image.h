// Views of the memory that the pipeline samples and draws to. None of them owns it: see Renderer::settle.
#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <vector>

#include "gl/pixels/layout.h"

namespace glw::soft::pipeline {

inline constexpr int kMaxImageSize = 16384;
inline constexpr int kMaxSamples = 8;
inline constexpr int kMaxColorBuffers = 8;
// So many readable bytes must follow the last texel, because texels are fetched together with their
// neighbours.
inline constexpr std::size_t kImageSlack = 32;

// Row 0 is the bottom one. The layers of a 1D array are its rows. An image holds less than 2 GiB.
struct Image {
  std::byte* data = nullptr;
  int width = 0;
  int height = 1;
  int depth = 1;
  int samples = 1;  // 1, 4 or 8; each sample has a plane of its own
  std::size_t row_stride = 0;
  std::size_t layer_stride = 0;
  std::size_t sample_stride = 0;

  bool operator==(const Image&) const = default;
};

// How many samples an image gets when so many are asked for.
constexpr int samples_for(int asked) { return asked <= 0 ? 0 : asked <= 4 ? 4 : kMaxSamples; }

// Where a sample lies in a pixel of a framebuffer object: Vulkan's standard locations. A window has them
// upside down.
constexpr std::array<float, 2> sample_position(int samples, int sample) {
  constexpr std::array<std::array<float, 2>, 4> kFour = {{{6, 2}, {14, 6}, {2, 10}, {10, 14}}};
  constexpr std::array<std::array<float, 2>, kMaxSamples> kEight = {
      {{9, 5}, {7, 11}, {13, 9}, {5, 3}, {3, 13}, {1, 7}, {11, 15}, {15, 1}}};
  const auto [x, y] = samples == 4 ? kFour.at(sample) : kEight.at(sample);
  return {x / 16, y / 16};
}

struct Sampler {
  GLenum min_filter = GL_NEAREST;
  GLenum mag_filter = GL_NEAREST;
  std::array<GLenum, 3> wrap = {GL_REPEAT, GL_REPEAT, GL_REPEAT};  // also GL_CLAMP and the GL_MIRROR_CLAMPs
  float min_lod = -1000;
  float max_lod = 1000;
  float lod_bias = 0;                     // the unit's and the sampler's together
  GLenum compare = GL_NONE;               // or the function, if GL_TEXTURE_COMPARE_MODE is on
  std::array<std::uint32_t, 4> border{};  // the bits of floats or integers, as the program gave them
  bool seamless = false;
  std::uint8_t anisotropy = 1;  // at most 16
};

struct TextureDoubts;

struct Texture {
  GLenum target = GL_TEXTURE_2D;  // GL_TEXTURE_CUBE_MAP for a cube; GL_TEXTURE_BUFFER too
  gl::Layout layout;
  bool srgb = false;  // whether to decode
  // From the base level to the last that may be used; for a cube, level * 6 + face.
  // Empty for an incomplete texture, which samples as (0, 0, 0, 1).
  std::vector<Image> images;
  // Applied to what gl::decode_row would give, except that depth, or the result of comparing it, comes as
  // (d, 0, 0, 1): GL_DEPTH_TEXTURE_MODE belongs in here.
  std::array<GLenum, 4> swizzle = {GL_RED, GL_GREEN, GL_BLUE, GL_ALPHA};
  Sampler sampler;
  std::shared_ptr<const TextureDoubts> doubts;  // only while they are followed, and if it has any
};

struct TextureDoubts {
  std::uint32_t mark = 0;  // of all that the texture gives
  Texture causes;          // of its texels; incomplete if all are defined
};

// What an image unit gives a shader to load from and store to.
struct StorageImage {
  Image image;  // null data: loads give 0, and stores do nothing
  gl::Layout layout;
  bool cube = false;                  // its size counts whole cubes
  std::array<std::byte*, 6> faces{};  // as in Attachment
};

// One layer of an image, or all of them if RenderTarget::layers is more than 1.
struct Attachment {
  Image image;  // null data: nothing is attached
  gl::Layout layout;
  bool srgb = false;                  // whether to encode, and to decode for blending
  std::array<std::byte*, 6> faces{};  // the layers of a layered cube, which need not be evenly spaced

  explicit operator bool() const { return image.data != nullptr; }
  bool operator==(const Attachment&) const = default;
};

// Every attachment has at least this size, and exactly this number of samples.
struct RenderTarget {
  int width = 0;
  int height = 0;
  int layers = 1;
  int samples = 1;
  bool window = false;  // Mesa draws windows upside down, which shows in the sample positions
  std::array<Attachment, kMaxColorBuffers> colors;  // by draw buffer
  Attachment depth;
  Attachment stencil;  // may be the same image as `depth`

  bool operator==(const RenderTarget&) const = default;
};

}  // namespace glw::soft::pipeline
