#include "soft/raster/render_state.h"

#include <algorithm>

#include "soft/framebuffer/framebuffer.h"
#include "soft/raster/numbers.h"

namespace glw::soft {
namespace {

bool resolve_clamp(const Context& ctx, GLenum clamp) {
  if (clamp != GL_FIXED_ONLY) return clamp != GL_FALSE;
  const auto& colors = ctx.framebuffer.draw->colors;
  return std::none_of(colors.begin(), colors.end(), [](const Attachment& attachment) {
    const Plane plane = plane_of(attachment);
    return plane && plane.format().encoding == gl::Encoding::kFloat;
  });
}

void describe_polygons(const Context& ctx, pipeline::RasterState& raster) {
  const PolygonState& polygon = ctx.raster.polygon;
  raster.front_is_ccw = (polygon.front_face == GL_CCW) != raster.flips_y;
  raster.cull = ctx.enabled(GL_CULL_FACE) ? polygon.cull_face : GL_NONE;
  raster.front_mode = polygon.modes[0];
  raster.back_mode = polygon.modes[1];
  raster.offset_point = ctx.enabled(GL_POLYGON_OFFSET_POINT);
  raster.offset_line = ctx.enabled(GL_POLYGON_OFFSET_LINE);
  raster.offset_fill = ctx.enabled(GL_POLYGON_OFFSET_FILL);
  raster.offset_factor = polygon.offset_factor;
  raster.offset_units = polygon.offset_units;
  raster.offset_clamp = polygon.offset_clamp;
  if (ctx.enabled(GL_POLYGON_STIPPLE)) raster.polygon_stipple = ctx.raster.polygon_stipple;
}

void describe_lines_and_points(const Context& ctx, pipeline::RasterState& raster) {
  raster.line_width = ctx.raster.line.width;
  raster.line_smooth = ctx.enabled(GL_LINE_SMOOTH);
  if (ctx.enabled(GL_LINE_STIPPLE)) {
    raster.line_stipple = ctx.raster.line.stipple;
    raster.line_stipple_factor = ctx.raster.line.stipple_factor;
  }
  raster.point_size = ctx.raster.point_size;
  raster.point_size_min = ctx.fixed.point.min_size;
  raster.point_size_max = ctx.fixed.point.max_size;
  raster.point_sprite = ctx.enabled(GL_POINT_SPRITE) || !ctx.dialect.has_fixed_function();
  raster.point_smooth = ctx.enabled(GL_POINT_SMOOTH) && !raster.point_sprite;
  raster.point_origin_upper_left = ctx.fixed.point.sprite_origin == GL_UPPER_LEFT;
}

void describe_raster(const Context& ctx, pipeline::RasterState& raster) {
  describe_viewport(ctx, 0, raster);
  raster.depth_clamp = ctx.enabled(GL_DEPTH_CLAMP);
  for (int plane = 0; plane < kMaxClipPlanes; ++plane) {
    if (ctx.enabled(GL_CLIP_DISTANCE0 + plane)) raster.clip_distances |= 1U << plane;
  }

  raster.discard = ctx.enabled(GL_RASTERIZER_DISCARD);
  raster.multisample = ctx.enabled(GL_MULTISAMPLE);
  raster.flat_shading = ctx.fixed.lighting.shade_model == GL_FLAT;
  raster.first_vertex_provokes = ctx.fixed.lighting.provoking_vertex == GL_FIRST_VERTEX_CONVENTION;
  describe_polygons(ctx, raster);
  describe_lines_and_points(ctx, raster);
}

void describe_fragments(const Context& ctx, pipeline::FragmentState& fragment) {
  const ColorState& color = ctx.raster.color;
  fragment.clamp_color = clamps_fragment_color(ctx);
  fragment.alpha_to_coverage = ctx.enabled(GL_SAMPLE_ALPHA_TO_COVERAGE);
  fragment.alpha_to_one = ctx.enabled(GL_SAMPLE_ALPHA_TO_ONE);
  if (ctx.enabled(GL_SAMPLE_COVERAGE)) {
    fragment.sample_coverage = ctx.raster.multisample.coverage;
    fragment.sample_coverage_invert = ctx.raster.multisample.coverage_invert;
  }
  fragment.sample_shading = ctx.enabled(GL_SAMPLE_SHADING) ? ctx.raster.multisample.min_sample_shading : 0;
  if (ctx.enabled(GL_SAMPLE_MASK)) fragment.sample_mask = ctx.raster.multisample.mask;
  if (ctx.enabled(GL_ALPHA_TEST)) {
    fragment.alpha_function = color.alpha_function;
    fragment.alpha_reference = fragment.clamp_color ? saturate(color.alpha_reference) : color.alpha_reference;
  }
  fragment.stencil_test = ctx.enabled(GL_STENCIL_TEST);
  fragment.stencil = ctx.raster.stencil.faces;
  for (pipeline::StencilFace& face : fragment.stencil) face.reference = std::clamp(face.reference, 0, 255);
  fragment.depth_test = ctx.enabled(GL_DEPTH_TEST);
  fragment.depth_function = ctx.raster.depth.function;
  fragment.depth_write = ctx.raster.depth.write;
  fragment.blend = color.blend;
  fragment.blend_color = color.blend_color;
  fragment.logic_op = ctx.enabled(GL_COLOR_LOGIC_OP) ? color.logic_op : GL_NONE;
  fragment.color_masks = color.masks;
}

}  // namespace

pipeline::RenderState render_state(Context& ctx) {
  pipeline::RenderState state;
  state.target = render_target(ctx, *ctx.framebuffer.draw);
  describe_raster(ctx, state.raster);
  describe_fragments(ctx, state.fragment);
  return state;
}

void describe_viewport(const Context& ctx, int index, pipeline::RasterState& raster) {
  const ViewportState& viewport = ctx.raster.viewports[index];
  raster.viewport = viewport.rect;
  raster.depth_near = viewport.depth_range[0];
  raster.depth_far = viewport.depth_range[1];
  raster.flips_y = ctx.raster.clip_control.origin == GL_UPPER_LEFT;
  raster.depth_zero_to_one = ctx.raster.clip_control.depth == GL_ZERO_TO_ONE;
  raster.scissor.reset();
  if (ctx.raster.scissor.enabled[index])
    raster.scissor = intersection({0, 0, pipeline::kMaxImageSize, pipeline::kMaxImageSize},
                                  ctx.raster.scissor.boxes[index]);
}

Rect drawable_area(const Context& ctx, gl::Extent size) {
  const Rect whole{0, 0, size.width, size.height};
  return ctx.raster.scissor.enabled[0] ? intersection(whole, ctx.raster.scissor.boxes[0]) : whole;
}

Rect intersection(const Rect& a, const Rect& b) {
  const int left = std::max(a.x, b.x);
  const int bottom = std::max(a.y, b.y);
  const std::int64_t right = std::min(std::int64_t{a.x} + a.width, std::int64_t{b.x} + b.width);
  const std::int64_t top = std::min(std::int64_t{a.y} + a.height, std::int64_t{b.y} + b.height);
  if (right <= left || top <= bottom) return {};
  return {left, bottom, static_cast<int>(right - left), static_cast<int>(top - bottom)};
}

bool clamps_vertex_color(const Context& ctx) { return resolve_clamp(ctx, ctx.raster.clamp_vertex_color); }

bool clamps_fragment_color(const Context& ctx) { return resolve_clamp(ctx, ctx.raster.color.clamp_fragment); }

std::array<float, 4> clamped_like_fragments(const Context& ctx, std::array<float, 4> color) {
  if (clamps_fragment_color(ctx)) std::transform(color.begin(), color.end(), color.begin(), saturate<float>);
  return color;
}

}  // namespace glw::soft
