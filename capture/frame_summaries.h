// Evidence of the frames between checkpoints: a summary for the trace, and the pixels for the journal, which
// holds those of the newest few.
#pragma once

#include "capture/recording.h"
#include "gl/context/pixel_state.h"

namespace glw::capture {

// One frame of a window, at four bytes a pixel.
struct FrameReading {
  [[nodiscard]] std::size_t bytes() const { return std::size_t{4} * width * height; }

  format::FrameNumber frame = 0;
  GLenum buffer = GL_NONE;  // as in gl::read_window
  std::uint32_t width = 0;
  std::uint32_t height = 0;
  bool is_bgra = false;
  std::array<std::uint8_t, 4> bits{};  // of the window's own storage
};

// Reads the frame into memory, or into a buffer object if the landing has one.
bool read_frame(const gl::Context& context, const FrameReading& reading, const gl::Landing& landing);

// `fill` puts the pixels where it is told, or gives false. `spare` is for when the journal cannot hold them.
std::optional<pb::FrameSummary> hold_and_summarise(Recording& recording, const FrameReading& reading,
                                                   std::string& spare,
                                                   const std::function<bool(char*)>& fill);

}  // namespace glw::capture
