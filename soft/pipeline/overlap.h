// Whether two things that the pipeline reads or writes share memory.
#pragma once

#include <algorithm>
#include "soft/pipeline/draw.h"

namespace glw::soft::pipeline {

// From the first texel to the last.
inline std::span<std::byte> memory_of(const Image& image, const gl::Layout& layout, int layers) {
  return {image.data, (image.samples - 1) * image.sample_stride + (layers - 1) * image.layer_stride +
                          (image.height - 1) * image.row_stride + std::size_t{layout.bytes} * image.width};
}

inline bool overlap(Bytes a, Bytes b) {
  const auto start = [](Bytes memory) { return reinterpret_cast<std::uintptr_t>(memory.data()); };
  return start(a) < start(b) + b.size() && start(b) < start(a) + a.size();
}

inline bool overlap(const Texture& texture, Bytes memory) {
  return std::any_of(texture.images.begin(), texture.images.end(), [&](const Image& image) {
    return overlap(memory_of(image, texture.layout, image.depth), memory);
  });
}

}  // namespace glw::soft::pipeline
