// The codecs of single 4x4 blocks, as the Khronos Data Format Specification defines them.
#pragma once

#include "gl/pixels/format.h"

namespace glw::soft {

// Row by row, the components of each texel as the format's storage holds them.
using BlockTexels = std::array<std::array<int, 4>, 16>;

// S3TC, RGTC and LATC.
void decode_bc_block(const gl::Format& format, const std::uint8_t* block, BlockTexels& texels);
void encode_bc_block(const gl::Format& format, const BlockTexels& texels, std::uint8_t* block);

// BPTC. The components of its two floating-point formats are the bits of 16-bit floats.
void decode_bptc_block(const gl::Format& format, const std::uint8_t* block, BlockTexels& texels);
void encode_bptc_block(const gl::Format& format, const BlockTexels& texels, std::uint8_t* block);

// ETC1, ETC2 and EAC, which OpenGL never has to encode.
void decode_etc_block(const gl::Format& format, const std::uint8_t* block, BlockTexels& texels);

}  // namespace glw::soft
