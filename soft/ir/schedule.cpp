#include "soft/ir/schedule.h"

#include <algorithm>

#include "soft/ir/machine_code.h"
#include "soft/ir/prune.h"

namespace glw::soft::ir {
namespace {

constexpr std::size_t kMaxRegisterWords = std::size_t{kLanes} << 17;
constexpr std::uint32_t kNoScalar = ~0U;

enum class Part : std::uint8_t { kPrologue, kBody };

bool is_computed(const Node& node) {
  return node.kind != NodeKind::kConstant && node.kind != NodeKind::kUniform &&
         node.kind != NodeKind::kNothing;
}

bool is_given(const Node& node) {
  return node.kind == NodeKind::kInput || node.kind == NodeKind::kSystem || node.kind == NodeKind::kActive;
}

// About how many times as long as an addition these instructions take.
constexpr std::uint32_t kSlowCost = 32;

bool is_slow(std::uint32_t code) {
  const bool divides_integers = code >= opcode(Op::kIntDiv) && code <= opcode(Op::kUintRem);
  return divides_integers || code == kTexture || code == kCall || code == kEmitVertex ||
         code == kEndPrimitive;
}

// Returns the place of each node in the table of scalars, if it has one.
std::vector<std::uint32_t> lay_out_scalars(const Graph& graph, Program& program) {
  std::vector<std::uint32_t> places(graph.nodes.size(), kNoScalar);
  const auto place = [&](NodeId id) {
    if (id != kNoNode && graph.nodes[id].uniform && places[id] == kNoScalar) {
      places[id] = static_cast<std::uint32_t>(program.scalar_count++);
    }
  };
  for (NodeId id = 0; id < graph.nodes.size(); ++id) {
    if (graph.nodes[id].kind != NodeKind::kConstant) continue;
    place(id);
    program.constants.push_back(graph.nodes[id].immediate);
  }
  for (NodeId id = 0; id < graph.nodes.size(); ++id) {
    if (graph.nodes[id].kind != NodeKind::kUniform) continue;
    place(id);
    program.loads.push_back({graph.nodes[id].extra, graph.nodes[id].immediate});
  }
  for (const Node& node : graph.nodes) {
    if (!node.uniform) std::for_each(node.operands.begin(), node.operands.end(), place);
  }
  for (const GraphOutput& output : graph.outputs) place(output.value);
  place(graph.discarded);
  return places;
}

// Writes the instructions of one part, allocating registers in a single pass.
class Emitter {
 public:
  Emitter(const Graph& graph, const std::vector<std::uint32_t>& scalars, Part part, Program& program)
      : graph_(graph),
        scalars_(scalars),
        part_(part),
        program_(program),
        code_(part == Part::kBody ? program.body : program.prologue),
        registers_(graph.nodes.size(), kNoRegister),
        next_register_(graph.array_registers * kLanes) {}

  void run() {
    if (part_ == Part::kBody) begin_body();
    const std::vector<std::vector<NodeId>> deaths = find_deaths();
    for (NodeId id = 0; id < graph_.nodes.size(); ++id) {
      if (!belongs(id)) continue;
      emit(id);
      if (part_ == Part::kPrologue && scalars_[id] != kNoScalar) {
        code_.push_back({kExtract, 0, registers_[id], scalars_[id]});
      }
      for (const Register temporary : temporaries_) release(temporary);
      temporaries_.clear();
      for (const NodeId dead : deaths[id]) {
        if (registers_[dead] != kNoRegister) release(registers_[dead]);
      }
    }
    if (part_ == Part::kBody) end_body();
    if (part_ == Part::kBody || !code_.empty()) code_.push_back({kStop});
    program_.register_words = std::max<std::size_t>(program_.register_words, next_register_);
  }

  [[nodiscard]] const std::vector<Release>& releases() const { return releases_; }

 private:
  [[nodiscard]] bool belongs(NodeId id) const {
    return is_computed(graph_.nodes[id]) && graph_.nodes[id].uniform == (part_ == Part::kPrologue);
  }

  // For each node, the values that are last needed there. One that enters a loop is needed to its end.
  [[nodiscard]] std::vector<std::vector<NodeId>> find_deaths() const {
    const auto count = static_cast<NodeId>(graph_.nodes.size());
    std::vector<NodeId> last_use(count, 0);
    std::vector<std::pair<NodeId, std::vector<NodeId>>> loops;  // its start, and the values that enter it
    for (NodeId id = 0; id < count; ++id) {
      if (!belongs(id)) continue;
      const Node& node = graph_.nodes[id];
      last_use[id] = id;
      if (node.kind == NodeKind::kLoopBegin) loops.push_back({id, {}});
      for (const NodeId operand : node.operands) {
        if (operand == kNoNode) continue;
        last_use[operand] = id;
        const NodeId birth = is_given(graph_.nodes[operand]) ? 0 : operand;
        const auto outermost = std::find_if(loops.begin(), loops.end(),
                                            [birth](const auto& loop) { return loop.first > birth; });
        if (outermost != loops.end()) outermost->second.push_back(operand);
      }
      if (node.kind == NodeKind::kLoopEnd) {
        for (const NodeId entering : loops.back().second) last_use[entering] = id;
        loops.pop_back();
      }
    }
    if (part_ == Part::kBody) {
      for (const GraphOutput& output : graph_.outputs) {
        if (output.value != kNoNode) last_use[output.value] = count;
      }
      if (graph_.discarded != kNoNode) last_use[graph_.discarded] = count;
    }
    std::vector<std::vector<NodeId>> deaths(count + 1);
    for (NodeId id = 0; id < count; ++id) {
      if (belongs(id)) deaths[last_use[id]].push_back(id);
    }
    return deaths;
  }

  Register allocate() {
    if (free_.empty()) {
      next_register_ += kLanes;
      return next_register_ - kLanes;
    }
    const Register reused = free_.back();
    free_.pop_back();
    return reused;
  }

  void release(Register target) {
    free_.push_back(target);
    releases_.push_back({here(), target});
  }

  Register define(NodeId id) { return registers_[id] = allocate(); }

  // The operand as a register, into which a scalar is first spread.
  Register vector(NodeId id) {
    if (id == kNoNode) return kNoRegister;
    if (belongs(id)) return registers_[id];
    temporaries_.push_back(allocate());
    code_.push_back({kSplat, temporaries_.back(), scalars_[id]});
    return temporaries_.back();
  }

  [[nodiscard]] bool is_scalar(NodeId id) const { return !belongs(id); }
  std::uint32_t either(NodeId id) { return is_scalar(id) ? scalars_[id] : registers_[id]; }

  void copy(Register to, NodeId from) {
    code_.push_back({is_scalar(from) ? kSplat : kMove, to, either(from)});
  }

  void begin_body() {
    program_.system.fill(kNoRegister);
    for (NodeId id = 0; id < graph_.nodes.size(); ++id) {
      const Node& node = graph_.nodes[id];
      if (node.kind == NodeKind::kActive) program_.active = define(id);
      if (node.kind == NodeKind::kSystem) program_.system[node.detail] = define(id);
      if (node.kind == NodeKind::kInput) {
        program_.inputs.push_back(
            {define(id), static_cast<std::uint16_t>(node.immediate), node.detail, node.extra != 0});
      }
    }
    std::stable_sort(program_.inputs.begin(), program_.inputs.end(),
                     [](const Input& a, const Input& b) { return a.slot < b.slot; });
    if (graph_.array_registers != 0) code_.push_back({kZero, 0, graph_.array_registers});
  }

  void end_body() {
    program_.output_index.fill(-1);
    for (const GraphOutput& output : graph_.outputs) {
      const auto index = static_cast<Register>(program_.outputs.size());
      program_.output_index[output.slot] = static_cast<std::int16_t>(index);
      program_.outputs.push_back({output.value == kNoNode ? index * kLanes : vector(output.value),
                                  static_cast<std::uint16_t>(output.slot)});
    }
    program_.discarded = vector(graph_.discarded);
  }

  void emit_operation(NodeId id) {
    const Node& node = graph_.nodes[id];
    const auto op = static_cast<Op>(node.detail);
    std::array<NodeId, 3> in = {kNoNode, kNoNode, kNoNode};
    std::copy(node.operands.begin(), node.operands.end(), in.begin());
    if (has_form(op, Form::kVS) && is_scalar(in[1])) {
      code_.push_back({opcode(op, Form::kVS), define(id), vector(in[0]), scalars_[in[1]]});
    } else if (has_form(op, Form::kSV) && is_scalar(in[0])) {
      code_.push_back({opcode(op, Form::kSV), define(id), scalars_[in[0]], vector(in[1])});
    } else {
      code_.push_back({opcode(op), define(id), vector(in[0]), vector(in[1]), vector(in[2])});
    }
  }

  void emit_element(NodeId id) {
    const Node& node = graph_.nodes[id];
    const bool is_load = node.kind == NodeKind::kLoadElement;
    const Register value = is_load ? define(id) : vector(node.operands[2]);
    const Register mask = vector(node.operands[1]);
    if (const auto index = graph_.constant_bits(node.operands[0])) {
      const Register element = (node.immediate + std::min(*index, node.extra - 1)) * kLanes;
      code_.push_back(is_load ? Instruction{kMove, value, element}
                              : Instruction{opcode(Op::kSelect), element, mask, value, element});
    } else {
      code_.push_back({is_load ? kLoadElement : kStoreElement, value, vector(node.operands[0]), mask,
                       node.immediate * kLanes, node.extra});
    }
  }

  std::array<Register, 4> define_results(NodeId id) {
    std::array<Register, 4> results{};
    for (NodeId i = 0; i < 4; ++i) results[i] = belongs(id + 1 + i) ? define(id + 1 + i) : kNoRegister;
    return results;
  }

  void emit_call(NodeId id) {
    const Node& node = graph_.nodes[id];
    RoutineCall call{
        .routine = static_cast<Routine>(node.extra), .detail = node.detail, .mask = vector(node.operands[0])};
    if (call.routine == Routine::kBarrier) return code_.push_back({kBarrier, 0, call.mask});
    call.has_one_memory = uses_memory(call.routine) && is_scalar(node.operands[1]);
    call.operands.fill(kNoRegister);
    for (std::size_t i = 1; i < node.operands.size(); ++i) call.operands[i - 1] = vector(node.operands[i]);
    call.results = define_results(id);
    code_.push_back({kCall, 0, static_cast<std::uint32_t>(program_.routine_calls.size())});
    program_.routine_calls.push_back(call);
    program_.uses_memory |= uses_memory(call.routine);
    program_.has_effects |= has_effect(call.routine);
    program_.votes |= call.routine == Routine::kAny;
  }

  void emit_texture(NodeId id) {
    const Node& node = graph_.nodes[id];
    auto operand = node.operands.begin();
    const auto next = [&] { return vector(*operand++); };
    TextureCall call{.op = static_cast<TextureOp>(node.detail),
                     .unit = node.extra,
                     .mask = next(),
                     .coordinates = {next(), next(), next()},
                     .cube_layer = next(),
                     .reference = next(),
                     .lod = next(),
                     .ddx = {next(), next(), next()},
                     .ddy = {next(), next(), next()},
                     .offset = {next(), next(), next()},
                     .results = define_results(id),
                     .component = node.immediate % 4,
                     .of_causes = node.immediate >= 4};
    code_.push_back({kTexture, 0, static_cast<std::uint32_t>(program_.texture_calls.size())});
    program_.texture_calls.push_back(call);
  }

  [[nodiscard]] std::uint32_t here() const { return static_cast<std::uint32_t>(code_.size()); }

  std::uint32_t pop_open() {
    const std::uint32_t position = open_.back();
    open_.pop_back();
    return position;
  }

  void end_loop(Register mask) {
    const std::uint32_t start = pop_open();
    std::uint32_t cost = 1;
    for (std::uint32_t i = start; i < here(); ++i) cost += is_slow(code_[i].code) ? kSlowCost : 1;
    code_.push_back({kRepeatIfAny, 0, mask, start, cost});
  }

  void emit(NodeId id) {
    const Node& node = graph_.nodes[id];
    const std::vector<NodeId>& in = node.operands;
    switch (node.kind) {
      case NodeKind::kOperation: emit_operation(id); break;
      case NodeKind::kMulAdd: {
        const std::uint32_t code = kMulAddVVV + (is_scalar(in[1]) ? 1 : 0) + (is_scalar(in[2]) ? 2 : 0);
        code_.push_back({code, define(id), vector(in[0]), either(in[1]), either(in[2])});
        break;
      }
      case NodeKind::kMulMulAdd:
        code_.push_back({is_scalar(in[1]) ? kMulMulAddVS : kMulMulAddVV, define(id), vector(in[0]),
                         either(in[1]), vector(in[2]), either(in[3])});
        break;
      case NodeKind::kIndexedUniform:
        code_.push_back({kLoadUniform, define(id), vector(in[0]), vector(in[1]), node.extra});
        if (part_ == Part::kBody) program_.indexed_buffers |= std::uint64_t{1} << node.extra;
        break;
      case NodeKind::kLoadElement:
      case NodeKind::kStoreElement: emit_element(id); break;
      case NodeKind::kTexture: emit_texture(id); break;
      case NodeKind::kCall: emit_call(id); break;
      case NodeKind::kSkip:
        code_.push_back({kSkipIfNone, 0, vector(in[0])});
        open_.push_back(here() - 1);
        break;
      case NodeKind::kSkipEnd: code_[pop_open()].b = here(); break;
      case NodeKind::kPhi: copy(define(id), in[0]); break;
      case NodeKind::kPhiUpdate: copy(registers_[in[0]], in[1]); break;
      case NodeKind::kLoopBegin: open_.push_back(here()); break;
      case NodeKind::kLoopEnd: end_loop(vector(in[0])); break;
      case NodeKind::kEmitVertex: code_.push_back({kEmitVertex, 0, vector(in[0]), node.immediate}); break;
      case NodeKind::kEndPrimitive: code_.push_back({kEndPrimitive, 0, vector(in[0])}); break;
      default: break;
    }
  }

  const Graph& graph_;
  const std::vector<std::uint32_t>& scalars_;
  const Part part_;
  Program& program_;
  std::vector<Instruction>& code_;
  std::vector<Register> registers_;  // by node
  Register next_register_;
  std::vector<Register> free_;
  std::vector<Release> releases_;
  std::vector<Register> temporaries_;
  std::vector<std::uint32_t> open_;  // the instructions at which the enclosing skips and loops start
};

}  // namespace

std::shared_ptr<const Program> schedule(Graph graph) {
  remove_dead_nodes(graph);
  fuse_multiplications(graph);
  auto program = std::make_shared<Program>();
  program->stage = graph.stage;
  program->follows_doubts = graph.follows_doubts;
  const std::vector<std::uint32_t> scalars = lay_out_scalars(graph, *program);
  Emitter(graph, scalars, Part::kPrologue, *program).run();
  Emitter body(graph, scalars, Part::kBody, *program);
  body.run();
  if (program->register_words > kMaxRegisterWords) return nullptr;
  add_machine_code(*program, body.releases());
  return program;
}

}  // namespace glw::soft::ir
