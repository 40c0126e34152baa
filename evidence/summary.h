// Summaries of frames: evidence that is small enough to keep for every frame.
//
// A summary answers two questions. On the renderer that made it, its hashes say whether any pixel has
// changed, and in which bands of rows and of columns. Another renderer rounds differently, so no hash holds
// there; for that case it has the mean colour of each tile, and its detail: the mean step in green from a
// pixel to the one above, which tells garbage or a blur from a picture with the same mean.
#pragma once

#include <format/trace.proto.h>

namespace glw::evidence {

inline constexpr std::uint32_t kBandWidth = 16;  // pixels
inline constexpr std::size_t kBandBytes = 2;
inline constexpr std::size_t kTileBytes = 4;
inline constexpr std::size_t kTileDetail = 3;  // the index of that byte

// Four bytes a pixel, bottom row first, with no padding. Alpha is ignored, as nobody sees a window's.
struct FramePixels {
  const char* bytes = nullptr;
  std::uint32_t width = 0;
  std::uint32_t height = 0;
  bool is_bgra = false;  // otherwise RGBA; the summary is the same
};

constexpr std::uint32_t pieces_in(std::uint32_t length, std::uint32_t piece) {
  return length / piece + (length % piece != 0 ? 1 : 0);
}

// The side that keeps the summary of a 1920x1080 frame within 4 KB, or a finer one for a small frame.
std::uint32_t tile_side_for(std::uint32_t width, std::uint32_t height);

// A multiple of kBandWidth, up to 256.
bool is_tile_side(std::uint32_t side);

// `tile_side` is 0 for hashes alone.
pb::FrameSummary summarise_frame(FramePixels pixels, std::uint32_t tile_side);
// The same for an image that has RGBA texels of unsigned bytes.
pb::FrameSummary summarise_frame(const pb::Image& image, std::uint32_t tile_side);

// Whether its parts have the sizes that it states. A summary in a trace comes from a stranger.
bool is_sound(const pb::FrameSummary& summary);

// If the notes have a summary and no picture of the window, gives them an observation that stands for it.
// False if the summary is not sound.
[[nodiscard]] bool observe_summary(pb::Notes& notes);
inline constexpr const char* kUnsoundSummary = "the summary of a frame does not have the size that it states";

}  // namespace glw::evidence
