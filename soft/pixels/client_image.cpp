#include "soft/pixels/client_image.h"

#include <algorithm>

#include "soft/context/command.h"

namespace glw::soft {
namespace {

// Installs other unpack state for as long as it lives.
class UnpackOverride {
 public:
  UnpackOverride(Context& ctx, const gl::PixelStore& store)
      : ctx_(ctx),
        store_(std::exchange(ctx.pixel.unpack, store)),
        buffer_(std::move(ctx.buffers.pixel_unpack)) {}
  UnpackOverride(const UnpackOverride&) = delete;
  ~UnpackOverride() {
    ctx_.pixel.unpack = store_;
    ctx_.buffers.pixel_unpack = std::move(buffer_);
  }

 private:
  Context& ctx_;
  gl::PixelStore store_;
  std::shared_ptr<Buffer> buffer_;
};

void record_kept(Context& ctx, const gl::PixelStore& store, std::vector<std::byte> kept, PixelAction run) {
  record_action(ctx, [store, kept = std::move(kept), run = std::move(run)](Context& later) {
    const UnpackOverride override(later, store);
    run(later, kept.empty() ? nullptr : kept.data());
  });
}

std::vector<std::byte> copy_rows(const std::byte* data, const gl::Addressing& addressing, int rows,
                                 int images) {
  std::vector<std::byte> copy;
  if (data == nullptr || addressing.end == 0) return copy;
  require(static_cast<double>(addressing.row_bytes) * rows * images <= kMaxAllocation, GL_OUT_OF_MEMORY);
  copy.reserve(addressing.row_bytes * rows * images);
  for (int z = 0; z < images; ++z) {
    for (int y = 0; y < rows; ++y) {
      const std::byte* row = data + addressing.row(y, z);
      copy.insert(copy.end(), row, row + addressing.row_bytes);
    }
  }
  return copy;
}

bool dialect_has(const Context& ctx, gl::ClientFormat client) {
  if (client.format == GL_YCBCR_MESA) return false;
  if (ctx.dialect_bit != kCompat && (client.format == GL_COLOR_INDEX || client.type == GL_BITMAP))
    return false;
  return ctx.dialect.is_es() ||
         (client.type != GL_HALF_FLOAT_OES && !is_one_of(client.format, {GL_SRGB, GL_SRGB_ALPHA}));
}

}  // namespace

gl::Layout check_client_format(const Context& ctx, gl::ClientFormat client) {
  require(gl::is_pixel_format(client.format) && gl::is_pixel_type(client.type) && dialect_has(ctx, client),
          GL_INVALID_ENUM);
  if (client.type == GL_BITMAP) {
    require(gl::bits_per_pixel(client).has_value(), GL_INVALID_ENUM);
    client.type = GL_UNSIGNED_BYTE;
  }
  require_operation(ctx.dialect.is_es() ||
                    client != gl::ClientFormat{GL_RGB, GL_UNSIGNED_INT_2_10_10_10_REV});
  if (const std::optional<gl::Layout> layout = gl::client_layout(client)) return *layout;
  // Desktop OpenGL blames the enum if a type that is not packed does not suit the format.
  const bool plain_type = gl::client_layout({GL_RED, client.type}).has_value();
  fail(plain_type && ctx.dialect.is_desktop() ? GL_INVALID_ENUM : GL_INVALID_OPERATION);
}

std::byte* pixel_memory(const Buffer* buffer, const void* pointer, std::uint64_t size, std::size_t alignment,
                        std::uint64_t capacity) {
  if (buffer == nullptr) {
    require_operation(size <= capacity);
    return size == 0 ? nullptr : static_cast<std::byte*>(const_cast<void*>(pointer));
  }
  const auto offset = reinterpret_cast<std::uintptr_t>(pointer);
  require_operation(!buffer->is_blocked() && offset % alignment == 0);
  if (size == 0) return nullptr;
  require_operation(offset <= buffer->memory.size() && size <= buffer->memory.size() - offset);
  return buffer->memory.settled().data() + offset;
}

gl::Addressing checked_block_addressing(const gl::PixelStore& store, const gl::Format& format,
                                        gl::Extent size, int dimensions) {
  const auto is_whole = [&store](GLint skip, GLint block) {
    return store.block_size == 0 || block == 0 || skip % block == 0;
  };
  require_operation(is_whole(store.skip_pixels, store.block_width));
  require_operation(dimensions < 2 || is_whole(store.skip_rows, store.block_height));
  require_operation(dimensions < 3 || is_whole(store.skip_images, store.block_depth));
  const std::optional<gl::Addressing> addressing = gl::address_blocks(store, format, size, dimensions);
  require_operation(addressing.has_value());
  return *addressing;
}

ClientImage::ClientImage(const Context& ctx, const gl::PixelStore& store, gl::ClientFormat client,
                         gl::Extent size, int dimensions)
    : layout_(check_client_format(ctx, client)),
      size_(size),
      is_bitmap_(client.type == GL_BITMAP),
      swaps_(store.swap_bytes && layout_.element_bytes > 1),
      lsb_first_(store.lsb_first) {
  require_value(size.width >= 0 && size.height >= 0 && size.depth >= 0);
  const std::optional<gl::Addressing> addressing = gl::address_pixels(store, client, size, dimensions);
  require_operation(addressing.has_value());
  addressing_ = *addressing;
}

ClientImage ClientImage::to_unpack(const Context& ctx, gl::ClientFormat client, gl::Extent size,
                                   int dimensions, const void* pixels) {
  ClientImage image(ctx, ctx.pixel.unpack, client, size, dimensions);
  image.data_ = pixel_memory(ctx.buffers.pixel_unpack.get(), pixels, image.addressing_.end,
                             image.layout_.element_bytes);
  return image;
}

ClientImage ClientImage::to_pack(const Context& ctx, gl::ClientFormat client, gl::Extent size, int dimensions,
                                 void* pixels, std::uint64_t capacity) {
  ClientImage image(ctx, ctx.pixel.pack, client, size, dimensions);
  image.data_ = pixel_memory(ctx.buffers.pixel_pack.get(), pixels, image.addressing_.end,
                             image.layout_.element_bytes, capacity);
  return image;
}

void ClientImage::read(int y, int z, std::span<gl::Texel> texels) const {
  if (is_bitmap_) {
    for (std::size_t x = 0; x < texels.size(); ++x) texels[x].fill(bit(static_cast<int>(x), y, z) ? 1 : 0);
  } else if (swaps_) {
    std::vector<std::byte> swapped(pixel(0, y, z), pixel(static_cast<int>(texels.size()), y, z));
    gl::swap_bytes(layout_, swapped.data(), texels.size());
    gl::decode_row(layout_, swapped.data(), texels);
  } else {
    gl::decode_row(layout_, pixel(0, y, z), texels);
  }
}

void ClientImage::read_as(const gl::Layout& layout, int y, int z, std::byte* destination) const {
  if (!is_bitmap_ && !swaps_)
    return gl::convert_row(layout_, pixel(0, y, z), layout, destination, size_.width);
  std::vector<gl::Texel> texels(size_.width);
  read(y, z, texels);
  gl::encode_row(layout, texels, destination);
}

void ClientImage::write(int x, int y, int z, std::span<const gl::Texel> texels) const {
  if (!is_bitmap_) {
    gl::encode_row(layout_, texels, pixel(x, y, z));
    if (swaps_) gl::swap_bytes(layout_, pixel(x, y, z), texels.size());
    return;
  }
  for (const gl::Texel& texel : texels) {
    std::uint8_t index = 0;
    gl::encode_row(layout_, {&texel, 1}, &index);
    set_bit(x++, y, (index & 1) != 0);
  }
}

void ClientImage::write_from(const gl::Layout& layout, const std::byte* source, int x, int y, int z,
                             int count) const {
  gl::convert_row(layout, source, layout_, pixel(x, y, z), count);
  if (swaps_) gl::swap_bytes(layout_, pixel(x, y, z), count);
}

std::byte* ClientImage::byte_of_bit(int x, int y, int z) const {
  return data_ + addressing_.row(y, z) + (std::int64_t{x} + addressing_.first_bit) / 8;
}

std::byte ClientImage::mask_of_bit(int x) const {
  const int place = (x % 8 + addressing_.first_bit) % 8;
  return std::byte{1} << (lsb_first_ ? place : 7 - place);
}

bool ClientImage::bit(int x, int y, int z) const {
  return (*byte_of_bit(x, y, z) & mask_of_bit(x)) != std::byte{0};
}

void ClientImage::set_bit(int x, int y, bool value) const {
  std::byte& byte = *byte_of_bit(x, y, 0);
  byte = value ? byte | mask_of_bit(x) : byte & ~mask_of_bit(x);
}

std::vector<std::byte> ClientImage::packed_copy(gl::PixelStore& store) const {
  std::vector<std::byte> copy = copy_rows(data_, addressing_, size_.height, size_.depth);
  store = {.alignment = 1, .swap_bytes = swaps_, .lsb_first = lsb_first_};
  if (addressing_.first_bit != 0) {
    store.skip_pixels = addressing_.first_bit;
    store.row_length = static_cast<GLint>(std::min<std::uint64_t>(addressing_.row_bytes * 8, INT32_MAX));
  }
  return copy;
}

void record_with_pixels(Context& ctx, gl::ClientFormat client, gl::Extent size, int dimensions,
                        const void* pixels, PixelAction run) {
  gl::PixelStore store = gl::kTightlyPacked;
  std::vector<std::byte> kept;
  if (dialect_has(ctx, client) && gl::address_pixels(ctx.pixel.unpack, client, size, dimensions)) {
    kept = ClientImage::to_unpack(ctx, client, size, dimensions, pixels).packed_copy(store);
  }
  record_kept(ctx, store, std::move(kept), std::move(run));
}

void record_with_blocks(Context& ctx, GLenum internal_format, gl::Extent size, int dimensions,
                        GLsizei data_size, const void* data, PixelAction run) {
  const gl::Format* format = gl::find_format(internal_format);
  const auto tight =
      format != nullptr ? gl::address_blocks(gl::kTightlyPacked, *format, size, dimensions) : std::nullopt;
  std::vector<std::byte> kept;
  if (tight && tight->end == static_cast<std::uint64_t>(data_size) && format->block.depth == 1) {
    const gl::Addressing addressing = checked_block_addressing(ctx.pixel.unpack, *format, size, dimensions);
    const int rows = size.height == 0 ? 0 : (size.height - 1) / format->block.height + 1;
    kept = copy_rows(pixel_memory(ctx.buffers.pixel_unpack.get(), data, addressing.end, 1), addressing, rows,
                     size.depth);
  }
  record_kept(ctx, gl::kTightlyPacked, std::move(kept), std::move(run));
}

void write_components(const gl::Layout& layout, std::span<const gl::Texel> texels, unsigned components,
                      std::byte* destination) {
  if ((gl::components_of(layout.base) & ~components) == 0) return gl::encode_row(layout, texels, destination);
  for (const gl::Texel& texel : texels) {
    gl::Texel merged;
    gl::decode_row(layout, destination, {&merged, 1});
    for (int component = 0; component < 4; ++component) {
      if ((components >> component & 1) != 0) merged[component] = texel[component];
    }
    gl::encode_row(layout, {&merged, 1}, destination);
    destination += layout.bytes;
  }
}

}  // namespace glw::soft
