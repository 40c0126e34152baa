// Rewrites a program so that it follows undefined values, for `glwitness check`.
//
// Each value gets a twin, its *doubt*: 0 if the value is defined, and otherwise a *mark*, a word that names
// the cause. Where a value leaves the program, its mark goes in its place. A mark is a NaN, so it survives
// clipping and interpolation, and buffers hold it like any other word. Where a word comes in, a mark is taken
// for a doubt again, and the value for 0.
#pragma once

#include "soft/ir/graph.h"

namespace glw::soft::ir {

// The number of a cause, from 1 to kLastCause. It stays 0 for a defined value.
using CauseNumber = std::uint16_t;
inline constexpr CauseNumber kLastCause = 0xfffe;

constexpr std::uint32_t mark_of(CauseNumber cause) { return 0x7fed0000U | cause; }
constexpr bool is_mark(std::uint32_t word) { return (word & 0xffff0000U) == mark_of(0); }
// What the memory of a workgroup starts as. A load turns it into a cause at its own line.
inline constexpr std::uint32_t kUnsetMark = mark_of(kLastCause + 1);

// Image unit n has the causes of its texels in unit n + this, one for each component.
inline constexpr std::uint32_t kFirstCauseImage = 256;

// Programs that are compiled after this follow doubts. Null ends that.
void follow_doubts(CauseNumber (*number_of)(const gl::Cause&));
bool follows_doubts();

// As lower(), for the program with all that added.
std::optional<Graph> lower_with_doubts(const Code& code);

}  // namespace glw::soft::ir
