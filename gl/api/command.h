// The table of all GL, GLX and EGL commands, which serves capture, replay, dump and export alike.
// gl/generator fills it from the Khronos registries and annotations.toml.
#pragma once

#include <api/names.h>

#include <array>
#include <cstdint>
#include <span>
#include <string_view>

#include "gl/api/facts.h"

namespace glw::gl {

// An argument or a result: an integer extended by its sign, the bits of a float or double, or an address.
using Word = std::uint64_t;

inline constexpr std::size_t kMaxParams = 24;

enum class Family : std::uint8_t { kGl, kGlx, kEgl };
enum class Support : std::uint8_t { kGenerated, kHandWritten, kUnsupported };
enum class Display : std::uint8_t { kNumber, kEnum, kBitmask, kBoolean, kText, kHandle };

// What a value names, where the driver chooses the names.
enum class ObjectKind : std::uint8_t {
  kNone,
  // Shared among the contexts of a group. Shaders take their names from the same space as programs.
  kTexture,
  kBuffer,
  kRenderbuffer,
  kSampler,
  kProgram,
  kSync,
  kMemory,
  kHandle,
  // Private to a context.
  kFramebuffer,
  kVertexArray,
  kQuery,
  kTransformFeedback,
  kProgramPipeline,
  // Within a program.
  kLocation,
  kUniformBlock,
  kStorageBlock,
  kSubroutine,
  // The argument before or after it says which kind.
  kByType,
};

enum class Role : std::uint8_t {
  kValue,
  kInput,       // memory that the call reads
  kOutput,      // memory that the call writes
  kRetained,    // memory that later calls write
  kString,      // operand: its length, which may be negative for "up to the NUL"
  kStrings,     // operands: their number, and an array of their lengths
  kIndexLists,  // the array of index pointers or offsets of glMultiDrawElements
  kArray,       // a vertex array, which later draws read
  kOpaque,      // never followed
};

// The buffer binding that, when it is not 0, makes a pointer an offset.
enum class Binding : std::uint8_t { kNone, kUnpack, kPack, kElement, kIndirect, kQuery };

// How many elements a pointer spans. See gl/context/memory.cpp.
enum class SizeRule : std::uint8_t {
  kNone,
  kConstant,
  kCount,
  kTyped,
  kStrided,
  kPname,
  kTexel,
  kImage,
  kBitmap,
  kBlocks,
  kLevel,
  kControlPoints,
  kAttributes,
  kUnbounded,  // the answer to a query: its size is the driver's business, and small
};

namespace trait {
inline constexpr std::uint16_t kQuery = 1U << 0;      // changes nothing
inline constexpr std::uint16_t kAttribute = 1U << 1;  // gives a vertex or one of its attributes
inline constexpr std::uint16_t kCreates = 1U << 2;    // its output or result holds new names
inline constexpr std::uint16_t kDeletes = 1U << 3;
inline constexpr std::uint16_t kDraws = 1U << 4;           // writes a framebuffer
inline constexpr std::uint16_t kChangesArrays = 1U << 5;   // may change where vertices come from
inline constexpr std::uint16_t kChangesTargets = 1U << 6;  // may change which images draws write
inline constexpr std::uint16_t kSynchronises = 1U << 7;    // uses buffers or orders work, without drawing
inline constexpr std::uint16_t kHint = 1U << 8;            // no pixel depends on it
inline constexpr std::uint16_t kPlain = 1U << 9;           // its arguments are all there is to record
inline constexpr std::uint16_t kCompiled = 1U << 10;       // it has a Change, which a display list can hold
inline constexpr std::uint16_t kOnTextures = 1U << 11;
inline constexpr std::uint16_t kOnShaders = 1U << 12;
inline constexpr std::uint16_t kHasSource = 1U << 13;  // its text is that of a shader
inline constexpr std::uint16_t kTidies = 1U << 14;  // programs end with such calls, once their work is done
inline constexpr std::uint16_t kImmediate = 1U << 15;  // it runs at once while a display list is compiled
}  // namespace trait

// Which hand-written code a command has, in capture, in replay or in both.
enum class Hook : std::uint8_t {
  kNone,
  kBegin,
  kEnd,
  kArrayElement,
  kDrawArrays,
  kEnableArray,
  kNewList,
  kEndList,
  kCallList,
  kListBase,
  kDeleteLists,
  kCopy,
  kReadPixels,
  kGetTextureImage,
  kGetBufferData,
  kGetError,
  kFlush,
  kViewport,
  kActiveTexture,
  kBindTexture,
  kDeleteTextures,
  kWriteTexture,
  kAllocateTexture,
  kAllocateRenderbuffer,
  kAllocateBuffer,
  kInvalidate,
  kBindBuffer,
  kDeleteBuffers,
  kMapBuffer,
  kFlushMapped,
  kUnmapBuffer,
  kLinkProgram,
  kUseProgram,
  kGetProgramBinary,
  kProgramBinary,
  kSelectBuffers,
  kPopAttributes,
  kAccumulate,
  kBeginQuery,
  kSwitchCondition,
  kSetResidency,
  kClear,
  kExternalImage,
  kExternalMemory,
  kNotReplayed,
  kGetProcAddress,
  kCreateContext,
  kDestroyContext,
  kMakeCurrent,
  kCreateSurface,
  kDestroySurface,
  kSwap,
  kSurfaceAttribute,
  kBindSurface,
  kCreateImage,
  kUseFont,
  kTerminate,
};

// The size in bytes of a machine type, by its letter in docs/format.md; void counts as one byte.
constexpr std::size_t size_of_code(char code) {
  switch (code) {
    case 'b':
    case 'B':
    case 'v': return 1;
    case 'h':
    case 'H': return 2;
    case 'i':
    case 'I':
    case 'f': return 4;
    default: return 8;
  }
}

struct Param {
  const char* name;
  Key key;
  std::uint16_t group;  // of enum names; 0 for none
  char code;            // the machine type of a value, or of the elements that a pointer points to
  Display display;
  ObjectKind object;
  Role role;
  Binding binding;
  SizeRule rule;
  std::uint8_t factor;
  std::array<std::int8_t, 5> operands;  // indices of other parameters; -1 where the command has none
  bool is_optional;                     // GL gives a null pointer a meaning
  bool is_address_sized;                // so that a 32-bit program's has half the size that `code` says

  [[nodiscard]] bool is_pointer() const { return role != Role::kValue; }
  // The size of the value, or of an element, in this process.
  [[nodiscard]] std::size_t native_size() const {
    return is_address_sized ? sizeof(void*) : size_of_code(code);
  }
};

using Invoker = Word (*)(void* function, const Word* arguments);

struct Command {
  const char* name;
  const char* extensions;  // those that provide this very name, separated by spaces
  const Param* result_and_params;
  Invoker invoke;
  CommandId id;
  CommandId canonical;
  std::uint16_t slot;  // the offset of its pointer in glad's table
  std::uint16_t traits;
  std::uint8_t param_count;
  Family family;
  Support support;
  Hook hook;
  // The versions that brought it in; 0 for none.
  std::uint8_t desktop_version;
  std::uint8_t es1_version;
  std::uint8_t es_version;
  Work work;
  Change change;
  ArrayKind array;
  Setting setting;

  [[nodiscard]] const Param& result() const { return *result_and_params; }
  [[nodiscard]] std::span<const Param> params() const { return {result_and_params + 1, param_count}; }
  [[nodiscard]] bool has(std::uint16_t any_trait) const { return (traits & any_trait) != 0; }
  [[nodiscard]] bool is(CommandId family_head) const { return canonical == family_head; }
  // Whether its last parameter is an offset while such a buffer is bound.
  [[nodiscard]] bool transfers(Binding binding) const {
    return param_count > 0 && params().back().binding == binding;
  }

  // -1 if there is no such parameter.
  [[nodiscard]] int index_of(Key key) const {
    for (int index = 0; index < param_count; ++index) {
      if (result_and_params[index + 1].key == key) return index;
    }
    return -1;
  }
};

// Sorted by name, and indexed by CommandId.
extern const Command kCommands[kCommandCount];

inline const Command& command(CommandId id) { return kCommands[static_cast<std::size_t>(id)]; }

// Null if no registry has the name.
const Command* find_command(std::string_view name);

// One call's arguments, found by the part that they play.
class Arguments {
 public:
  Arguments(const Command& called, const Word* words) : command_(&called), words_(words) {}

  [[nodiscard]] const Command& command() const { return *command_; }
  [[nodiscard]] const Word* words() const { return words_; }
  [[nodiscard]] bool has(Key key) const { return command_->index_of(key) >= 0; }

  [[nodiscard]] std::int64_t at(int index, std::int64_t otherwise = 0) const {
    return index < 0 ? otherwise : static_cast<std::int64_t>(words_[index]);
  }
  [[nodiscard]] std::int64_t wide(Key key, std::int64_t otherwise = 0) const {
    return at(command_->index_of(key), otherwise);
  }
  [[nodiscard]] std::int32_t integer(Key key, std::int32_t otherwise = 0) const {
    return static_cast<std::int32_t>(wide(key, otherwise));
  }
  // An enum, a bit mask or an object's name.
  [[nodiscard]] std::uint32_t name(Key key, std::uint32_t otherwise = 0) const {
    return static_cast<std::uint32_t>(wide(key, otherwise));
  }
  template <typename T>
  [[nodiscard]] T* pointer(Key key) const {
    return reinterpret_cast<T*>(wide(key));
  }

 private:
  const Command* command_;
  const Word* words_;
};

}  // namespace glw::gl
