#include "soft/pixels/reader.h"

#include "soft/pixels/client_image.h"
#include "soft/pixels/filter.h"

namespace glw::soft {

PixelReader::PixelReader(const Framebuffer& framebuffer, const gl::Layout& wanted)
    : plane_(wanted.is_color() ? read_plane(framebuffer)
                               : plane_of(wanted.has_depth() ? framebuffer.depth : framebuffer.stencil)) {
  require_operation(static_cast<bool>(plane_));
  plane_.image->settle();
  layout_ = readback_layout(plane_.format());
  if (!wanted.is_color()) layout_.base = wanted.base;
  if (wanted.base != GL_DEPTH_STENCIL) return;
  const Plane stencil = plane_of(framebuffer.stencil);
  require_operation(static_cast<bool>(stencil));
  stencil.image->settle();
  if (stencil.view.data != plane_.view.data) stencil_ = stencil;
}

void PixelReader::read(int x, int y, std::span<gl::Texel> texels) const {
  read_resolved(plane_, layout_, x, y, false, texels);
  if (!stencil_) return;
  std::vector<gl::Texel> stencils(texels.size());
  gl::decode_row(stencil_.format().storage, stencil_.pixel(x, y), stencils);
  for (std::size_t i = 0; i < texels.size(); ++i) texels[i][gl::kStencil] = stencils[i][gl::kStencil];
}

void read_resolved(const Plane& plane, const gl::Layout& layout, int x, int y, bool linearize,
                   std::span<gl::Texel> texels) {
  const auto decode = [&](int sample, std::span<gl::Texel> out) {
    gl::decode_row(layout, plane.pixel(x, y, sample), out);
    if (linearize) decode_srgb(out);
  };
  decode(0, texels);
  const int samples = plane.view.samples;
  if (samples == 1 || !plane.format().is_color() || plane.format().is_integer()) return;
  std::vector<gl::Texel> more(texels.size());
  for (int sample = 1; sample < samples; ++sample) {
    decode(sample, more);
    const double scale = sample == samples - 1 ? 1.0 / samples : 1;
    for (std::size_t i = 0; i < texels.size(); ++i) {
      for (int component = 0; component < 4; ++component)
        texels[i][component] = (texels[i][component] + more[i][component]) * scale;
    }
  }
}

void write_samples(const Plane& plane, int x, int y, std::span<const gl::Texel> texels, unsigned components) {
  for (int sample = 0; sample < plane.view.samples; ++sample) {
    write_components(plane.format().storage, texels, components, plane.pixel(x, y, sample));
  }
}

}  // namespace glw::soft
