#include "soft/ir/runs.h"

#include <bit>
#include <map>

namespace glw::soft::ir {
namespace {

using Source = RunValue::Source;

// The steps of one vector wait for each other. In a short loop the processor overlaps several vectors.
constexpr std::uint32_t kLongestRun = 64;

// The other operations are long enough by themselves that a run would gain little.
bool is_plain(Op op) {
  switch (op) {
    case Op::kExp2:
    case Op::kLog2:
    case Op::kSin:
    case Op::kCos:
    case Op::kPow:
    case Op::kFloatToInt:
    case Op::kFloatToUint:
    case Op::kUintToFloat:
    case Op::kFloatToHalf:
    case Op::kHalfToFloat:
    case Op::kDerivativeX:
    case Op::kDerivativeY:
    case Op::kIntDiv:
    case Op::kUintDiv:
    case Op::kIntRem:
    case Op::kUintRem: return false;
    default: return true;
  }
}

bool is_plain(const Instruction& instruction) {
  return instruction.code < kMulAddVVV ? is_plain(op_of(instruction.code)) : instruction.code <= kSplat;
}

// Breaks instructions down into steps, exactly as pipeline/simd/execute.cpp computes them.
class RunBuilder {
 public:
  explicit RunBuilder(std::uint32_t first) : run_{.first = first} {}

  [[nodiscard]] std::uint32_t count() const { return run_.count; }

  void add(const Instruction& instruction) {
    const int value = compute(instruction);
    run_.values[value].home = instruction.to;
    held_[instruction.to] = value;
    ++run_.count;
  }

  void release(Register target) { held_.erase(target); }

  Run finish() {
    for (const auto& [target, value] : held_)
      run_.values[value].outlives_run = run_.values[value].source == Source::kStep;
    return std::move(run_);
  }

 private:
  int new_value(const RunValue& value) {
    run_.values.push_back(value);
    return static_cast<int>(run_.values.size() - 1);
  }

  int vector(Register source) {
    const auto [entry, is_new] = held_.try_emplace(source);
    if (is_new) entry->second = new_value({.source = Source::kRegister, .home = source});
    return entry->second;
  }

  int shared(Source source, std::uint32_t detail) {
    const auto [entry, is_new] = shared_.try_emplace({source, detail});
    if (is_new) entry->second = new_value({.source = source, .detail = detail});
    return entry->second;
  }

  int constant(std::uint32_t bits) { return shared(Source::kConstant, bits); }
  int constant(float value) { return constant(std::bit_cast<std::uint32_t>(value)); }
  int either(bool is_scalar, std::uint32_t operand) {
    return is_scalar ? shared(Source::kScalar, operand) : vector(operand);
  }

  int step(std::optional<Op> op, std::vector<int> operands) {
    run_.steps.push_back({op, new_value({}), std::move(operands)});
    return run_.steps.back().result;
  }

  int operation(Op op, const std::vector<int>& in) {
    constexpr std::uint32_t kSign = 0x80000000;
    switch (op) {
      case Op::kFract:
        return step(Op::kMin, {constant(0x1.fffffep-1F), step(Op::kSub, {in[0], step(Op::kFloor, in)})});
      case Op::kSaturate: return step(Op::kMin, {step(Op::kMax, {in[0], constant(0.0F)}), constant(1.0F)});
      case Op::kInverseSqrt: return step(Op::kDiv, {constant(1.0F), step(Op::kSqrt, in)});
      case Op::kUintLess:
        return step(Op::kIntLess,
                    {step(Op::kXor, {in[0], constant(kSign)}), step(Op::kXor, {in[1], constant(kSign)})});
      case Op::kShiftLeft:
      case Op::kShiftRight:
      case Op::kShiftRightSigned: return step(op, {in[0], step(Op::kAnd, {in[1], constant(31U)})});
      default: return step(op, in);
    }
  }

  int compute(const Instruction& instruction) {
    const std::uint32_t code = instruction.code;
    if (code == kMove || code == kSplat) return step(std::nullopt, {either(code == kSplat, instruction.a)});
    if (code < kMulAddVVV) {
      const Op op = op_of(code);
      std::vector in = {either(code == opcode(op, Form::kSV), instruction.a)};
      if (operand_count(op) > 1) in.push_back(either(code == opcode(op, Form::kVS), instruction.b));
      if (operand_count(op) > 2) in.push_back(vector(instruction.c));
      return operation(op, in);
    }
    const bool scales = code == kMulAddVSV || code == kMulAddVSS || code == kMulMulAddVS;
    const int product = step(Op::kMul, {vector(instruction.a), either(scales, instruction.b)});
    const int rest = code >= kMulMulAddVV
                         ? step(Op::kMul, {vector(instruction.c), either(scales, instruction.d)})
                         : either(code == kMulAddVVS || code == kMulAddVSS, instruction.c);
    return step(Op::kAdd, {product, rest});
  }

  Run run_;
  std::map<Register, int> held_;
  std::map<std::pair<Source, std::uint32_t>, int> shared_;
};

std::vector<bool> find_jump_targets(const std::vector<Instruction>& body) {
  std::vector<bool> is_target(body.size());
  for (const Instruction& instruction : body) {
    if (instruction.code == kSkipIfNone || instruction.code == kRepeatIfAny) is_target[instruction.b] = true;
  }
  return is_target;
}

}  // namespace

std::vector<Run> find_runs(const std::vector<Instruction>& body, const std::vector<Release>& releases) {
  const std::vector<bool> is_target = find_jump_targets(body);
  std::vector<Run> runs;
  std::optional<RunBuilder> open;
  auto release = releases.begin();
  // The body ends with kStop, which closes the last run.
  for (std::uint32_t position = 0; position < body.size(); ++position) {
    for (; release != releases.end() && release->position == position; ++release) {
      if (open) open->release(release->target);
    }
    if (open && (!is_plain(body[position]) || is_target[position] || open->count() == kLongestRun)) {
      runs.push_back(open->finish());
      open.reset();
    }
    if (!is_plain(body[position])) continue;
    if (!open) open.emplace(position);
    open->add(body[position]);
  }
  return runs;
}

}  // namespace glw::soft::ir
