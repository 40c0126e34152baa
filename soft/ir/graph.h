// The form between IR and Program: a list of nodes in which control flow has become lane masks. Adding a node
// folds constants and finds an equal node that is already there.
#pragma once

#include <optional>
#include <unordered_map>

#include "soft/ir/code.h"

namespace glw::soft::ir {

using NodeId = std::uint32_t;
inline constexpr NodeId kNoNode = ~0U;

enum class NodeKind : std::uint8_t {
  kNothing,
  kConstant,        // immediate: the bits
  kUniform,         // extra: the buffer; immediate: the byte offset
  kInput,           // as Kind::kInput
  kSystem,          // detail: the System
  kActive,          // the mask of the lanes that hold an invocation
  kOperation,       // detail: the Op
  kMulAdd,          // a * b + c
  kMulMulAdd,       // a * b + c * d
  kIndexedUniform,  // extra: the buffer; operands: byte offset, mask
  kLoadElement,     // immediate: the array's first register; extra: its size; operands: index, mask
  kStoreElement,    // the same, and then the value
  kTexture,         // detail: the TextureOp; extra: the unit; immediate: the component, plus 4 for
                    // causes; operands: as in TextureCall
  kCall,            // extra: the Routine; detail: its own; operands: the mask, then its own
  kResult,          // detail: which; four follow each kTexture and kCall
  kSkip,            // operand: a mask. If it is empty, nothing up to the matching kSkipEnd needs to run
  kSkipEnd,
  kPhi,        // a register that a loop changes; operand: its first value
  kPhiUpdate,  // operands: the kPhi, its next value
  kLoopBegin,
  kLoopEnd,     // operand: the mask of the lanes that go round again
  kEmitVertex,  // operand: a mask; immediate: the stream
  kEndPrimitive,
};

struct Node {
  NodeKind kind = NodeKind::kNothing;
  std::uint8_t detail = 0;
  std::uint32_t extra = 0;
  std::uint32_t immediate = 0;
  std::vector<NodeId> operands;
  bool uniform = false;  // the same for a whole draw
  std::uint32_t scope = 0;

  [[nodiscard]] bool is(Op op) const { return kind == NodeKind::kOperation && static_cast<Op>(detail) == op; }
};

struct GraphOutput {
  int slot = 0;
  NodeId value = kNoNode;  // in a geometry program, none: output i is array register i
};

class Graph {
 public:
  Stage stage = Stage::kVertex;
  std::vector<Node> nodes;
  std::vector<GraphOutput> outputs;
  NodeId discarded = kNoNode;
  bool follows_doubts = false;
  std::uint32_t array_registers = 0;  // the first registers, which hold what is indexed at run time

  NodeId constant(std::uint32_t bits);
  NodeId operation(Op op, NodeId a, NodeId b = kNoNode, NodeId c = kNoNode);
  // For a node whose value depends on its fields alone.
  NodeId share(Node node);
  NodeId append(Node node);

  [[nodiscard]] std::optional<std::uint32_t> constant_bits(NodeId id) const;

  // Nodes made in a scope may not have run once it is closed, so they are no longer shared.
  void open_scope();
  void close_scope();

 private:
  using Key = std::array<std::uint32_t, 6>;
  struct KeyHash {
    std::size_t operator()(const Key& key) const;
  };

  std::optional<NodeId> simplify(Op op, NodeId a, NodeId b);
  std::optional<NodeId> simplify_select(NodeId condition, NodeId a, NodeId b);

  std::unordered_map<Key, NodeId, KeyHash> known_;
  std::vector<std::uint32_t> scopes_ = {0};
  std::vector<bool> scope_is_open_ = {true};
};

}  // namespace glw::soft::ir
