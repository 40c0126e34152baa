// The viewports with their depth ranges and scissor boxes, and glClipControl.
#include <algorithm>

#include "soft/context/registry.h"
#include "soft/raster/numbers.h"

namespace glw::soft {
namespace {

using pipeline::kMaxViewports;

constexpr float kViewportBound = 2 * pipeline::kMaxImageSize;

// NaN becomes the lowest.
float limited(float value, float lowest, float highest) {
  return value > lowest ? std::min(value, highest) : lowest;
}

void viewport_at(Context& ctx, GLuint index, GLfloat x, GLfloat y, GLfloat width, GLfloat height) {
  require_value(index < kMaxViewports && width >= 0 && height >= 0);
  ctx.raster.viewports[index].rect = {
      limited(x, -kViewportBound, kViewportBound - 1), limited(y, -kViewportBound, kViewportBound - 1),
      limited(width, 0, pipeline::kMaxImageSize), limited(height, 0, pipeline::kMaxImageSize)};
}

void viewport(Context& ctx, GLint x, GLint y, GLsizei width, GLsizei height) {
  viewport_at(ctx, 0, static_cast<float>(x), static_cast<float>(y), static_cast<float>(width),
              static_cast<float>(height));
  for (ViewportState& each : ctx.raster.viewports) each.rect = ctx.raster.viewports[0].rect;
}

void viewport_vector(Context& ctx, GLuint index, const GLfloat* box) {
  if (box != nullptr) viewport_at(ctx, index, box[0], box[1], box[2], box[3]);
}

template <typename T>
void depth_range_at(Context& ctx, GLuint index, T near, T far) {
  require_value(index < kMaxViewports);
  ctx.raster.viewports[index].depth_range = {static_cast<float>(saturate(near)),
                                             static_cast<float>(saturate(far))};
}

template <typename T>
void depth_range(Context& ctx, T near, T far) {
  for (GLuint index = 0; index < kMaxViewports; ++index) depth_range_at(ctx, index, near, far);
}

template <typename T>
void depth_range_vector(Context& ctx, GLuint index, const T* range) {
  depth_range_at(ctx, index, range[0], range[1]);
}

void scissor_at(Context& ctx, GLuint index, GLint x, GLint y, GLsizei width, GLsizei height) {
  require_value(index < kMaxViewports && width >= 0 && height >= 0);
  ctx.raster.scissor.boxes[index] = {x, y, width, height};
}

void scissor(Context& ctx, GLint x, GLint y, GLsizei width, GLsizei height) {
  require_value(width >= 0 && height >= 0);
  ctx.raster.scissor.boxes.fill({x, y, width, height});
}

void scissor_vector(Context& ctx, GLuint index, const GLint* box) {
  if (box != nullptr) scissor_at(ctx, index, box[0], box[1], box[2], box[3]);
}

// The form that sets several, each from `kSize` numbers.
template <auto kSetOne, typename T, int kSize>
struct Several {
  static std::size_t numbers(GLuint first, GLsizei count, const T*) {
    return fits(first, count) ? count * kSize : 0;
  }
  static bool fits(GLuint first, GLsizei count) {
    return count >= 0 && std::uint64_t{first} + count <= kMaxViewports;
  }

  static void set(Context& ctx, GLuint first, GLsizei count, const T* values) {
    require_value(fits(first, count));
    for (std::ptrdiff_t i = 0; i < count && values != nullptr; ++i)
      kSetOne(ctx, first + i, values + i * kSize);
  }
};

void clip_control(Context& ctx, GLenum origin, GLenum depth) {
  ctx.raster.clip_control = {.origin = require_enum(origin, {GL_LOWER_LEFT, GL_UPPER_LEFT}),
                             .depth = require_enum(depth, {GL_NEGATIVE_ONE_TO_ONE, GL_ZERO_TO_ONE})};
}

template <typename Box>
Values values_of(const Box& box) {
  return std::array{box.x, box.y, box.width, box.height};
}

}  // namespace

void register_viewports(Registry& registry) {
  constexpr Traits kIndexed = kProgrammable | kListed;
  GLW_COMMAND(Viewport, viewport, kEverywhere | kListed);
  GLW_COMMAND(ViewportIndexedf, viewport_at, kIndexed);
  GLW_COMMAND(ViewportIndexedfv, viewport_vector, kIndexed, 4);
  GLW_COMMAND(DepthRange, depth_range<GLdouble>, kDesktop | kListed);
  GLW_COMMAND(DepthRangef, depth_range<GLfloat>, kEverywhere | kListed);
  GLW_COMMAND(DepthRangex, kFixedPoint<depth_range<GLfloat>>, kEs1);
  GLW_COMMAND(DepthRangeIndexed, depth_range_at<GLdouble>, kIndexed);
  GLW_COMMAND(DepthRangeIndexedfOES, depth_range_at<GLfloat>, kEs2);
  GLW_COMMAND(Scissor, scissor, kEverywhere | kListed);
  GLW_COMMAND(ScissorIndexed, scissor_at, kIndexed);
  GLW_COMMAND(ScissorIndexedv, scissor_vector, kIndexed, 4);
  GLW_COMMAND(ClipControl, clip_control, kIndexed);
#define GLW_SEVERAL(name, ...) \
  GLW_COMMAND(name, Several<__VA_ARGS__>::set, kIndexed, Several<__VA_ARGS__>::numbers)
  GLW_SEVERAL(ViewportArrayv, viewport_vector, GLfloat, 4);
  GLW_SEVERAL(ScissorArrayv, scissor_vector, GLint, 4);
  GLW_SEVERAL(DepthRangeArrayv, depth_range_vector<GLdouble>, GLdouble, 2);
  GLW_SEVERAL(DepthRangeArrayfvOES, depth_range_vector<GLfloat>, GLfloat, 2);

  GLW_STATE(GL_VIEWPORT, kEverywhere, values_of(ctx.raster.viewports[0].rect));
  GLW_STATE(GL_DEPTH_RANGE, kEverywhere, normalized(ctx.raster.viewports[0].depth_range));
  GLW_STATE(GL_SCISSOR_BOX, kEverywhere, values_of(ctx.raster.scissor.boxes[0]));
  GLW_INDEXED_STATE(GL_VIEWPORT, kProgrammable, kMaxViewports, values_of(ctx.raster.viewports[index].rect));
  GLW_INDEXED_STATE(GL_DEPTH_RANGE, kProgrammable, kMaxViewports,
                    normalized(ctx.raster.viewports[index].depth_range));
  GLW_INDEXED_STATE(GL_SCISSOR_BOX, kProgrammable, kMaxViewports, values_of(ctx.raster.scissor.boxes[index]));
  GLW_STATE(GL_CLIP_ORIGIN, kProgrammable, ctx.raster.clip_control.origin);
  GLW_STATE(GL_CLIP_DEPTH_MODE, kProgrammable, ctx.raster.clip_control.depth);
  GLW_STATE(GL_VIEWPORT_BOUNDS_RANGE, kProgrammable, {-kViewportBound, kViewportBound - 1});
  for (const GLenum name : {GL_LAYER_PROVOKING_VERTEX, GL_VIEWPORT_INDEX_PROVOKING_VERTEX})
    GLW_STATE(name, kProgrammable, ctx.dialect.is_es() ? GL_LAST_VERTEX_CONVENTION : GL_PROVOKING_VERTEX);
  registry.limits({GL_MAX_VIEWPORTS}, kMaxViewports);
  registry.limits({GL_VIEWPORT_SUBPIXEL_BITS}, pipeline::kSubpixelBits);
  GLW_SAVED(GL_VIEWPORT_BIT, ctx.raster.viewports);
  GLW_SAVED(GL_SCISSOR_BIT, ctx.raster.scissor);
  GLW_SAVED(GL_TRANSFORM_BIT, ctx.raster.clip_control);
}

}  // namespace glw::soft
