// How the components of one texel lie in memory. The same description serves the storage of an internal
// format and a format/type pair of client memory.
#pragma once

#include <glad/gl.h>

#include <array>
#include <cstdint>

namespace glw::gl {

// A kFloat field has 32, 16, 11 or 10 bits; the last two have no sign.
enum class Encoding : std::uint8_t { kUnorm, kSnorm, kFloat, kInt, kUint };

// A run of bits, counted from the lowest bit of the texel read as one little-endian number.
// No field crosses a multiple of 32 bits.
struct Field {
  std::uint8_t offset = 0;
  std::uint8_t bits = 0;  // 0: the component is absent
  Encoding encoding = Encoding::kUnorm;

  [[nodiscard]] constexpr bool is_integer() const {
    return encoding == Encoding::kInt || encoding == Encoding::kUint;
  }
  bool operator==(const Field&) const = default;
};

// Indices of components. Luminance, intensity and colour indices are kept in kRed.
inline constexpr int kRed = 0;
inline constexpr int kGreen = 1;
inline constexpr int kBlue = 2;
inline constexpr int kAlpha = 3;
inline constexpr int kDepth = 0;
inline constexpr int kStencil = 1;

struct Layout {
  // A base internal format (GL_RGBA, GL_LUMINANCE, GL_DEPTH_STENCIL...), GL_GREEN, GL_BLUE or GL_COLOR_INDEX.
  GLenum base = GL_NONE;
  std::uint8_t bytes = 0;
  std::uint8_t element_bytes = 0;  // the unit that GL_*_SWAP_BYTES reverses
  bool shared_exponent = false;    // GL_RGB9_E5: the fields are mantissas, and bits 27 to 31 the exponent
  std::array<Field, 4> fields{};

  [[nodiscard]] constexpr bool has_depth() const {
    return base == GL_DEPTH_COMPONENT || base == GL_DEPTH_STENCIL;
  }
  [[nodiscard]] constexpr bool has_stencil() const {
    return base == GL_STENCIL_INDEX || base == GL_DEPTH_STENCIL;
  }
  [[nodiscard]] constexpr bool is_color() const { return !has_depth() && !has_stencil(); }
  bool operator==(const Layout&) const = default;
};

// The components of a base format, with bit i standing for component i.
constexpr unsigned components_of(GLenum base) {
  switch (base) {
    case GL_RGBA: return 0b1111;
    case GL_RGB: return 0b0111;
    case GL_RG:
    case GL_DEPTH_STENCIL: return 0b0011;
    case GL_LUMINANCE_ALPHA: return 0b1001;
    case GL_ALPHA: return 0b1000;
    case GL_BLUE: return 0b0100;
    case GL_GREEN:
    case GL_STENCIL_INDEX: return 0b0010;
    default: return 0b0001;
  }
}

constexpr bool has_component(GLenum base, int component) { return (components_of(base) >> component) & 1U; }

}  // namespace glw::gl
