// The parameters that textures and sampler objects have in common.
#pragma once

#include <optional>

#include "soft/context/values.h"
#include "soft/texture/texture.h"

namespace glw::soft {

// How the numbers of a call are meant: glTexParameterIiv keeps a border colour's integers as they are.
enum class Numbers : std::uint8_t { kConverted, kPure, kFixedPoint };

// The value of a glTexParameter or glSamplerParameter call, whatever its form.
struct Parameter {
  GLenum name = GL_NONE;
  bool is_vector = false;
  std::array<double, 4> numbers{};
  std::array<std::uint32_t, 4> color{};  // the same as the bits of a border colour

  [[nodiscard]] GLint integer(int index = 0) const;
  [[nodiscard]] float real() const { return static_cast<float>(numbers[0]); }
};

// `T` is GLint, GLuint or GLfloat.
template <typename T>
Parameter vector_parameter(GLenum name, const T* values, Numbers meaning);
Parameter scalar_parameter(GLenum name, double value);

// False if the parameter is not one of a sampler's. `target` is GL_NONE for a sampler object.
bool set_sampler_parameter(const Context& ctx, SamplerState& sampler, GLenum target,
                           const Parameter& parameter);
std::optional<Values> sampler_parameter(const Context& ctx, const SamplerState& sampler, GLenum name,
                                        Numbers meaning, bool is_signed);

}  // namespace glw::soft
