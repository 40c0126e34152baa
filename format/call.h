// One call of a trace, as readers get it, and the limits that every trace keeps to.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "gl/api/command.h"

namespace glw::format {

using CallNumber = std::uint64_t;   // from 0
using FrameNumber = std::uint64_t;  // from 1
using ThreadNumber = std::uint32_t;
using Bytes = std::string_view;

inline constexpr std::uint32_t kFormatVersion = 2;

inline constexpr std::size_t kMaxFrameBytes = std::size_t{128} << 20U;  // one zstd frame, decompressed
inline constexpr std::size_t kMaxDataBytes = std::size_t{2} << 30U;     // all the data of one call
inline constexpr std::size_t kMaxRowBytes = 1024;
inline constexpr std::size_t kMaxBlockCalls = std::size_t{1} << 22U;

// A trace that cannot be read or written. The message names the cause.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

using Marks = std::uint32_t;
namespace mark {
inline constexpr Marks kFrameEnd = 1U << 0;
inline constexpr Marks kCopy = 1U << 1;
inline constexpr Marks kReadback = 1U << 2;
inline constexpr Marks kCheckpoint = 1U << 3;
inline constexpr Marks kUnfinished = 1U << 4;   // the process ended inside it
inline constexpr Marks kUnsupported = 1U << 5;  // only its values were recorded
inline constexpr Marks kFrontBuffer = 1U << 6;  // selects the front buffer of a double-buffered window
inline constexpr Marks kSynthetic = 1U << 7;    // stands for something else that the program did
inline constexpr Marks kRejected = 1U << 8;     // it is known to have raised an error, and changed nothing
inline constexpr int kCount = 9;
inline constexpr int kCountInVersion1 = 8;
}  // namespace mark

// Data slots below this one belong to the parameter of that index; notes name the others.
inline constexpr std::uint32_t kFirstNoteSlot = 32;

// Marks data as rows of texels, which are then stored in tiles. All zero for other data.
struct ImageShape {
  std::uint32_t row_bytes = 0;
  std::uint32_t texel_bytes = 0;
};

// A run of bytes in the blob stream.
struct Extent {
  std::uint64_t offset = 0;
  std::uint64_t size = 0;
};

// Memory that belongs to a call. Cursor::load gives its bytes.
struct Data {
  std::uint32_t slot = 0;
  std::uint64_t size = 0;
  ImageShape shape;
  const char* bytes = nullptr;  // null until it is loaded from its extents
  std::uint32_t first_extent = 0;
  std::uint32_t extent_count = 0;
};

// How a function's arguments and result lie in a row.
struct Signature {
  struct Field {
    char code;
    std::uint16_t offset;
    std::uint16_t array_bytes;  // 0 for a value
  };
  std::vector<Field> params;
  Field result{'v', 0, 0};
  std::size_t row_bytes = 0;

  // Throws Error if `text` is malformed.
  static Signature parse(std::string_view text);
};

// The signature under which `command` is recorded: with its small constant arrays in the row, or not.
std::string signature_text(const gl::Command& command, bool inline_arrays);

struct Function {
  std::string name;
  Signature signature;
  Marks marks = 0;
  const gl::Command* command = nullptr;  // null if this build does not know the name with that signature
};

// All pointers in it last until the cursor moves.
struct Call {
  CallNumber number = 0;
  FrameNumber frame = 1;
  ThreadNumber thread = 0;
  const Function* function = nullptr;
  std::array<gl::Word, gl::kMaxParams> words{};  // a pointer whose memory is in `data` has 0
  gl::Word result = 0;
  std::span<Data> data;
  Bytes notes;  // an encoded pb::Notes

  [[nodiscard]] bool marked(Marks any) const { return (function->marks & any) != 0; }
  // Only if the function has a command.
  [[nodiscard]] gl::Arguments arguments() const { return {*function->command, words.data()}; }

  // The first data in `slot`; null if there is none.
  [[nodiscard]] Data* find(std::uint32_t slot) const {
    // The slots of notes mostly count up to the last, and a call may have thousands.
    if (slot >= kFirstNoteSlot && !data.empty() && data.back().slot - slot < data.size()) {
      Data& likely = data[data.size() - 1 - (data.back().slot - slot)];
      if (likely.slot == slot) return &likely;
    }
    for (Data& item : data) {
      if (item.slot == slot) return &item;
    }
    return nullptr;
  }
};

}  // namespace glw::format
