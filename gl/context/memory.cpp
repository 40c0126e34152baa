#include "gl/context/memory.h"

#include <algorithm>

#include "gl/context/textures.h"

namespace glw::gl {
namespace {

constexpr ClientFormat kWidestPixel{GL_RGBA, GL_FLOAT};
constexpr std::uint64_t kLargestAnswer = std::uint64_t{256} << 20U;

std::uint64_t product(std::int64_t count, std::uint64_t size) {
  std::uint64_t bytes = 0;
  if (count <= 0) return 0;
  return __builtin_mul_overflow(count, size, &bytes) ? kBoundless : std::min(bytes, kBoundless);
}

std::uint64_t values_of(GLenum pname) {
  switch (pname) {
    case GL_AMBIENT:
    case GL_DIFFUSE:
    case GL_SPECULAR:
    case GL_EMISSION:
    case GL_POSITION:
    case GL_AMBIENT_AND_DIFFUSE:
    case GL_LIGHT_MODEL_AMBIENT:
    case GL_FOG_COLOR:
    case GL_COLOR:
    case GL_OBJECT_PLANE:
    case GL_EYE_PLANE:
    case GL_TEXTURE_ENV_COLOR:
    case GL_TEXTURE_BORDER_COLOR:
    case GL_TEXTURE_SWIZZLE_RGBA:
    case GL_TEXTURE_CROP_RECT_OES:
    case GL_PATCH_DEFAULT_OUTER_LEVEL:
    case GL_CONVOLUTION_BORDER_COLOR:
    case GL_CONVOLUTION_FILTER_SCALE:
    case GL_CONVOLUTION_FILTER_BIAS: return 4;
    case GL_SPOT_DIRECTION:
    case GL_COLOR_INDEXES:
    case GL_POINT_DISTANCE_ATTENUATION: return 3;
    case GL_PATCH_DEFAULT_INNER_LEVEL: return 2;
    default: return 1;
  }
}

// The values of glMap1* and glMap2*. Both sets of targets have the same order.
std::uint64_t control_values(const Arguments& call, const Param& param) {
  constexpr std::array<std::uint64_t, 9> kComponents{4, 1, 3, 1, 2, 3, 4, 3, 4};
  const auto operand = [&](int index) { return call.at(param.operands[index], 1); };
  const std::uint64_t index = (operand(0) - GL_MAP1_COLOR_4) % (GL_MAP2_COLOR_4 - GL_MAP1_COLOR_4);
  if (std::min({operand(1), operand(2), operand(3), operand(4)}) < 1) return 0;
  const std::uint64_t span = product(operand(2) - 1, operand(1)) + product(operand(4) - 1, operand(3));
  return std::min(span + (index < kComponents.size() ? kComponents[index] : 4), kBoundless);
}

Extent extent_of(const Arguments& call, int width, int height, int depth) {
  return {static_cast<GLsizei>(call.at(width)), static_cast<GLsizei>(call.at(height, 1)),
          static_cast<GLsizei>(call.at(depth, 1))};
}

MemorySpan image_span(const PixelStore& store, ClientFormat format, Extent extent, int dimensions) {
  if (extent.empty()) return {};
  const std::optional<int> bits = bits_per_pixel(format);
  const auto addressing = address_pixels(store, bits ? format : kWidestPixel, extent, dimensions);
  if (!addressing) return {kBoundless, false};
  if (!bits) return {addressing->end, false};
  const bool dense = *bits >= 8 && addressing->row_stride <= UINT32_MAX / 2 && extent.height > 1;
  if (!dense) return {addressing->end};
  return {addressing->end, true, static_cast<std::uint32_t>(addressing->row_stride),
          static_cast<std::uint32_t>(*bits / 8)};
}

MemorySpan blocks_span(const PixelStore& store, const Arguments& call, const Param& param) {
  const std::uint64_t stated = product(call.at(param.operands[0]), 1);
  const Format* format = find_format(call.name(Key::kInternalformat, call.name(Key::kFormat)));
  if (store.block_size == 0 || format == nullptr || !format->has_blocks()) return {stated};
  const Extent extent = extent_of(call, param.operands[1], param.operands[2], param.operands[3]);
  const auto addressing = address_blocks(store, *format, extent, param.operands[3] >= 0 ? 3 : 2);
  return {extent.empty() ? 0 : addressing ? std::max(addressing->end, stated) : kBoundless};
}

}  // namespace

std::optional<Readback> describe_readback(Context& context, const Arguments& call) {
  Readback readback{{call.integer(Key::kWidth), call.integer(Key::kHeight), call.integer(Key::kDepth, 1)},
                    {call.name(Key::kFormat), call.name(Key::kType)}};
  const bool compressed = !call.has(Key::kFormat);
  int dimensions = 2;
  const Format* format = nullptr;
  if (call.command().hook == Hook::kGetTextureImage) {
    const Texture texture = addressed_texture(context, call);
    const GLenum target = call.name(Key::kTarget, texture.target);
    const GLint face =
        texture.target == GL_TEXTURE_CUBE_MAP ? call.integer(Key::kZoffset, face_of(target)) : 0;
    const std::optional<LevelInfo> level =
        describe_level(context, {texture, call.integer(Key::kLevel), face});
    if (!level) return std::nullopt;
    format = level->format;
    if (!call.has(Key::kWidth)) readback.size = level->size;
    if (target != texture.target) readback.size.depth = 1;
    if (target == GL_TEXTURE_3D || target == GL_TEXTURE_2D_ARRAY || target == GL_TEXTURE_CUBE_MAP ||
        target == GL_TEXTURE_CUBE_MAP_ARRAY) {
      dimensions = 3;
    }
  }
  if (compressed && (format == nullptr || !format->has_blocks())) return std::nullopt;
  const PixelStore store = query_pixel_store(context, Direction::kPack, compressed);
  const auto addressing = compressed ? address_blocks(store, *format, readback.size, dimensions)
                                     : address_pixels(store, readback.format, readback.size, dimensions);
  if (!addressing) return std::nullopt;
  if (compressed && !readback.size.empty()) {
    readback.size.height = (readback.size.height - 1) / format->block.height + 1;
    readback.size.depth = (readback.size.depth - 1) / format->block.depth + 1;
  }
  readback.addressing = *addressing;
  return readback;
}

MemorySpan measure_under(const PixelStore& store, const Arguments& call, const Param& param) {
  const std::uint64_t element = size_of_code(param.code);
  const auto operand = [&](int index, std::int64_t otherwise = 0) {
    return call.at(param.operands[index], otherwise);
  };
  const auto enum_operand = [&](int index) { return static_cast<GLenum>(operand(index)); };
  switch (param.rule) {
    case SizeRule::kNone: return {};
    case SizeRule::kConstant: return {element * param.factor};
    case SizeRule::kCount: return {product(operand(0), element * param.factor)};
    case SizeRule::kPname: return {element * values_of(enum_operand(0))};
    case SizeRule::kAttributes: return {element};
    case SizeRule::kControlPoints:
      return {product(static_cast<std::int64_t>(control_values(call, param)), element)};
    case SizeRule::kUnbounded: return {kLargestAnswer, false};
    case SizeRule::kTyped: {
      const std::size_t size = index_bytes(enum_operand(1));
      return {product(operand(0), size != 0 ? size : 4), size != 0};
    }
    case SizeRule::kStrided: {
      if (operand(0, 1) <= 0) return {};
      if (operand(1) < 0) return {kBoundless, false};
      // A stride of 0 means "packed" for indirect commands, and "the same" for the modes of IBM's draws.
      const bool packed = operand(1) == 0 && param.binding == Binding::kIndirect;
      return {product(operand(0, 1) - 1, packed ? param.factor : operand(1)) + param.factor};
    }
    case SizeRule::kTexel: {
      const std::optional<int> bits = bits_per_pixel({enum_operand(0), enum_operand(1)});
      return {static_cast<std::uint64_t>(bits.value_or(128) + 7) / 8, bits.has_value()};
    }
    case SizeRule::kImage:
      if (is_proxy_target(call.name(Key::kTarget))) return {};
      return image_span(store, {enum_operand(0), enum_operand(1)},
                        extent_of(call, param.operands[2], param.operands[3], param.operands[4]),
                        param.operands[4] >= 0 ? 3 : 2);
    case SizeRule::kBitmap: {
      constexpr std::int64_t kStipple = 32;
      const Extent extent{static_cast<GLsizei>(operand(0, kStipple)),
                          static_cast<GLsizei>(operand(1, kStipple))};
      return image_span(store, {GL_COLOR_INDEX, GL_BITMAP}, extent, 2);
    }
    case SizeRule::kBlocks:
      if (is_proxy_target(call.name(Key::kTarget))) return {};
      return blocks_span(store, call, param);
    case SizeRule::kLevel: return {kLargestAnswer, false};
  }
  return {};
}

MemorySpan measure(Context* context, const Arguments& call, const Param& param) {
  PixelStore store;
  if (context != nullptr && param.rule == SizeRule::kLevel) {
    if (const std::optional<Readback> readback = describe_readback(*context, call))
      return {readback->addressing.end};
  } else if (context != nullptr && (param.rule == SizeRule::kImage || param.rule == SizeRule::kBitmap ||
                                    param.rule == SizeRule::kBlocks)) {
    const Direction direction = param.binding == Binding::kPack ? Direction::kPack : Direction::kUnpack;
    store = query_pixel_store(*context, direction, param.rule == SizeRule::kBlocks);
  }
  return measure_under(store, call, param);
}

}  // namespace glw::gl
