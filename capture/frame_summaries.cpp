#include "capture/frame_summaries.h"

#include "evidence/summary.h"
#include "gl/context/framebuffers.h"

namespace glw::capture {

bool read_frame(const gl::Context& context, const FrameReading& reading, const gl::Landing& landing) {
  const gl::Rect whole{0, 0, static_cast<GLsizei>(reading.width), static_cast<GLsizei>(reading.height)};
  const GLenum order = reading.is_bgra ? GL_BGRA : GL_RGBA;
  return gl::read_window(context, reading.buffer, whole, {order, GL_UNSIGNED_BYTE}, landing).has_value();
}

std::optional<pb::FrameSummary> hold_and_summarise(Recording& recording, const FrameReading& reading,
                                                   std::string& spare,
                                                   const std::function<bool(char*)>& fill) {
  const bool shows_pixels = recording.options.evidence == pb::Evidence::kFull;
  format::journal::HeldFrames& held = recording.journal.held_frames();
  const auto lease = shows_pixels ? held.lease(reading.bytes()) : std::nullopt;
  if (!lease) spare.resize(reading.bytes());
  char* pixels = lease ? lease->pixels : spare.data();
  std::optional<pb::FrameSummary> summary;
  if (fill(pixels)) {
    summary = evidence::summarise_frame(
        {.bytes = pixels, .width = reading.width, .height = reading.height, .is_bgra = reading.is_bgra},
        shows_pixels ? evidence::tile_side_for(reading.width, reading.height) : 0);
  }
  if (lease) {
    held.end(*lease, summary ? reading.frame : 0,
             {.hash = summary ? summary->hash : 0,
              .width = reading.width,
              .height = reading.height,
              .bits = reading.bits,
              .is_bgra = reading.is_bgra ? 1U : 0U});
  }
  return summary;
}

}  // namespace glw::capture
