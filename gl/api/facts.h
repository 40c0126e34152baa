// What the table says a command reads, writes, binds and sets. Each enum is a section of annotations.toml.
#pragma once

#include <cstdint>

namespace glw::gl {

// What it does to the contents of images and buffers, or to a matrix. An ordinary draw has only
// trait::kDraws.
enum class Work : std::uint8_t {
  kNone,
  kClear,
  kBlit,
  kCopyPixels,  // reads one buffer of the framebuffer and writes another
  kDispatch,
  kWriteTexture,  // an upload, a copy or a clear, or the making of storage
  kGenerateMipmaps,
  kCopyImage,
  kSetTextureParameter,
  kWriteBuffer,
  kClearBuffer,
  kCopyBuffer,
  kDescribeBuffer,  // asks for its flags or its mapping
  kGetQueryResult,
  kGetWideQueryResult,  // of 64 bits
  kWait,                // tells the program how far the GPU has got
  kLoadMatrix,
  kChangeMatrix,
  kPushMatrix,
  kPopMatrix,
  kMakePbuffer,
  kMakePixmap,
  kSwapPart,  // shows a part of the back buffer, and keeps all of it
};

// What it changes of the state that state/ follows.
enum class Change : std::uint8_t {
  kNone,
  kCreate,
  kDelete,
  kActiveTexture,
  kBindTexture,
  kBindTextureUnits,
  kBindImages,
  kMakeImageResident,
  kViewTexture,
  kAllocateTexture,
  kBackTexture,  // gives a buffer texture its buffer
  kNameTexture,  // EXT_direct_state_access makes a texture at its first use
  kBindRenderbuffer,
  kAllocateRenderbuffer,
  kBindFramebuffer,
  kAttach,
  kDrawBuffers,
  kReadBuffer,
  kBindBuffer,
  kBindBufferRange,
  kBindBufferRanges,
  kAllocateBuffer,
  kMapBuffer,
  kUnmapBuffer,
  kBindFeedback,
  kSwitchFeedback,  // begins, ends, pauses or resumes transform feedback
  kBindVertexArray,
  kClientActiveTexture,
  kPointArray,
  kInterleaveArrays,
  kEnableArray,
  kDisableArray,
  kArrayFormat,
  kArrayBinding,
  kArrayDivisor,
  kBindVertexBuffers,
  kBindElementBuffer,
  kRestartIndex,
  kPixelStore,
  kPushClientAttributes,
  kPopClientAttributes,
  kResetClientAttributes,
  kEnable,
  kDisable,
  kMatrixMode,
  kScissor,
  kWriteMask,  // of colour, depth or stencil
  kPushAttributes,
  kPopAttributes,
  kLinkProgram,
  kUseProgram,
  kBindPipeline,
  kBegin,  // from here on, those of primitives and display lists
  kEnd,
  kNewList,
  kEndList,
  kCallList,
  kListBase,
  kDeleteLists,
};

// The vertex array that it points or enables. Those up to kTexture are in the order of their ArrayNumbers.
enum class ArrayKind : std::uint8_t {
  kVertex,
  kNormal,
  kColor,
  kSecondaryColor,
  kIndex,
  kEdgeFlag,
  kFog,
  kPointSize,
  kTexture,
  kGeneric,
  kNone,
};

// Kinds of state, as bits. The first few choose what other calls act on.
using StateKinds = std::uint16_t;
namespace state_kind {
inline constexpr StateKinds kUnit = 1U << 0;
inline constexpr StateKinds kClientUnit = 1U << 1;
inline constexpr StateKinds kMatrixMode = 1U << 2;
inline constexpr StateKinds kProgram = 1U << 3;
inline constexpr StateKinds kVertexArray = 1U << 4;
inline constexpr StateKinds kFramebuffer = 1U << 5;
inline constexpr StateKinds kBindings = 1U << 6;  // of textures, buffers and renderbuffers
inline constexpr StateKinds kPixelStore = 1U << 7;
inline constexpr StateKinds kBufferData = 1U << 8;
inline constexpr StateKinds kMatrices = 1U << 9;
inline constexpr StateKinds kDrawing = 1U << 10;  // all that only draws consult
inline constexpr int kCount = 11;
inline constexpr StateKinds kAll = (1U << kCount) - 1;
inline constexpr StateKinds kOutsideDrawing = kAll & ~kDrawing & ~kMatrices;
}  // namespace state_kind

// The one piece of state that a command sets, which a later call for the same piece replaces entirely.
struct Setting {
  std::uint16_t piece = 0;  // 0 if the command sets none; glColor3f and glColor4ub have the same
  StateKinds kind = 0;
  StateKinds reads = 0;
  std::uint8_t key_params = 0;  // how many of the first arguments say which part of the piece
};

}  // namespace glw::gl
