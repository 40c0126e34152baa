#include "soft/fixed/parameters.h"

#include "soft/vertex/conversion.h"

namespace glw::soft {

Parameters::Parameters(const void* data, GLenum type, bool is_vector)
    : data_(data), type_(type), is_vector_(is_vector) {
  require_value(data != nullptr);
}

float Parameters::at(int index) const {
  if (index != 0 && !is_vector_) return 0;
  switch (type_) {
    case GL_FLOAT: return static_cast<const GLfloat*>(data_)[index];
    case GL_DOUBLE: return static_cast<float>(static_cast<const GLdouble*>(data_)[index]);
    case GL_FIXED: return from_fixed(static_cast<const GLfixed*>(data_)[index]);
    default: return static_cast<float>(static_cast<const GLint*>(data_)[index]);
  }
}

GLenum Parameters::enumeration() const {
  if (type_ == GL_INT || type_ == GL_FIXED) return *static_cast<const GLenum*>(data_);
  constexpr float kPastAllEnums = 1 << 24;
  return at(0) >= 0 && at(0) < kPastAllEnums ? static_cast<GLenum>(at(0)) : ~GLenum{0};
}

Vec3 Parameters::vec3() const { return {at(0), at(1), at(2)}; }

Vec4 Parameters::vec4() const { return {at(0), at(1), at(2), at(3)}; }

Vec4 Parameters::color() const {
  return type_ == GL_INT
             ? to_vec4<Conversion::kNormalized>(static_cast<const GLint*>(data_), is_vector_ ? 4 : 1)
             : vec4();
}

std::size_t parameter_count(GLenum name) {
  if (is_one_of(name, {GL_AMBIENT, GL_DIFFUSE, GL_SPECULAR, GL_EMISSION, GL_AMBIENT_AND_DIFFUSE, GL_POSITION,
                       GL_LIGHT_MODEL_AMBIENT, GL_FOG_COLOR, GL_TEXTURE_ENV_COLOR, GL_OBJECT_PLANE,
                       GL_EYE_PLANE})) {
    return 4;
  }
  return is_one_of(name, {GL_SPOT_DIRECTION, GL_COLOR_INDEXES, GL_POINT_DISTANCE_ATTENUATION}) ? 3 : 1;
}

}  // namespace glw::soft
