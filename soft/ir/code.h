// The intermediate representation that both GLSL and fixed function are lowered to: scalar 32-bit values in
// single-assignment form, mutable variables and structured control flow. builder.h writes it.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "gl/examination.h"

namespace glw::soft::ir {

enum class Stage : std::uint8_t { kVertex, kTessControl, kTessEvaluation, kGeometry, kFragment, kCompute };

// 32 bits with no type: each operation decides how to read them. A Boolean is all ones or all zeros.
struct Value {
  static constexpr std::uint32_t kNone = ~0U;
  std::uint32_t id = kNone;

  explicit operator bool() const { return id != kNone; }
  bool operator==(const Value&) const = default;
};

// Vertex and geometry programs write scalar slots, which the next stage reads by the same number.
namespace slot {
inline constexpr int kPosition = 0;  // four slots, in clip coordinates
inline constexpr int kPointSize = 4;
inline constexpr int kEdgeFlag = 5;      // a float: 0 hides the edge that starts at this vertex
inline constexpr int kLayer = 6;         // an integer
inline constexpr int kPrimitiveId = 7;   // an integer, from a geometry program
inline constexpr int kClipDistance = 8;  // kClipDistanceCount slots
inline constexpr int kClipDistanceCount = 8;
inline constexpr int kCullDistance = 16;   // as many slots again
inline constexpr int kViewportIndex = 24;  // an integer
inline constexpr int kFirstVarying = 28;   // from here on the meaning is the linker's choice
inline constexpr int kDoubt = 255;         // the mark of an undefined position; see doubts.h
inline constexpr int kCount = 256;
}  // namespace slot

// What a fragment program writes.
namespace result {
inline constexpr int kColor = 0;  // + 4 * draw buffer + component
inline constexpr int kColorCount = 8;
inline constexpr int kSecondColor = 32;  // four slots, for dual-source blending
inline constexpr int kDepth = 36;
inline constexpr int kSampleMask = 37;
inline constexpr int kDoubt = 38;  // a mark, if it is undefined whether there is a fragment
inline constexpr int kCount = 39;
}  // namespace result

// The numbers of the memory that routines load from and store to. The first two belong to the pipeline.
namespace memory {
inline constexpr int kShared = 0;       // of workgroups; System::kMemoryBase is where this one's starts
inline constexpr int kPatchInput = 0;   // of patches, likewise
inline constexpr int kPatchOutput = 1;  // from System::kOutputBase on
inline constexpr int kFirstBound = 2;

// A patch is a record of slots for the whole patch, and then one for each vertex.
inline constexpr int kRecordBytes = 4 * slot::kCount;
inline constexpr int kOuterLevelSlot = 0;
inline constexpr int kInnerLevelSlot = 4;
}  // namespace memory

inline constexpr int kMaxAttributes = 48;
inline constexpr int kMaxUniformBuffers = 64;
inline constexpr int kFirstBlockBuffer = 2;  // those before it are the core's own memory
inline constexpr int kMaxGeometryInputs = 6;

enum class Interpolation : std::uint8_t {
  kSmooth,
  kNoPerspective,
  kFlat,
  kShadeModel,  // flat or smooth, as RasterState::flat_shading says
};

enum class System : std::uint8_t {
  kPrimitiveId,  // in all stages of a draw but the first
  kFragCoordX,   // pixel centres lie at halves, and the origin is the lower left corner
  kFragCoordY,
  kFragCoordZ,
  kFragCoordW,
  kFrontFacing,
  kPointCoordX,
  kPointCoordY,  // follows RasterState::point_origin_upper_left
  kSampleId,
  kSampleX,  // where in the pixel the inputs are interpolated
  kSampleY,
  kSampleMask,
  kHelper,  // whether the invocation runs only for the sake of derivatives

  // Those from here on are not for fragment programs.
  kVertexId,
  kInstanceId,
  kBaseVertex,
  kBaseInstance,
  kDrawId,
  kInvocationId,  // in a compute program, the local index
  kPatchVertices,
  kTessCoordU,
  kTessCoordV,
  kTessCoordW,
  kMemoryBase,
  kOutputBase,
  kGroupX,
  kGroupY,
  kGroupZ,
  kGroupCountX,
  kGroupCountY,
  kGroupCountZ,
};

// The order matters: operations are grouped by their number of operands.
enum class Op : std::uint8_t {
  // One operand.
  kFloor,
  kCeil,
  kTrunc,
  kRoundEven,
  kFract,
  kSaturate,
  kSqrt,
  kInverseSqrt,
  kExp2,
  kLog2,
  kSin,
  kCos,
  kFloatToInt,
  kFloatToUint,
  kIntToFloat,
  kUintToFloat,
  kFloatToHalf,  // into the low 16 bits
  kHalfToFloat,  // from the low 16 bits
  kDerivativeX,
  kDerivativeY,
  // Two operands.
  kAdd,
  kSub,
  kMul,
  kDiv,
  kMin,
  kMax,
  kPow,
  kEqual,
  kNotEqual,
  kLess,
  kLessEqual,
  kIntAdd,
  kIntSub,
  kIntMul,
  kIntDiv,  // division by zero gives some value, and never a signal
  kUintDiv,
  kIntRem,  // has the sign of the first operand
  kUintRem,
  kIntMin,
  kIntMax,
  kUintMin,
  kUintMax,
  kIntEqual,
  kIntLess,
  kUintLess,
  kAnd,
  kOr,
  kXor,
  kAndNot,  // a & ~b
  kShiftLeft,
  kShiftRight,
  kShiftRightSigned,
  // Three operands.
  kSelect,
};

constexpr int operand_count(Op op) { return op < Op::kAdd ? 1 : op < Op::kSelect ? 2 : 3; }

// Work that has more operands or results than an Op, or that touches memory. A double is two values, the low
// half first. Routines stay in the order in which they were called, and are never shared or hoisted.
enum class Routine : std::uint8_t {
  kDouble,     // detail: a floating-point Op. Conversions are to and from integers
  kDoubleFma,  // a * b + c, rounded once
  kWiden,      // float to double
  kNarrow,     // double to float
  kScale,      // a double times two to the power of an integer
  kSplit,      // a double into its significand and its exponent
  kBitCount,
  kBitReverse,
  kLowestBit,    // -1 if there is none
  kHighestBit,   // likewise
  kHighProduct,  // the upper half of a 64-bit product; detail: whether the factors are signed
  kAny,          // whether a Boolean is true in any lane that runs
  kLoad,         // memory, byte offset; detail: the number of words. What is outside reads as 0
  kMemorySize,   // memory; gives its bytes
  kImageLoad,    // image, x, y, z, sample
  kImageSize,    // image; gives width, height, depth and samples

  // Those from here on have an effect. Helper invocations and discarded ones do not take part.
  kStore,        // memory, byte offset, words; detail: their number
  kAtomic,       // memory, byte offset, value, comparand; detail: the Atomic. Gives the old value
  kImageStore,   // as kImageLoad, then four components
  kImageAtomic,  // as kImageLoad, then value and comparand
  kBarrier,
};

constexpr bool has_effect(Routine routine) { return routine >= Routine::kStore; }
constexpr bool uses_image(Routine routine) {
  return routine == Routine::kImageLoad || routine == Routine::kImageSize ||
         routine == Routine::kImageStore || routine == Routine::kImageAtomic;
}
constexpr bool uses_memory(Routine routine) { return routine >= Routine::kLoad; }

enum class Atomic : std::uint8_t {
  kAdd,
  kFloatAdd,
  kIntMin,
  kIntMax,
  kUintMin,
  kUintMax,
  kAnd,
  kOr,
  kXor,
  kExchange,
  kCompareExchange,
};

inline constexpr std::size_t kMaxRoutineOperands = 9;

struct RoutineRequest {
  Routine routine = Routine::kBarrier;
  std::uint8_t detail = 0;
  std::vector<Value> operands;
};

enum class TextureOp : std::uint8_t {
  kSample,    // `lod` is an optional bias; outside fragment programs, the level of detail is 0
  kLod,       // `lod` is the level of detail
  kGradient,  // `ddx` and `ddy` give it
  kFetch,     // integer coordinates; `lod` is an integer level, or the sample of a multisample texture
  kSize,      // `lod` is an integer level; gives width, height, depth (or layers, in GLSL's place), levels
  kSamples,   // gives their number
  kGather,    // `component` of the four texels that a linear filter would take from the base level
  kQueryLod,  // gives the level that would be used, and the level of detail
  // For doubts.h. Gives the mark of all that the unit returns; whether it has causes for its texels; whether
  // it has a use for derivatives; and whether it is complete.
  kFacts,
};

// Operands that a request does not have are left empty. The bound texture's target says what the coordinates
// mean: an array's layer follows the last coordinate. Projection is the caller's work.
struct TextureRequest {
  TextureOp op = TextureOp::kSample;
  int unit = 0;  // an index into RenderState::textures
  std::array<Value, 3> coordinates;
  Value cube_layer;  // of a cube map array
  Value reference;   // for depth comparison, which takes place only if the sampler asks for it too
  Value lod;
  std::array<Value, 3> ddx;
  std::array<Value, 3> ddy;
  std::array<Value, 3> offset;  // integers, in texels
  int component = 0;
  bool of_causes = false;  // look in the causes of the texels instead
};

enum class Kind : std::uint8_t {
  kConstant,   // immediate: the bits
  kOperation,  // detail: the Op
  kInput,      // immediate: the slot; detail: Interpolation, or a geometry program's vertex; extra: centroid
  kSystem,     // detail: the System
  kUniform,    // extra: the buffer; immediate: a byte offset; operand: more bytes
  kLoad,       // extra: the variable; immediate: an element; operand: more elements
  kStore,      // as kLoad; second operand: the value
  kOutput,     // immediate: the slot
  kTexture,    // immediate: the request; detail: the component. The four come in a row
  kCall,       // immediate: the call; detail: the result. The four come in a row
  kIf,
  kElse,
  kBlock,
  kLoop,
  kEnd,
  kLeave,  // immediate: the position of a kBlock or kLoop
  kDiscard,
  kEmitVertex,  // immediate: the stream
  kEndPrimitive,
  kDoubt,    // the first operand, which is undefined if the second is true; immediate: the cause
  kRunning,  // true in the lanes that run
};

// A Value's id is the position of the statement that gives it.
struct Statement {
  Kind kind = Kind::kConstant;
  std::uint8_t detail = 0;
  std::uint32_t extra = 0;
  std::uint32_t immediate = 0;
  std::array<Value, 3> operands;
  std::uint32_t line = 0;  // of Code::source
};

struct Code {
  Stage stage = Stage::kVertex;
  std::vector<Statement> statements;
  std::vector<TextureRequest> requests;
  std::vector<RoutineRequest> calls;
  std::vector<std::uint32_t> variable_sizes;

  // Only while doubts are followed:
  std::vector<gl::Cause> causes;  // without their stage and their code
  std::string source;
};

}  // namespace glw::soft::ir
