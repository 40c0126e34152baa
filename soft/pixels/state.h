// The state of pixel transfers.
#pragma once

#include "gl/pixels/client.h"
#include "gl/pixels/transfer.h"

namespace glw::soft {

inline constexpr int kMaxPixelMapSize = 256;

struct PixelState {
  gl::PixelStore pack;
  gl::PixelStore unpack;
  bool inverts_packing = false;  // MESA_pack_invert: glReadPixels gives the top row first
  gl::PixelTransfer transfer;
  gl::PixelMaps maps;
  std::array<float, 2> zoom = {1, 1};
};

}  // namespace glw::soft
