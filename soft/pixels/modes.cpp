// glPixelStore, glPixelTransfer, glPixelMap and glPixelZoom.
#include <bit>
#include <cmath>
#include <limits>

#include "soft/context/registry.h"
#include "soft/pixels/client_image.h"
#include "soft/raster/numbers.h"

namespace glw::soft {
namespace {

using gl::PixelStore;

struct StoreMode {
  GLenum pack;
  GLenum unpack;
  Traits dialects;
  GLint PixelStore::*number;
  bool PixelStore::*flag = nullptr;
};

constexpr StoreMode kStoreModes[] = {
    {GL_PACK_ALIGNMENT, GL_UNPACK_ALIGNMENT, kEverywhere, &PixelStore::alignment},
    {GL_PACK_ROW_LENGTH, GL_UNPACK_ROW_LENGTH, kProgrammable, &PixelStore::row_length},
    {GL_PACK_IMAGE_HEIGHT, GL_UNPACK_IMAGE_HEIGHT, kProgrammable, &PixelStore::image_height},
    {GL_PACK_SKIP_PIXELS, GL_UNPACK_SKIP_PIXELS, kProgrammable, &PixelStore::skip_pixels},
    {GL_PACK_SKIP_ROWS, GL_UNPACK_SKIP_ROWS, kProgrammable, &PixelStore::skip_rows},
    {GL_PACK_SKIP_IMAGES, GL_UNPACK_SKIP_IMAGES, kProgrammable, &PixelStore::skip_images},
    {GL_PACK_COMPRESSED_BLOCK_WIDTH, GL_UNPACK_COMPRESSED_BLOCK_WIDTH, kDesktop, &PixelStore::block_width},
    {GL_PACK_COMPRESSED_BLOCK_HEIGHT, GL_UNPACK_COMPRESSED_BLOCK_HEIGHT, kDesktop, &PixelStore::block_height},
    {GL_PACK_COMPRESSED_BLOCK_DEPTH, GL_UNPACK_COMPRESSED_BLOCK_DEPTH, kDesktop, &PixelStore::block_depth},
    {GL_PACK_COMPRESSED_BLOCK_SIZE, GL_UNPACK_COMPRESSED_BLOCK_SIZE, kDesktop, &PixelStore::block_size},
    {GL_PACK_SWAP_BYTES, GL_UNPACK_SWAP_BYTES, kDesktop, nullptr, &PixelStore::swap_bytes},
    {GL_PACK_LSB_FIRST, GL_UNPACK_LSB_FIRST, kDesktop, nullptr, &PixelStore::lsb_first},
};

GLint to_integer(double value) {
  GLint rounded = 0;
  Values(value).store(&rounded);
  return rounded;
}

template <typename T>
void pixel_store(Context& ctx, GLenum name, T value) {
  if (name == GL_PACK_INVERT_MESA && ctx.dialect.is_desktop()) {
    ctx.pixel.inverts_packing = value != 0;
    return;
  }
  for (const StoreMode& mode : kStoreModes) {
    if ((name != mode.pack && name != mode.unpack) || (mode.dialects & ctx.dialect_bit) == 0) continue;
    PixelStore& store = name == mode.pack ? ctx.pixel.pack : ctx.pixel.unpack;
    if (mode.flag != nullptr) {
      store.*mode.flag = value != 0;
    } else {
      const GLint number = to_integer(value);
      require_value(mode.number == &PixelStore::alignment ? is_one_of(number, {1, 2, 4, 8}) : number >= 0);
      store.*mode.number = number;
    }
    return;
  }
  reject_enum(name);
}

Values store_mode(const PixelStore& store, const StoreMode& mode) {
  return mode.flag != nullptr ? static_cast<GLint>(store.*mode.flag) : store.*mode.number;
}

template <std::size_t... kRows>
void register_store_modes(Registry& registry, std::index_sequence<kRows...> /*rows*/) {
  (GLW_STATE(kStoreModes[kRows].pack, kStoreModes[kRows].dialects,
             store_mode(ctx.pixel.pack, kStoreModes[kRows])),
   ...);
  (GLW_STATE(kStoreModes[kRows].unpack, kStoreModes[kRows].dialects,
             store_mode(ctx.pixel.unpack, kStoreModes[kRows])),
   ...);
}

Restore save_store_modes(Context& ctx) {
  return [&ctx, pack = ctx.pixel.pack, unpack = ctx.pixel.unpack,
          pack_buffer = name_of(ctx.buffers.pixel_pack.get()),
          unpack_buffer = name_of(ctx.buffers.pixel_unpack.get())] {
    ctx.pixel.pack = pack;
    ctx.pixel.unpack = unpack;
    ctx.buffers.pixel_pack = ctx.shared->buffers.find(pack_buffer);
    ctx.buffers.pixel_unpack = ctx.shared->buffers.find(unpack_buffer);
  };
}

float& scale_or_bias(gl::PixelTransfer& transfer, GLenum name) {
  switch (name) {
    case GL_RED_SCALE: return transfer.scale[gl::kRed];
    case GL_GREEN_SCALE: return transfer.scale[gl::kGreen];
    case GL_BLUE_SCALE: return transfer.scale[gl::kBlue];
    case GL_ALPHA_SCALE: return transfer.scale[gl::kAlpha];
    case GL_DEPTH_SCALE: return transfer.depth_scale;
    case GL_RED_BIAS: return transfer.bias[gl::kRed];
    case GL_GREEN_BIAS: return transfer.bias[gl::kGreen];
    case GL_BLUE_BIAS: return transfer.bias[gl::kBlue];
    case GL_ALPHA_BIAS: return transfer.bias[gl::kAlpha];
    case GL_DEPTH_BIAS: return transfer.depth_bias;
    default: reject_enum(name);
  }
}

template <typename T>
void pixel_transfer(Context& ctx, GLenum name, T value) {
  gl::PixelTransfer& transfer = ctx.pixel.transfer;
  switch (name) {
    case GL_MAP_COLOR: transfer.map_color = value != 0; break;
    case GL_MAP_STENCIL: transfer.map_stencil = value != 0; break;
    case GL_INDEX_SHIFT: transfer.index_shift = to_integer(value); break;
    case GL_INDEX_OFFSET: transfer.index_offset = to_integer(value); break;
    default: scale_or_bias(transfer, name) = static_cast<float>(value);
  }
}

template <GLenum... kNames>
void register_scales_and_biases(Registry& registry) {
  (GLW_STATE(kNames, kCompat, scale_or_bias(ctx.pixel.transfer, kNames)), ...);
}

void pixel_zoom(Context& ctx, GLfloat x, GLfloat y) { ctx.pixel.zoom = {x, y}; }

void check_map(GLenum map) {
  require(map >= GL_PIXEL_MAP_I_TO_I && map <= GL_PIXEL_MAP_A_TO_A, GL_INVALID_ENUM);
}

// What 1.0 is in a map's values of type T. Maps to indices are not normalised.
template <typename T>
double unit_of(GLenum map) {
  return std::is_floating_point_v<T> || map <= GL_PIXEL_MAP_S_TO_S ? 1.0 : std::numeric_limits<T>::max();
}

template <typename T>
std::vector<float> read_map(Context& ctx, GLenum map, GLsizei size, const T* values) {
  check_map(map);
  require_value(size >= 1 && size <= kMaxPixelMapSize);
  require_value(map > GL_PIXEL_MAP_I_TO_A || std::has_single_bit(static_cast<unsigned>(size)));
  const std::byte* data = pixel_memory(ctx.buffers.pixel_unpack.get(), values, size * sizeof(T), sizeof(T));
  std::vector<float> table(size);
  for (GLsizei i = 0; i < size && data != nullptr; ++i) {
    T value;
    std::memcpy(&value, data + i * sizeof(T), sizeof(T));
    const double number = value / unit_of<T>(map);
    table[i] = static_cast<float>(map > GL_PIXEL_MAP_S_TO_S    ? saturate(number)
                                  : map == GL_PIXEL_MAP_S_TO_S ? std::round(number)
                                                               : number);
  }
  return table;
}

template <typename T>
void pixel_map(Context& ctx, GLenum map, GLsizei size, const T* values) {
  std::vector<float> table = read_map(ctx, map, size, values);
  ctx.pixel.maps[map] = std::move(table);
}

template <typename T>
void record_pixel_map(Context& ctx, GLenum map, GLsizei size, const T* values) {
  try {
    record_action(ctx, [map, table = read_map(ctx, map, size, values)](Context& later) {
      later.pixel.maps[map] = table;
    });
  } catch (const GlError& error) {
    record_error(ctx, error.code);
  }
}

std::size_t map_size(const Context& ctx, GLenum map) {
  return std::max<std::size_t>(ctx.pixel.maps[map].size(), 1);
}

template <typename T>
void get_sized_pixel_map(Context& ctx, GLenum map, GLsizei capacity, T* values) {
  check_map(map);
  const std::vector<float>& table = ctx.pixel.maps[map];
  std::byte* data = pixel_memory(ctx.buffers.pixel_pack.get(), values, map_size(ctx, map) * sizeof(T),
                                 sizeof(T), std::max(capacity, 0));
  for (std::size_t i = 0; i < map_size(ctx, map) && data != nullptr; ++i) {
    std::conditional_t<std::is_floating_point_v<T>, T, GLuint> wide{};
    Values(table.empty() ? 0 : table[i] * unit_of<T>(map)).store(&wide);
    const auto value = static_cast<T>(wide);
    std::memcpy(data + i * sizeof(T), &value, sizeof(T));
  }
}

template <typename T>
void get_pixel_map(Context& ctx, GLenum map, T* values) {
  get_sized_pixel_map(ctx, map, std::numeric_limits<GLsizei>::max(), values);
}

template <GLenum... kIndices>
void register_map_sizes(Registry& registry, std::integer_sequence<GLenum, kIndices...> /*indices*/) {
  (GLW_STATE(GL_PIXEL_MAP_I_TO_I_SIZE + kIndices, kCompat, map_size(ctx, GL_PIXEL_MAP_I_TO_I + kIndices)),
   ...);
}

}  // namespace

void register_pixel_modes(Registry& registry) {
  constexpr Traits kSets = kCompat | kListed | kKeepsDrawState;
  GLW_COMMAND(PixelStorei, pixel_store<GLint>, kEverywhere | kKeepsDrawState);
  GLW_COMMAND(PixelStoref, pixel_store<GLfloat>, kDesktop | kKeepsDrawState);
  GLW_COMMAND(PixelTransferi, pixel_transfer<GLint>, kSets);
  GLW_COMMAND(PixelTransferf, pixel_transfer<GLfloat>, kSets);
  GLW_COMMAND(PixelZoom, pixel_zoom, kSets);
  GLW_COMMAND(PixelMapfv, pixel_map<GLfloat>, kSets, record_pixel_map<GLfloat>);
  GLW_COMMAND(PixelMapuiv, pixel_map<GLuint>, kSets, record_pixel_map<GLuint>);
  GLW_COMMAND(PixelMapusv, pixel_map<GLushort>, kSets, record_pixel_map<GLushort>);
#define GLW_PIXEL_MAP_GETTERS(suffix, T)                                                \
  GLW_COMMAND(GetPixelMap##suffix, get_pixel_map<T>, kCompat | kKeepsDrawState);        \
  GLW_COMMAND(GetnPixelMap##suffix, get_sized_pixel_map<T>, kCompat | kKeepsDrawState); \
  GLW_COMMAND(GetnPixelMap##suffix##ARB, get_sized_pixel_map<T>, kCompat | kKeepsDrawState)
  GLW_PIXEL_MAP_GETTERS(fv, GLfloat);
  GLW_PIXEL_MAP_GETTERS(uiv, GLuint);
  GLW_PIXEL_MAP_GETTERS(usv, GLushort);

  register_store_modes(registry, std::make_index_sequence<std::size(kStoreModes)>());
  register_scales_and_biases<GL_RED_SCALE, GL_GREEN_SCALE, GL_BLUE_SCALE, GL_ALPHA_SCALE, GL_DEPTH_SCALE,
                             GL_RED_BIAS, GL_GREEN_BIAS, GL_BLUE_BIAS, GL_ALPHA_BIAS, GL_DEPTH_BIAS>(
      registry);
  register_map_sizes(registry, std::make_integer_sequence<GLenum, 10>());
  GLW_STATE(GL_PACK_INVERT_MESA, kDesktop, ctx.pixel.inverts_packing);
  GLW_STATE(GL_MAP_COLOR, kCompat, ctx.pixel.transfer.map_color);
  GLW_STATE(GL_MAP_STENCIL, kCompat, ctx.pixel.transfer.map_stencil);
  GLW_STATE(GL_INDEX_SHIFT, kCompat, ctx.pixel.transfer.index_shift);
  GLW_STATE(GL_INDEX_OFFSET, kCompat, ctx.pixel.transfer.index_offset);
  GLW_STATE(GL_ZOOM_X, kCompat, ctx.pixel.zoom[0]);
  GLW_STATE(GL_ZOOM_Y, kCompat, ctx.pixel.zoom[1]);
  GLW_STATE(GL_MAX_PIXEL_MAP_TABLE, kCompat, kMaxPixelMapSize);
  GLW_SAVED(GL_PIXEL_MODE_BIT, ctx.pixel.transfer);
  GLW_SAVED(GL_PIXEL_MODE_BIT, ctx.pixel.zoom);
  registry.client_attribute_group(GL_CLIENT_PIXEL_STORE_BIT, save_store_modes);
}

}  // namespace glw::soft
