// All that a draw needs besides its programs, uniforms and vertices. Enums are OpenGL's, already validated.
#pragma once

#include <optional>

#include "soft/pipeline/image.h"

namespace glw::soft::pipeline {

inline constexpr float kMaxPointSize = 255;
inline constexpr float kMaxLineWidth = 255;
inline constexpr int kSubpixelBits = 8;
inline constexpr int kMaxViewports = 16;

struct Rect {
  int x = 0;
  int y = 0;
  int width = 0;
  int height = 0;
};

// At most kMaxImageSize wide and high.
struct Viewport {
  float x = 0;
  float y = 0;
  float width = 0;
  float height = 0;
};

struct RasterState {
  Viewport viewport;
  bool flips_y = false;            // glClipControl's GL_UPPER_LEFT; front_is_ccw already allows for it
  bool depth_zero_to_one = false;  // and its GL_ZERO_TO_ONE
  float depth_near = 0;
  float depth_far = 1;
  bool depth_clamp = false;
  std::uint8_t clip_distances = 0;  // a bit for each that is enabled
  std::optional<Rect> scissor;
  bool discard = false;     // GL_RASTERIZER_DISCARD
  bool multisample = true;  // GL_MULTISAMPLE; it counts only if the target has samples

  bool flat_shading = false;
  bool first_vertex_provokes = false;

  bool front_is_ccw = true;
  GLenum cull = GL_NONE;  // or GL_FRONT, GL_BACK, GL_FRONT_AND_BACK
  GLenum front_mode = GL_FILL;
  GLenum back_mode = GL_FILL;
  bool offset_point = false;
  bool offset_line = false;
  bool offset_fill = false;
  float offset_factor = 0;
  float offset_units = 0;
  float offset_clamp = 0;
  // Bit x % 32 of word y % 32 lets pixel (x, y) through.
  std::optional<std::array<std::uint32_t, 32>> polygon_stipple;

  float line_width = 1;
  bool line_smooth = false;
  std::uint16_t line_stipple = 0xffff;
  int line_stipple_factor = 1;

  float point_size = 1;
  bool program_point_size = false;  // take slot::kPointSize instead, if the program writes it
  float point_size_min = 0;
  float point_size_max = kMaxPointSize;
  bool point_smooth = false;
  bool point_sprite = false;  // always in core profiles and ES 2: the size is not rounded
  bool point_origin_upper_left = true;
};

struct StencilFace {
  GLenum function = GL_ALWAYS;
  int reference = 0;
  std::uint32_t value_mask = ~0U;
  std::uint32_t write_mask = ~0U;
  GLenum fail = GL_KEEP;
  GLenum depth_fail = GL_KEEP;
  GLenum pass = GL_KEEP;
};

struct Blend {
  bool enabled = false;
  GLenum equation_rgb = GL_FUNC_ADD;  // or one of KHR_blend_equation_advanced
  GLenum equation_alpha = GL_FUNC_ADD;
  GLenum source_rgb = GL_ONE;
  GLenum source_alpha = GL_ONE;
  GLenum destination_rgb = GL_ZERO;
  GLenum destination_alpha = GL_ZERO;
};

// Bit i lets component i through.
using ColorMasks = std::array<std::uint8_t, kMaxColorBuffers>;
inline constexpr ColorMasks kAllColors = {15, 15, 15, 15, 15, 15, 15, 15};

// The per-fragment operations.
struct FragmentState {
  bool broadcast_color = false;  // colour 0 goes to every draw buffer, as gl_FragColor does
  bool clamp_color = false;      // GL_CLAMP_FRAGMENT_COLOR, with GL_FIXED_ONLY resolved

  bool alpha_to_coverage = false;
  bool alpha_to_one = false;
  float sample_coverage = 1;  // 1, not inverted, while GL_SAMPLE_COVERAGE is off
  bool sample_coverage_invert = false;
  std::uint32_t sample_mask = ~0U;
  float sample_shading = 0;          // the share of samples that need a run of the program of their own
  bool early_tests = false;          // depth and stencil come first, whatever the program does
  bool post_depth_coverage = false;  // System::kSampleMask leaves out what fails those

  GLenum alpha_function = GL_ALWAYS;
  float alpha_reference = 0;

  bool stencil_test = false;
  std::array<StencilFace, 2> stencil;  // front, back

  bool depth_test = false;
  GLenum depth_function = GL_LESS;
  bool depth_write = true;

  std::array<Blend, kMaxColorBuffers> blend;
  std::array<float, 4> blend_color{};
  GLenum logic_op = GL_NONE;  // GL_NONE while it is off
  ColorMasks color_masks = kAllColors;
};

class FragmentObserver;

// Never changed once a draw has been given it. Draws that share one RenderState are cheaper.
struct RenderState {
  RenderTarget target;
  RasterState raster;
  FragmentState fragment;
  std::vector<Texture> textures;  // by TextureRequest::unit, for all stages; a missing one is incomplete
  FragmentObserver* observer = nullptr;  // it must last until Renderer::finish() returns
};

}  // namespace glw::soft::pipeline
