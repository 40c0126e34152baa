#include "soft/pipeline/pixel_watch.h"
#include <algorithm>
#include <utility>

namespace glw::soft::pipeline {

using gl::Outcome;

PixelWatch::PixelWatch(gl::WatchedPixel& pixel, const RenderTarget& target) : pixel_(pixel), target_(target) {
  if (pixel.buffer == gl::WatchedPixel::kDepthBuffer) watched_ = target.depth;
  if (pixel.buffer == gl::WatchedPixel::kStencilBuffer) watched_ = target.stencil;
  if (pixel.buffer >= 0 && pixel.buffer < kMaxColorBuffers) watched_ = target.colors[pixel.buffer];
}

bool PixelWatch::is_possible() const {
  const auto within = [](int place, int size) { return place >= 0 && place < size; };
  return watched_ && within(pixel_.x, target_.width) && within(pixel_.y, target_.height) &&
         within(pixel_.layer, target_.layers);
}

Probe PixelWatch::probe_for(const PreparedState& state, bool of_polygons) const {
  const GLenum cull = of_polygons ? state.source->raster.cull : GL_NONE;
  const bool writes = pixel_.buffer == gl::WatchedPixel::kDepthBuffer
                          ? state.depth.enabled && state.depth.writes
                      : pixel_.buffer == gl::WatchedPixel::kStencilBuffer
                          ? state.stencil.enabled
                          : std::ranges::count(state.colors, pixel_.buffer, &ColorOutput::buffer) != 0;
  return {.culls_front = cull == GL_FRONT || cull == GL_FRONT_AND_BACK,
          .culls_back = cull == GL_BACK || cull == GL_FRONT_AND_BACK,
          .scissored = (state.bounds & Box{pixel_.x, pixel_.y, pixel_.x + 1, pixel_.y + 1}).empty(),
          .writes = writes};
}

int PixelWatch::lane_in(const BlockPlace& place) const {
  const int column = pixel_.x - place.x;
  const int row = pixel_.y - place.y;
  const bool inside =
      place.layer == pixel_.layer && column >= 0 && column < kBlockSize && row >= 0 && row < kBlockSize;
  return inside ? row * kBlockSize + column : -1;
}

gl::Texel PixelWatch::read(const Attachment& attachment) const {
  const Surface surface(attachment, target_);
  const int samples = attachment.layout.is_color() && !surface.codec.is_integer() ? target_.samples : 1;
  gl::Texel mean{};
  for (int sample = 0; sample < samples; ++sample) {
    gl::Texel texel{};
    gl::decode_row(attachment.layout, surface.address({pixel_.x, pixel_.y, pixel_.layer}, sample),
                   {&texel, 1});
    for (std::size_t i = 0; i < mean.size(); ++i) mean[i] += texel[i] / samples;
  }
  return mean;
}

void PixelWatch::begin_fragment(const Primitive& probe) {
  if (probe.layer != pixel_.layer) return;
  // Clipping cuts a polygon into triangles, of which several may have samples in the pixel.
  if (is_open_ && !is_noted_ && target_.samples > 1 && pixel_.fragments.back().primitive == probe.id) return;
  end_fragment();
  const Probe& facts = *probe.job->probe;
  const Outcome outcome = (probe.front ? facts.culls_front : facts.culls_back) ? Outcome::kCulled
                          : facts.scissored                                    ? Outcome::kScissored
                                                                               : Outcome::kMasked;
  pixel_.fragments.push_back({.primitive = probe.id,
                              .outcome = outcome,
                              .before = read(watched_),
                              .stored_depth = target_.depth ? read(target_.depth)[gl::kDepth] : 0});
  is_open_ = true;
  is_noted_ = false;
  writes_ = facts.writes;
}

void PixelWatch::note_shading(std::optional<gl::Texel> color, std::optional<Outcome> rejection) {
  if (!is_open_) return;
  is_noted_ = true;
  gl::WatchedFragment& fragment = pixel_.fragments.back();
  fragment.color = color;
  if (pixel_.buffer >= 0 && !color) writes_ = false;
  if (!writes_ && fragment.outcome == Outcome::kWritten) fragment.outcome = Outcome::kMasked;
  if (rejection) fragment.outcome = *rejection;
}

void PixelWatch::note_tests(bool passed_stencil, bool passed_depth, std::optional<double> depth) {
  if (!is_open_) return;
  is_noted_ = true;
  gl::WatchedFragment& fragment = pixel_.fragments.back();
  if (fragment.outcome == Outcome::kWritten) return;
  if (passed_stencil) fragment.depth = depth;
  fragment.outcome = !passed_stencil ? Outcome::kStencilTest
                     : !passed_depth ? Outcome::kDepthTest
                     : writes_       ? Outcome::kWritten
                                     : Outcome::kMasked;
}

void PixelWatch::end_fragment() {
  if (std::exchange(is_open_, false)) pixel_.fragments.back().after = read(watched_);
}

}  // namespace glw::soft::pipeline
