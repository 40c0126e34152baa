#include "soft/pipeline/clear.h"

#include <cmath>
#include <cstring>

#include "gl/pixels/convert.h"

namespace glw::soft::pipeline {
namespace {

using Words = std::array<std::uint32_t, 4>;

constexpr int kRowsAhead = 6;

Words repeated(Words texel, std::size_t bytes) {
  auto* memory = reinterpret_cast<std::byte*>(texel.data());
  for (std::size_t i = bytes; i < sizeof texel; ++i) memory[i] = memory[i - bytes];
  return texel;
}

// Padding is written too, which turns most clears into plain copies.
SurfaceFill fill_of(const Surface& surface, const Words& texel, Words mask) {
  const Words fields = write_masks_of(surface.codec, 0b1111);
  for (int word = 0; word < 4; ++word) mask[word] |= ~fields[word];
  return {surface, repeated(texel, surface.codec.bytes), repeated(mask, surface.codec.bytes)};
}

SurfaceFill color_fill(const RenderTarget& target, int buffer, const Clear& clear) {
  const Attachment& attachment = target.colors[buffer];
  gl::Texel color = clear.color;
  if (attachment.srgb) std::transform(color.begin(), color.begin() + 3, color.begin(), gl::linear_to_srgb);
  Words texel{};
  gl::encode_row(attachment.layout, {&color, 1}, texel.data());
  const Surface surface(attachment, target);
  return fill_of(surface, texel, write_masks_of(surface.codec, clear.color_masks[buffer]));
}

// Rounds as a fragment's depth is rounded, so that GL_EQUAL holds between the two.
std::uint32_t depth_word(const FieldCodec& field, double depth) {
  const float clamped = depth > 0 ? static_cast<float>(std::min(depth, 1.0)) : 0;
  if (field.encoding == gl::Encoding::kFloat) return std::bit_cast<std::uint32_t>(clamped);
  return field.spread_depth(static_cast<std::uint32_t>(std::lrint(clamped * field.depth_scale())));
}

SurfaceFill depth_stencil_fill(const Surface& surface, std::optional<double> depth, std::uint32_t stencil,
                               std::uint32_t stencil_mask) {
  Words texel{};
  Words mask{};
  if (const FieldCodec& field = surface.codec.fields[gl::kDepth]; depth) {
    texel[field.word] = depth_word(field, *depth);
    mask[field.word] = field.mask();
  }
  const FieldCodec& field = surface.codec.fields[gl::kStencil];
  texel[field.word] |= stencil << field.shift & field.mask();
  mask[field.word] |= stencil_mask << field.shift & field.mask();
  return fill_of(surface, texel, mask);
}

void fill_row(const SurfaceFill& fill, std::byte* row, std::size_t bytes, bool whole_texels) {
  const Words pattern = fill.pattern;
  const Words mask = fill.mask;
  const auto merge = [&](std::byte* memory, std::size_t size) {
    Words words{};
    std::memcpy(words.data(), memory, size);
    for (int i = 0; i < 4; ++i) words[i] = (words[i] & ~mask[i]) | (pattern[i] & mask[i]);
    std::memcpy(memory, words.data(), size);
  };
  const std::size_t bulk = bytes - bytes % sizeof pattern;
  if (whole_texels) {
#pragma GCC unroll 4
    for (std::size_t i = 0; i < bulk; i += sizeof pattern)
      std::memcpy(row + i, pattern.data(), sizeof pattern);
  } else {
    for (std::size_t i = 0; i < bulk; i += sizeof pattern) merge(row + i, sizeof pattern);
  }
  if (bulk != bytes) merge(row + bulk, bytes - bulk);
}

bool holds(const Words& texel, const SurfaceFill& fill) {
  for (int i = 0; i < 4; ++i) {
    if (((texel[i] ^ fill.pattern[i]) & fill.mask[i]) != 0) return false;
  }
  return true;
}

// `box` lies within one tile.
bool is_whole_tile(const Box& box, const Image& image) {
  return box.left % kTileSize == 0 && box.right == std::min(box.left + kTileSize, image.width) &&
         box.bottom % kTileSize == 0 && box.top == std::min(box.bottom + kTileSize, image.height);
}

}  // namespace

void add_clear(Scene& scene, const Clear& clear) {
  const RenderTarget& target = scene.target();
  const Box box = bounds_of(target, clear.scissor);
  if (box.empty()) return;
  std::vector<SurfaceFill> fills;
  for (int buffer = 0; buffer < kMaxColorBuffers; ++buffer) {
    if (target.colors[buffer] && clear.color_masks[buffer] != 0)
      fills.push_back(color_fill(target, buffer, clear));
  }
  const bool clears_depth = target.depth && clear.depth;
  const bool together = clears_depth && target.depth == target.stencil;
  if (clears_depth) {
    fills.push_back(depth_stencil_fill({target.depth, target}, clear.depth, clear.stencil,
                                       together ? clear.stencil_mask : 0));
  }
  if (target.stencil && clear.stencil_mask != 0 && !together) {
    fills.push_back(
        depth_stencil_fill({target.stencil, target}, std::nullopt, clear.stencil, clear.stencil_mask));
  }
  if (fills.empty()) return;
  for (SurfaceFill& fill : fills) fill.known = scene.fills_of(fill.surface);
  Arena& arena = scene.arena();
  Primitive* primitive = arena.make(Primitive{.box = box, .shape = Shape::kClear});
  primitive->clear = arena.make(ClearJob{arena.copy<SurfaceFill>(fills), target.layers, target.samples});
  scene.add(primitive);
}

void run_clear(const ClearJob& job, const Box& box) {
  for (const SurfaceFill& fill : job.fills) {
    const bool whole_texels = fill.mask == Words{~0U, ~0U, ~0U, ~0U};
    if (fill.known != nullptr) {
      std::optional<Words>& known = fill.known->at(box);
      if (known && holds(*known, fill)) continue;
      known =
          whole_texels && is_whole_tile(box, fill.surface.image) ? std::optional(fill.pattern) : std::nullopt;
    }
    const std::size_t bytes = std::size_t{fill.surface.codec.bytes} * (box.right - box.left);
    for (int plane = 0; plane < job.layers * job.samples; ++plane) {
      std::byte* first =
          fill.surface.address({box.left, box.bottom, plane / job.samples}, plane % job.samples);
      for (int y = 0; y < box.top - box.bottom; ++y) {
        // A tile's rows are too short for the processor to see what comes next.
        const std::byte* ahead =
            first + std::min(y + kRowsAhead, box.top - box.bottom - 1) * fill.surface.image.row_stride;
        for (std::size_t byte = 0; byte < bytes; byte += Arena::kLineBytes)
          __builtin_prefetch(ahead + byte, 1);
        fill_row(fill, first + y * fill.surface.image.row_stride, bytes, whole_texels);
      }
    }
  }
}

}  // namespace glw::soft::pipeline
