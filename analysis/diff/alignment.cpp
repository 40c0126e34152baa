#include "analysis/diff/alignment.h"

#include <algorithm>
#include <optional>

namespace glw::replay {
namespace {

using Pairs = std::vector<std::pair<std::size_t, std::size_t>>;
using Tokens = std::span<const Token>;

// The search takes memory in the square of this.
constexpr std::int64_t kMostEdits = 500;

// For each number of edits, how far along `left` each diagonal has got; diagonal k is at index k + edits.
using Fronts = std::vector<std::vector<std::int64_t>>;

// The diagonal from which one more edit gets furthest on `diagonal`, and where on `left` that lands.
std::pair<std::int64_t, std::int64_t> best_step(const Fronts& fronts, std::int64_t edits,
                                                std::int64_t diagonal) {
  if (edits == 0) return {0, 0};
  const auto reach = [&](std::int64_t other) { return fronts[edits - 1][other + edits - 1]; };
  const bool inserts = diagonal == -edits || (diagonal != edits && reach(diagonal - 1) < reach(diagonal + 1));
  return inserts ? std::pair{diagonal + 1, reach(diagonal + 1)}
                 : std::pair{diagonal - 1, reach(diagonal - 1) + 1};
}

Pairs walk_back(const Fronts& fronts, std::int64_t diagonal) {
  Pairs pairs;
  for (std::int64_t edits = std::ssize(fronts) - 1; edits >= 0; --edits) {
    const auto [previous, start] = best_step(fronts, edits, diagonal);
    for (std::int64_t at = fronts[edits][diagonal + edits]; at > start; --at)
      pairs.emplace_back(at - 1, at - 1 - diagonal);
    diagonal = previous;
  }
  std::reverse(pairs.begin(), pairs.end());
  return pairs;
}

// A longest common subsequence, by Myers' greedy algorithm. Nothing if it takes too many edits.
std::optional<Pairs> common_subsequence(Tokens left, Tokens right, bool by_value) {
  const auto match = [&](const Token& one, const Token& other) {
    return one.kind == other.kind && (!by_value || one.value == other.value);
  };
  Fronts fronts;
  for (std::int64_t edits = 0; edits <= kMostEdits; ++edits) {
    fronts.emplace_back(2 * edits + 1);
    for (std::int64_t diagonal = -edits; diagonal <= edits; diagonal += 2) {
      std::int64_t at = best_step(fronts, edits, diagonal).second;
      while (at < std::ssize(left) && at - diagonal < std::ssize(right) &&
             match(left[at], right[at - diagonal]))
        ++at;
      fronts[edits][diagonal + edits] = at;
      if (at >= std::ssize(left) && at - diagonal >= std::ssize(right)) return walk_back(fronts, diagonal);
    }
  }
  return std::nullopt;
}

Pairs align_alike(Tokens left, Tokens right) {
  if (left.empty() || right.empty()) return {};
  if (std::optional<Pairs> pairs = common_subsequence(left, right, false)) return std::move(*pairs);
  const std::size_t shorter = std::min(left.size(), right.size());
  std::size_t head = 0;
  while (head < shorter && left[head].kind == right[head].kind) ++head;
  std::size_t tail = 0;
  while (head + tail < shorter && left.rbegin()[tail].kind == right.rbegin()[tail].kind) ++tail;
  Pairs pairs;
  for (std::size_t index = 0; index < head; ++index) pairs.emplace_back(index, index);
  for (; tail > 0; --tail) pairs.emplace_back(left.size() - tail, right.size() - tail);
  return pairs;
}

}  // namespace

Pairs align(Tokens left, Tokens right) {
  Pairs anchors = common_subsequence(left, right, true).value_or(Pairs{});
  anchors.emplace_back(left.size(), right.size());
  Pairs pairs;
  std::pair<std::size_t, std::size_t> from{0, 0};
  for (const auto& anchor : anchors) {
    for (const auto& [one, other] : align_alike(left.subspan(from.first, anchor.first - from.first),
                                                right.subspan(from.second, anchor.second - from.second))) {
      pairs.emplace_back(from.first + one, from.second + other);
    }
    pairs.push_back(anchor);
    from = {anchor.first + 1, anchor.second + 1};
  }
  pairs.pop_back();
  return pairs;
}

}  // namespace glw::replay
