// The blend equations of OpenGL ES 3.2 (section 15.1.5) and KHR_blend_equation_advanced.
#pragma once

#include <glad/gl.h>

#include <array>

namespace glw::soft::pipeline {

constexpr bool is_advanced_equation(GLenum equation) {
  return (equation >= GL_MULTIPLY && equation <= GL_SOFTLIGHT) || equation == GL_DIFFERENCE ||
         equation == GL_EXCLUSION || (equation >= GL_HSL_HUE && equation <= GL_HSL_LUMINOSITY);
}

// The colours are premultiplied by their alpha.
std::array<float, 4> blend_advanced(GLenum equation, const std::array<float, 4>& source,
                                    const std::array<float, 4>& destination);

}  // namespace glw::soft::pipeline
