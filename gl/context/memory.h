// How much memory a pointer argument spans. Capture records that much, and replay lets no call reach the
// driver with less.
#pragma once

#include <optional>

#include "gl/context/pixel_state.h"

namespace glw::gl {

// Stands for any size that overflows.
inline constexpr std::uint64_t kBoundless = std::uint64_t{1} << 62U;

struct MemorySpan {
  std::uint64_t bytes = 0;
  // False if an enum is unknown to us. The driver will most likely reject the call without reading anything;
  // `bytes` is then the most that it could read.
  bool exact = true;
  // For an image: the distance between its rows, and the size of a texel.
  std::uint32_t row_stride = 0;
  std::uint32_t texel_bytes = 0;
};

// For a parameter that has a size rule. `context` is null where there is none, or it cannot be asked.
// SizeRule::kAttributes depends on the memory itself, and gives the size of an empty list.
MemorySpan measure(Context* context, const Arguments& call, const Param& param);
// The same with the pixel store at hand, and no question to the driver. SizeRule::kLevel stays unknown.
MemorySpan measure_under(const PixelStore& store, const Arguments& call, const Param& param);

// What a glReadPixels, glGetTexImage or one of their kin writes, and where.
struct Readback {
  Extent size;
  ClientFormat format;  // GL_NONE for compressed blocks, of which `size` counts the rows
  Addressing addressing;
};

// Nothing if the arguments are invalid.
std::optional<Readback> describe_readback(Context& context, const Arguments& call);

}  // namespace glw::gl
