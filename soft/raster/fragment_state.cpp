// The state of the per-fragment operations: the alpha, stencil and depth tests, blending, and the masks.
#include <algorithm>

#include "soft/context/registry.h"
#include "soft/framebuffer/framebuffer.h"
#include "soft/pipeline/advanced_blend.h"
#include "soft/raster/numbers.h"
#include "soft/raster/render_state.h"

namespace glw::soft {
namespace {

using pipeline::Blend;
using pipeline::StencilFace;

GLenum comparison(GLenum function) {
  if (function < GL_NEVER || function > GL_ALWAYS) reject_enum(function);
  return function;
}

void alpha_func(Context& ctx, GLenum function, GLfloat reference) {
  ctx.raster.color.alpha_function = comparison(function);
  ctx.raster.color.alpha_reference = reference;
}

void depth_func(Context& ctx, GLenum function) { ctx.raster.depth.function = comparison(function); }

void depth_mask(Context& ctx, GLboolean write) { ctx.raster.depth.write = write != 0; }

std::span<StencilFace> stencil_faces(Context& ctx, GLenum face) {
  require_enum(face, {GL_FRONT, GL_BACK, GL_FRONT_AND_BACK});
  return std::span(ctx.raster.stencil.faces)
      .subspan(face == GL_BACK ? 1 : 0, face == GL_FRONT_AND_BACK ? 2 : 1);
}

void stencil_func(Context& ctx, GLenum face, GLenum function, GLint reference, GLuint mask) {
  for (StencilFace& state : stencil_faces(ctx, face)) {
    state.function = comparison(function);
    state.reference = reference;
    state.value_mask = mask;
  }
}

void stencil_op(Context& ctx, GLenum face, GLenum stencil_fail, GLenum depth_fail, GLenum pass) {
  for (const GLenum operation : {stencil_fail, depth_fail, pass}) {
    require_enum(operation,
                 {GL_KEEP, GL_ZERO, GL_REPLACE, GL_INCR, GL_DECR, GL_INVERT, GL_INCR_WRAP, GL_DECR_WRAP});
  }
  for (StencilFace& state : stencil_faces(ctx, face)) {
    state.fail = stencil_fail;
    state.depth_fail = depth_fail;
    state.pass = pass;
  }
}

void stencil_mask(Context& ctx, GLenum face, GLuint mask) {
  for (StencilFace& state : stencil_faces(ctx, face)) state.write_mask = mask;
}

// The forms of a command that leave out its first argument.
template <auto kFunction, typename Signature = decltype(kFunction)>
struct OnAll;

template <auto kFunction, typename... Args>
struct OnAll<kFunction, void (*)(Context&, GLuint, Args...)> {
  static void faces(Context& ctx, Args... args) { kFunction(ctx, GL_FRONT_AND_BACK, args...); }
  static void buffers(Context& ctx, Args... args) {
    for (GLuint buffer = 0; buffer < kMaxColorBuffers; ++buffer) kFunction(ctx, buffer, args...);
  }
};

Blend& blend_of(Context& ctx, GLuint buffer) {
  require_value(buffer < kMaxColorBuffers);
  return ctx.raster.color.blend[buffer];
}

void check_blend_factor(const Context& ctx, GLenum factor) {
  if (factor == GL_ZERO || factor == GL_ONE || (factor >= GL_SRC_COLOR && factor <= GL_SRC_ALPHA_SATURATE))
    return;
  require(ctx.dialect_bit != kEs1, GL_INVALID_ENUM);
  require_enum(
      factor, {GL_CONSTANT_COLOR, GL_ONE_MINUS_CONSTANT_COLOR, GL_CONSTANT_ALPHA, GL_ONE_MINUS_CONSTANT_ALPHA,
               GL_SRC1_COLOR, GL_ONE_MINUS_SRC1_COLOR, GL_SRC1_ALPHA, GL_ONE_MINUS_SRC1_ALPHA});
}

void blend_func_separate(Context& ctx, GLuint buffer, GLenum source_rgb, GLenum destination_rgb,
                         GLenum source_alpha, GLenum destination_alpha) {
  Blend& blend = blend_of(ctx, buffer);
  for (const GLenum factor : {source_rgb, destination_rgb, source_alpha, destination_alpha})
    check_blend_factor(ctx, factor);
  blend.source_rgb = source_rgb;
  blend.destination_rgb = destination_rgb;
  blend.source_alpha = source_alpha;
  blend.destination_alpha = destination_alpha;
}

void blend_func(Context& ctx, GLuint buffer, GLenum source, GLenum destination) {
  blend_func_separate(ctx, buffer, source, destination, source, destination);
}

void blend_equation_separate(Context& ctx, GLuint buffer, GLenum rgb, GLenum alpha) {
  Blend& blend = blend_of(ctx, buffer);
  for (const GLenum equation : {rgb, alpha}) {
    require_enum(equation, {GL_FUNC_ADD, GL_FUNC_SUBTRACT, GL_FUNC_REVERSE_SUBTRACT, GL_MIN, GL_MAX});
  }
  blend.equation_rgb = rgb;
  blend.equation_alpha = alpha;
}

void blend_equation(Context& ctx, GLuint buffer, GLenum equation) {
  if (!pipeline::is_advanced_equation(equation) || ctx.dialect_bit == kEs1)
    return blend_equation_separate(ctx, buffer, equation, equation);
  Blend& blend = blend_of(ctx, buffer);
  blend.equation_rgb = blend.equation_alpha = equation;
}

void blend_color(Context& ctx, GLfloat red, GLfloat green, GLfloat blue, GLfloat alpha) {
  ctx.raster.color.blend_color = {red, green, blue, alpha};
}

void logic_op(Context& ctx, GLenum operation) {
  if (operation < GL_CLEAR || operation > GL_SET) reject_enum(operation);
  ctx.raster.color.logic_op = operation;
}

void color_mask(Context& ctx, GLuint buffer, GLboolean red, GLboolean green, GLboolean blue,
                GLboolean alpha) {
  require_value(buffer < kMaxColorBuffers);
  ctx.raster.color.masks[buffer] = (red ? 1 : 0) | (green ? 2 : 0) | (blue ? 4 : 0) | (alpha ? 8 : 0);
}

void index_mask(Context& ctx, GLuint mask) { ctx.raster.color.index_mask = mask; }

void clamp_color(Context& ctx, GLenum target, GLenum clamp) {
  require_enum(clamp, {GL_TRUE, GL_FALSE, GL_FIXED_ONLY});
  require_enum(target, {GL_CLAMP_READ_COLOR, GL_CLAMP_VERTEX_COLOR, GL_CLAMP_FRAGMENT_COLOR});
  require(target == GL_CLAMP_READ_COLOR || ctx.dialect_bit == kCompat, GL_INVALID_ENUM);
  if (target == GL_CLAMP_READ_COLOR) ctx.raster.color.clamp_read = clamp;
  if (target == GL_CLAMP_VERTEX_COLOR) ctx.raster.clamp_vertex_color = clamp;
  if (target == GL_CLAMP_FRAGMENT_COLOR) ctx.raster.color.clamp_fragment = clamp;
}

Restore save_clamps(Context& ctx) {
  return [&ctx, vertex = ctx.raster.clamp_vertex_color, color = ctx.raster.color] {
    ctx.raster.clamp_vertex_color = vertex;
    ctx.raster.color.clamp_fragment = color.clamp_fragment;
    ctx.raster.color.clamp_read = color.clamp_read;
  };
}

Values color_mask_of(const Context& ctx, GLuint buffer) {
  const unsigned mask = ctx.raster.color.masks[buffer];
  return std::array{mask & 1, mask >> 1 & 1, mask >> 2 & 1, mask >> 3 & 1};
}

template <int kFace>
Values stencil_reference(Context& ctx) {
  const int largest = plane_of(ctx.framebuffer.draw->stencil) ? 255 : 0;
  return std::clamp(ctx.raster.stencil.faces[kFace].reference, 0, largest);
}

// Masks keep their bits when they are read as integers.
template <GLenum kFront, GLenum kBack, auto kMember>
void register_stencil_value(Registry& registry) {
  GLW_STATE(kFront, kEverywhere, enumerated(static_cast<GLint>(ctx.raster.stencil.faces[0].*kMember)));
  GLW_STATE(kBack, kProgrammable, static_cast<GLint>(ctx.raster.stencil.faces[1].*kMember));
}

template <GLenum kName, GLenum Blend::*kMember>
void register_blend_value(Registry& registry) {
  GLW_STATE(kName, kEverywhere, enumerated(ctx.raster.color.blend[0].*kMember));
  GLW_INDEXED_STATE(kName, kProgrammable, kMaxColorBuffers, ctx.raster.color.blend[index].*kMember);
}

void register_values(Registry& registry) {
  GLW_STATE(GL_ALPHA_TEST_FUNC, kFixedFunction, enumerated(ctx.raster.color.alpha_function));
  GLW_STATE(GL_ALPHA_TEST_REF, kFixedFunction,
            normalized(clamped_like_fragments(ctx, {ctx.raster.color.alpha_reference})[0]));
  GLW_STATE(GL_DEPTH_FUNC, kEverywhere, enumerated(ctx.raster.depth.function));
  GLW_STATE(GL_DEPTH_WRITEMASK, kEverywhere, ctx.raster.depth.write);
  registry.state(GL_STENCIL_REF, kEverywhere, stencil_reference<0>);
  registry.state(GL_STENCIL_BACK_REF, kProgrammable, stencil_reference<1>);
  register_stencil_value<GL_STENCIL_FUNC, GL_STENCIL_BACK_FUNC, &StencilFace::function>(registry);
  register_stencil_value<GL_STENCIL_VALUE_MASK, GL_STENCIL_BACK_VALUE_MASK, &StencilFace::value_mask>(
      registry);
  register_stencil_value<GL_STENCIL_WRITEMASK, GL_STENCIL_BACK_WRITEMASK, &StencilFace::write_mask>(registry);
  register_stencil_value<GL_STENCIL_FAIL, GL_STENCIL_BACK_FAIL, &StencilFace::fail>(registry);
  register_stencil_value<GL_STENCIL_PASS_DEPTH_FAIL, GL_STENCIL_BACK_PASS_DEPTH_FAIL,
                         &StencilFace::depth_fail>(registry);
  register_stencil_value<GL_STENCIL_PASS_DEPTH_PASS, GL_STENCIL_BACK_PASS_DEPTH_PASS, &StencilFace::pass>(
      registry);
  register_blend_value<GL_BLEND_SRC, &Blend::source_rgb>(registry);
  register_blend_value<GL_BLEND_DST, &Blend::destination_rgb>(registry);
  register_blend_value<GL_BLEND_SRC_RGB, &Blend::source_rgb>(registry);
  register_blend_value<GL_BLEND_DST_RGB, &Blend::destination_rgb>(registry);
  register_blend_value<GL_BLEND_SRC_ALPHA, &Blend::source_alpha>(registry);
  register_blend_value<GL_BLEND_DST_ALPHA, &Blend::destination_alpha>(registry);
  register_blend_value<GL_BLEND_EQUATION_RGB, &Blend::equation_rgb>(registry);
  register_blend_value<GL_BLEND_EQUATION_ALPHA, &Blend::equation_alpha>(registry);
  GLW_STATE(GL_BLEND_COLOR, kProgrammable,
            normalized(clamped_like_fragments(ctx, ctx.raster.color.blend_color)));
  GLW_STATE(GL_MAX_DUAL_SOURCE_DRAW_BUFFERS, kProgrammable, 1);
  GLW_STATE(GL_LOGIC_OP_MODE, kDesktop | kEs1, enumerated(ctx.raster.color.logic_op));
  GLW_STATE(GL_COLOR_WRITEMASK, kEverywhere, color_mask_of(ctx, 0));
  GLW_INDEXED_STATE(GL_COLOR_WRITEMASK, kProgrammable, kMaxColorBuffers, color_mask_of(ctx, index));
  GLW_STATE(GL_INDEX_WRITEMASK, kCompat, static_cast<GLint>(ctx.raster.color.index_mask));
  GLW_STATE(GL_CLAMP_VERTEX_COLOR, kCompat, ctx.raster.clamp_vertex_color);
  GLW_STATE(GL_CLAMP_FRAGMENT_COLOR, kCompat, ctx.raster.color.clamp_fragment);
  GLW_STATE(GL_CLAMP_READ_COLOR, kDesktop, ctx.raster.color.clamp_read);
}

}  // namespace

void register_fragment_state(Registry& registry) {
  GLW_COMMAND(AlphaFunc, alpha_func, kFixedFunction | kListed);
  GLW_COMMAND(AlphaFuncx, kFixedPoint<alpha_func>, kEs1);
  GLW_COMMAND(DepthFunc, depth_func, kEverywhere | kListed);
  GLW_COMMAND(DepthMask, depth_mask, kEverywhere | kListed);
  GLW_COMMAND(StencilFunc, OnAll<stencil_func>::faces, kEverywhere | kListed);
  GLW_COMMAND(StencilOp, OnAll<stencil_op>::faces, kEverywhere | kListed);
  GLW_COMMAND(StencilMask, OnAll<stencil_mask>::faces, kEverywhere | kListed);
  GLW_COMMAND(StencilFuncSeparate, stencil_func, kProgrammable | kListed);
  GLW_COMMAND(StencilOpSeparate, stencil_op, kProgrammable | kListed);
  GLW_COMMAND(StencilMaskSeparate, stencil_mask, kProgrammable | kListed);
  GLW_COMMAND(BlendFunc, OnAll<blend_func>::buffers, kEverywhere | kListed);
  GLW_COMMAND(BlendFuncSeparate, OnAll<blend_func_separate>::buffers, kEverywhere | kListed);
  GLW_COMMAND(BlendEquation, OnAll<blend_equation>::buffers, kEverywhere | kListed);
  GLW_COMMAND(BlendEquationSeparate, OnAll<blend_equation_separate>::buffers, kEverywhere | kListed);
  GLW_COMMAND(BlendFunci, blend_func, kProgrammable | kListed);
  GLW_COMMAND(BlendFuncSeparatei, blend_func_separate, kProgrammable | kListed);
  GLW_COMMAND(BlendEquationi, blend_equation, kProgrammable | kListed);
  GLW_COMMAND(BlendEquationSeparatei, blend_equation_separate, kProgrammable | kListed);
  GLW_COMMAND(BlendColor, blend_color, kProgrammable | kListed);
  GLW_COMMAND(LogicOp, logic_op, kDesktop | kEs1 | kListed);
  GLW_COMMAND(ColorMask, OnAll<color_mask>::buffers, kEverywhere | kListed);
  GLW_COMMAND(ColorMaski, color_mask, kProgrammable | kListed);
  GLW_COMMAND(IndexMask, index_mask, kCompat | kListed);
  GLW_COMMAND(ClampColor, clamp_color, kDesktop | kListed);
  register_values(registry);
  GLW_SAVED(GL_DEPTH_BUFFER_BIT, ctx.raster.depth);
  GLW_SAVED(GL_STENCIL_BUFFER_BIT, ctx.raster.stencil);
  GLW_SAVED(GL_COLOR_BUFFER_BIT, ctx.raster.color);
  GLW_SAVED(GL_LIGHTING_BIT, ctx.raster.clamp_vertex_color);
  registry.attribute_group(GL_ENABLE_BIT, save_clamps);
}

}  // namespace glw::soft
