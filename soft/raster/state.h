// The state of rasterisation and of the per-fragment operations, grouped as glPushAttrib saves it.
#pragma once

#include "soft/pipeline/render_state.h"

namespace glw::soft {

using pipeline::kMaxColorBuffers;
using pipeline::Rect;

struct ViewportState {
  pipeline::Viewport rect;
  std::array<float, 2> depth_range = {0, 1};
};

struct ScissorState {
  std::array<Rect, pipeline::kMaxViewports> boxes;
  std::array<bool, pipeline::kMaxViewports> enabled{};
};

struct ClipControl {
  GLenum origin = GL_LOWER_LEFT;
  GLenum depth = GL_NEGATIVE_ONE_TO_ONE;
};

struct LineState {
  float width = 1;
  GLint stipple_factor = 1;
  GLushort stipple = 0xffff;
};

struct PolygonState {
  GLenum cull_face = GL_BACK;
  GLenum front_face = GL_CCW;
  std::array<GLenum, 2> modes = {GL_FILL, GL_FILL};  // front, back
  float offset_factor = 0;
  float offset_units = 0;
  float offset_clamp = 0;
};

struct MultisampleState {
  float coverage = 1;
  bool coverage_invert = false;
  GLbitfield mask = ~0U;
  float min_sample_shading = 0;
};

struct DepthState {
  GLenum function = GL_LESS;
  bool write = true;
  double clear = 1;
};

struct StencilState {
  std::array<pipeline::StencilFace, 2> faces;  // front, back
  GLint clear = 0;
};

struct ColorState {
  GLenum alpha_function = GL_ALWAYS;
  float alpha_reference = 0;
  std::array<pipeline::Blend, kMaxColorBuffers> blend;
  std::array<float, 4> blend_color{};
  GLenum logic_op = GL_COPY;
  pipeline::ColorMasks masks = pipeline::kAllColors;
  std::array<double, 4> clear{};  // glClearColorIiEXT gives integers
  GLuint index_mask = ~0U;
  float clear_index = 0;
  GLenum clamp_fragment = GL_FIXED_ONLY;
  GLenum clamp_read = GL_FIXED_ONLY;
};

struct RasterState {
  std::array<ViewportState, pipeline::kMaxViewports> viewports;
  ScissorState scissor;
  ClipControl clip_control;
  float point_size = 1;
  LineState line;
  PolygonState polygon;
  // As in pipeline::RasterState. Nothing stands for the initial pattern, all ones.
  std::optional<std::array<std::uint32_t, 32>> polygon_stipple;
  MultisampleState multisample;
  DepthState depth;
  StencilState stencil;
  ColorState color;
  GLenum clamp_vertex_color = GL_TRUE;
  std::array<float, 4> accumulation_clear{};
};

}  // namespace glw::soft
