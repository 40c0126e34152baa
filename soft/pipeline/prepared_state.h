// A RenderState with every decision made that does not depend on the primitive or the pixel.
#pragma once

#include <bit>

#include "soft/pipeline/arena.h"
#include "soft/pipeline/render_state.h"
#include "soft/pipeline/surface.h"
#include "soft/pipeline/texture_unit.h"
#include "soft/pipeline/vertex.h"

namespace glw::soft::pipeline {

// Bit 16 * sample + lane is set for each sample of a block that is alive.
__extension__ using Coverage = unsigned __int128;
inline constexpr Coverage kWholeBlock = 0xffff;
inline constexpr Coverage kEachSample = ~Coverage{0} / kWholeBlock;

constexpr unsigned pixels_of(Coverage coverage) {
  auto folded = static_cast<std::uint64_t>(coverage | coverage >> 64);
  folded |= folded >> 32;
  return (folded | folded >> 16) & kWholeBlock;
}

constexpr int samples_in(Coverage coverage) {
  return std::popcount(static_cast<std::uint64_t>(coverage)) +
         std::popcount(static_cast<std::uint64_t>(coverage >> 64));
}

enum class Blending : std::uint8_t { kNone, kInBytes, kGeneral };

struct ColorOutput {
  Surface surface;
  int buffer = 0;
  std::array<std::uint32_t, 4> write_masks{};  // by word
  int alpha_field = -1;                        // where blending finds the destination's alpha
  GLenum logic_op = GL_NONE;
  bool clamps = false;
  float lowest = 0;  // that it clamps to

  Blending blending = Blending::kNone;
  Blend blend;
  std::array<float, 4> blend_color{};
};

struct DepthTest {
  bool enabled = false;
  bool writes = false;
  Comparison comparison;
  Surface surface;
};

struct StencilTest {
  bool enabled = false;
  std::array<StencilFace, 2> faces;  // with the reference clamped and the masks cut to size
  Surface surface;
};

class PixelWatch;

struct PreparedState {
  const RenderState* source = nullptr;
  std::span<const TextureUnit> textures;
  Projection projection;
  Box bounds;           // the target and the scissor
  Box viewport_bounds;  // and the viewport

  int samples = 1;
  bool multisample = false;  // whether samples are rasterised each at its own position
  std::array<std::array<float, 2>, kMaxSamples> sample_positions{};
  Coverage sample_mask = kWholeBlock;
  bool alpha_to_coverage = false;
  bool alpha_to_one = false;
  Comparison alpha_test;
  bool alpha_test_in_bytes = false;

  float lowest_depth = 0;
  float highest_depth = 1;
  DepthTest depth;
  StencilTest stencil;
  std::span<const ColorOutput> colors;  // those that can change
  PixelWatch* watch = nullptr;
};

// The result lives in `arena`, and points into `state`.
const PreparedState* prepare(const RenderState& state, Arena& arena);

// The part of the target that a scissor rectangle leaves.
Box bounds_of(const RenderTarget& target, const std::optional<Rect>& scissor);

// The bits of each word of a texel that belong to the components in `components`.
std::array<std::uint32_t, 4> write_masks_of(const TexelCodec& codec, unsigned components);

}  // namespace glw::soft::pipeline
