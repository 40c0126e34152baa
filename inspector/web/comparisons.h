// The comparisons that both pages show, and their JSON.
#pragma once

#include "format/cursor.h"
#include "inspector/json.h"
#include "replay/replay.h"

namespace glw::inspector {

// How many differences of a comparison keep their pictures.
inline constexpr std::size_t kMostWithPictures = 8;

struct Comparison {
  replay::Verdict verdict;
  std::string command;  // that finds the same, in the trace's folder
};

// Replays on each driver, with the rest of `options`; two drivers are first held against each other. Last
// comes an audit of the recorded copies, as a faulty driver agrees with its own capture.
std::vector<Comparison> compare_all(const format::Trace& trace, std::span<const replay::DriverChoice> drivers,
                                    replay::ReplayOptions options);

// The first that has a difference, or else the first that did not end well, or else the first.
const Comparison& most_telling(std::span<const Comparison> comparisons);

// With each difference in brief.
Json comparison_json(const Comparison& comparison);

struct Detail {
  std::size_t earlier_calls = 0;
  GLsizei longest_side = 0;  // of the pictures, which are cut down round the worst texel; 0 for none
};

Json difference_json(const replay::Difference& difference, format::Cursor& cursor, Detail detail);

}  // namespace glw::inspector
