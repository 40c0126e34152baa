// The commands that set one piece of state, which a later call of the same kind replaces entirely.
#pragma once

#include "gl/api/command.h"

namespace glw::replay {

// Kinds of state, as bits. The first few choose what other calls act on.
using StateKinds = std::uint16_t;
namespace state {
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
inline constexpr int kKindCount = 11;
inline constexpr StateKinds kAll = (1U << kKindCount) - 1;
inline constexpr StateKinds kOutsideDrawing = kAll & ~kDrawing & ~kMatrices;
}  // namespace state

struct Setter {
  // Separated by spaces, without "gl"; a star stands for a suffix of sizes and types. All set the same thing.
  std::string_view names;
  int key_params = 0;  // how many of the first arguments say which piece
  StateKinds reads = 0;
  StateKinds kind = state::kDrawing;
};

// Null if the command is none.
const Setter* find_setter(const gl::Command& command);

// Whether the command, or the one that it is an alias of, is among `names`, which are written as above.
bool is_among(const gl::Command& command, std::string_view names);

}  // namespace glw::replay
