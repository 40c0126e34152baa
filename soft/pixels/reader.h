// Reads a framebuffer's colour, depth or stencil, as glReadPixels and all copies do.
#pragma once

#include "soft/framebuffer/framebuffer.h"

namespace glw::soft {

class PixelReader {
 public:
  // Reads the kind of texel that `wanted` holds. Throws GL_INVALID_OPERATION if there is no such buffer.
  PixelReader(const Framebuffer& framebuffer, const gl::Layout& wanted);

  // The kind of texel that read() gives; and if is_plain(), how pixel() is stored.
  [[nodiscard]] const gl::Layout& layout() const { return layout_; }
  [[nodiscard]] const gl::Format& format() const { return plane_.format(); }
  [[nodiscard]] const Plane& plane() const { return plane_; }
  [[nodiscard]] bool is_plain() const { return plane_.view.samples == 1 && !stencil_; }
  [[nodiscard]] const std::byte* pixel(int x, int y) const { return plane_.pixel(x, y); }

  // The row must lie within the framebuffer.
  void read(int x, int y, std::span<gl::Texel> texels) const;

 private:
  Plane plane_;
  Plane stencil_;  // only if it is wanted with the depth, and kept apart from it
  gl::Layout layout_;
};

// Colour samples are averaged, in linear space if `linearize` is set. Other kinds give their first sample.
void read_resolved(const Plane& plane, const gl::Layout& layout, int x, int y, bool linearize,
                   std::span<gl::Texel> texels);

// Writes the `components` (bit i for component i) to all samples.
void write_samples(const Plane& plane, int x, int y, std::span<const gl::Texel> texels, unsigned components);

}  // namespace glw::soft
