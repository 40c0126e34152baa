// The state of points, lines, polygons and multisampling.
#include <algorithm>

#include "soft/context/registry.h"
#include "soft/pixels/client_image.h"
#include "soft/raster/numbers.h"

namespace glw::soft {
namespace {

constexpr gl::ClientFormat kStippleFormat{GL_COLOR_INDEX, GL_BITMAP};
constexpr gl::Extent kStippleSize{32, 32};
void point_size(Context& ctx, GLfloat size) {
  require_value(size > 0);
  ctx.raster.point_size = size;
}

void line_width(Context& ctx, GLfloat width) {
  const bool forward_compatible =
      ctx.dialect_bit == kCore && (ctx.flags & GL_CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT) != 0;
  require_value(width > 0 && (width <= 1 || !forward_compatible));
  ctx.raster.line.width = width;
}

void line_stipple(Context& ctx, GLint factor, GLushort pattern) {
  ctx.raster.line.stipple_factor = std::clamp(factor, 1, 256);
  ctx.raster.line.stipple = pattern;
}

void cull_face(Context& ctx, GLenum face) {
  ctx.raster.polygon.cull_face = require_enum(face, {GL_FRONT, GL_BACK, GL_FRONT_AND_BACK});
}

void front_face(Context& ctx, GLenum winding) {
  ctx.raster.polygon.front_face = require_enum(winding, {GL_CW, GL_CCW});
}

void polygon_mode(Context& ctx, GLenum face, GLenum mode) {
  require_enum(face, {GL_FRONT, GL_BACK, GL_FRONT_AND_BACK});
  require(face == GL_FRONT_AND_BACK || ctx.dialect_bit == kCompat, GL_INVALID_ENUM);
  require_enum(mode, {GL_POINT, GL_LINE, GL_FILL});
  if (face != GL_BACK) ctx.raster.polygon.modes[0] = mode;
  if (face != GL_FRONT) ctx.raster.polygon.modes[1] = mode;
}

void polygon_offset_clamp(Context& ctx, GLfloat factor, GLfloat units, GLfloat clamp) {
  ctx.raster.polygon.offset_factor = factor;
  ctx.raster.polygon.offset_units = units;
  ctx.raster.polygon.offset_clamp = clamp;
}

void polygon_offset(Context& ctx, GLfloat factor, GLfloat units) {
  polygon_offset_clamp(ctx, factor, units, 0);
}

void polygon_stipple(Context& ctx, const GLubyte* mask) {
  const ClientImage image = ClientImage::to_unpack(ctx, kStippleFormat, kStippleSize, 2, mask);
  if (!image) return;
  auto& pattern = ctx.raster.polygon_stipple.emplace();
  for (int y = 0; y < 32; ++y) {
    for (int x = 0; x < 32; ++x) pattern[y] |= std::uint32_t{image.bit(x, y)} << x;
  }
}

void record_polygon_stipple(Context& ctx, const GLubyte* mask) {
  record_with_pixels(ctx, kStippleFormat, kStippleSize, 2, mask, [](Context& later, const void* kept) {
    polygon_stipple(later, static_cast<const GLubyte*>(kept));
  });
}

void get_sized_polygon_stipple(Context& ctx, GLsizei capacity, GLubyte* mask) {
  const ClientImage image =
      ClientImage::to_pack(ctx, kStippleFormat, kStippleSize, 2, mask, std::max(capacity, 0));
  const auto& pattern = ctx.raster.polygon_stipple;
  for (int y = 0; y < 32 && image; ++y) {
    for (int x = 0; x < 32; ++x) image.set_bit(x, y, !pattern || ((*pattern)[y] >> x & 1) != 0);
  }
}

void get_polygon_stipple(Context& ctx, GLubyte* mask) {
  get_sized_polygon_stipple(ctx, std::numeric_limits<GLsizei>::max(), mask);
}

void sample_coverage(Context& ctx, GLfloat value, GLboolean invert) {
  ctx.raster.multisample.coverage = saturate(value);
  ctx.raster.multisample.coverage_invert = invert != 0;
}

void sample_mask(Context& ctx, GLuint word, GLbitfield mask) {
  require_value(word == 0);
  ctx.raster.multisample.mask = mask;
}

void min_sample_shading(Context& ctx, GLfloat share) {
  ctx.raster.multisample.min_sample_shading = saturate(share);
}

void register_values(Registry& registry) {
  GLW_STATE(GL_MIN_SAMPLE_SHADING_VALUE, kProgrammable, ctx.raster.multisample.min_sample_shading);
  GLW_STATE(GL_MULTISAMPLE_LINE_WIDTH_RANGE, kEs2, {1, pipeline::kMaxLineWidth});
  GLW_STATE(GL_MULTISAMPLE_LINE_WIDTH_GRANULARITY, kEs2, 0.125);
  GLW_STATE(GL_POINT_SIZE, kDesktop | kEs1, ctx.raster.point_size);
  GLW_STATE(GL_LINE_WIDTH, kEverywhere, ctx.raster.line.width);
  GLW_STATE(GL_LINE_STIPPLE_PATTERN, kCompat, ctx.raster.line.stipple);
  GLW_STATE(GL_LINE_STIPPLE_REPEAT, kCompat, ctx.raster.line.stipple_factor);
  GLW_STATE(GL_CULL_FACE_MODE, kEverywhere, enumerated(ctx.raster.polygon.cull_face));
  GLW_STATE(GL_FRONT_FACE, kEverywhere, enumerated(ctx.raster.polygon.front_face));
  GLW_STATE(GL_POLYGON_MODE, kDesktop, ctx.raster.polygon.modes);
  GLW_STATE(GL_POLYGON_OFFSET_FACTOR, kEverywhere, ctx.raster.polygon.offset_factor);
  GLW_STATE(GL_POLYGON_OFFSET_UNITS, kEverywhere, ctx.raster.polygon.offset_units);
  GLW_STATE(GL_POLYGON_OFFSET_CLAMP, kProgrammable, ctx.raster.polygon.offset_clamp);
  GLW_STATE(GL_SAMPLE_COVERAGE_VALUE, kEverywhere, ctx.raster.multisample.coverage);
  GLW_STATE(GL_SAMPLE_COVERAGE_INVERT, kEverywhere, ctx.raster.multisample.coverage_invert);
  GLW_INDEXED_STATE(GL_SAMPLE_MASK_VALUE, kProgrammable, 1, static_cast<GLint>(ctx.raster.multisample.mask));

  GLW_STATE(GL_MAX_VIEWPORT_DIMS, kEverywhere, {pipeline::kMaxImageSize, pipeline::kMaxImageSize});
  GLW_STATE(GL_SUBPIXEL_BITS, kEverywhere, pipeline::kSubpixelBits);
  GLW_STATE(GL_ALIASED_POINT_SIZE_RANGE, kEverywhere, {1, pipeline::kMaxPointSize});
  GLW_STATE(GL_POINT_SIZE_RANGE, kDesktop | kEs1, {1, pipeline::kMaxPointSize});
  GLW_STATE(GL_POINT_SIZE_GRANULARITY, kDesktop, 0.125);
  GLW_STATE(GL_ALIASED_LINE_WIDTH_RANGE, kEverywhere, {1, pipeline::kMaxLineWidth});
  GLW_STATE(GL_LINE_WIDTH_RANGE, kDesktop | kEs1, {1, pipeline::kMaxLineWidth});
  GLW_STATE(GL_LINE_WIDTH_GRANULARITY, kDesktop, 0.125);
  GLW_STATE(GL_MAX_SAMPLE_MASK_WORDS, kProgrammable, 1);
}

}  // namespace

void register_raster_state(Registry& registry) {
  GLW_COMMAND(MinSampleShading, min_sample_shading, kProgrammable | kListed);
  GLW_COMMAND(PointSize, point_size, kDesktop | kEs1 | kListed);
  GLW_COMMAND(PointSizex, kFixedPoint<point_size>, kEs1);
  GLW_COMMAND(LineWidth, line_width, kEverywhere | kListed);
  GLW_COMMAND(LineWidthx, kFixedPoint<line_width>, kEs1);
  GLW_COMMAND(LineStipple, line_stipple, kCompat | kListed);
  GLW_COMMAND(CullFace, cull_face, kEverywhere | kListed);
  GLW_COMMAND(FrontFace, front_face, kEverywhere | kListed);
  GLW_COMMAND(PolygonMode, polygon_mode, kDesktop | kListed);
  GLW_COMMAND(PolygonOffset, polygon_offset, kEverywhere | kListed);
  GLW_COMMAND(PolygonOffsetx, kFixedPoint<polygon_offset>, kEs1);
  GLW_COMMAND(PolygonOffsetClamp, polygon_offset_clamp, kProgrammable | kListed);
  GLW_COMMAND(PolygonStipple, polygon_stipple, kCompat | kListed, record_polygon_stipple);
  GLW_COMMAND(GetPolygonStipple, get_polygon_stipple, kCompat | kKeepsDrawState);
  GLW_COMMAND(GetnPolygonStipple, get_sized_polygon_stipple, kCompat | kKeepsDrawState);
  GLW_COMMAND(GetnPolygonStippleARB, get_sized_polygon_stipple, kCompat | kKeepsDrawState);
  GLW_COMMAND(SampleCoverage, sample_coverage, kEverywhere | kListed);
  GLW_COMMAND(SampleCoveragex, kFixedPoint<sample_coverage>, kEs1);
  GLW_COMMAND(SampleMaski, sample_mask, kProgrammable | kListed);
  register_values(registry);

  GLW_SAVED(GL_POINT_BIT, ctx.raster.point_size);
  GLW_SAVED(GL_LINE_BIT, ctx.raster.line);
  GLW_SAVED(GL_POLYGON_BIT, ctx.raster.polygon);
  GLW_SAVED(GL_POLYGON_STIPPLE_BIT, ctx.raster.polygon_stipple);
  GLW_SAVED(GL_MULTISAMPLE_BIT, ctx.raster.multisample);
}

}  // namespace glw::soft
