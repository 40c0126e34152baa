// The hundreds of forms of glVertex, glColor, glRasterPos and the like, made from one function each.
#pragma once

#include "soft/context/registry.h"
#include "soft/vertex/conversion.h"

namespace glw::soft {

// `kTake` is a `void(Context&, Keys..., const Vec4&)`; a key is a texture unit or an attribute's index.
template <auto kTake, typename... Keys>
struct AttributeForms {
  template <Conversion kConversion, typename T, int kCount>
  static void vector(Context& ctx, Keys... keys, const T* numbers) {
    if (numbers != nullptr) kTake(ctx, keys..., to_vec4<kConversion>(numbers, kCount));
  }

  template <Conversion kConversion, typename T, typename Indexes>
  struct Scalars;
  template <Conversion kConversion, typename T, std::size_t... kIndexes>
  struct Scalars<kConversion, T, std::index_sequence<kIndexes...>> {
    static void call(Context& ctx, Keys... keys, std::conditional_t<kIndexes != 0, T, T>... components) {
      const T numbers[] = {components...};
      vector<kConversion, T, sizeof...(kIndexes)>(ctx, keys..., numbers);
    }
  };
  template <Conversion kConversion, typename T, int kCount>
  static constexpr auto kScalars = &Scalars<kConversion, T, std::make_index_sequence<kCount>>::call;

  template <bool kNormalized, int kCount, bool kTakesSmallFloats = false>
  static void packed(Context& ctx, Keys... keys, GLenum type, GLuint word) {
    require(is_packed(type) || (type == GL_UNSIGNED_INT_10F_11F_11F_REV && kCount < 4 && kTakesSmallFloats),
            GL_INVALID_ENUM);
    kTake(ctx, keys..., decode_element({kCount, type, kNormalized}, &word));
  }
  template <bool kNormalized, int kCount>
  static void packed_vector(Context& ctx, Keys... keys, GLenum type, const GLuint* word) {
    if (word != nullptr) packed<kNormalized, kCount>(ctx, keys..., type, *word);
  }
};

}  // namespace glw::soft

// These use the `kTraits` of the scope that they stand in.
#define GLW_VECTOR_FORM(name, Forms, conversion, T, count) \
  GLW_COMMAND(name##v, Forms::vector<Conversion::conversion, T, count>, kTraits, count)

#define GLW_BOTH_FORMS(name, Forms, conversion, T, count)                        \
  GLW_COMMAND(name, Forms::kScalars<Conversion::conversion, T, count>, kTraits); \
  GLW_VECTOR_FORM(name, Forms, conversion, T, count)

// The s, f and d forms of a command with `count` components.
#define GLW_SFD_FORMS(name, Forms, conversion, count)                \
  GLW_BOTH_FORMS(name##count##s, Forms, conversion, GLshort, count); \
  GLW_BOTH_FORMS(name##count##f, Forms, conversion, GLfloat, count); \
  GLW_BOTH_FORMS(name##count##d, Forms, conversion, GLdouble, count)

#define GLW_SIFD_FORMS(name, Forms, conversion, count) \
  GLW_SFD_FORMS(name, Forms, conversion, count);       \
  GLW_BOTH_FORMS(name##count##i, Forms, conversion, GLint, count)
