// The state that every profile has, as pieces. The first is that of the viewports.
#include <algorithm>
#include <cmath>
#include <utility>
#include "evidence/snapshot/describer.h"

namespace glw::evidence {
namespace {

using gl::CommandId;
using Values = Describer::Values;

constexpr Since kDesktop{10, 0};

GLint indexed(const gl::Context& context, GLenum pname, GLuint index) {
  GLint value = 0;
  context.gl.GetIntegeri_v(pname, index, &value);
  return value;
}

// Adds the calls for each index whose own differ from those of index 0, which a call for all has set.
void add_others(format::Script& script, GLint count,
                const std::function<void(format::Script&, GLuint from, GLuint to)>& copy) {
  for (GLint index = 1; index < count; ++index) {
    format::Script own;
    format::Script as_first;
    copy(own, index, index);
    copy(as_first, 0, index);
    if (own != as_first) script.append(own);
  }
}

void describe_viewports(Describer& state) {
  const gl::Functions& gl = state.gl;
  format::Script& script = state.new_piece();
  state.add(script, CommandId::glViewport, {GL_VIEWPORT});
  state.add(script, CommandId::glScissor, {GL_SCISSOR_BOX});
  state.add(script, state.context.dialect.is_es() ? CommandId::glDepthRangef : CommandId::glDepthRange,
            {GL_DEPTH_RANGE});
  state.add_switch(script, GL_SCISSOR_TEST);
  if (!state.ledger.offers(CommandId::glViewportIndexedfv)) return;
  const bool is_es = state.context.dialect.is_es();
  const auto floats = [&](GLenum pname, GLuint index) {
    Values values{};
    (is_es ? gl.GetFloati_vOES : gl.GetFloati_v)(pname, index, values.data());
    return values;
  };
  const Values first = floats(GL_VIEWPORT, 0);
  if (std::ranges::any_of(first, [](GLfloat each) { return each != std::trunc(each); }))
    script.add(CommandId::glViewportArrayv, {0, 1, format::bytes_of_all(first)});
  add_others(
      script, state.context.integer(GL_MAX_VIEWPORTS), [&](format::Script& calls, GLuint from, GLuint to) {
        const Values box = floats(GL_SCISSOR_BOX, from);
        const Values range = floats(GL_DEPTH_RANGE, from);
        calls.add(CommandId::glViewportIndexedfv, {to, format::bytes_of_all(floats(GL_VIEWPORT, from))});
        calls.add(CommandId::glScissorIndexed, {to, box[0], box[1], box[2], box[3]});
        calls.add(is_es ? CommandId::glDepthRangeIndexedfOES : CommandId::glDepthRangeIndexed,
                  {to, range[0], range[1]});
        calls.add(gl.IsEnabledi(GL_SCISSOR_TEST, from) != 0 ? CommandId::glEnablei : CommandId::glDisablei,
                  {GL_SCISSOR_TEST, to});
      });
}

void describe_blending(Describer& state) {
  const gl::Context& context = state.context;
  const Ledger& ledger = state.ledger;
  format::Script& script = state.new_piece();
  state.add_switch(script, GL_BLEND);
  state.add(script, CommandId::glColorMask, {GL_COLOR_WRITEMASK});
  if (ledger.offers(CommandId::glBlendFuncSeparate)) {
    state.add(script, CommandId::glBlendFuncSeparate,
              {GL_BLEND_SRC_RGB, GL_BLEND_DST_RGB, GL_BLEND_SRC_ALPHA, GL_BLEND_DST_ALPHA});
  } else {
    state.add(script, CommandId::glBlendFunc, {GL_BLEND_SRC, GL_BLEND_DST});
  }
  if (ledger.offers(CommandId::glBlendEquationSeparate)) {
    // Only glBlendEquation takes the advanced equations.
    const bool is_one = context.integer(GL_BLEND_EQUATION_RGB) == context.integer(GL_BLEND_EQUATION_ALPHA);
    is_one ? state.add(script, CommandId::glBlendEquation, {GL_BLEND_EQUATION_RGB})
           : state.add(script, CommandId::glBlendEquationSeparate,
                       {GL_BLEND_EQUATION_RGB, GL_BLEND_EQUATION_ALPHA});
  }
  if (!context.dialect.at_least(30, 32)) return;
  add_others(
      script, context.integer(GL_MAX_DRAW_BUFFERS), [&](format::Script& calls, GLuint from, GLuint to) {
        const auto get = [&](GLenum pname) { return indexed(context, pname, from); };
        std::array<GLboolean, 4> mask{};
        context.gl.GetBooleani_v(GL_COLOR_WRITEMASK, from, mask.data());
        calls.add(CommandId::glColorMaski, {to, mask[0], mask[1], mask[2], mask[3]});
        calls.add(context.gl.IsEnabledi(GL_BLEND, from) != 0 ? CommandId::glEnablei : CommandId::glDisablei,
                  {GL_BLEND, to});
        if (!ledger.offers(CommandId::glBlendFuncSeparatei)) return;
        calls.add(CommandId::glBlendFuncSeparatei, {to, get(GL_BLEND_SRC_RGB), get(GL_BLEND_DST_RGB),
                                                    get(GL_BLEND_SRC_ALPHA), get(GL_BLEND_DST_ALPHA)});
        const GLint color = get(GL_BLEND_EQUATION_RGB);
        const GLint alpha = get(GL_BLEND_EQUATION_ALPHA);
        color == alpha ? calls.add(CommandId::glBlendEquationi, {to, color})
                       : calls.add(CommandId::glBlendEquationSeparatei, {to, color, alpha});
      });
}

// A query clamps the reference to the bits of the framebuffer that is bound, so an old one may be cut to 0.
void describe_stencil(Describer& state) {
  const bool has_two_sides = state.context.has_extension("GL_EXT_stencil_two_side");
  const GLint active = has_two_sides ? state.context.integer(GL_ACTIVE_STENCIL_FACE_EXT) : GL_FRONT;
  format::Script& script = state.new_piece();
  const auto add_active_face = [&] {
    state.add(script, CommandId::glStencilFunc, {GL_STENCIL_FUNC, GL_STENCIL_REF, GL_STENCIL_VALUE_MASK});
    state.add(script, CommandId::glStencilOp,
              {GL_STENCIL_FAIL, GL_STENCIL_PASS_DEPTH_FAIL, GL_STENCIL_PASS_DEPTH_PASS});
    state.add(script, CommandId::glStencilMask, {GL_STENCIL_WRITEMASK});
  };
  const auto select = [&](GLint face) {
    state.gl.ActiveStencilFaceEXT(face);
    script.add(CommandId::glActiveStencilFaceEXT, {face});
  };
  if (has_two_sides && (active != GL_FRONT || state.gl.IsEnabled(GL_STENCIL_TEST_TWO_SIDE_EXT) != 0)) {
    select(GL_BACK);
    add_active_face();
    select(GL_FRONT);
  }
  add_active_face();
  if (state.has({20, 20})) {
    state.add(script, CommandId::glStencilFuncSeparate,
              {GL_STENCIL_BACK_FUNC, GL_STENCIL_BACK_REF, GL_STENCIL_BACK_VALUE_MASK}, {GL_BACK});
    state.add(script, CommandId::glStencilOpSeparate,
              {GL_STENCIL_BACK_FAIL, GL_STENCIL_BACK_PASS_DEPTH_FAIL, GL_STENCIL_BACK_PASS_DEPTH_PASS},
              {GL_BACK});
    state.add(script, CommandId::glStencilMaskSeparate, {GL_STENCIL_BACK_WRITEMASK}, {GL_BACK});
  }
  if (active != GL_FRONT) select(active);
}

void describe_rasterisation(Describer& state) {
  const gl::Context& context = state.context;
  state.piece(CommandId::glCullFace, {GL_CULL_FACE_MODE});
  state.piece(CommandId::glFrontFace, {GL_FRONT_FACE});
  state.piece(CommandId::glLineWidth, {GL_LINE_WIDTH});
  state.piece(CommandId::glPointSize, {GL_POINT_SIZE});
  if (state.ledger.offers(CommandId::glPolygonOffsetClamp) && state.floats(GL_POLYGON_OFFSET_CLAMP)[0] != 0) {
    state.piece(CommandId::glPolygonOffsetClamp,
                {GL_POLYGON_OFFSET_FACTOR, GL_POLYGON_OFFSET_UNITS, GL_POLYGON_OFFSET_CLAMP});
  } else {
    state.piece(CommandId::glPolygonOffset, {GL_POLYGON_OFFSET_FACTOR, GL_POLYGON_OFFSET_UNITS});
  }
  if (state.has(kDesktop)) {
    const Values modes = state.floats(GL_POLYGON_MODE);
    format::Script& script = state.new_piece();
    script.add(CommandId::glPolygonMode, {GL_FRONT_AND_BACK, modes[0]});
    if (context.has.legacy && modes[1] != modes[0]) script.add(CommandId::glPolygonMode, {GL_BACK, modes[1]});
    state.piece(CommandId::glProvokingVertex, {GL_PROVOKING_VERTEX});
  }
  state.piece(CommandId::glClipControl, {GL_CLIP_ORIGIN, GL_CLIP_DEPTH_MODE});
  state.by_name({14, 0}, CommandId::glPointParameterf, {GL_POINT_FADE_THRESHOLD_SIZE});
  state.by_name({20, 0}, CommandId::glPointParameteri, {GL_POINT_SPRITE_COORD_ORIGIN});
  state.by_name({40, 32, "GL_ARB_tessellation_shader"}, CommandId::glPatchParameteri, {GL_PATCH_VERTICES});
  state.by_name({40, 0, "GL_ARB_tessellation_shader"}, CommandId::glPatchParameterfv,
                {GL_PATCH_DEFAULT_OUTER_LEVEL, GL_PATCH_DEFAULT_INNER_LEVEL});
  state.piece(CommandId::glSampleCoverage, {GL_SAMPLE_COVERAGE_VALUE, GL_SAMPLE_COVERAGE_INVERT});
  state.piece(CommandId::glMinSampleShading, {GL_MIN_SAMPLE_SHADING_VALUE});
  if (context.has.multisample_textures)
    state.new_piece().add(CommandId::glSampleMaski,
                          {0, static_cast<GLuint>(indexed(context, GL_SAMPLE_MASK_VALUE, 0))});
  if (!state.ledger.offers(CommandId::glWindowRectanglesEXT)) return;
  std::vector<std::array<GLint, 4>> boxes(context.integer(GL_NUM_WINDOW_RECTANGLES_EXT));
  for (GLuint index = 0; index < boxes.size(); ++index)
    context.gl.GetIntegeri_v(GL_WINDOW_RECTANGLE_EXT, index, boxes[index].data());
  state.new_piece().add(CommandId::glWindowRectanglesEXT, {context.integer(GL_WINDOW_RECTANGLE_MODE_EXT),
                                                           boxes.size(), format::bytes_of_all(boxes)});
}

// Colours are clamped as they are asked for, unless clamping is off.
void describe_colors(Describer& state) {
  const bool clamps = state.context.has.legacy && state.has({30, 0});
  const GLint before = clamps ? state.context.integer(GL_CLAMP_FRAGMENT_COLOR) : 0;
  if (clamps) state.gl.ClampColor(GL_CLAMP_FRAGMENT_COLOR, GL_FALSE);
  state.piece(CommandId::glClearColor, {GL_COLOR_CLEAR_VALUE});
  state.piece(CommandId::glBlendColor, {GL_BLEND_COLOR});
  if (clamps) state.gl.ClampColor(GL_CLAMP_FRAGMENT_COLOR, before);
  if (clamps)
    state.by_name({30, 0}, CommandId::glClampColor, {GL_CLAMP_VERTEX_COLOR, GL_CLAMP_FRAGMENT_COLOR});
  state.by_name({30, 0}, CommandId::glClampColor, {GL_CLAMP_READ_COLOR});
}

void describe_switches(Describer& state) {
  state.switches({}, {GL_CULL_FACE, GL_DEPTH_TEST, GL_STENCIL_TEST, GL_DITHER, GL_POLYGON_OFFSET_FILL});
  state.switches({13, 10}, {GL_SAMPLE_ALPHA_TO_COVERAGE, GL_SAMPLE_COVERAGE});
  state.switches({13, 0}, {GL_MULTISAMPLE, GL_SAMPLE_ALPHA_TO_ONE});
  state.switches(kDesktop, {GL_LINE_SMOOTH, GL_POLYGON_SMOOTH, GL_COLOR_LOGIC_OP, GL_POLYGON_OFFSET_LINE,
                            GL_POLYGON_OFFSET_POINT});
  state.switches({20, 0}, {GL_PROGRAM_POINT_SIZE});
  state.switches({30, 30, "GL_EXT_transform_feedback"}, {GL_RASTERIZER_DISCARD});
  state.switches({30, 0, "GL_EXT_sRGB_write_control"}, {GL_FRAMEBUFFER_SRGB});
  state.switches({31, 0}, {GL_PRIMITIVE_RESTART});
  state.switches({32, 0, "GL_EXT_depth_clamp"}, {GL_DEPTH_CLAMP});
  state.switches({32, 0, "GL_ARB_seamless_cube_map"}, {GL_TEXTURE_CUBE_MAP_SEAMLESS});
  state.switches({32, 31, "GL_ARB_texture_multisample"}, {GL_SAMPLE_MASK});
  state.switches({40, 32, "GL_ARB_sample_shading"}, {GL_SAMPLE_SHADING});
  state.switches({43, 30, "GL_ARB_ES3_compatibility"}, {GL_PRIMITIVE_RESTART_FIXED_INDEX});
  state.switches({0, 0, "GL_EXT_depth_bounds_test"}, {GL_DEPTH_BOUNDS_TEST_EXT});
  state.switches({0, 0, "GL_EXT_stencil_two_side"}, {GL_STENCIL_TEST_TWO_SIDE_EXT});
  state.switches({0, 0, "GL_KHR_blend_equation_advanced_coherent"}, {GL_BLEND_ADVANCED_COHERENT_KHR});
  state.switches({0, 0, "GL_AMD_depth_clamp_separate"}, {GL_DEPTH_CLAMP_NEAR_AMD, GL_DEPTH_CLAMP_FAR_AMD});
  if (!state.context.dialect.has_fixed_function() && !state.has({30, 0, "GL_EXT_clip_cull_distance"})) return;
  for (GLint plane = 0, planes = state.context.integer(GL_MAX_CLIP_DISTANCES); plane < planes; ++plane)
    state.add_switch(state.new_piece(), GL_CLIP_DISTANCE0 + plane);
}

// GL does not say whether a value was given as floats or as integers, but small integers are no normal
// floats.
void describe_generic_attributes(Describer& state) {
  if (!state.context.has.generic_arrays) return;
  // The compatibility profile's attribute 0 is the vertex, which has no value.
  for (GLint index = state.context.has.legacy ? 1 : 0, count = state.context.integer(GL_MAX_VERTEX_ATTRIBS);
       index < count; ++index) {
    Values value{};
    state.gl.GetVertexAttribfv(index, GL_CURRENT_VERTEX_ATTRIB, value.data());
    const bool are_floats = !state.has({30, 30}) || std::ranges::all_of(value, [](GLfloat each) {
      return std::isnormal(each) || std::fpclassify(each) == FP_ZERO;
    });
    state.new_piece().add(are_floats ? CommandId::glVertexAttrib4fv : CommandId::glVertexAttribI4iv,
                          {index, format::bytes_of_all(value)});
  }
}

// glPushAttrib saves the parameters of the bound textures too.
void describe_textures(Describer& state, bool for_stack) {
  const gl::Context& context = state.context;
  const Ledger& ledger = state.ledger;
  const bool has_units = state.has({13, 10});
  const GLint active = has_units ? context.integer(GL_ACTIVE_TEXTURE) : 0;
  format::Script& script = state.new_piece();
  for (GLuint unit = 0; unit < ledger.state.attributes.units.size(); ++unit) {
    if (has_units) context.gl.ActiveTexture(GL_TEXTURE0 + unit);
    bool is_selected = !has_units;
    for (const GLenum target : state::kTextureTargets) {
      const bool is_asked = for_stack && gl::has_texture_target(context, target);
      const state::Image* texture =
          is_asked ? ledger.state.textures.find(gl::bound_texture(context, target).name)
                   : ledger.state.textures.find(ledger.state.bound_texture(unit, target));
      if (texture == nullptr && !is_asked) continue;
      if (!std::exchange(is_selected, true)) script.add(CommandId::glActiveTexture, {GL_TEXTURE0 + unit});
      script.add(CommandId::glBindTexture,
                 {target, texture != nullptr ? ledger.name(gl::ObjectKind::kTexture, texture->name) : 0});
      if (is_asked && (texture != nullptr || unit == 0))
        set_texture_parameters(script, ledger, context, target, true);
    }
  }
  if (has_units) context.gl.ActiveTexture(active);
}

}  // namespace

Pieces describe_state(const Ledger& ledger, bool for_stack) {
  Pieces pieces;
  Describer state(pieces, ledger);
  const bool is_es = ledger.context.dialect.is_es();
  describe_viewports(state);
  describe_blending(state);
  describe_stencil(state);
  describe_rasterisation(state);
  describe_colors(state);
  state.piece(CommandId::glDepthFunc, {GL_DEPTH_FUNC});
  state.piece(CommandId::glDepthMask, {GL_DEPTH_WRITEMASK});
  state.piece(CommandId::glDepthBoundsEXT, {GL_DEPTH_BOUNDS_EXT});
  state.piece(is_es ? CommandId::glClearDepthf : CommandId::glClearDepth, {GL_DEPTH_CLEAR_VALUE});
  state.piece(CommandId::glClearStencil, {GL_STENCIL_CLEAR_VALUE});
  state.piece(CommandId::glLogicOp, {GL_LOGIC_OP_MODE});
  state.by_name(kDesktop, CommandId::glHint, {GL_LINE_SMOOTH_HINT, GL_POLYGON_SMOOTH_HINT});
  state.by_name({13, 0}, CommandId::glHint, {GL_TEXTURE_COMPRESSION_HINT});
  state.by_name({20, 30}, CommandId::glHint, {GL_FRAGMENT_SHADER_DERIVATIVE_HINT});
  if (ledger.context.dialect.api != gl::Api::kCore)
    state.by_name({14, 11}, CommandId::glHint, {GL_GENERATE_MIPMAP_HINT});
  describe_generic_attributes(state);
  if (ledger.context.dialect.has_fixed_function()) describe_fixed_state(pieces, ledger);
  describe_switches(state);
  describe_textures(state, for_stack);
  return pieces;
}

}  // namespace glw::evidence
