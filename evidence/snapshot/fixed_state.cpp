// The state of the fixed-function pipeline, as pieces.
#include "evidence/snapshot/describer.h"

namespace glw::evidence {
namespace {

using gl::CommandId;
using Values = Describer::Values;

constexpr Since kDesktop{10, 0};

// Positions and planes are given in eye coordinates, so the modelview matrix must be the identity.
void describe_lights_and_planes(Describer& state) {
  for (GLenum light = GL_LIGHT0, end = light + state.context.integer(GL_MAX_LIGHTS); light < end; ++light) {
    for (GLenum pname = GL_AMBIENT; pname <= GL_QUADRATIC_ATTENUATION; ++pname) {
      Values values{};
      state.gl.GetLightfv(light, pname, values.data());
      Describer::add_array(state.new_piece(), CommandId::glLightfv, {light, pname}, values);
    }
    state.add_switch(state.new_piece(), light);
  }
  state.by_name({}, CommandId::glLightModelfv, {GL_LIGHT_MODEL_AMBIENT, GL_LIGHT_MODEL_TWO_SIDE});
  state.by_name({12, 0}, CommandId::glLightModeli,
                {GL_LIGHT_MODEL_LOCAL_VIEWER, GL_LIGHT_MODEL_COLOR_CONTROL});
  for (GLenum plane = GL_CLIP_PLANE0, end = plane + state.context.integer(GL_MAX_CLIP_PLANES); plane < end;
       ++plane) {
    std::array<GLdouble, 4> doubles{};
    Values floats{};
    const bool is_es = state.context.dialect.is_es();
    is_es ? state.gl.GetClipPlanef(plane, floats.data()) : state.gl.GetClipPlane(plane, doubles.data());
    state.new_piece().add(is_es ? CommandId::glClipPlanef : CommandId::glClipPlane,
                          {plane, is_es ? format::bytes_of_all(floats) : format::bytes_of_all(doubles)});
  }
}

// It takes its colour and its coordinates from the current ones.
void add_raster_position(format::Script& script, Describer& state) {
  constexpr double kFarOutside = 1e30;
  if (state.context.integer(GL_CURRENT_RASTER_POSITION_VALID) == 0)
    return script.add(CommandId::glRasterPos4f, {kFarOutside, kFarOutside, kFarOutside, 1});
  state.add(script, CommandId::glColor4fv, {GL_CURRENT_RASTER_COLOR});
  if (state.has({21, 0}))
    state.add(script, CommandId::glSecondaryColor3fv, {GL_CURRENT_RASTER_SECONDARY_COLOR});
  state.for_each_unit([&](GLenum unit) {
    state.add(script, CommandId::glMultiTexCoord4fv, {GL_CURRENT_RASTER_TEXTURE_COORDS}, {unit});
  });
  const Values position = state.floats(GL_CURRENT_RASTER_POSITION);
  const Values range = state.floats(GL_DEPTH_RANGE);
  script.add(CommandId::glWindowPos3f,
             {position[0], position[1],
              range[0] != range[1] ? (position[2] - range[0]) / (range[1] - range[0]) : 0});
}

// These change one another, so they are one piece.
void describe_current_values(Describer& state) {
  const bool is_desktop = state.has(kDesktop);
  format::Script& script = state.new_piece();
  script.add(CommandId::glDisable, {GL_COLOR_MATERIAL});
  if (state.has({14, 0})) {
    add_raster_position(script, state);
    state.add(script, CommandId::glSecondaryColor3fv, {GL_CURRENT_SECONDARY_COLOR});
    state.add(script, CommandId::glFogCoordf, {GL_CURRENT_FOG_COORD});
  }
  state.add(script, CommandId::glColor4f, {GL_CURRENT_COLOR});
  state.add(script, CommandId::glNormal3f, {GL_CURRENT_NORMAL});
  if (is_desktop) state.add(script, CommandId::glEdgeFlag, {GL_EDGE_FLAG});
  state.for_each_unit([&](GLenum unit) {
    state.add(script, CommandId::glMultiTexCoord4f, {GL_CURRENT_TEXTURE_COORDS}, {unit});
  });
  for (const GLenum face : {GL_FRONT, GL_BACK}) {
    for (const GLenum pname : {GL_AMBIENT, GL_DIFFUSE, GL_SPECULAR, GL_EMISSION, GL_SHININESS}) {
      Values values{};
      state.gl.GetMaterialfv(face, pname, values.data());
      Describer::add_array(script, CommandId::glMaterialfv, {is_desktop ? face : GL_FRONT_AND_BACK, pname},
                           values);
    }
  }
  if (is_desktop)
    state.add(script, CommandId::glColorMaterial, {GL_COLOR_MATERIAL_FACE, GL_COLOR_MATERIAL_PARAMETER});
  state.add_switch(script, GL_COLOR_MATERIAL);
}

void describe_unit(Describer& state, GLenum unit) {
  const auto new_piece = [&]() -> format::Script& {
    format::Script& script = state.new_piece();
    if (state.has({13, 10})) script.add(CommandId::glActiveTexture, {unit});
    return script;
  };
  const auto environment = [&](Since since, GLenum target, std::initializer_list<GLenum> pnames) {
    for (const GLenum pname : pnames) {
      if (!state.has(since)) return;
      Values values{};
      state.gl.GetTexEnvfv(target, pname, values.data());
      Describer::add_array(new_piece(), CommandId::glTexEnvfv, {target, pname}, values);
    }
  };
  environment({14, 0, "GL_EXT_texture_lod_bias"}, GL_TEXTURE_FILTER_CONTROL, {GL_TEXTURE_LOD_BIAS});
  environment({20, 0, "GL_OES_point_sprite"}, GL_POINT_SPRITE, {GL_COORD_REPLACE});
  for (GLenum axis = 0; axis < 4 && state.has(kDesktop); ++axis) {
    for (const GLenum pname : {GL_TEXTURE_GEN_MODE, GL_OBJECT_PLANE, GL_EYE_PLANE}) {
      Values values{};
      state.gl.GetTexGenfv(GL_S + axis, pname, values.data());
      Describer::add_array(new_piece(), CommandId::glTexGenfv, {GL_S + axis, pname}, values);
    }
    state.add_switch(new_piece(), GL_TEXTURE_GEN_S + axis);
  }
  if (state.has({13, 10}) &&
      unit - GL_TEXTURE0 >= static_cast<GLenum>(state.context.integer(GL_MAX_TEXTURE_UNITS)))
    return;
  environment({}, GL_TEXTURE_ENV, {GL_TEXTURE_ENV_MODE, GL_TEXTURE_ENV_COLOR});
  environment({13, 11}, GL_TEXTURE_ENV,
              {GL_COMBINE_RGB, GL_COMBINE_ALPHA, GL_RGB_SCALE, GL_ALPHA_SCALE, GL_SRC0_RGB, GL_SRC1_RGB,
               GL_SRC2_RGB, GL_SRC0_ALPHA, GL_SRC1_ALPHA, GL_SRC2_ALPHA, GL_OPERAND0_RGB, GL_OPERAND1_RGB,
               GL_OPERAND2_RGB, GL_OPERAND0_ALPHA, GL_OPERAND1_ALPHA, GL_OPERAND2_ALPHA});
  environment({0, 0, "GL_NV_texture_env_combine4"}, GL_TEXTURE_ENV,
              {GL_SOURCE3_RGB_NV, GL_SOURCE3_ALPHA_NV, GL_OPERAND3_RGB_NV, GL_OPERAND3_ALPHA_NV});
  for (const GLenum target : {GL_TEXTURE_1D, GL_TEXTURE_2D, GL_TEXTURE_3D, GL_TEXTURE_CUBE_MAP,
                              GL_TEXTURE_RECTANGLE, GL_TEXTURE_EXTERNAL_OES}) {
    if (gl::has_texture_target(state.context, target)) state.add_switch(new_piece(), target);
  }
}

void describe_pixel_transfer(Describer& state) {
  state.by_name({}, CommandId::glPixelTransferf,
                {GL_MAP_COLOR, GL_MAP_STENCIL, GL_INDEX_SHIFT, GL_INDEX_OFFSET, GL_RED_SCALE, GL_GREEN_SCALE,
                 GL_BLUE_SCALE, GL_ALPHA_SCALE, GL_DEPTH_SCALE, GL_RED_BIAS, GL_GREEN_BIAS, GL_BLUE_BIAS,
                 GL_ALPHA_BIAS, GL_DEPTH_BIAS});
  state.piece(CommandId::glPixelZoom, {GL_ZOOM_X, GL_ZOOM_Y});
  gl::PixelMaps maps = gl::query_pixel_maps(state.context);
  for (GLenum map = GL_PIXEL_MAP_I_TO_I; map <= GL_PIXEL_MAP_A_TO_A; ++map)
    state.new_piece().add(CommandId::glPixelMapfv, {map, maps[map].size(), format::bytes_of_all(maps[map])});

  const gl::TightPixelStore store(state.context, gl::Direction::kPack);
  const GLint reversed = state.context.integer(GL_PACK_LSB_FIRST);
  std::array<GLubyte, 128> stipple{};
  state.gl.PixelStorei(GL_PACK_LSB_FIRST, 0);
  state.gl.GetPolygonStipple(stipple.data());
  state.gl.PixelStorei(GL_PACK_LSB_FIRST, reversed);
  state.new_piece().add(CommandId::glPolygonStipple, {format::bytes_of_all(stipple)});
}

void describe_evaluators(Describer& state) {
  // Of each map, from GL_MAP1_COLOR_4 on.
  constexpr std::array<GLint, 9> kComponents{4, 1, 3, 1, 2, 3, 4, 3, 4};
  for (const GLenum first : {GL_MAP1_COLOR_4, GL_MAP2_COLOR_4}) {
    for (GLenum target = first; target - first < kComponents.size(); ++target) {
      const GLint components = kComponents[target - first];
      std::array<GLint, 2> order{1, 1};
      Values domain{};
      state.gl.GetMapiv(target, GL_ORDER, order.data());
      state.gl.GetMapfv(target, GL_DOMAIN, domain.data());
      std::vector<GLfloat> points(static_cast<std::size_t>(order[0]) * order[1] * components);
      state.gl.GetMapfv(target, GL_COEFF, points.data());
      const format::Bytes bytes = format::bytes_of_all(points);
      first == GL_MAP1_COLOR_4
          ? state.new_piece().add(CommandId::glMap1f,
                                  {target, domain[0], domain[1], components, order[0], bytes})
          : state.new_piece().add(CommandId::glMap2f,
                                  {target, domain[0], domain[1], components * order[1], order[0], domain[2],
                                   domain[3], components, order[1], bytes});
      state.add_switch(state.new_piece(), target);
    }
  }
  const Values line = state.floats(GL_MAP1_GRID_DOMAIN);
  const Values grid = state.floats(GL_MAP2_GRID_DOMAIN);
  const Values segments = state.floats(GL_MAP2_GRID_SEGMENTS);
  state.new_piece().add(CommandId::glMapGrid1f,
                        {state.context.integer(GL_MAP1_GRID_SEGMENTS), line[0], line[1]});
  state.new_piece().add(CommandId::glMapGrid2f,
                        {segments[0], grid[0], grid[1], segments[1], grid[2], grid[3]});
}

}  // namespace

void describe_fixed_state(Pieces& pieces, const Ledger& ledger) {
  Describer state(pieces, ledger);
  describe_current_values(state);
  describe_lights_and_planes(state);
  state.piece(CommandId::glShadeModel, {GL_SHADE_MODEL});
  state.piece(CommandId::glAlphaFunc, {GL_ALPHA_TEST_FUNC, GL_ALPHA_TEST_REF});
  state.by_name({}, CommandId::glFogfv,
                {GL_FOG_MODE, GL_FOG_DENSITY, GL_FOG_START, GL_FOG_END, GL_FOG_COLOR});
  state.by_name({14, 0}, CommandId::glFogi, {GL_FOG_COORD_SRC});
  state.by_name({0, 0, "GL_NV_fog_distance"}, CommandId::glFogi, {GL_FOG_DISTANCE_MODE_NV});
  state.by_name({14, 11}, CommandId::glPointParameterfv,
                {GL_POINT_SIZE_MIN, GL_POINT_SIZE_MAX, GL_POINT_DISTANCE_ATTENUATION});
  state.by_name({}, CommandId::glHint, {GL_PERSPECTIVE_CORRECTION_HINT, GL_POINT_SMOOTH_HINT, GL_FOG_HINT});
  state.switches({}, {GL_ALPHA_TEST, GL_FOG, GL_LIGHTING, GL_NORMALIZE, GL_POINT_SMOOTH});
  state.switches({12, 10}, {GL_RESCALE_NORMAL});
  state.switches({20, 0, "GL_OES_point_sprite"}, {GL_POINT_SPRITE});
  if (state.has(kDesktop)) {
    state.piece(CommandId::glLineStipple, {GL_LINE_STIPPLE_REPEAT, GL_LINE_STIPPLE_PATTERN});
    state.piece(CommandId::glClearAccum, {GL_ACCUM_CLEAR_VALUE});
    state.piece(CommandId::glListBase, {GL_LIST_BASE});
    state.switches({}, {GL_AUTO_NORMAL, GL_LINE_STIPPLE, GL_POLYGON_STIPPLE});
    state.switches({14, 0}, {GL_COLOR_SUM});
    state.switches({20, 0}, {GL_VERTEX_PROGRAM_TWO_SIDE});
    state.switches({0, 0, "GL_ARB_vertex_program"}, {GL_VERTEX_PROGRAM_ARB});
    state.switches({0, 0, "GL_ARB_fragment_program"}, {GL_FRAGMENT_PROGRAM_ARB});
    describe_pixel_transfer(state);
    // Evaluators can only be set while unit 0 is active, so they come first.
    describe_evaluators(state);
  } else {
    state.switches({}, {GL_LINE_SMOOTH, GL_COLOR_LOGIC_OP, GL_MULTISAMPLE, GL_SAMPLE_ALPHA_TO_ONE});
  }
  state.for_each_unit([&](GLenum unit) { describe_unit(state, unit); });
}

}  // namespace glw::evidence
