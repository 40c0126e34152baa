// Every operation runs on all lanes. What makes an `if` conditional is its end, where each cell that it
// changed becomes a selection between the new value and the old. Leaving a block sets a cell, and puts the
// rest of the block under a guard: an `if` on that cell.
#include "soft/ir/lower.h"

#include <algorithm>
#include <map>
#include <set>

#include "soft/ir/outline.h"

namespace glw::soft::ir {
namespace {

constexpr std::size_t kMaxNodes = 1 << 21;
constexpr std::size_t kUnrollBudget = 1 << 15;  // statements, for the whole program
constexpr int kMaxUnrolledIterations = 64;
constexpr int kCostWorthSkipping = 6;
constexpr std::uint32_t kTrue = ~0U;

using Position = std::uint32_t;
using Cell = std::uint32_t;
using Exits = std::set<Cell>;  // the `left_cell` of each construct that some lanes may have left
using Changes = std::map<Cell, NodeId>;

// A run of statements under a mask of its own.
struct Arm {
  NodeId outer_mask = kNoNode;
  NodeId skip = kNoNode;  // none until it is opened
  std::size_t history_size = 0;
  int cost_before = 0;
  // After it is closed:
  NodeId selector = kNoNode;
  bool skippable = false;
  Changes changes;
};

class Lowering {
 public:
  Lowering(const Code& code, Outline outline)
      : code_(code), outline_(std::move(outline)), values_(code.statements.size(), kNoNode) {
    graph_.stage = code.stage;
    graph_.array_registers = outline_.array_registers;
    zero_ = graph_.constant(0);
    cells_.assign(outline_.cell_count, zero_);
    mask_ = graph_.append({.kind = NodeKind::kActive});
  }

  std::optional<Graph> run() {
    sequence(0, static_cast<Position>(code_.statements.size()));
    if (is_too_large()) return std::nullopt;
    for (const int slot : outline_.output_slots) {
      graph_.outputs.push_back({slot, code_.stage == Stage::kGeometry ? kNoNode : cells_[slot]});
    }
    if (cells_[Outline::kDiscardedCell] != zero_) graph_.discarded = cells_[Outline::kDiscardedCell];
    return std::move(graph_);
  }

 private:
  [[nodiscard]] bool is_too_large() const { return graph_.nodes.size() > kMaxNodes; }

  void assign(Cell cell, NodeId value) {
    history_.emplace_back(cell, cells_[cell]);
    cells_[cell] = value;
  }

  // Takes back the assignments since `history_size`, and returns what they came to.
  Changes roll_back(std::size_t history_size) {
    Changes changes;
    for (; history_.size() > history_size; history_.pop_back()) {
      const auto [cell, before] = history_.back();
      changes.try_emplace(cell, cells_[cell]);
      cells_[cell] = before;
    }
    return changes;
  }

  NodeId negation(NodeId condition) { return graph_.operation(Op::kXor, condition, graph_.constant(kTrue)); }

  NodeId any_of(const Exits& exits) {
    NodeId any = zero_;
    for (const Cell cell : exits) any = graph_.operation(Op::kOr, any, cells_[cell]);
    return any;
  }

  Arm open_arm(NodeId condition) {
    Arm arm{
        .outer_mask = mask_, .history_size = history_.size(), .cost_before = cost_, .selector = condition};
    mask_ = graph_.operation(Op::kAnd, mask_, condition);
    arm.skip = graph_.append({.kind = NodeKind::kSkip, .operands = {mask_}});
    graph_.open_scope();
    return arm;
  }

  void close_arm(Arm& arm) {
    graph_.close_scope();
    arm.skippable = cost_ - arm.cost_before >= kCostWorthSkipping;
    if (arm.skippable) {
      graph_.append({.kind = NodeKind::kSkipEnd});
      // A skipped arm leaves stale registers. No lane may select them, not even an idle one, because
      // derivatives would then depend on what the thread ran before.
      arm.selector = mask_;
    } else {
      graph_.nodes[arm.skip] = {};
    }
    mask_ = arm.outer_mask;
    arm.changes = roll_back(arm.history_size);
    if (is_too_large()) arm.changes.clear();
  }

  void merge(const Arm& arm) {
    for (const auto& [cell, value] : arm.changes) {
      assign(cell, graph_.operation(Op::kSelect, arm.selector, value, cells_[cell]));
    }
  }

  void close_guard(Arm& guard) {
    if (guard.skip == kNoNode) return;
    close_arm(guard);
    merge(guard);
    guard = {};
  }

  // Keeps the lanes that took one of `exits` out of what follows. False if there are no others.
  bool renew_guard(Arm& guard, const Exits& exits) {
    close_guard(guard);
    const NodeId gone = any_of(exits);
    if (graph_.constant_bits(gone) == kTrue) return false;
    if (gone != zero_) guard = open_arm(negation(gone));
    return true;
  }

  Exits sequence(Position position, Position end) {
    Exits exits;
    Arm guard;
    while (position < end && !is_too_large()) {
      const Exits taken = step(position);
      if (taken.empty()) continue;
      exits.insert(taken.begin(), taken.end());
      if (position < end && !renew_guard(guard, exits)) break;
    }
    close_guard(guard);
    return exits;
  }

  // Lowers the statement or construct at `position`, and moves behind it.
  Exits step(Position& position) {
    const Position start = position++;
    const Statement& statement = code_.statements[start];
    switch (statement.kind) {
      case Kind::kIf: {
        const Position middle = outline_.closer[start];
        const Position end = code_.statements[middle].kind == Kind::kElse ? outline_.closer[middle] : middle;
        position = end + 1;
        return branch(value(statement.operands[0]), start, middle, end);
      }
      case Kind::kBlock:
      case Kind::kLoop: {
        const Cell left = outline_.left_cell[start];
        position = outline_.closer[start] + 1;
        Exits exits = statement.kind == Kind::kLoop ? loop(start) : sequence(start + 1, position - 1);
        exits.erase(left);
        assign(left, zero_);
        return exits;
      }
      case Kind::kLeave:
        assign(outline_.left_cell[statement.immediate], graph_.constant(kTrue));
        return {outline_.left_cell[statement.immediate]};
      default: simple(start); return {};
    }
  }

  Exits branch(NodeId condition, Position start, Position middle, Position end) {
    if (const auto known = graph_.constant_bits(condition)) {
      return *known != 0 ? sequence(start + 1, middle) : sequence(middle + 1, end);
    }
    Arm then = open_arm(condition);
    Exits exits = sequence(start + 1, middle);
    close_arm(then);
    if (middle != end) {
      Arm otherwise = open_arm(negation(condition));
      exits.merge(sequence(middle + 1, end));
      close_arm(otherwise);
      for (const auto& [cell, changed] : otherwise.changes) {
        const bool needs_no_selection = !otherwise.skippable && then.changes.contains(cell);
        assign(cell, needs_no_selection
                         ? changed
                         : graph_.operation(Op::kSelect, otherwise.selector, changed, cells_[cell]));
      }
    }
    merge(then);
    return exits;
  }

  // Unrolls iterations for as long as it is known that all lanes go on.
  Exits loop(Position start) {
    const Position end = outline_.closer[start];
    Exits exits;
    for (int i = 0; i < kMaxUnrolledIterations && unrolled_ + (end - start) <= kUnrollBudget; ++i) {
      unrolled_ += end - start;
      exits.merge(sequence(start + 1, end));
      if (any_of(exits) != zero_) break;
    }
    Arm guard;
    if (renew_guard(guard, exits)) exits.merge(repeat(start));
    close_guard(guard);
    return exits;
  }

  [[nodiscard]] std::set<Cell> cells_assigned_in(Position start) const {
    std::set<Cell> cells;
    for (Position position = start; position < outline_.closer[start]; ++position) {
      const Statement& statement = code_.statements[position];
      if (statement.kind == Kind::kOutput) cells.insert(statement.immediate);
      if (statement.kind == Kind::kDiscard) cells.insert(Outline::kDiscardedCell);
      if (statement.kind == Kind::kLeave && statement.immediate < start) {
        cells.insert(outline_.left_cell[statement.immediate]);
      }
      if (statement.kind == Kind::kStore && !outline_.homes[statement.extra].is_array) {
        cells.insert(cell_of(statement));
      }
    }
    return cells;
  }

  // Discarded lanes go on as helpers for derivatives, but must not keep a loop going.
  Exits repeat(Position start) {
    const NodeId outer_mask = mask_;
    const NodeId first_mask = graph_.operation(Op::kAndNot, mask_, cells_[Outline::kDiscardedCell]);
    Changes phis;
    for (const Cell cell : cells_assigned_in(start)) {
      phis[cell] = graph_.append({.kind = NodeKind::kPhi, .operands = {cells_[cell]}});
      assign(cell, phis[cell]);
    }
    mask_ = graph_.append({.kind = NodeKind::kPhi, .operands = {first_mask}});
    graph_.append({.kind = NodeKind::kLoopBegin});
    graph_.open_scope();
    cost_ += kCostWorthSkipping;
    const std::size_t history_size = history_.size();

    Exits exits = sequence(start + 1, outline_.closer[start]);
    const NodeId done = graph_.operation(Op::kOr, any_of(exits), cells_[Outline::kDiscardedCell]);
    std::vector<std::vector<NodeId>> updates;
    for (const auto& [cell, phi] : phis) {
      updates.push_back({phi, graph_.append({.kind = NodeKind::kOperation,
                                             .detail = static_cast<std::uint8_t>(Op::kSelect),
                                             .operands = {mask_, cells_[cell], phi}})});
    }
    updates.push_back({mask_, graph_.operation(Op::kAndNot, mask_, done)});
    for (auto& update : updates) graph_.append({.kind = NodeKind::kPhiUpdate, .operands = std::move(update)});

    roll_back(history_size);
    graph_.close_scope();
    graph_.append({.kind = NodeKind::kLoopEnd, .operands = {mask_}});
    mask_ = outer_mask;
    return exits;
  }

  // Sources may be used anywhere, even if the statement that names them is in code that never runs.
  NodeId value(Value operand) {
    if (operand.id >= values_.size()) return zero_;
    const Statement& statement = code_.statements[operand.id];
    NodeId& known = values_[operand.id];
    if (known != kNoNode) return known;
    Node node{.detail = statement.detail, .extra = statement.extra, .immediate = statement.immediate};
    switch (statement.kind) {
      case Kind::kConstant: return known = graph_.constant(statement.immediate);
      case Kind::kUniform: return known = fixed_uniform(statement.extra, statement.immediate);
      case Kind::kInput: node.kind = NodeKind::kInput; break;
      case Kind::kSystem: node.kind = NodeKind::kSystem; break;
      default: return zero_;
    }
    return known = graph_.share(node);
  }

  NodeId fixed_uniform(std::uint32_t buffer, std::uint32_t offset) {
    return graph_.share({.kind = NodeKind::kUniform, .extra = buffer, .immediate = offset, .uniform = true});
  }

  NodeId index_of(const Statement& statement) {
    return graph_.operation(Op::kIntAdd, value(statement.operands[0]), graph_.constant(statement.immediate));
  }

  NodeId indexed_uniform(const Statement& statement) {
    const NodeId offset = index_of(statement);
    if (const auto known = graph_.constant_bits(offset)) return fixed_uniform(statement.extra, *known);
    const bool uniform = graph_.nodes[offset].uniform;
    return graph_.share({.kind = NodeKind::kIndexedUniform,
                         .extra = statement.extra,
                         .operands = {offset, uniform ? graph_.constant(kTrue) : mask_},
                         .uniform = uniform});
  }

  [[nodiscard]] Cell cell_of(const Statement& access) const {
    const Home& home = outline_.homes[access.extra];
    const Value more = access.operands[0];
    const std::uint32_t element = access.immediate + (more ? code_.statements[more.id].immediate : 0);
    return home.first + std::min(element, home.size - 1);
  }

  NodeId access_array(NodeKind kind, const Home& home, std::vector<NodeId> operands) {
    return graph_.append(
        {.kind = kind, .extra = home.size, .immediate = home.first, .operands = std::move(operands)});
  }

  NodeId load(const Statement& statement) {
    const Home& home = outline_.homes[statement.extra];
    if (!home.is_array) return cells_[cell_of(statement)];
    return access_array(NodeKind::kLoadElement, home, {index_of(statement), mask_});
  }

  void store(const Statement& statement) {
    const Home& home = outline_.homes[statement.extra];
    const NodeId stored = value(statement.operands[1]);
    if (home.is_array) {
      access_array(NodeKind::kStoreElement, home, {index_of(statement), mask_, stored});
    } else {
      assign(cell_of(statement), stored);
    }
  }

  void texture(Position position) {
    const TextureRequest& request = code_.requests[code_.statements[position].immediate];
    Node node{.kind = NodeKind::kTexture,
              .detail = static_cast<std::uint8_t>(request.op),
              .extra = static_cast<std::uint32_t>(request.unit),
              .immediate = static_cast<std::uint32_t>(request.component + (request.of_causes ? 4 : 0)),
              .operands = {mask_}};
    const auto add = [&](Value operand) { node.operands.push_back(operand ? value(operand) : kNoNode); };
    for (const Value coordinate : request.coordinates) add(coordinate);
    add(request.cube_layer);
    add(request.reference);
    add(request.lod);
    for (const auto& vector : {request.ddx, request.ddy, request.offset}) {
      for (const Value component : vector) add(component);
    }
    if (request.op == TextureOp::kSample && code_.stage != Stage::kFragment) {
      node.detail = static_cast<std::uint8_t>(TextureOp::kLod);
    }
    add_results(position, graph_.append(std::move(node)));
  }

  void add_results(Position position, NodeId source) {
    for (std::uint8_t i = 0; i < 4; ++i)
      values_[position + i] = graph_.append({.kind = NodeKind::kResult, .detail = i, .operands = {source}});
    cost_ += kCostWorthSkipping;
  }

  // The lanes whose work others may see.
  NodeId effective_mask() {
    if (code_.stage != Stage::kFragment) return mask_;
    const NodeId helper =
        graph_.share({.kind = NodeKind::kSystem, .detail = static_cast<std::uint8_t>(System::kHelper)});
    return graph_.operation(Op::kAndNot, mask_,
                            graph_.operation(Op::kOr, helper, cells_[Outline::kDiscardedCell]));
  }

  void call(Position position) {
    const RoutineRequest& request = code_.calls[code_.statements[position].immediate];
    Node node{.kind = NodeKind::kCall,
              .detail = request.detail,
              .extra = static_cast<std::uint32_t>(request.routine),
              .operands = {has_effect(request.routine) ? effective_mask() : mask_}};
    for (const Value operand : request.operands) node.operands.push_back(operand ? value(operand) : kNoNode);
    add_results(position, graph_.append(std::move(node)));
  }

  void emit_vertex(std::uint32_t stream) {
    const Home outputs{.size = static_cast<std::uint32_t>(outline_.output_slots.size())};
    for (std::uint32_t i = 0; i < outputs.size; ++i) {
      access_array(NodeKind::kStoreElement, outputs,
                   {graph_.constant(i), mask_, cells_[outline_.output_slots[i]]});
    }
    graph_.append({.kind = NodeKind::kEmitVertex, .immediate = stream, .operands = {mask_}});
  }

  NodeId operation(const Statement& statement) {
    const auto op = static_cast<Op>(statement.detail);
    std::array<NodeId, 3> operands = {kNoNode, kNoNode, kNoNode};
    for (int i = 0; i < operand_count(op); ++i) operands[i] = value(statement.operands[i]);
    const NodeId result = graph_.operation(op, operands[0], operands[1], operands[2]);
    if (!graph_.nodes[result].uniform) ++cost_;
    return result;
  }

  void simple(Position position) {
    const Statement& statement = code_.statements[position];
    switch (statement.kind) {
      case Kind::kOperation: values_[position] = operation(statement); break;
      case Kind::kUniform:
        if (statement.operands[0]) values_[position] = indexed_uniform(statement);
        break;
      case Kind::kLoad: values_[position] = load(statement); break;
      case Kind::kStore: store(statement); break;
      case Kind::kOutput: assign(statement.immediate, value(statement.operands[0])); break;
      case Kind::kTexture:
        if (statement.detail == 0) texture(position);
        break;
      case Kind::kRunning: values_[position] = mask_; break;
      case Kind::kDiscard: assign(Outline::kDiscardedCell, graph_.constant(kTrue)); break;
      case Kind::kCall:
        if (statement.detail == 0) call(position);
        break;
      case Kind::kEmitVertex: emit_vertex(statement.immediate); break;
      case Kind::kEndPrimitive: graph_.append({.kind = NodeKind::kEndPrimitive, .operands = {mask_}}); break;
      default: break;
    }
  }

  const Code& code_;
  const Outline outline_;
  Graph graph_;
  std::vector<NodeId> values_;  // by position
  std::vector<NodeId> cells_;
  std::vector<std::pair<Cell, NodeId>> history_;  // each assignment, with the value that it replaced
  NodeId zero_ = kNoNode;
  NodeId mask_ = kNoNode;  // the lanes that are running
  int cost_ = 0;
  std::size_t unrolled_ = 0;
};

}  // namespace

std::optional<Graph> lower(const Code& code) {
  std::optional<Outline> outline = outline_of(code);
  if (!outline) return std::nullopt;
  return Lowering(code, std::move(*outline)).run();
}

}  // namespace glw::soft::ir
