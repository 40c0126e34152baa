// The limits that shaders are compiled and linked against. glGet reports the same numbers.
#pragma once

#include "soft/buffer/buffer.h"
#include "soft/ir/code.h"
#include "soft/texture/state.h"

namespace glw::soft::glsl {

inline constexpr int kMaxUniformComponents = 16384;  // In each stage.
inline constexpr int kMaxVaryingComponents = 128;
inline constexpr int kMaxStageUniformBlocks = 14;
inline constexpr int kMaxCombinedUniformBlocks = 42;
inline constexpr int kMaxUniformBlockBytes = 65536;
inline constexpr int kMaxGeometryVertices = 1024;
inline constexpr int kMaxGeometryTotalComponents = 1024;
inline constexpr int kMaxDrawBuffers = ir::result::kColorCount;
inline constexpr int kMaxDualSourceDrawBuffers = 1;
inline constexpr int kMaxFeedbackComponents = 128;  // In each buffer.
inline constexpr int kMinTexelOffset = -8;
inline constexpr int kMaxTexelOffset = 7;

}  // namespace glw::soft::glsl
