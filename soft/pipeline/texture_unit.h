// A Texture with every decision made that does not depend on the coordinates.
#pragma once

#include "soft/pipeline/codec.h"
#include "soft/pipeline/image.h"

namespace glw::soft::pipeline {

enum class MipFilter : std::uint8_t { kNone, kNearest, kLinear };

// The outcomes of a comparison that make it pass. They are the low bits of GL_NEVER...GL_ALWAYS.
struct Comparison {
  bool less = true;
  bool equal = true;
  bool greater = true;

  Comparison() = default;
  explicit Comparison(GLenum function) : less(function & 1), equal(function & 2), greater(function & 4) {}

  [[nodiscard]] bool always() const { return less && equal && greater; }
};

struct TextureUnit {
  static constexpr std::uint8_t kZero = 4;
  static constexpr std::uint8_t kOne = 5;

  const Image* images = nullptr;  // null: incomplete
  const Sampler* sampler = nullptr;
  const TextureDoubts* doubts = nullptr;
  TexelCodec codec;
  int levels = 0;
  int images_per_level = 1;
  int axes = 2;          // that are filtered
  bool layered = false;  // the axis after those selects a layer
  bool cube = false;
  bool normalized = true;

  bool min_linear = false;
  bool mag_linear = false;
  MipFilter mip_filter = MipFilter::kNone;
  bool compares = false;
  bool packed = false;        // can be filtered in 8-bit fixed point
  bool flat = false;          // is made of two-dimensional images with one sample, and has a common wrap mode
  bool fetches_flat = false;  // has one sample, and no shared exponent

  float anisotropy = 1;

  std::array<std::uint8_t, 4> picks = {kZero, kZero, kZero, kOne};  // each result's field, kZero or kOne
  std::array<float, 4> border{};                                    // by field
  std::uint32_t packed_border = 0;
  std::array<GLenum, 2> packed_wrap{};  // a one-dimensional image is filtered as a single row

  TextureUnit() = default;
  // Points into `texture`.
  explicit TextureUnit(const Texture& texture);

  [[nodiscard]] bool needs_lod() const { return mip_filter != MipFilter::kNone || min_linear != mag_linear; }
};

}  // namespace glw::soft::pipeline
