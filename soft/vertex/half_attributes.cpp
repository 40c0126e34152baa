// NV_half_float: the commands that give a vertex's attributes as 16-bit floats.
#include "soft/draw/topics.h"
#include "soft/vertex/arrays.h"
#include "soft/vertex/attribute_forms.h"
#include "soft/vertex/immediate.h"

namespace glw::soft {
namespace {

constexpr Traits kTraits = kCompat | kListed | kVertexCommand;

template <int kSlot>
void take(Context& ctx, const Vec4& value) {
  submit_attribute(ctx, kSlot, value);
}

void take_unit_coordinates(Context& ctx, GLenum unit, const Vec4& value) {
  require(unit - GL_TEXTURE0 < kFixedTextureUnits, GL_INVALID_ENUM);
  set_attribute(ctx, static_cast<int>(attribute::kTexCoord + unit - GL_TEXTURE0), value);
}

void take_generic(Context& ctx, GLuint index, const Vec4& value) {
  submit_attribute(ctx, generic_slot(index), value);
}

template <int kSlot>
using Fixed = AttributeForms<take<kSlot>>;
using UnitCoordinates = AttributeForms<take_unit_coordinates, GLenum>;
using Generic = AttributeForms<take_generic, GLuint>;

// The last goes first, because attribute 0 ends the vertex.
template <int kCount>
struct Several {
  static std::size_t numbers(GLuint /*first*/, GLsizei count, const GLhalfNV* /*halves*/) {
    return count > 0 && count <= kMaxGenericAttributes ? count * kCount : 0;
  }
  static void set(Context& ctx, GLuint first, GLsizei count, const GLhalfNV* halves) {
    require_value(count >= 0 && std::uint64_t{first} + count <= kMaxGenericAttributes);
    for (std::ptrdiff_t i = count - 1; i >= 0 && halves != nullptr; --i)
      Generic::vector<Conversion::kHalf, GLhalfNV, kCount>(ctx, first + i, halves + i * kCount);
  }
};

}  // namespace

void register_half_attributes(Registry& registry) {
#define GLW_HALVES(name, Forms, count)                                                  \
  GLW_COMMAND(name##hNV, Forms::kScalars<Conversion::kHalf, GLhalfNV, count>, kTraits); \
  GLW_COMMAND(name##hvNV, Forms::vector<Conversion::kHalf, GLhalfNV, count>, kTraits, count)
#define GLW_ANY_SIZE(count)                                        \
  GLW_HALVES(TexCoord##count, Fixed<attribute::kTexCoord>, count); \
  GLW_HALVES(MultiTexCoord##count, UnitCoordinates, count);        \
  GLW_HALVES(VertexAttrib##count, Generic, count);                 \
  GLW_COMMAND(VertexAttribs##count##hvNV, Several<count>::set, kTraits, Several<count>::numbers)
  GLW_ANY_SIZE(1);
  GLW_ANY_SIZE(2);
  GLW_ANY_SIZE(3);
  GLW_ANY_SIZE(4);
  GLW_HALVES(Vertex2, Fixed<attribute::kPosition>, 2);
  GLW_HALVES(Vertex3, Fixed<attribute::kPosition>, 3);
  GLW_HALVES(Vertex4, Fixed<attribute::kPosition>, 4);
  GLW_HALVES(Normal3, Fixed<attribute::kNormal>, 3);
  GLW_HALVES(Color3, Fixed<attribute::kColor>, 3);
  GLW_HALVES(Color4, Fixed<attribute::kColor>, 4);
  GLW_HALVES(SecondaryColor3, Fixed<attribute::kSecondaryColor>, 3);
  GLW_HALVES(FogCoord, Fixed<attribute::kFogCoordinate>, 1);
}

}  // namespace glw::soft
