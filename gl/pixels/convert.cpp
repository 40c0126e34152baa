#include "gl/pixels/convert.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <limits>
#include <vector>

namespace glw::gl {
namespace {

static_assert(std::endian::native == std::endian::little, "Layouts count bits from the lowest byte");

constexpr std::uint32_t mask_of(int bits) { return bits >= 32 ? ~0U : (1U << bits) - 1; }

// NaN becomes 0, as it does in every conversion to fixed point.
double clamp_number(double value, double low, double high) {
  return std::isnan(value) ? 0 : std::min(std::max(value, low), high);
}

// Ties go to even. Adding 1.5 * 2^52 leaves no room for a fraction.
std::int64_t round_to_integer(double value) {
  constexpr double kShift = 0x1.8p52;
  return static_cast<std::int64_t>((value + kShift) - kShift);
}

// The 16-, 11- and 10-bit floats all have five bits of exponent (OpenGL 4.6, section 2.3.4).
constexpr int kSmallBias = 15;
constexpr int mantissa_bits(int bits) { return bits == 16 ? 10 : bits - 5; }

// Of an exponent that a normal double has. It is many times as fast as std::ldexp.
double power_of_two(int exponent) {
  return std::bit_cast<double>(static_cast<std::uint64_t>(exponent + 1023) << 52);
}

[[gnu::always_inline]] inline double decode_small_float(std::uint32_t raw, int bits) {
  const int width = mantissa_bits(bits);
  const std::uint32_t mantissa = raw & mask_of(width);
  const int exponent = static_cast<int>((raw >> width) & 31);
  double magnitude = 0;
  if (exponent == 31) {
    magnitude =
        mantissa == 0 ? std::numeric_limits<double>::infinity() : std::numeric_limits<double>::quiet_NaN();
  } else if (exponent == 0) {
    magnitude = mantissa * power_of_two(1 - kSmallBias - width);
  } else {
    magnitude = (mantissa | 1U << width) * power_of_two(exponent - kSmallBias - width);
  }
  return (raw & 0x8000) != 0 ? -magnitude : magnitude;
}

std::uint32_t encode_small_float(double value, int bits) {
  const int width = mantissa_bits(bits);
  const std::uint32_t infinity = 31U << width;
  if (std::isnan(value)) return infinity | 1U << (width - 1);
  const std::uint32_t sign = std::signbit(value) ? 0x8000 : 0;
  if (sign != 0 && bits != 16) return 0;
  if (std::isinf(value)) return sign | infinity;
  if (value == 0) return sign;
  const int own_exponent = static_cast<int>(std::bit_cast<std::uint64_t>(value) >> 52 & 0x7ff) - 1023;
  const int exponent = std::clamp(own_exponent, 1 - kSmallBias, 16);
  const double scaled = std::min(std::abs(value) * power_of_two(width - exponent), 4096.0);
  // The mantissa's leading one adds the 1 that the exponent lacks, and a carry out of it is right too.
  const auto raw =
      static_cast<std::uint32_t>(((exponent + kSmallBias - 1) << width) + round_to_integer(scaled));
  return sign | std::min(raw, bits == 16 ? infinity : infinity - 1);
}

// OpenGL 4.6, section 8.5.2.
constexpr int kSharedMantissa = 9;

Texel decode_shared_exponent(std::uint32_t word) {
  const double scale = std::ldexp(1, static_cast<int>(word >> 27) - kSmallBias - kSharedMantissa);
  return {(word & 511) * scale, (word >> 9 & 511) * scale, (word >> 18 & 511) * scale, 1};
}

std::uint32_t encode_shared_exponent(const Texel& texel) {
  constexpr double kLargest = 511.0 * 128;
  const std::array<double, 3> color{clamp_number(texel[0], 0, kLargest), clamp_number(texel[1], 0, kLargest),
                                    clamp_number(texel[2], 0, kLargest)};
  const double brightest = std::max({color[0], color[1], color[2], 0x1p-16});
  int exponent = std::ilogb(brightest) + 1 + kSmallBias;
  const auto mantissa = [&exponent](double value) {
    return static_cast<std::uint32_t>(
        std::floor(std::ldexp(value, kSmallBias + kSharedMantissa - exponent) + 0.5));
  };
  if (mantissa(brightest) == 512) ++exponent;
  return mantissa(color[0]) | mantissa(color[1]) << 9 | mantissa(color[2]) << 18 |
         static_cast<std::uint32_t>(exponent) << 27;
}

// These two are inlined into loops that know the encoding, where the switch disappears.
[[gnu::always_inline]] inline double to_value(Field field, std::uint32_t raw) {
  const int unused = 32 - field.bits;
  const std::int32_t with_sign = static_cast<std::int32_t>(raw << unused) >> unused;
  switch (field.encoding) {
    case Encoding::kUnorm: return raw / static_cast<double>(mask_of(field.bits));
    case Encoding::kSnorm: return std::max(with_sign / static_cast<double>(mask_of(field.bits - 1)), -1.0);
    case Encoding::kFloat:
      return field.bits == 32 ? std::bit_cast<float>(raw) : decode_small_float(raw, field.bits);
    case Encoding::kInt: return with_sign;
    case Encoding::kUint: break;
  }
  return raw;
}

[[gnu::always_inline]] inline std::uint32_t to_raw(Field field, double value) {
  const double largest = mask_of(field.bits);
  const double largest_signed = mask_of(field.bits - 1);
  double number = 0;
  switch (field.encoding) {
    case Encoding::kUnorm: number = clamp_number(value, 0, 1) * largest; break;
    case Encoding::kSnorm: number = clamp_number(value, -1, 1) * largest_signed; break;
    case Encoding::kInt: number = clamp_number(value, -largest_signed - 1, largest_signed); break;
    case Encoding::kUint: number = clamp_number(value, 0, largest); break;
    case Encoding::kFloat:
      return field.bits == 32 ? std::bit_cast<std::uint32_t>(static_cast<float>(value))
                              : encode_small_float(value, field.bits);
  }
  return static_cast<std::uint32_t>(round_to_integer(number)) & mask_of(field.bits);
}

// For each component of a decoded texel, the field that it comes from.
std::array<int, 4> field_of_component(GLenum base) {
  if (base == GL_INTENSITY) return {kRed, kRed, kRed, kRed};
  if (base == GL_LUMINANCE || base == GL_LUMINANCE_ALPHA) return {kRed, kRed, kRed, kAlpha};
  return {kRed, kGreen, kBlue, kAlpha};
}

bool is_index(const Layout& layout, int component) {
  return layout.base == GL_COLOR_INDEX || (layout.has_stencil() && component == kStencil);
}

std::uint32_t encode_index(Field field, double value) {
  if (field.encoding == Encoding::kFloat) return encode_field(field, value);
  const auto index =
      static_cast<std::uint32_t>(static_cast<std::int64_t>(clamp_number(value, -0x1p62, 0x1p62)));
  return index & mask_of(field.encoding == Encoding::kInt ? field.bits - 1 : field.bits);
}

template <typename Element>
Element load(const std::byte* bytes) {
  Element element;
  std::memcpy(&element, bytes, sizeof element);
  return element;
}

template <typename Element>
void store(Element element, std::byte* bytes) {
  std::memcpy(bytes, &element, sizeof element);
}

template <typename Element, Encoding kEncoding>
void decode_component(Field field, const std::byte* bytes, std::size_t step, std::span<Texel> texels,
                      int component) {
  constexpr int kBits = 8 * sizeof(Element);
  bytes += field.offset / kBits * sizeof(Element);
  field.encoding = kEncoding;
  for (Texel& texel : texels) {
    texel[component] = to_value(field, load<Element>(bytes) >> field.offset % kBits & mask_of(field.bits));
    bytes += step;
  }
}

template <typename Element, Encoding kEncoding>
void encode_component(Field field, bool wraps, std::span<const Texel> texels, int component, std::byte* bytes,
                      std::size_t step) {
  constexpr int kBits = 8 * sizeof(Element);
  bytes += field.offset / kBits * sizeof(Element);
  field.encoding = kEncoding;
  for (const Texel& texel : texels) {
    const std::uint32_t raw = wraps ? encode_index(field, texel[component]) : to_raw(field, texel[component]);
    store<Element>(load<Element>(bytes) | raw << field.offset % kBits, bytes);
    bytes += step;
  }
}

// Calls `work` with the type of the layout's elements and the field's encoding as template arguments.
template <typename Work>
void specialize(const Layout& layout, Field field, Work work) {
  const auto with_element = [&]<typename Element>(Element) {
    switch (field.encoding) {
      case Encoding::kUnorm: return work.template operator()<Element, Encoding::kUnorm>();
      case Encoding::kSnorm: return work.template operator()<Element, Encoding::kSnorm>();
      case Encoding::kFloat: return work.template operator()<Element, Encoding::kFloat>();
      case Encoding::kInt: return work.template operator()<Element, Encoding::kInt>();
      case Encoding::kUint: return work.template operator()<Element, Encoding::kUint>();
    }
  };
  if (layout.element_bytes == 1) return with_element(std::uint8_t{});
  if (layout.element_bytes == 2) return with_element(std::uint16_t{});
  with_element(std::uint32_t{});
}

// The fast part of shuffle_bytes, for texels of four bytes. Returns how many it has done.
std::size_t shuffle_words(const Layout& from, const std::uint8_t* source, const Layout& to,
                          std::uint8_t* destination, std::size_t count) {
  using Words = std::uint32_t __attribute__((vector_size(16)));
  const std::array<int, 4> field_of = field_of_component(from.base);
  std::array<int, 4> down{};
  std::array<int, 4> up{};
  std::array<std::uint32_t, 4> kept{};
  for (int component = 0; component < 4; ++component) {
    const Field field = from.fields[field_of[component]];
    down[component] = field.offset;
    up[component] = to.fields[component].offset;
    kept[component] = field.bits != 0 && to.fields[component].bits != 0 ? 0xff : 0;
  }
  const std::uint32_t opaque = kept[kAlpha] == 0 && to.fields[kAlpha].bits != 0 ? 0xffU << up[kAlpha] : 0;
  const auto convert = [&](auto shuffled) {
    for (std::size_t at = 0; at < count / 4 * sizeof(Words); at += sizeof(Words)) {
      Words in;
      std::memcpy(&in, source + at, sizeof in);
      const Words out = shuffled(in) | opaque;
      std::memcpy(destination + at, &out, sizeof out);
    }
    return count / 4 * 4;
  };
  std::uint32_t all_kept = 0;
  bool moves = false;
  for (int component = 0; component < 4; ++component) {
    all_kept |= kept[component] << up[component];
    moves |= kept[component] != 0 && down[component] != up[component];
  }
  if (!moves) return convert([all_kept](Words in) { return in & all_kept; });
  return convert([=](Words in) {
    const auto moved = [&](int component) {
      return (in >> down[component] & kept[component]) << up[component];
    };
    return moved(0) | moved(1) | moved(2) | moved(3);
  });
}

// Each byte of the result is a byte of the source, 0 or 255.
void shuffle_bytes(const Layout& from, const std::uint8_t* source, const Layout& to,
                   std::uint8_t* destination, std::size_t count) {
  const std::array<int, 4> field_of = field_of_component(from.base);
  const std::size_t source_step = from.bytes;
  const std::size_t step = to.bytes;
  std::memset(destination, 0, count * step);
  for (int component = 0; component < 4; ++component) {
    if (to.fields[component].bits == 0) continue;
    const Field field = from.fields[field_of[component]];
    std::uint8_t* out = destination + to.fields[component].offset / 8;
    const std::uint8_t* in = source + field.offset / 8;
    if (field.bits != 0) {
      for (std::size_t i = 0; i < count; ++i) out[i * step] = in[i * source_step];
    } else if (component == kAlpha) {
      for (std::size_t i = 0; i < count; ++i) out[i * step] = 255;
    }
  }
}

// OpenGL 4.6, equation 8.17. The power 2.4 is a square times its fifth root, found by Newton's method so
// that no mathematics library has a say.
constexpr double exact_srgb_to_linear(double encoded) {
  if (encoded <= 0.04045) return encoded / 12.92;
  const double base = (encoded + 0.055) / 1.055;
  double root = 1;
  for (int step = 0; step < 16; ++step) root = (4 * root + base * base / (root * root * root * root)) / 5;
  return base * base * root;
}

template <std::size_t Count>
constexpr std::array<double, Count> linear_values(double first_code) {
  std::array<double, Count> values{};
  for (std::size_t i = 0; i < Count; ++i) values[i] = exact_srgb_to_linear((first_code + i) / 255);
  return values;
}

constexpr auto kLinearOfCode = linear_values<256>(0);
constexpr auto kLinearBetweenCodes = linear_values<255>(0.5);

bool is_rgba16f(const Layout& layout) {
  return layout.base == GL_RGBA && layout.bytes == 8 && std::ranges::all_of(layout.fields, [](Field field) {
           return field.bits == 16 && field.encoding == Encoding::kFloat;
         });
}

// A program that renders to half floats converts a whole frame of them for its window.
void halves_to_bytes(const Layout& from, const std::uint8_t* in, const Layout& to, std::uint8_t* out,
                     std::size_t count) {
  static const auto byte_of = [] {
    std::vector<std::uint8_t> table(1 << 16);
    for (std::uint32_t half = 0; half < table.size(); ++half)
      table[half] = to_raw({0, 8, Encoding::kUnorm}, to_value({0, 16, Encoding::kFloat}, half));
    return table;
  }();
  std::fill_n(out, count * to.bytes, 0);
  for (int component = 0; component < 4; ++component) {
    if (to.fields[component].bits == 0) continue;
    const std::uint8_t* const table = byte_of.data();
    const auto* half = reinterpret_cast<const std::byte*>(in) + from.fields[component].offset / 8;
    std::uint8_t* byte = out + to.fields[component].offset / 8;
    for (std::size_t i = 0, step = to.bytes; i < count; ++i)
      byte[i * step] = table[load<std::uint16_t>(half + 8 * i)];
  }
}

}  // namespace

bool is_unorm8(const Layout& layout) {
  return layout.bytes <= 4 && std::all_of(layout.fields.begin(), layout.fields.end(), [](Field field) {
           return field.bits == 0 || (field.bits == 8 && field.encoding == Encoding::kUnorm);
         });
}

double decode_field(Field field, std::uint32_t raw) { return to_value(field, raw); }

std::uint32_t encode_field(Field field, double value) { return to_raw(field, value); }

void decode_row(const Layout& layout, const void* source, std::span<Texel> texels) {
  const auto* bytes = static_cast<const std::byte*>(source);
  if (layout.shared_exponent) {
    for (std::size_t i = 0; i < texels.size(); ++i)
      texels[i] = decode_shared_exponent(load<std::uint32_t>(bytes + 4 * i));
    return;
  }
  const std::array<int, 4> field_of = field_of_component(layout.base);
  for (int component = 0; component < 4; ++component) {
    const Field field = layout.fields[field_of[component]];
    if (field.bits == 0) {
      for (Texel& texel : texels) texel[component] = component == kAlpha ? 1 : 0;
    } else {
      specialize(layout, field, [&]<typename Element, Encoding kEncoding>() {
        decode_component<Element, kEncoding>(field, bytes, layout.bytes, texels, component);
      });
    }
  }
}

void encode_row(const Layout& layout, std::span<const Texel> texels, void* destination) {
  auto* bytes = static_cast<std::byte*>(destination);
  if (layout.shared_exponent) {
    for (std::size_t i = 0; i < texels.size(); ++i) store(encode_shared_exponent(texels[i]), bytes + 4 * i);
    return;
  }
  std::fill_n(bytes, texels.size() * layout.bytes, std::byte{0});
  for (int component = 0; component < 4; ++component) {
    const Field field = layout.fields[component];
    if (field.bits == 0) continue;
    specialize(layout, field, [&]<typename Element, Encoding kEncoding>() {
      encode_component<Element, kEncoding>(field, is_index(layout, component), texels, component, bytes,
                                           layout.bytes);
    });
  }
}

void convert_row(const Layout& from, const void* source, const Layout& to, void* destination,
                 std::size_t count) {
  if (count == 0) return;
  const auto* in = static_cast<const std::uint8_t*>(source);
  auto* out = static_cast<std::uint8_t*>(destination);
  if (from == to) {
    std::memmove(out, in, count * from.bytes);
  } else if (is_unorm8(from) && is_unorm8(to)) {
    const std::size_t done = from.bytes == 4 && to.bytes == 4 ? shuffle_words(from, in, to, out, count) : 0;
    shuffle_bytes(from, in + done * from.bytes, to, out + done * to.bytes, count - done);
  } else if (is_rgba16f(from) && is_unorm8(to) && to.is_color() && to.base != GL_COLOR_INDEX) {
    halves_to_bytes(from, in, to, out, count);
  } else {
    std::array<Texel, 64> buffer;
    for (std::size_t done = 0; done < count; done += buffer.size()) {
      const std::span texels(buffer.data(), std::min(buffer.size(), count - done));
      decode_row(from, in + done * from.bytes, texels);
      encode_row(to, texels, out + done * to.bytes);
    }
  }
}

Texel keep_components(GLenum base, const Texel& texel) {
  const std::array<int, 4> field_of = field_of_component(base);
  Texel kept{0, 0, 0, 1};
  for (int component = 0; component < 4; ++component) {
    if (has_component(base, field_of[component])) kept[component] = texel[field_of[component]];
  }
  return kept;
}

void swap_bytes(const Layout& layout, void* texels, std::size_t count) {
  auto* bytes = static_cast<std::byte*>(texels);
  for (std::size_t at = 0; at < count * layout.bytes; at += layout.element_bytes) {
    std::reverse(bytes + at, bytes + at + layout.element_bytes);
  }
}

double srgb_to_linear(double encoded) {
  return kLinearOfCode[round_to_integer(clamp_number(encoded, 0, 1) * 255)];
}

double linear_to_srgb(double linear) {
  const auto above =
      std::upper_bound(kLinearBetweenCodes.begin(), kLinearBetweenCodes.end(), clamp_number(linear, 0, 1));
  return static_cast<double>(above - kLinearBetweenCodes.begin()) / 255;
}

}  // namespace glw::gl
