// The limits that shaders are compiled and linked against. glGet reports the same numbers.
#pragma once

#include "soft/buffer/buffer.h"
#include "soft/ir/code.h"
#include "soft/texture/state.h"

namespace glw::soft::glsl {

inline constexpr int kMaxUniformComponents = 16384;  // In each stage.
inline constexpr int kMaxVaryingComponents = 128;
inline constexpr int kMaxStageUniformBlocks = 15;
inline constexpr int kMaxUniformLocations = 6 * kMaxUniformComponents;
inline constexpr int kMaxPatchComponents = 120;
inline constexpr int kMaxStageStorageBlocks = 16;
inline constexpr int kMaxStorageBlockBytes = 1 << 27;
inline constexpr int kMaxStageCounterBuffers = 16;
inline constexpr int kMaxStageCounters = 4096;
inline constexpr int kMaxCounterBufferBytes = 4 * kMaxStageCounters;
inline constexpr int kMaxStageImages = 32;
inline constexpr int kMaxSubroutines = 256;
inline constexpr int kMaxSubroutineLocations = 1024;
inline constexpr int kMaxWorkgroupSize = 1024;  // Along each axis, and in all.
inline constexpr int kMaxWorkgroups = 65535;
inline constexpr int kMaxSharedBytes = 65536;
inline constexpr int kMaxGeometryInvocations = 32;
inline constexpr int kMinGatherOffset = -32;
inline constexpr int kMaxGatherOffset = 31;
inline constexpr int kMaxUniformBlockBytes = 65536;
inline constexpr int kMaxGeometryVertices = 1024;
inline constexpr int kMaxGeometryTotalComponents = 1024;
inline constexpr int kMaxDrawBuffers = ir::result::kColorCount;
inline constexpr int kMaxDualSourceDrawBuffers = 1;
inline constexpr int kMaxFeedbackComponents = 128;  // In each buffer.
inline constexpr int kMinTexelOffset = -8;
inline constexpr int kMaxTexelOffset = 7;

}  // namespace glw::soft::glsl
