#include "gl/pixels/client.h"

#include <algorithm>

namespace glw::gl {
namespace {

// The components of a pixel format in the order in which they are stored.
struct PixelFormat {
  GLenum name;
  GLenum integer_name;
  GLenum base;
  int count;
  std::array<std::uint8_t, 4> order;
};

constexpr PixelFormat kPixelFormats[] = {
    {GL_RGBA, GL_RGBA_INTEGER, GL_RGBA, 4, {kRed, kGreen, kBlue, kAlpha}},
    {GL_BGRA, GL_BGRA_INTEGER, GL_RGBA, 4, {kBlue, kGreen, kRed, kAlpha}},
    {GL_RGB, GL_RGB_INTEGER, GL_RGB, 3, {kRed, kGreen, kBlue}},
    {GL_BGR, GL_BGR_INTEGER, GL_RGB, 3, {kBlue, kGreen, kRed}},
    {GL_RG, GL_RG_INTEGER, GL_RG, 2, {kRed, kGreen}},
    {GL_RED, GL_RED_INTEGER, GL_RED, 1, {kRed}},
    {GL_GREEN, GL_GREEN_INTEGER, GL_GREEN, 1, {kGreen}},
    {GL_BLUE, GL_BLUE_INTEGER, GL_BLUE, 1, {kBlue}},
    {GL_ALPHA, GL_ALPHA_INTEGER, GL_ALPHA, 1, {kAlpha}},
    {GL_LUMINANCE, GL_LUMINANCE_INTEGER_EXT, GL_LUMINANCE, 1, {kRed}},
    {GL_LUMINANCE_ALPHA, GL_LUMINANCE_ALPHA_INTEGER_EXT, GL_LUMINANCE_ALPHA, 2, {kRed, kAlpha}},
    {GL_ABGR_EXT, GL_NONE, GL_RGBA, 4, {kAlpha, kBlue, kGreen, kRed}},
    {GL_SRGB, GL_NONE, GL_RGB, 3, {kRed, kGreen, kBlue}},
    {GL_SRGB_ALPHA, GL_NONE, GL_RGBA, 4, {kRed, kGreen, kBlue, kAlpha}},
    {GL_COLOR_INDEX, GL_NONE, GL_COLOR_INDEX, 1, {kRed}},
    {GL_DEPTH_COMPONENT, GL_NONE, GL_DEPTH_COMPONENT, 1, {kDepth}},
    {GL_STENCIL_INDEX, GL_NONE, GL_STENCIL_INDEX, 1, {kStencil}},
    {GL_DEPTH_STENCIL, GL_NONE, GL_DEPTH_STENCIL, 2, {kDepth, kStencil}},
    {GL_YCBCR_MESA, GL_NONE, GL_RG, 2, {kRed, kGreen}},
};

enum class Packing : std::uint8_t { kNone, kFirstHigh, kFirstLow };

struct PixelType {
  GLenum name;
  std::uint8_t bytes;
  Encoding encoding;
  Packing packing = Packing::kNone;
  std::array<std::uint8_t, 4> bits{};  // of a packed type's components, first to last
};

constexpr PixelType kPixelTypes[] = {
    {GL_UNSIGNED_BYTE, 1, Encoding::kUnorm},
    {GL_BYTE, 1, Encoding::kSnorm},
    {GL_UNSIGNED_SHORT, 2, Encoding::kUnorm},
    {GL_SHORT, 2, Encoding::kSnorm},
    {GL_UNSIGNED_INT, 4, Encoding::kUnorm},
    {GL_INT, 4, Encoding::kSnorm},
    {GL_FLOAT, 4, Encoding::kFloat},
    {GL_HALF_FLOAT, 2, Encoding::kFloat},
    {GL_HALF_FLOAT_OES, 2, Encoding::kFloat},
    {GL_UNSIGNED_BYTE_3_3_2, 1, Encoding::kUnorm, Packing::kFirstHigh, {3, 3, 2}},
    {GL_UNSIGNED_BYTE_2_3_3_REV, 1, Encoding::kUnorm, Packing::kFirstLow, {3, 3, 2}},
    {GL_UNSIGNED_SHORT_5_6_5, 2, Encoding::kUnorm, Packing::kFirstHigh, {5, 6, 5}},
    {GL_UNSIGNED_SHORT_5_6_5_REV, 2, Encoding::kUnorm, Packing::kFirstLow, {5, 6, 5}},
    {GL_UNSIGNED_SHORT_4_4_4_4, 2, Encoding::kUnorm, Packing::kFirstHigh, {4, 4, 4, 4}},
    {GL_UNSIGNED_SHORT_4_4_4_4_REV, 2, Encoding::kUnorm, Packing::kFirstLow, {4, 4, 4, 4}},
    {GL_UNSIGNED_SHORT_5_5_5_1, 2, Encoding::kUnorm, Packing::kFirstHigh, {5, 5, 5, 1}},
    {GL_UNSIGNED_SHORT_1_5_5_5_REV, 2, Encoding::kUnorm, Packing::kFirstLow, {5, 5, 5, 1}},
    {GL_UNSIGNED_INT_8_8_8_8, 4, Encoding::kUnorm, Packing::kFirstHigh, {8, 8, 8, 8}},
    {GL_UNSIGNED_INT_8_8_8_8_REV, 4, Encoding::kUnorm, Packing::kFirstLow, {8, 8, 8, 8}},
    {GL_UNSIGNED_INT_10_10_10_2, 4, Encoding::kUnorm, Packing::kFirstHigh, {10, 10, 10, 2}},
    {GL_UNSIGNED_INT_2_10_10_10_REV, 4, Encoding::kUnorm, Packing::kFirstLow, {10, 10, 10, 2}},
    {GL_UNSIGNED_INT_10F_11F_11F_REV, 4, Encoding::kFloat, Packing::kFirstLow, {11, 11, 10}},
    {GL_UNSIGNED_INT_5_9_9_9_REV, 4, Encoding::kFloat, Packing::kFirstLow, {9, 9, 9}},
    {GL_UNSIGNED_INT_24_8, 4, Encoding::kUnorm, Packing::kFirstHigh, {24, 8}},
    {GL_FLOAT_32_UNSIGNED_INT_24_8_REV, 8, Encoding::kFloat, Packing::kFirstLow, {32, 8}},
    {GL_UNSIGNED_SHORT_8_8_MESA, 2, Encoding::kUnorm, Packing::kFirstHigh, {8, 8}},
    {GL_UNSIGNED_SHORT_8_8_REV_MESA, 2, Encoding::kUnorm, Packing::kFirstLow, {8, 8}},
};

const PixelFormat* find_pixel_format(GLenum name) {
  if (name == GL_NONE) return nullptr;
  for (const PixelFormat& format : kPixelFormats) {
    if (format.name == name || format.integer_name == name) return &format;
  }
  return nullptr;
}

const PixelType* find_pixel_type(GLenum name) {
  for (const PixelType& type : kPixelTypes) {
    if (type.name == name) return &type;
  }
  return nullptr;
}

// OpenGL 4.6, table 8.5, with the pairs that extensions add.
bool type_suits_format(const PixelType& type, const PixelFormat& format, bool integer) {
  if (integer && type.encoding == Encoding::kFloat) return false;
  if (type.packing == Packing::kNone) return format.name != GL_DEPTH_STENCIL && format.name != GL_YCBCR_MESA;
  if (type.bits[2] == 0) return format.name == (type.bytes == 2 ? GL_YCBCR_MESA : GL_DEPTH_STENCIL);
  if (type.bits[3] == 0) return format.name == GL_RGB;
  if (format.name == GL_RGB) return !integer && type.name == GL_UNSIGNED_INT_2_10_10_10_REV;
  if (format.name == GL_ABGR_EXT) return type.bits[0] == type.bits[3];
  return format.name == GL_RGBA || format.name == GL_BGRA;
}

Encoding as_integer(Encoding encoding) {
  if (encoding == Encoding::kFloat) return encoding;
  return encoding == Encoding::kSnorm ? Encoding::kInt : Encoding::kUint;
}

// A size whose arithmetic stops at a value too large for any memory, and stays there.
struct Wide {
  static constexpr std::uint64_t kTooLarge = std::uint64_t{1} << 63U;

  Wide(std::uint64_t size = 0) : value(std::min(size, kTooLarge)) {}

  friend Wide operator+(Wide a, Wide b) { return a == kTooLarge ? a : a.value + b.value; }
  friend Wide operator-(Wide a, Wide b) { return a == kTooLarge ? a : a.value - b.value; }
  friend Wide operator/(Wide a, Wide b) { return a == kTooLarge ? a : a.value / b.value; }
  friend Wide operator*(Wide a, Wide b) {
    std::uint64_t product = 0;
    return __builtin_mul_overflow(a.value, b.value, &product) ? kTooLarge : product;
  }
  bool operator==(const Wide&) const = default;

  std::uint64_t value;
};

Wide divide_up(Wide value, Wide divisor) { return (value + divisor - 1) / divisor; }

bool has_negative(const PixelStore& store, Extent extent) {
  return std::min({extent.width, extent.height, extent.depth, store.row_length, store.image_height,
                   store.skip_pixels, store.skip_rows, store.skip_images, store.block_width,
                   store.block_height, store.block_depth, store.block_size}) < 0;
}

struct WideAddressing {
  Wide first, row_bytes, row_stride, image_stride, rows, images;
};

std::optional<Addressing> narrow(const WideAddressing& wide) {
  if (wide.row_bytes == 0 || wide.rows == 0 || wide.images == 0) return Addressing{};
  const Wide end =
      wide.first + (wide.images - 1) * wide.image_stride + (wide.rows - 1) * wide.row_stride + wide.row_bytes;
  if (end == Wide::kTooLarge) return std::nullopt;
  return Addressing{wide.first.value, wide.row_bytes.value, wide.row_stride.value, wide.image_stride.value,
                    end.value};
}

}  // namespace

bool is_pixel_format(GLenum format) { return find_pixel_format(format) != nullptr; }

bool is_pixel_type(GLenum type) { return type == GL_BITMAP || find_pixel_type(type) != nullptr; }

bool is_integer_pixel_format(GLenum format) {
  const PixelFormat* found = find_pixel_format(format);
  return found != nullptr && found->integer_name == format;
}

std::optional<Layout> client_layout(ClientFormat client) {
  const PixelFormat* format = find_pixel_format(client.format);
  const PixelType* type = find_pixel_type(client.type);
  if (format == nullptr || type == nullptr) return std::nullopt;
  const bool integer = format->integer_name == client.format;
  if (!type_suits_format(*type, *format, integer)) return std::nullopt;

  const bool packed = type->packing != Packing::kNone;
  const bool indices = format->base == GL_COLOR_INDEX || format->base == GL_STENCIL_INDEX;
  Layout layout{format->base, static_cast<std::uint8_t>(type->bytes * (packed ? 1 : format->count)),
                std::min<std::uint8_t>(type->bytes, 4), type->name == GL_UNSIGNED_INT_5_9_9_9_REV};
  int used = 0;
  for (int i = 0; i < format->count; ++i) {
    const int bits = packed ? type->bits[i] : type->bytes * 8;
    const int offset = type->packing == Packing::kFirstHigh ? type->bytes * 8 - used - bits : used;
    layout.fields[format->order[i]] = {static_cast<std::uint8_t>(offset), static_cast<std::uint8_t>(bits),
                                       integer || indices ? as_integer(type->encoding) : type->encoding};
    used += bits;
  }
  if (layout.base == GL_DEPTH_STENCIL) layout.fields[kStencil].encoding = Encoding::kUint;
  return layout;
}

std::optional<int> bits_per_pixel(ClientFormat client) {
  if (client.type == GL_BITMAP && (client.format == GL_COLOR_INDEX || client.format == GL_STENCIL_INDEX))
    return 1;
  const std::optional<Layout> layout = client_layout(client);
  if (!layout) return std::nullopt;
  return layout->bytes * 8;
}

std::optional<Addressing> address_pixels(const PixelStore& store, ClientFormat client, Extent extent,
                                         int dimensions) {
  const std::optional<int> pixel_bits = bits_per_pixel(client);
  if (!pixel_bits || has_negative(store, extent) || store.alignment <= 0) return std::nullopt;
  const Wide bits = *pixel_bits;
  const Wide row_length = store.row_length > 0 ? store.row_length : extent.width;
  const Wide row_stride = divide_up(divide_up(row_length * bits, 8), store.alignment) * store.alignment;
  const bool volume = dimensions == 3;
  const Wide image_stride =
      row_stride * (volume && store.image_height > 0 ? store.image_height : extent.height);
  const Wide skipped_bits = store.skip_pixels * bits;
  std::optional<Addressing> addressing = narrow({
      .first =
          skipped_bits / 8 + store.skip_rows * row_stride + (volume ? store.skip_images * image_stride : 0),
      .row_bytes = extent.width == 0 ? 0 : divide_up(skipped_bits.value % 8 + extent.width * bits, 8),
      .row_stride = row_stride,
      .image_stride = image_stride,
      .rows = static_cast<Wide>(extent.height),
      .images = static_cast<Wide>(extent.depth),
  });
  if (addressing) addressing->first_bit = static_cast<int>(skipped_bits.value % 8);
  return addressing;
}

std::optional<Addressing> address_blocks(const PixelStore& store, const Format& format, Extent extent,
                                         int dimensions) {
  if (!format.has_blocks() || has_negative(store, extent)) return std::nullopt;
  const Block& block = format.block;
  WideAddressing wide{.first = 0,
                      .row_bytes = divide_up(extent.width, block.width) * block.bytes,
                      .rows = divide_up(extent.height, block.height),
                      .images = divide_up(extent.depth, block.depth)};
  const Wide size = store.block_size;
  wide.row_stride = wide.row_bytes;
  if (size != 0 && store.block_width != 0) {
    if (store.row_length != 0) wide.row_stride = divide_up(store.row_length, store.block_width) * size;
    wide.first = wide.first + store.skip_pixels * size / store.block_width;
  }
  wide.image_stride = wide.row_stride * wide.rows;
  if (size != 0 && store.block_height != 0 && dimensions > 1) {
    if (store.image_height != 0) {
      wide.image_stride = divide_up(store.image_height, store.block_height) * wide.row_stride;
    }
    wide.first = wide.first + store.skip_rows * wide.row_stride / store.block_height;
  }
  if (size != 0 && store.block_depth != 0 && dimensions > 2) {
    wide.first = wide.first + store.skip_images * wide.image_stride / store.block_depth;
  }
  return narrow(wide);
}

}  // namespace glw::gl
