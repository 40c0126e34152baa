// Marks the values that GLSL leaves undefined.
#include <spirv/unified1/GLSL.std.450.h>
#include <limits>
#include "soft/glsl/instrument.h"

namespace glw::soft::glsl {
namespace {

using gl::Rule;
using ir::Op;
using shader::Real;

constexpr std::size_t kFirstArgument = 2;  // Of a built-in function.
constexpr float kLargestHalf = 65504;

struct Fault {
  ir::Value condition;
  const char* text = nullptr;
};

class Doubter : public Instrument {
 public:
  explicit Doubter(const Translation& translation)
      : module_(translation.module), executable_(translation.executable), builder_(translation.builder) {}

  void declare(Id id, const Pointer& pointer, bool has_initializer) override {
    const spv::StorageClass storage =
        pointer.global != nullptr ? pointer.global->storage : spv::StorageClassFunction;
    if (has_initializer || pointer.space != Pointer::kVariable || storage == spv::StorageClassInput) return;
    const bool is_output = storage == spv::StorageClassOutput;
    std::string name = module_.name_of(id);
    if (name.empty()) name = is_output ? "a built-in output" : "a variable";
    if (name == "param") name = "an out parameter";
    const Rule rule = !is_output                             ? Rule::kUnsetVariable
                      : builder_.stage() == Stage::kFragment ? Rule::kUnsetOutput
                                                             : Rule::kUnsetVarying;
    const std::uint32_t cause = builder_.unplaced_cause(
        rule, name + (is_output ? " is not always written" : " is read before it is set"));
    unset_[pointer.variable.id] = {cause};
    const ir::Value unset = builder_.doubt(builder_.bits(0), builder_.boolean(true), cause);
    for (int word = 0; word < pointer.type->components; ++word) builder_.store(pointer.variable, word, unset);
  }

  ir::Value index(const Pointer& whole, ir::Value index) override {
    if (whole.type->count == 0 || whole.chooses_vertex) return index;
    return builder_.doubt(index, is_beyond(index, whole.type->count), cause_of_index(whole.type->count));
  }

  void after(const Operation& operation, const PointerOf& pointer_of, Scalars& result) override {
    const Instruction& instruction = operation.instruction;
    if (instruction.op == spv::OpLoad || instruction.op == spv::OpStore)
      note_use(pointer_of(instruction.operands[0]), instruction.op == spv::OpLoad);
    if (result.empty()) return;
    if (instruction.op == spv::OpLoad) check_bounds(pointer_of(instruction.operands[0]), result);
    if (instruction.op == spv::OpVectorExtractDynamic) {
      const int count = module_.type_of_value(instruction.operands[0]).count;
      doubt_all(result, is_beyond(operation.operand(1)[0].value, count), cause_of_index(count));
    }
    const int words = operation.result_type().scalar_words();
    for (std::size_t word = 0; word < result.size(); ++word) {
      if (const Fault fault = fault_of(operation, word / words); fault.text != nullptr)
        result[word].value =
            builder_.doubt(result[word].value, fault.condition, builder_.cause(Rule::kDomain, fault.text));
    }
    if (executable_.is_es && module_.is_relaxed(instruction.result))
      check_range(operation.result_type(), result);
  }

  void complete(shader::SlotValues& outputs, const shader::SlotSet& wanted) override {
    builder_.set_line(0);
    for (int slot = ir::slot::kFirstVarying; slot < ir::slot::kCount; ++slot) {
      const bool is_back_color =
          slot >= shader::slot::kColor + shader::slot::kBackOffset && slot < shader::slot::kFog;
      if (outputs[slot] || !wanted[slot] || (is_back_color && outputs[slot - shader::slot::kBackOffset]))
        continue;
      outputs[slot] =
          builder_.doubt(builder_.bits(0), builder_.boolean(true),
                         builder_.cause(Rule::kUnsetVarying, name_of_slot(slot) + " is not written"));
    }
  }

 private:
  struct Unset {
    std::uint32_t cause = 0;
    bool is_used = false;
    bool is_loaded = false;
  };

  [[nodiscard]] std::string name_of_slot(int slot) const {
    namespace slots = shader::slot;
    if (slot < slots::kFog)
      return (slot - slots::kColor) % slots::kBackOffset < 4 ? "gl_FrontColor" : "gl_FrontSecondaryColor";
    if (slot < slots::kTexCoord) return "gl_FogFragCoord";
    if (slot < slots::kClipVertex)
      return "gl_TexCoord[" + std::to_string((slot - slots::kTexCoord) / 4) + "]";
    for (const Stage stage : kDrawStages) {
      const LinkedStage& linked = executable_.stage(stage);
      if (stage < builder_.stage() || !linked.module) continue;
      for (const Variable& variable : linked.module->globals()) {
        const auto wires = linked.wires.find(variable.id);
        const auto is_it = [slot](const Wire& wire) {
          return wire.kind == Wire::kSlot && wire.number == slot;
        };
        if (wires != linked.wires.end() && std::ranges::any_of(wires->second, is_it))
          return variable.name.empty() ? variable.type->without_arrays().name : variable.name;
      }
    }
    return "an input of the next stage";
  }

  // The line of an unset variable is that of its first load; or if it has none, of its first store.
  void note_use(const Pointer& pointer, bool loads) {
    const auto found = pointer.space == Pointer::kVariable ? unset_.find(pointer.variable.id) : unset_.end();
    if (found == unset_.end()) return;
    Unset& unset = found->second;
    if (loads ? !unset.is_loaded : !unset.is_used) builder_.move_cause_here(unset.cause);
    unset.is_used = true;
    unset.is_loaded |= loads;
  }

  ir::Value is_beyond(ir::Value index, int count) {
    return builder_.op(Op::kUintLess, builder_.integer(count - 1), index);
  }
  std::uint32_t cause_of_index(int count) {
    return builder_.cause(Rule::kIndexOutOfRange, "an index is not one of 0 to " + std::to_string(count - 1));
  }

  void doubt_all(Scalars& values, ir::Value condition, std::uint32_t cause) {
    for (Real& word : values) word.value = builder_.doubt(word.value, condition, cause);
  }

  void check_bounds(const Pointer& pointer, Scalars& result) {
    if (pointer.space != Pointer::kBufferBlock) return;
    const auto plus = [&](ir::Value dynamic, std::uint32_t fixed) {
      return builder_.op(Op::kIntAdd, dynamic ? dynamic : builder_.bits(0), builder_.bits(fixed));
    };
    const ir::Value size =
        builder_.call(ir::Routine::kMemorySize, {plus(pointer.dynamic_buffer, pointer.buffer)})[0];
    doubt_all(result, builder_.op(Op::kUintLess, size, plus(pointer.dynamic_offset, pointer.offset + 4)),
              builder_.cause(Rule::kIndexOutOfRange, "a load lies beyond the end of its storage buffer"));
  }

  void check_range(const Type& type, Scalars& result) {
    if (type.is_aggregate() || (type.scalar != Scalar::kFloat && type.scalar != Scalar::kInt)) return;
    for (Real& word : result) {
      const ir::Value overflows =
          type.scalar == Scalar::kFloat
              ? builder_.op(Op::kAnd, abs(word) > kLargestHalf,
                            abs(word) < std::numeric_limits<float>::infinity())
              : is_beyond(builder_.op(Op::kIntAdd, word.value, builder_.integer(1 << 15)), 1 << 16);
      word.value =
          builder_.doubt(word.value, overflows,
                         builder_.cause(Rule::kMediumpOverflow, "a mediump value does not fit in 16 bits"));
    }
  }

  Fault fault_of(const Operation& operation, std::size_t component) {
    const auto operand = [&](std::size_t index) {
      const shader::Reals numbers = operation.numbers(index);
      return numbers.at(numbers.size() == 1 ? 0 : component);
    };
    switch (operation.instruction.op) {
      case spv::OpSDiv:
      case spv::OpUDiv:
      case spv::OpSMod:
      case spv::OpUMod:
        return {builder_.op(Op::kIntEqual, operand(1).value, builder_.bits(0)), "an integer is divided by 0"};
      case spv::OpShiftLeftLogical:
      case spv::OpShiftRightLogical:
      case spv::OpShiftRightArithmetic:
        return {is_beyond(operand(1).value, 32), "a shift is not by 0 to 31 bits"};
      case spv::OpExtInst:
        if (module_.is_trinary_set(operation.instruction.operands[0])) return {};
        return fault_of_built_in(operation,
                                 [&](std::size_t index) { return operand(kFirstArgument + index); });
      default: return {};
    }
  }

  // GLSL 4.60, sections 8.1 to 8.5.
  Fault fault_of_built_in(const Operation& operation, const std::function<Real(std::size_t)>& argument) {
    const auto is = [](Real x, float value) { return x.apply(Op::kEqual, x.constant(value)).value; };
    const auto at_most = [](Real a, Real b) { return a.apply(Op::kLessEqual, b).value; };
    const auto not_positive = [&](Real x) { return at_most(x, x.constant(0)); };
    switch (operation.instruction.operands[1]) {
      case GLSLstd450Pow:
        return {builder_.op(Op::kOr, argument(0) < 0,
                            builder_.op(Op::kAnd, is(argument(0), 0), not_positive(argument(1)))),
                "pow(x, y) has x < 0, or x = 0 and y <= 0"};
      case GLSLstd450Sqrt: return {argument(0) < 0, "sqrt(x) has x < 0"};
      case GLSLstd450InverseSqrt: return {not_positive(argument(0)), "inversesqrt(x) has x <= 0"};
      case GLSLstd450Log:
      case GLSLstd450Log2: return {not_positive(argument(0)), "log(x) or log2(x) has x <= 0"};
      case GLSLstd450Asin:
      case GLSLstd450Acos: return {abs(argument(0)) > 1, "asin(x) or acos(x) has |x| > 1"};
      case GLSLstd450Atan2:
        return {is(abs(argument(0)) + abs(argument(1)), 0), "atan(y, x) has x = 0 and y = 0"};
      case GLSLstd450Acosh: return {argument(0) < 1, "acosh(x) has x < 1"};
      case GLSLstd450Atanh:
        return {at_most(argument(0).constant(1), abs(argument(0))), "atanh(x) has |x| >= 1"};
      case GLSLstd450SmoothStep:
        return {at_most(argument(1), argument(0)), "smoothstep(edge0, edge1, x) has edge0 >= edge1"};
      case GLSLstd450FClamp: return {argument(2) < argument(1), "clamp(x, low, high) has low > high"};
      case GLSLstd450Normalize: {
        const shader::Reals vector = operation.numbers(kFirstArgument);
        return {is(dot(vector, vector), 0), "normalize(v) has a v of no length"};
      }
      default: return {};
    }
  }

  const Module& module_;
  const Executable& executable_;
  shader::StageBuilder& builder_;
  std::unordered_map<std::uint32_t, Unset> unset_;  // By ir::Variable.
};

}  // namespace

std::unique_ptr<Instrument> make_doubter(const Translation& translation) {
  return std::make_unique<Doubter>(translation);
}

}  // namespace glw::soft::glsl
