// Lets one function serve all the forms of a command such as glLight: f, i, d and x, scalar and vector.
#pragma once

#include "soft/context/registry.h"

namespace glw::soft {

// GLfixed is the same C++ type as GLint, so forms are told apart by the enum of their type.
template <GLenum kType>
using NumberOf =
    std::conditional_t<kType == GL_FLOAT, GLfloat, std::conditional_t<kType == GL_DOUBLE, GLdouble, GLint>>;

constexpr float from_fixed(GLfixed value) { return static_cast<float>(value) / 65536; }

class Parameters {
 public:
  Parameters(const void* data, GLenum type, bool is_vector);

  [[nodiscard]] float number() const { return at(0); }
  [[nodiscard]] GLenum enumeration() const;
  // A scalar form gives its number and then zeros. That is an error by the book, but not in Mesa.
  [[nodiscard]] Vec3 vec3() const;
  [[nodiscard]] Vec4 vec4() const;
  [[nodiscard]] Vec4 color() const;

 private:
  [[nodiscard]] float at(int index) const;

  const void* data_;
  GLenum type_;
  bool is_vector_;
};

// How many numbers the vector form of a fixed-function command reads for `name`.
std::size_t parameter_count(GLenum name);

// `Keys` are the enums before the value; the last is the parameter's name.
template <typename... Keys>
struct ParameterForms {
  template <auto kSetter, GLenum kType>
  static void scalar(Context& ctx, Keys... keys, NumberOf<kType> value) {
    kSetter(ctx, keys..., Parameters(&value, kType, false));
  }
  template <auto kSetter, GLenum kType>
  static void vector(Context& ctx, Keys... keys, const NumberOf<kType>* values) {
    kSetter(ctx, keys..., Parameters(values, kType, true));
  }
  static std::size_t count(Keys... keys, const void*) { return parameter_count(std::array{keys...}.back()); }

  template <auto kGetter, GLenum kType>
  static void query(Context& ctx, Keys... keys, NumberOf<kType>* out) {
    if constexpr (kType == GL_FIXED) {
      kGetter(ctx, keys...).store_fixed(out);
    } else {
      kGetter(ctx, keys...).store(out);
    }
  }
};
using OneKey = ParameterForms<GLenum>;
using TwoKeys = ParameterForms<GLenum, GLenum>;

}  // namespace glw::soft

#define GLW_PARAMETER_FORM(name, suffix, type, Forms, setter, traits)         \
  GLW_COMMAND(name##suffix, Forms::scalar<setter, type>, (traits) | kListed); \
  GLW_COMMAND(name##suffix##v, Forms::vector<setter, type>, (traits) | kListed, Forms::count)

// Registers glNAMEf, glNAMEfv, glNAMEi, glNAMEiv, glNAMEx and glNAMExv.
#define GLW_PARAMETER_COMMANDS(name, Forms, setter, traits)     \
  GLW_PARAMETER_FORM(name, f, GL_FLOAT, Forms, setter, traits); \
  GLW_PARAMETER_FORM(name, i, GL_INT, Forms, setter, traits);   \
  GLW_PARAMETER_FORM(name, x, GL_FIXED, Forms, setter, traits)

// Registers glNAMEfv, glNAMEiv and glNAMExv.
#define GLW_PARAMETER_QUERIES(name, getter)                                                  \
  GLW_COMMAND(name##fv, TwoKeys::query<getter, GL_FLOAT>, kFixedFunction | kKeepsDrawState); \
  GLW_COMMAND(name##iv, TwoKeys::query<getter, GL_INT>, kFixedFunction | kKeepsDrawState);   \
  GLW_COMMAND(name##xv, TwoKeys::query<getter, GL_FIXED>, kEs1 | kKeepsDrawState)
