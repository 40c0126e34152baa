#include "gl/copy/effect.h"

#include <algorithm>
#include <cmath>

namespace glw::gl {
namespace {

double clamp_to_format(const Format& format, int component, double value) {
  const Field field = format.storage.fields[component];
  if (field.bits == 0) return value;
  if (format.has_stencil() && component == kStencil) return value - 256 * std::floor(value / 256);
  if (field.is_integer()) return decode_field(field, encode_field(field, value));
  if (field.encoding == Encoding::kFloat && format.is_color()) {
    if (field.bits == 32 || std::isnan(value)) return value;
    if (format.storage.shared_exponent) return std::clamp(value, 0.0, 511.0 * 128);
    const double stored = decode_field(field, encode_field(field, value));
    const bool out_of_range = std::abs(value) > 0x1p15 || (value < 0 && field.bits != 16);
    return out_of_range ? stored : value;
  }
  return std::isnan(value) ? 0 : std::clamp(value, field.encoding == Encoding::kSnorm ? -1.0 : 0.0, 1.0);
}

}  // namespace

SourceRect readable_part(const Copy& copy) {
  const GLint left = std::max(copy.x, 0);
  const GLint bottom = std::max(copy.y, 0);
  const std::int64_t right = std::min<std::int64_t>(std::int64_t{copy.x} + copy.width, copy.source.width);
  const std::int64_t top = std::min<std::int64_t>(std::int64_t{copy.y} + copy.height, copy.source.height);
  if (right <= left || top <= bottom) return {};
  return {left, bottom, static_cast<GLsizei>(right - left), static_cast<GLsizei>(top - bottom)};
}

void apply_copy(const Layout& source, const Format& destination, const PixelTransfer& transfer,
                const PixelMaps& maps, std::span<Texel> texels) {
  transfer_row(transfer, maps, source, texels);
  for (Texel& texel : texels) {
    for (int component = 0; component < 4; ++component) {
      texel[component] = clamp_to_format(destination, component, texel[component]);
    }
    texel = keep_components(destination.base, texel);
  }
}

double copy_tolerance(const Format& destination, int component, int bits, double exact) {
  if (bits <= 0 || destination.is_integer() || (destination.has_stencil() && component == kStencil)) return 0;
  // A driver may compute in single precision, whatever it stores.
  const double arithmetic = std::abs(exact) * 0x1p-22;
  if (destination.encoding != Encoding::kFloat) {
    const int magnitude_bits = destination.encoding == Encoding::kSnorm ? bits - 1 : bits;
    return 1 / (std::ldexp(1, magnitude_bits) - 1) + arithmetic;
  }
  if (bits >= 32) return arithmetic + 0x1p-126;
  // Small floats may flush their denormals to zero.
  const int mantissa_bits = bits == 16 ? 10 : destination.storage.shared_exponent ? 8 : bits - 5;
  return std::max(std::ldexp(std::abs(exact), -mantissa_bits), 0x1p-14);
}

}  // namespace glw::gl
