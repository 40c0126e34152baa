#include "gl/context/pixel_state.h"

#include <algorithm>

namespace glw::gl {
namespace {

struct StoreMode {
  GLenum pack;
  GLenum unpack;
  GLint PixelStore::*member;
};

constexpr StoreMode kAlignment{GL_PACK_ALIGNMENT, GL_UNPACK_ALIGNMENT, &PixelStore::alignment};
constexpr std::array<StoreMode, 3> kRectangleModes{{
    {GL_PACK_ROW_LENGTH, GL_UNPACK_ROW_LENGTH, &PixelStore::row_length},
    {GL_PACK_SKIP_PIXELS, GL_UNPACK_SKIP_PIXELS, &PixelStore::skip_pixels},
    {GL_PACK_SKIP_ROWS, GL_UNPACK_SKIP_ROWS, &PixelStore::skip_rows},
}};
constexpr std::array<StoreMode, 2> kVolumeModes{{
    {GL_PACK_IMAGE_HEIGHT, GL_UNPACK_IMAGE_HEIGHT, &PixelStore::image_height},
    {GL_PACK_SKIP_IMAGES, GL_UNPACK_SKIP_IMAGES, &PixelStore::skip_images},
}};
constexpr std::array<StoreMode, 4> kBlockModes{{
    {GL_PACK_COMPRESSED_BLOCK_WIDTH, GL_UNPACK_COMPRESSED_BLOCK_WIDTH, &PixelStore::block_width},
    {GL_PACK_COMPRESSED_BLOCK_HEIGHT, GL_UNPACK_COMPRESSED_BLOCK_HEIGHT, &PixelStore::block_height},
    {GL_PACK_COMPRESSED_BLOCK_DEPTH, GL_UNPACK_COMPRESSED_BLOCK_DEPTH, &PixelStore::block_depth},
    {GL_PACK_COMPRESSED_BLOCK_SIZE, GL_UNPACK_COMPRESSED_BLOCK_SIZE, &PixelStore::block_size},
}};
constexpr std::array<GLenum, 4> kScales{GL_RED_SCALE, GL_GREEN_SCALE, GL_BLUE_SCALE, GL_ALPHA_SCALE};
constexpr std::array<GLenum, 4> kBiases{GL_RED_BIAS, GL_GREEN_BIAS, GL_BLUE_BIAS, GL_ALPHA_BIAS};

// Calls visit(pname, member) for each numeric mode that the context has.
template <typename Visit>
void for_each_mode(const Context& context, Direction direction, bool with_blocks, Visit visit) {
  const bool pack = direction == Direction::kPack;
  const auto visit_all = [&](std::span<const StoreMode> modes) {
    for (const StoreMode& mode : modes) visit(pack ? mode.pack : mode.unpack, mode.member);
  };
  visit_all({&kAlignment, 1});
  if (pack ? context.has.pack_rectangles : context.has.unpack_rectangles) visit_all(kRectangleModes);
  if (context.dialect.at_least(12, pack ? 0 : 30)) visit_all(kVolumeModes);
  if (with_blocks && context.has.block_store) visit_all(kBlockModes);
}

GLenum swap_bytes_mode(Direction direction) {
  return direction == Direction::kPack ? GL_PACK_SWAP_BYTES : GL_UNPACK_SWAP_BYTES;
}

void set_pixel_transfer(const Functions& gl, const PixelTransfer& transfer) {
  for (std::size_t component = 0; component < kScales.size(); ++component) {
    gl.PixelTransferf(kScales[component], transfer.scale[component]);
    gl.PixelTransferf(kBiases[component], transfer.bias[component]);
  }
  gl.PixelTransferf(GL_DEPTH_SCALE, transfer.depth_scale);
  gl.PixelTransferf(GL_DEPTH_BIAS, transfer.depth_bias);
  gl.PixelTransferi(GL_INDEX_SHIFT, transfer.index_shift);
  gl.PixelTransferi(GL_INDEX_OFFSET, transfer.index_offset);
  gl.PixelTransferi(GL_MAP_COLOR, transfer.map_color ? 1 : 0);
  gl.PixelTransferi(GL_MAP_STENCIL, transfer.map_stencil ? 1 : 0);
}

}  // namespace

Pixels Pixels::blank(GLsizei width, GLsizei height, ClientFormat format) {
  return Landing{}.prepare(width, height, format);
}

Pixels Landing::prepare(GLsizei width, GLsizei height, ClientFormat format) {
  memory.resize(buffer != 0 || place != nullptr
                    ? 0
                    : static_cast<std::size_t>(width) * height * client_layout(format)->bytes);
  return {width, height, format, std::move(memory)};
}

ClientFormat readback_format(const Format& format, int bits) {
  if (format.has_depth() && format.has_stencil()) {
    const bool floating = format.encoding == Encoding::kFloat;
    return {GL_DEPTH_STENCIL,
            static_cast<GLenum>(floating ? GL_FLOAT_32_UNSIGNED_INT_24_8_REV : GL_UNSIGNED_INT_24_8)};
  }
  if (format.has_depth()) return {GL_DEPTH_COMPONENT, GL_FLOAT};
  if (format.has_stencil()) return {GL_STENCIL_INDEX, GL_UNSIGNED_BYTE};
  switch (format.encoding) {
    case Encoding::kInt: return {GL_RGBA_INTEGER, GL_INT};
    case Encoding::kUint: return {GL_RGBA_INTEGER, GL_UNSIGNED_INT};
    case Encoding::kUnorm:
      return {GL_RGBA, static_cast<GLenum>(bits <= 8 ? GL_UNSIGNED_BYTE : GL_UNSIGNED_SHORT)};
    default: return {GL_RGBA, GL_FLOAT};
  }
}

std::optional<StoreField> find_store_field(GLenum pname) {
  using Modes = std::span<const StoreMode>;
  for (const Modes modes :
       {Modes(&kAlignment, 1), Modes(kRectangleModes), Modes(kVolumeModes), Modes(kBlockModes)}) {
    for (const StoreMode& mode : modes) {
      if (pname == mode.pack) return StoreField{Direction::kPack, mode.member};
      if (pname == mode.unpack) return StoreField{Direction::kUnpack, mode.member};
    }
  }
  return std::nullopt;
}

PixelStore query_pixel_store(const Context& context, Direction direction, bool with_blocks) {
  PixelStore store;
  for_each_mode(context, direction, with_blocks,
                [&](GLenum pname, GLint PixelStore::*member) { store.*member = context.integer(pname); });
  if (context.dialect.is_desktop()) store.swap_bytes = context.integer(swap_bytes_mode(direction)) != 0;
  return store;
}

PixelTransfer query_pixel_transfer(const Context& context) {
  PixelTransfer transfer;
  if (!context.has.legacy) return transfer;
  for (std::size_t component = 0; component < kScales.size(); ++component) {
    context.gl.GetFloatv(kScales[component], &transfer.scale[component]);
    context.gl.GetFloatv(kBiases[component], &transfer.bias[component]);
  }
  context.gl.GetFloatv(GL_DEPTH_SCALE, &transfer.depth_scale);
  context.gl.GetFloatv(GL_DEPTH_BIAS, &transfer.depth_bias);
  transfer.index_shift = context.integer(GL_INDEX_SHIFT);
  transfer.index_offset = context.integer(GL_INDEX_OFFSET);
  transfer.map_color = context.integer(GL_MAP_COLOR) != 0;
  transfer.map_stencil = context.integer(GL_MAP_STENCIL) != 0;
  return transfer;
}

PixelMaps query_pixel_maps(const Context& context) {
  const TightPixelStore store(context, Direction::kPack);
  PixelMaps maps;
  for (GLenum map = GL_PIXEL_MAP_I_TO_I; map <= GL_PIXEL_MAP_A_TO_A; ++map) {
    maps[map].resize(std::max(context.integer(map - GL_PIXEL_MAP_I_TO_I + GL_PIXEL_MAP_I_TO_I_SIZE), 1));
    context.gl.GetPixelMapfv(map, maps[map].data());
  }
  return maps;
}

TightPixelStore::TightPixelStore(const Context& context, Direction direction, GLuint buffer)
    : context_(context),
      buffer_target_(direction == Direction::kPack ? GL_PIXEL_PACK_BUFFER : GL_PIXEL_UNPACK_BUFFER) {
  const bool pack = direction == Direction::kPack;
  for_each_mode(context, direction, false,
                [&](GLenum pname, GLint PixelStore::*member) { set(pname, kTightlyPacked.*member); });
  if (context.dialect.is_desktop()) set(swap_bytes_mode(direction), 0);
  if (pack && context.has.pack_invert) set(GL_PACK_INVERT_MESA, 0);
  if (pack && context.dialect.is_es() && context.has_extension("GL_ANGLE_pack_reverse_row_order")) {
    set(GL_PACK_REVERSE_ROW_ORDER_ANGLE, 0);
  }
  if (!context.has.pixel_buffers) return;
  const GLuint before = context.integer(pack ? GL_PIXEL_PACK_BUFFER_BINDING : GL_PIXEL_UNPACK_BUFFER_BINDING);
  if (before == buffer) return;
  restore_ = before;
  context.gl.BindBuffer(buffer_target_, buffer);
}

TightPixelStore::~TightPixelStore() {
  for (const auto& [pname, value] : saved_) context_.gl.PixelStorei(pname, value);
  if (restore_) context_.gl.BindBuffer(buffer_target_, *restore_);
}

void TightPixelStore::set(GLenum pname, GLint value) {
  const GLint before = context_.integer(pname);
  if (before == value) return;
  saved_.emplace_back(pname, before);
  context_.gl.PixelStorei(pname, value);
}

NeutralPixelTransfer::NeutralPixelTransfer(const Context& context)
    : context_(context), saved_(query_pixel_transfer(context)) {
  if (context.lists.compiling()) {
    holds_ = saved_ == PixelTransfer{};
    saved_ = {};
    return;
  }
  if (saved_ != PixelTransfer{}) set_pixel_transfer(context.gl, {});
  if (context.dialect.at_least(30, 0)) clamp_ = context.integer(GL_CLAMP_READ_COLOR);
  if (clamp_ != GL_FALSE) context.gl.ClampColor(GL_CLAMP_READ_COLOR, GL_FALSE);
}

NeutralPixelTransfer::~NeutralPixelTransfer() {
  if (saved_ != PixelTransfer{}) set_pixel_transfer(context_.gl, saved_);
  if (clamp_ != GL_FALSE) context_.gl.ClampColor(GL_CLAMP_READ_COLOR, clamp_);
}

}  // namespace glw::gl
