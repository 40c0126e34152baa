#include "soft/ir/graph.h"

#include <algorithm>
#include <bit>

namespace glw::soft::ir {
namespace {

constexpr std::uint32_t kTrue = ~0U;

constexpr std::uint32_t bits_of(float value) { return std::bit_cast<std::uint32_t>(value); }
constexpr std::uint32_t truth(bool value) { return value ? kTrue : 0; }

// Minimum and maximum give their second operand if either is NaN, so there a constant wins over a NaN.
bool is_commutative(Op op) {
  switch (op) {
    case Op::kAdd:
    case Op::kMul:
    case Op::kMin:
    case Op::kMax:
    case Op::kEqual:
    case Op::kNotEqual:
    case Op::kIntAdd:
    case Op::kIntMul:
    case Op::kIntEqual:
    case Op::kUintMax:
    case Op::kAnd:
    case Op::kOr:
    case Op::kXor: return true;
    default: return false;
  }
}

// Enough to count loops and to index arrays. The prologue computes the rest.
std::optional<std::uint32_t> fold(Op op, std::uint32_t a, std::uint32_t b) {
  const auto x = std::bit_cast<float>(a);
  const auto y = std::bit_cast<float>(b);
  const auto i = static_cast<std::int32_t>(a);
  const auto j = static_cast<std::int32_t>(b);
  switch (op) {
    case Op::kIntToFloat: return bits_of(static_cast<float>(i));
    case Op::kAdd: return bits_of(x + y);
    case Op::kSub: return bits_of(x - y);
    case Op::kMul: return bits_of(x * y);
    case Op::kEqual: return truth(x == y);
    case Op::kNotEqual: return truth(x != y);
    case Op::kLess: return truth(x < y);
    case Op::kLessEqual: return truth(x <= y);
    case Op::kIntAdd: return a + b;
    case Op::kIntSub: return a - b;
    case Op::kIntMul: return a * b;
    case Op::kIntMin: return std::min(i, j);
    case Op::kIntMax: return std::max(i, j);
    case Op::kUintMin: return std::min(a, b);
    case Op::kUintMax: return std::max(a, b);
    case Op::kIntEqual: return truth(a == b);
    case Op::kIntLess: return truth(i < j);
    case Op::kUintLess: return truth(a < b);
    case Op::kAnd: return a & b;
    case Op::kOr: return a | b;
    case Op::kXor: return a ^ b;
    case Op::kAndNot: return a & ~b;
    case Op::kShiftLeft: return a << (b & 31);
    default: return std::nullopt;
  }
}

// The second operand that leaves the first as it is.
std::optional<std::uint32_t> identity(Op op) {
  switch (op) {
    case Op::kMul:
    case Op::kDiv:
    case Op::kPow: return bits_of(1);
    case Op::kIntMul: return 1;
    case Op::kAnd: return kTrue;
    case Op::kAdd:
    case Op::kSub:
    case Op::kIntAdd:
    case Op::kIntSub:
    case Op::kUintMax:
    case Op::kOr:
    case Op::kXor:
    case Op::kAndNot: return 0;
    default: return std::nullopt;
  }
}

}  // namespace

std::size_t Graph::KeyHash::operator()(const Key& key) const {
  std::size_t hash = 0;
  for (const std::uint32_t word : key) hash = (hash + word) * 0x9e3779b97f4a7c15ULL;
  return hash ^ (hash >> 29);
}

NodeId Graph::append(Node node) {
  const bool runs_first = node.uniform || node.kind == NodeKind::kInput || node.kind == NodeKind::kSystem;
  node.scope = runs_first ? 0 : scopes_.back();
  nodes.push_back(std::move(node));
  return static_cast<NodeId>(nodes.size() - 1);
}

NodeId Graph::share(Node node) {
  Key key = {static_cast<std::uint32_t>(node.kind) << 8 | node.detail, node.extra, node.immediate};
  std::copy(node.operands.begin(), node.operands.end(), key.begin() + 3);
  const auto [entry, is_new] = known_.try_emplace(key);
  if (is_new || !scope_is_open_[nodes[entry->second].scope]) entry->second = append(std::move(node));
  return entry->second;
}

NodeId Graph::constant(std::uint32_t bits) {
  return share({.kind = NodeKind::kConstant, .immediate = bits, .uniform = true});
}

std::optional<std::uint32_t> Graph::constant_bits(NodeId id) const {
  if (id == kNoNode || nodes[id].kind != NodeKind::kConstant) return std::nullopt;
  return nodes[id].immediate;
}

std::optional<NodeId> Graph::simplify(Op op, NodeId a, NodeId b) {
  const auto first = constant_bits(a);
  const auto second = constant_bits(b);
  if (first && (second || b == kNoNode)) {
    if (const auto folded = fold(op, *first, second.value_or(0))) return constant(*folded);
  }
  if (second && second == identity(op)) return a;
  switch (op) {
    case Op::kMul:
      // As on any driver, even if the other factor is infinite. Image filters have many such terms.
      if (second == 0U) return b;
      break;
    case Op::kAnd:
      if (second == 0U || a == b) return b;
      break;
    case Op::kOr:
      if (second == kTrue || a == b) return b;
      break;
    case Op::kAndNot:
      if (second == kTrue || first == 0U) return constant(0);
      break;
    case Op::kUintMax:
      if (a == b) return a;
      break;
    case Op::kXor:
      if (nodes[a].is(Op::kXor) && nodes[a].operands[1] == b) return nodes[a].operands[0];
      break;
    case Op::kSaturate:
      if (nodes[a].is(Op::kSaturate)) return a;
      break;
    case Op::kMin:
      if (second == bits_of(1) && nodes[a].is(Op::kMax) && constant_bits(nodes[a].operands[1]) == 0U) {
        return operation(Op::kSaturate, nodes[a].operands[0]);
      }
      break;
    case Op::kPow:
      // Programs square negative numbers this way, and drivers let them.
      if (second == bits_of(2)) return operation(Op::kMul, a, a);
      if (second == bits_of(4)) return operation(Op::kPow, operation(Op::kMul, a, a), constant(bits_of(2)));
      break;
    default: break;
  }
  return std::nullopt;
}

std::optional<NodeId> Graph::simplify_select(NodeId condition, NodeId a, NodeId b) {
  if (a == b || constant_bits(condition) == kTrue) return a;
  if (constant_bits(condition) == 0U) return b;
  if (constant_bits(a) == kTrue) return operation(Op::kOr, condition, b);
  if (constant_bits(b) == 0U) return operation(Op::kAnd, condition, a);
  if (constant_bits(a) == 0U) return operation(Op::kAndNot, b, condition);
  return std::nullopt;
}

NodeId Graph::operation(Op op, NodeId a, NodeId b, NodeId c) {
  const auto steadiness = [this](NodeId id) { return nodes[id].uniform + constant_bits(id).has_value(); };
  if (is_commutative(op) && steadiness(a) > steadiness(b)) std::swap(a, b);
  if (const auto simpler = op == Op::kSelect ? simplify_select(a, b, c) : simplify(op, a, b)) return *simpler;

  Node node{.kind = NodeKind::kOperation, .detail = static_cast<std::uint8_t>(op), .operands = {a, b, c}};
  node.operands.resize(operand_count(op));
  node.uniform = std::all_of(node.operands.begin(), node.operands.end(),
                             [this](NodeId operand) { return nodes[operand].uniform; });
  return share(std::move(node));
}

void Graph::open_scope() {
  scopes_.push_back(static_cast<std::uint32_t>(scope_is_open_.size()));
  scope_is_open_.push_back(true);
}

void Graph::close_scope() {
  scope_is_open_[scopes_.back()] = false;
  scopes_.pop_back();
}

}  // namespace glw::soft::ir
