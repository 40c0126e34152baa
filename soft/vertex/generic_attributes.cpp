// glVertexAttrib and glGetVertexAttrib.
#include "soft/draw/topics.h"
#include "soft/vertex/arrays.h"
#include "soft/vertex/attribute_forms.h"
#include "soft/vertex/immediate.h"

namespace glw::soft {
namespace {

constexpr Traits kTraits = kProgrammable | kListed | kVertexCommand;

[[gnu::noinline]] void take(Context& ctx, GLuint index, const Vec4& value) {
  submit_attribute(ctx, generic_slot(index), value);
}

using Generic = AttributeForms<take, GLuint>;

template <int kCount>
void packed(Context& ctx, GLuint index, GLenum type, GLboolean normalized, GLuint word) {
  (normalized != GL_FALSE ? Generic::packed<true, kCount, true>
                          : Generic::packed<false, kCount, true>)(ctx, index, type, word);
}

template <int kCount>
void packed_vector(Context& ctx, GLuint index, GLenum type, GLboolean normalized, const GLuint* word) {
  if (word != nullptr) packed<kCount>(ctx, index, type, normalized, *word);
}

template <int kCount>
void take_doubles(Context& ctx, GLuint index, const GLdouble* numbers) {
  if (numbers == nullptr) return;
  std::array<GLdouble, 4> all = {0, 0, 0, 1};
  std::memcpy(all.data(), numbers, kCount * sizeof(GLdouble));
  const auto [lower, upper] = std::bit_cast<std::array<Vec4, 2>>(all);
  ctx.vertex.current_upper_halves[generic_slot(index) - attribute::kGeneric] = upper;
  take(ctx, index, lower);
}

template <typename... Doubles>
void take_each_double(Context& ctx, GLuint index, Doubles... numbers) {
  take_doubles<sizeof...(numbers)>(ctx, index, std::array{numbers...}.data());
}

void get_doubles(Context& ctx, GLuint index, GLenum name, GLdouble* out) {
  const int slot = generic_slot(index);
  if (name != GL_CURRENT_VERTEX_ATTRIB)
    return generic_array_state(*ctx.vertex.array_object, slot, name).store(out);
  Values(std::bit_cast<std::array<GLdouble, 4>>(
             std::array{ctx.vertex.current[slot], ctx.vertex.current_upper_halves[index]}))
      .store(out);
}

// `Current` is the type in which the current value is taken to be stored.
template <typename T, typename Current = float>
void get_vertex_attrib(Context& ctx, GLuint index, GLenum name, T* out) {
  const int slot = generic_slot(index);
  if (name != GL_CURRENT_VERTEX_ATTRIB)
    return generic_array_state(*ctx.vertex.array_object, slot, name).store(out);
  // Where there is a glVertex, attribute 0 is the position, which has no current value.
  require_operation(index != 0 || ctx.dialect.api != gl::Api::kCompatibility);
  Values(std::bit_cast<std::array<Current, 4>>(ctx.vertex.current[slot])).store(out);
}

void get_vertex_attrib_pointer(Context& ctx, GLuint index, GLenum name, void** out) {
  const int slot = generic_slot(index);
  require_enum(name, {GL_VERTEX_ATTRIB_ARRAY_POINTER});
  if (out != nullptr) *out = reinterpret_cast<void*>(ctx.vertex.array_object->bindings[slot].offset);
}

}  // namespace

void register_generic_attributes(Registry& registry) {
#define GLW_GENERIC_FORMS(count)                                              \
  GLW_SFD_FORMS(VertexAttrib, Generic, kPlain, count);                        \
  GLW_BOTH_FORMS(VertexAttribI##count##i, Generic, kInteger, GLint, count);   \
  GLW_BOTH_FORMS(VertexAttribI##count##ui, Generic, kInteger, GLuint, count); \
  GLW_COMMAND(VertexAttribL##count##dv, take_doubles<count>, kTraits, count); \
  GLW_COMMAND(VertexAttribP##count##ui, packed<count>, kTraits);              \
  GLW_COMMAND(VertexAttribP##count##uiv, packed_vector<count>, kTraits, 1)
  GLW_GENERIC_FORMS(1);
  GLW_GENERIC_FORMS(2);
  GLW_GENERIC_FORMS(3);
  GLW_GENERIC_FORMS(4);
#define GLW_NARROW_FORMS(suffix, T)                                    \
  GLW_VECTOR_FORM(VertexAttrib4N##suffix, Generic, kNormalized, T, 4); \
  GLW_VECTOR_FORM(VertexAttribI4##suffix, Generic, kInteger, T, 4)
  GLW_NARROW_FORMS(b, GLbyte);
  GLW_NARROW_FORMS(ub, GLubyte);
  GLW_NARROW_FORMS(s, GLshort);
  GLW_NARROW_FORMS(us, GLushort);
  GLW_VECTOR_FORM(VertexAttrib4Ni, Generic, kNormalized, GLint, 4);
  GLW_VECTOR_FORM(VertexAttrib4Nui, Generic, kNormalized, GLuint, 4);
  GLW_COMMAND(VertexAttrib4Nub, Generic::kScalars<Conversion::kNormalized, GLubyte, 4>, kTraits);
  GLW_VECTOR_FORM(VertexAttrib4b, Generic, kPlain, GLbyte, 4);
  GLW_VECTOR_FORM(VertexAttrib4ub, Generic, kPlain, GLubyte, 4);
  GLW_VECTOR_FORM(VertexAttrib4us, Generic, kPlain, GLushort, 4);
  GLW_VECTOR_FORM(VertexAttrib4i, Generic, kPlain, GLint, 4);
  GLW_VECTOR_FORM(VertexAttrib4ui, Generic, kPlain, GLuint, 4);

  constexpr Traits kQuery = kProgrammable | kKeepsDrawState;
  GLW_COMMAND(VertexAttribL1d, take_each_double<double>, kTraits);
  GLW_COMMAND(VertexAttribL2d, take_each_double<double, double>, kTraits);
  GLW_COMMAND(VertexAttribL3d, take_each_double<double, double, double>, kTraits);
  GLW_COMMAND(VertexAttribL4d, take_each_double<double, double, double, double>, kTraits);
  GLW_COMMAND(GetVertexAttribLdv, get_doubles, kQuery);
  GLW_COMMAND(GetVertexAttribfv, get_vertex_attrib<GLfloat>, kQuery);
  GLW_COMMAND(GetVertexAttribdv, get_vertex_attrib<GLdouble>, kQuery);
  GLW_COMMAND(GetVertexAttribiv, get_vertex_attrib<GLint>, kQuery);
  GLW_COMMAND(GetVertexAttribIiv, get_vertex_attrib<GLint, GLint>, kQuery);
  GLW_COMMAND(GetVertexAttribIuiv, get_vertex_attrib<GLuint, GLuint>, kQuery);
  GLW_COMMAND(GetVertexAttribPointerv, get_vertex_attrib_pointer, kQuery);
  GLW_STATE(GL_MAX_VERTEX_ATTRIBS, kProgrammable, kMaxGenericAttributes);
}

}  // namespace glw::soft
