#include "soft/texture/codec_astc.h"

#include <astcenc.h>

#include <algorithm>
#include <cstring>
#include <map>
#include <memory>
#include <mutex>

#include "soft/context/error.h"

namespace glw::soft {
namespace {

constexpr std::size_t kTexelBytes = 4;

// A decoder takes milliseconds to make, so one is kept for each format. Call under the lock.
astcenc_context* decoder_for(const gl::Format& format) {
  static auto& decoders = *new std::map<GLenum, astcenc_context*>;
  astcenc_context*& decoder = decoders[format.name];
  if (decoder != nullptr) return decoder;
  astcenc_config config{};
  const astcenc_profile profile = format.srgb ? ASTCENC_PRF_LDR_SRGB : ASTCENC_PRF_LDR;
  require(astcenc_config_init(profile, format.block.width, format.block.height, 1, ASTCENC_PRE_MEDIUM,
                              ASTCENC_FLG_DECOMPRESS_ONLY, &config) == ASTCENC_SUCCESS &&
              astcenc_context_alloc(&config, 1, &decoder) == ASTCENC_SUCCESS,
          GL_OUT_OF_MEMORY);
  return decoder;
}

}  // namespace

void decompress_astc(const Image& image, const Box& box) {
  static std::mutex mutex;
  const std::lock_guard lock(mutex);
  astcenc_context* decoder = decoder_for(*image.format);
  const gl::Block& block = image.format->block;
  const int left = box.x / block.width * block.width;
  const int blocks =
      (std::min(box.x + box.size.width, image.size.width) - left + block.width - 1) / block.width;
  if (blocks <= 0) return;

  const std::size_t row_bytes = kTexelBytes * blocks * block.width;
  std::vector<std::byte> strip(row_bytes * block.height);
  void* slice = strip.data();
  astcenc_image decoded = {.dim_x = static_cast<unsigned>(blocks * block.width),
                           .dim_y = block.height,
                           .dim_z = 1,
                           .data_type = ASTCENC_TYPE_U8,
                           .data = &slice};
  const astcenc_swizzle unchanged = {ASTCENC_SWZ_R, ASTCENC_SWZ_G, ASTCENC_SWZ_B, ASTCENC_SWZ_A};
  for (int z = box.z; z < box.z + box.size.depth; ++z) {
    for (int y = box.y / block.height * block.height;
         y < std::min(box.y + box.size.height, image.size.height); y += block.height) {
      astcenc_decompress_image(decoder, reinterpret_cast<const std::uint8_t*>(image.block(left, y, z)),
                               std::size_t{block.bytes} * blocks, &decoded, &unchanged, 0);
      astcenc_decompress_reset(decoder);
      for (int row = 0; row < std::min<int>(block.height, image.size.height - y); ++row)
        std::memcpy(image.texel(left, y + row, z), &strip[row * row_bytes],
                    std::min(row_bytes, kTexelBytes * (image.size.width - left)));
    }
  }
}

}  // namespace glw::soft
