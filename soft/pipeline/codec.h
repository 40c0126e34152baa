// A texel layout in the form that vector code wants: words, shifts and masks.
#pragma once

#include "gl/pixels/layout.h"

namespace glw::soft::pipeline {

struct FieldCodec {
  std::uint8_t word = 0;
  std::uint8_t shift = 0;
  std::uint8_t bits = 0;  // 0: absent
  gl::Encoding encoding = gl::Encoding::kUnorm;

  [[nodiscard]] std::uint32_t largest() const { return bits == 32 ? ~0U : (1U << bits) - 1; }
  [[nodiscard]] std::uint32_t mask() const { return largest() << shift; }

  // A fixed-point depth is computed with 24 bits at most. A wider field repeats the highest of them below.
  [[nodiscard]] int depth_bits() const { return bits < 24 ? bits : 24; }
  [[nodiscard]] int depth_shift() const { return shift + bits - depth_bits(); }
  [[nodiscard]] float depth_scale() const { return static_cast<float>((1 << depth_bits()) - 1); }
  [[nodiscard]] std::uint32_t spread_depth(std::uint32_t depth) const {
    return depth << depth_shift() | (bits == 32 ? depth >> 16 : 0);
  }
};

struct TexelCodec {
  std::array<FieldCodec, 4> fields;
  std::uint8_t bytes = 0;
  std::uint8_t words = 0;
  gl::Encoding encoding = gl::Encoding::kUnorm;  // of the first field
  bool shared_exponent = false;
  bool srgb = false;
  bool plain_bytes = false;  // one word of linear 8-bit normalised fields: the case with fast paths

  TexelCodec() = default;
  TexelCodec(const gl::Layout& layout, bool is_srgb);

  [[nodiscard]] bool is_integer() const {
    return encoding == gl::Encoding::kInt || encoding == gl::Encoding::kUint;
  }
};

// The linear values of the 256 sRGB codes.
const float* srgb_table();

}  // namespace glw::soft::pipeline
