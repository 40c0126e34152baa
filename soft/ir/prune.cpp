#include "soft/ir/prune.h"

namespace glw::soft::ir {
namespace {

bool has_effect(const Node& node) {
  switch (node.kind) {
    case NodeKind::kCall: return has_effect(static_cast<Routine>(node.extra));
    case NodeKind::kStoreElement:
    case NodeKind::kSkip:
    case NodeKind::kSkipEnd:
    case NodeKind::kLoopBegin:
    case NodeKind::kLoopEnd:
    case NodeKind::kEmitVertex:
    case NodeKind::kEndPrimitive: return true;
    default: return false;
  }
}

std::vector<NodeId> results_of(const Graph& graph) {
  std::vector<NodeId> results = {graph.discarded};
  for (const GraphOutput& output : graph.outputs) results.push_back(output.value);
  std::erase(results, kNoNode);
  return results;
}

std::vector<std::uint32_t> count_uses(const Graph& graph) {
  std::vector<std::uint32_t> uses(graph.nodes.size());
  for (const NodeId result : results_of(graph)) ++uses[result];
  for (const Node& node : graph.nodes) {
    for (const NodeId operand : node.operands) {
      if (operand != kNoNode) ++uses[operand];
    }
  }
  return uses;
}

}  // namespace

void remove_dead_nodes(Graph& graph) {
  std::vector<NodeId> pending = results_of(graph);
  std::vector<NodeId> update_of(graph.nodes.size(), kNoNode);
  for (NodeId id = 0; id < graph.nodes.size(); ++id) {
    const Node& node = graph.nodes[id];
    if (has_effect(node)) pending.push_back(id);
    if (node.kind == NodeKind::kPhiUpdate) update_of[node.operands[0]] = id;
  }
  std::vector<bool> live(graph.nodes.size());
  while (!pending.empty()) {
    const NodeId id = pending.back();
    pending.pop_back();
    if (id == kNoNode || live[id]) continue;
    live[id] = true;
    pending.push_back(update_of[id]);
    pending.insert(pending.end(), graph.nodes[id].operands.begin(), graph.nodes[id].operands.end());
  }
  for (NodeId id = 0; id < graph.nodes.size(); ++id) {
    if (!live[id]) graph.nodes[id] = {};
  }
}

void fuse_multiplications(Graph& graph) {
  const std::vector<std::uint32_t> uses = count_uses(graph);
  for (Node& sum : graph.nodes) {
    if (!sum.is(Op::kAdd) || sum.uniform) continue;
    const auto can_fuse = [&](NodeId id) {
      const Node& node = graph.nodes[id];
      return node.is(Op::kMul) && !node.uniform && uses[id] == 1 && node.scope == sum.scope;
    };
    const auto has_scalar_factor = [&](NodeId id) {
      return graph.nodes[graph.nodes[id].operands[1]].uniform;
    };
    NodeId product = sum.operands[0];
    NodeId rest = sum.operands[1];
    if (!can_fuse(product)) std::swap(product, rest);
    if (!can_fuse(product)) continue;

    sum.operands = graph.nodes[product].operands;
    if (can_fuse(rest) && has_scalar_factor(rest) == has_scalar_factor(product)) {
      sum.kind = NodeKind::kMulMulAdd;
      sum.operands.insert(sum.operands.end(), graph.nodes[rest].operands.begin(),
                          graph.nodes[rest].operands.end());
      graph.nodes[rest] = {};
    } else {
      sum.kind = NodeKind::kMulAdd;
      sum.operands.push_back(rest);
    }
    graph.nodes[product] = {};
  }
}

}  // namespace glw::soft::ir
