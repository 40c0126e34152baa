#include "soft/pipeline/codec.h"

#include "gl/pixels/convert.h"

namespace glw::soft::pipeline {

TexelCodec::TexelCodec(const gl::Layout& layout, bool is_srgb)
    : bytes(layout.bytes),
      words((layout.bytes + 3) / 4),
      shared_exponent(layout.shared_exponent),
      srgb(is_srgb) {
  plain_bytes = words == 1 && !srgb && layout.is_color();
  for (int i = 3; i >= 0; --i) {
    const gl::Field& field = layout.fields[i];
    if (field.bits == 0) continue;
    fields[i] = {static_cast<std::uint8_t>(field.offset / 32), static_cast<std::uint8_t>(field.offset % 32),
                 field.bits, field.encoding};
    encoding = field.encoding;
    plain_bytes &= field.bits == 8 && field.offset % 8 == 0 && field.encoding == gl::Encoding::kUnorm;
  }
}

const float* srgb_table() {
  static const auto table = [] {
    std::array<float, 256> values{};
    for (int code = 0; code < 256; ++code)
      values[code] = static_cast<float>(gl::srgb_to_linear(code / 255.0));
    return values;
  }();
  return table.data();
}

}  // namespace glw::soft::pipeline
