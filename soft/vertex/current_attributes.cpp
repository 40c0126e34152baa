// The commands that set a vertex's fixed-function attributes: glVertex, glColor, glTexCoord and the rest.
#include "soft/draw/topics.h"
#include "soft/fixed/transform.h"
#include "soft/vertex/attribute_forms.h"
#include "soft/vertex/immediate.h"

namespace glw::soft {
namespace {

constexpr Traits kTraits = kFixedFunction | kListed | kVertexCommand;

template <int kSlot>
[[gnu::noinline]] void take(Context& ctx, const Vec4& value) {
  set_attribute(ctx, kSlot, value);
}

[[gnu::noinline]] void take_unit_coordinates(Context& ctx, GLenum unit, const Vec4& value) {
  require(unit - GL_TEXTURE0 < kFixedTextureUnits, GL_INVALID_ENUM);
  set_attribute(ctx, static_cast<int>(attribute::kTexCoord + unit - GL_TEXTURE0), value);
}

void take_edge_flag(Context& ctx, const Vec4& value) {
  take<attribute::kEdgeFlag>(ctx, {value[0] != 0 ? 1.0F : 0.0F, 0, 0, 1});
}

using Position = AttributeForms<emit_vertex>;
using Normal = AttributeForms<take<attribute::kNormal>>;
using Color = AttributeForms<take<attribute::kColor>>;
using SecondaryColor = AttributeForms<take<attribute::kSecondaryColor>>;
using FogCoordinate = AttributeForms<take<attribute::kFogCoordinate>>;
using ColorIndex = AttributeForms<take<attribute::kColorIndex>>;
using EdgeFlag = AttributeForms<take_edge_flag>;
using Coordinates = AttributeForms<take<attribute::kTexCoord>>;
using UnitCoordinates = AttributeForms<take_unit_coordinates, GLenum>;

#define GLW_PACKED_FORMS(name, Forms, normalized, count)                      \
  GLW_COMMAND(name##P##count##ui, Forms::packed<normalized, count>, kTraits); \
  GLW_COMMAND(name##P##count##uiv, Forms::packed_vector<normalized, count>, kTraits, 1)

#define GLW_COORDINATE_FORMS(name, Forms, count) \
  GLW_SIFD_FORMS(name, Forms, kPlain, count);    \
  GLW_PACKED_FORMS(name, Forms, false, count)

#define GLW_SIGNED_FORMS(name, Forms, count)                         \
  GLW_SIFD_FORMS(name, Forms, kNormalized, count);                   \
  GLW_BOTH_FORMS(name##count##b, Forms, kNormalized, GLbyte, count); \
  GLW_PACKED_FORMS(name, Forms, true, count)

#define GLW_COLOR_FORMS(name, Forms, count)                             \
  GLW_SIGNED_FORMS(name, Forms, count);                                 \
  GLW_BOTH_FORMS(name##count##ub, Forms, kNormalized, GLubyte, count);  \
  GLW_BOTH_FORMS(name##count##us, Forms, kNormalized, GLushort, count); \
  GLW_BOTH_FORMS(name##count##ui, Forms, kNormalized, GLuint, count)

void register_coordinates(Registry& registry) {
  GLW_COORDINATE_FORMS(Vertex, Position, 2);
  GLW_COORDINATE_FORMS(Vertex, Position, 3);
  GLW_COORDINATE_FORMS(Vertex, Position, 4);
  GLW_COORDINATE_FORMS(TexCoord, Coordinates, 1);
  GLW_COORDINATE_FORMS(TexCoord, Coordinates, 2);
  GLW_COORDINATE_FORMS(TexCoord, Coordinates, 3);
  GLW_COORDINATE_FORMS(TexCoord, Coordinates, 4);
  GLW_COORDINATE_FORMS(MultiTexCoord, UnitCoordinates, 1);
  GLW_COORDINATE_FORMS(MultiTexCoord, UnitCoordinates, 2);
  GLW_COORDINATE_FORMS(MultiTexCoord, UnitCoordinates, 3);
  GLW_COORDINATE_FORMS(MultiTexCoord, UnitCoordinates, 4);
  GLW_COMMAND(MultiTexCoord4x, UnitCoordinates::kScalars<Conversion::kFixedPoint, GLfixed, 4>, kTraits);
  GLW_SIGNED_FORMS(Normal, Normal, 3);
  GLW_COMMAND(Normal3x, Normal::kScalars<Conversion::kFixedPoint, GLfixed, 3>, kTraits);
  GLW_BOTH_FORMS(FogCoordf, FogCoordinate, kPlain, GLfloat, 1);
  GLW_BOTH_FORMS(FogCoordd, FogCoordinate, kPlain, GLdouble, 1);
  GLW_BOTH_FORMS(EdgeFlag, EdgeFlag, kPlain, GLboolean, 1);
}

void register_colors(Registry& registry) {
  GLW_COLOR_FORMS(Color, Color, 3);
  GLW_COLOR_FORMS(Color, Color, 4);
  GLW_COMMAND(Color4x, Color::kScalars<Conversion::kFixedPoint, GLfixed, 4>, kTraits);
  GLW_COLOR_FORMS(SecondaryColor, SecondaryColor, 3);
  GLW_BOTH_FORMS(Indexub, ColorIndex, kPlain, GLubyte, 1);
  GLW_BOTH_FORMS(Indexs, ColorIndex, kPlain, GLshort, 1);
  GLW_BOTH_FORMS(Indexi, ColorIndex, kPlain, GLint, 1);
  GLW_BOTH_FORMS(Indexf, ColorIndex, kPlain, GLfloat, 1);
  GLW_BOTH_FORMS(Indexd, ColorIndex, kPlain, GLdouble, 1);
}

Values current_normal(const Context& ctx) {
  const Vec4& normal = ctx.vertex.current[attribute::kNormal];
  return normalized(Values{normal[0], normal[1], normal[2]});
}

Restore save_current(Context& ctx) {
  return [&ctx, values = ctx.vertex.current] {
    ctx.vertex.current = values;
    track_color(ctx);
  };
}

}  // namespace

void register_current_attributes(Registry& registry) {
  register_coordinates(registry);
  register_colors(registry);
  GLW_STATE(GL_CURRENT_COLOR, kFixedFunction, normalized(Values(ctx.vertex.current[attribute::kColor])));
  GLW_STATE(GL_CURRENT_SECONDARY_COLOR, kCompat,
            normalized(Values(ctx.vertex.current[attribute::kSecondaryColor])));
  GLW_STATE(GL_CURRENT_NORMAL, kFixedFunction, current_normal(ctx));
  GLW_STATE(GL_CURRENT_TEXTURE_COORDS, kFixedFunction,
            ctx.vertex.current[attribute::kTexCoord + active_fixed_unit(ctx)]);
  GLW_STATE(GL_CURRENT_FOG_COORD, kCompat, ctx.vertex.current[attribute::kFogCoordinate][0]);
  GLW_STATE(GL_CURRENT_INDEX, kCompat, ctx.vertex.current[attribute::kColorIndex][0]);
  GLW_STATE(GL_EDGE_FLAG, kCompat, ctx.vertex.current[attribute::kEdgeFlag][0]);
  registry.attribute_group(GL_CURRENT_BIT, save_current);
}

}  // namespace glw::soft
