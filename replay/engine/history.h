// Lists what each call does to one pixel. The software core tells of fragments; for the rest, the pixel is
// read before and after the call.
#pragma once

#include "gl/watched_pixel.h"
#include "replay/engine/snapshot.h"
#include "replay/engine/targets.h"
#include "replay/engine/witness.h"

namespace glw::replay {

class History {
 public:
  // A texture needs no target. With no owner, it is that of the first call to write an image of that name.
  History(const pb::TexelName& texel, Emit emit) : image_(*texel.image), emit_(std::move(emit)) {
    pixel_.x = texel.x;
    pixel_.y = texel.y;
  }

  void before(Step& step);
  void after(Step& step);

 private:
  using Values = std::vector<double>;

  [[nodiscard]] bool is_ours(const pb::ImageName& name, bool any_layer) const;
  [[nodiscard]] bool may_write(Step& step) const;
  void find_target(Step& step);
  [[nodiscard]] std::optional<gl::Outcome> outcome_of_fill(const Step& step) const;
  [[nodiscard]] bool is_filled_by(const gl::Arguments& call) const;
  // None if there is no such pixel.
  Values read(Step& step);
  [[nodiscard]] Values values_of(const gl::Texel& texel) const;

  pb::ImageName image_;
  Emit emit_;
  gl::WatchedPixel pixel_;
  gl::Layout layout_;
  bool is_pending_ = false;   // a call has begun that may write the pixel
  bool is_drawn_to_ = false;  // and the pixel is one of the draw framebuffer's
  Values before_;
};

}  // namespace glw::replay
