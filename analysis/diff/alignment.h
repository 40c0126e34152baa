// Lines up two sequences that are mostly the same.
#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

namespace glw::replay {

// Elements are alike if they have the same `kind`, and equal if they have the same `value` too.
struct Token {
  std::uint64_t kind = 0;
  std::uint64_t value = 0;
};

// Pairs of indices of elements that are at least alike, rising on both sides. As many as possible are equal,
// unless the sequences are too far apart to search.
std::vector<std::pair<std::size_t, std::size_t>> align(std::span<const Token> left,
                                                       std::span<const Token> right);

}  // namespace glw::replay
