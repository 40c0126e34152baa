#include "inspector/web/picture_json.h"

#include <zlib.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>

#include "evidence/images.h"

namespace glw::inspector {
namespace {

using gl::Encoding;

std::string base64(std::string_view bytes) {
  constexpr std::string_view kDigits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text((bytes.size() + 2) / 3 * 4, '=');
  for (std::size_t start = 0; start < bytes.size(); start += 3) {
    const std::string_view part = bytes.substr(start, 3);
    std::uint32_t group = 0;
    for (std::size_t index = 0; index < part.size(); ++index)
      group |= std::uint32_t{static_cast<std::uint8_t>(part[index])} << (16 - 8 * index);
    for (std::size_t index = 0; index <= part.size(); ++index)
      text[start / 3 * 4 + index] = kDigits[(group >> (18 - 6 * index)) & 63U];
  }
  return text;
}

// Each byte is first replaced by its distance from the same byte of the value before, which compresses
// better.
std::string pack(std::string bytes, std::size_t value_bytes) {
  for (std::size_t index = bytes.size(); index-- > value_bytes;)
    bytes[index] = static_cast<char>(bytes[index] - bytes[index - value_bytes]);
  uLongf size = ::compressBound(bytes.size());
  std::string deflated(size, '\0');
  if (::compress2(reinterpret_cast<Bytef*>(deflated.data()), &size,
                  reinterpret_cast<const Bytef*>(bytes.data()), bytes.size(), Z_BEST_SPEED) != Z_OK) {
    throw std::bad_alloc();
  }
  return base64({deflated.data(), size});
}

// One component of an image, as a typed array of JavaScript's.
class Channel {
 public:
  Channel(const gl::Layout& layout, int component, std::size_t texels) : component_(component) {
    const gl::Field field = layout.fields[component];
    const bool luminance = layout.base == GL_LUMINANCE || layout.base == GL_LUMINANCE_ALPHA;
    name_ = (!layout.is_color() ? "DS--" : luminance ? "L--A" : "RGBA")[component];
    is_float_ = field.encoding == Encoding::kFloat || layout.shared_exponent;
    is_signed_ = field.encoding == Encoding::kSnorm || field.encoding == Encoding::kInt;
    value_bytes_ = is_float_ || is_signed_ || field.bits > 16 ? 4 : field.bits > 8 ? 2 : 1;
    if (!is_float_ && !field.is_integer()) scale_ = std::ldexp(1.0, field.bits - (is_signed_ ? 1 : 0)) - 1;
    bytes_.resize(texels * value_bytes_);
  }

  void append(std::span<const gl::Texel> row) {
    for (const gl::Texel& texel : row) {
      const double value = texel[component_];
      const double stored = scale_ != 0 ? value * scale_ + std::copysign(0.5, value) : value;
      const auto bits = is_float_ ? std::bit_cast<std::uint32_t>(static_cast<float>(value))
                                  : static_cast<std::uint32_t>(static_cast<std::int64_t>(stored));
      for (std::size_t byte = 0; byte < value_bytes_; ++byte)
        bytes_[filled_++] = static_cast<char>(bits >> (8 * byte));
    }
  }

  Json finish() {
    const std::string type = (is_float_ ? "f" : is_signed_ ? "i" : "u") + std::to_string(8 * value_bytes_);
    return {{"name", std::string(1, name_)},
            {"type", type},
            {"scale", scale_},
            {"data", pack(std::move(bytes_), value_bytes_)}};
  }

 private:
  int component_;
  char name_;
  bool is_float_;
  bool is_signed_;
  std::size_t value_bytes_;
  double scale_ = 0;
  std::string bytes_;
  std::size_t filled_ = 0;
};

// The index of the first texel of each of the rows of `rect`.
std::vector<std::size_t> row_starts(const pb::Observation& observation, const gl::Rect& rect) {
  std::vector<std::size_t> starts;
  for (std::int64_t row = 0; row < rect.height; ++row)
    starts.push_back((row + rect.y - observation.y) * observation.image->width + rect.x - observation.x);
  return starts;
}

}  // namespace

gl::Rect bounds_of(const pb::Observation& observation) {
  if (!observation.image) return {};
  const auto side = [](std::uint32_t length) { return static_cast<GLsizei>(std::min(length, 1U << 30U)); };
  return {observation.x, observation.y, side(observation.image->width), side(observation.image->height)};
}

Json picture_json(const pb::Observation& observation, const gl::Rect& part, GLenum base) {
  const gl::Rect rect = part.clipped_to(bounds_of(observation));
  if (rect.empty() || !evidence::has_texels(*observation.image)) return {};
  const gl::Layout layout = replay::layout_of(*observation.image);
  gl::Layout shown = layout;
  if (base != GL_NONE && layout.base == GL_RGBA) shown.base = base;
  std::vector<Channel> channels;
  for (int component = 0; component < 4; ++component) {
    if (layout.fields[component].bits == 0 ||
        (shown.base != layout.base && !gl::has_component(base, component)))
      continue;
    channels.emplace_back(shown, component, static_cast<std::size_t>(rect.width) * rect.height);
  }
  std::vector<gl::Texel> row(rect.width);
  for (const std::size_t start : row_starts(observation, rect)) {
    gl::decode_row(layout, &observation.image->texels[start * layout.bytes], row);
    for (Channel& channel : channels) channel.append(row);
  }
  Json picture = rect_json(rect);
  for (Channel& channel : channels) picture["channels"].push_back(channel.finish());
  return picture;
}

Json picture_json(const pb::Observation& observation, GLenum base) {
  return picture_json(observation, {observation.x, observation.y, kLargestSide, kLargestSide}, base);
}

Json mask_json(const replay::TexelMask& mask, const pb::Observation& observation, const gl::Rect& part) {
  const gl::Rect rect = part.clipped_to(bounds_of(observation));
  if (rect.empty() || mask.size() != std::size_t{observation.image->width} * observation.image->height)
    return {};
  std::string bytes;
  for (const std::size_t start : row_starts(observation, rect))
    bytes.append(reinterpret_cast<const char*>(&mask[start]), rect.width);
  return bytes.find_first_not_of('\0') == std::string::npos ? Json() : Json(pack(std::move(bytes), 1));
}

Json rect_json(const gl::Rect& rect) {
  return {{"x", rect.x}, {"y", rect.y}, {"width", rect.width}, {"height", rect.height}};
}

}  // namespace glw::inspector
