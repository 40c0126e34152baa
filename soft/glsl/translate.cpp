// Lowers a stage's SPIR-V to IR. Calls are inlined, and SPIR-V's merge instructions give back the structure
// of ifs, loops and switches. storage.h has the variables, and operations.h the arithmetic.
#include <spirv/unified1/GLSL.std.450.h>

#include <algorithm>

#include <utility>

#include "soft/glsl/instrument.h"
#include "soft/glsl/linker.h"
#include "soft/glsl/memory_access.h"
#include "soft/ir/doubts.h"

namespace glw::soft::glsl {
namespace {

// Inlining can make a short shader exponentially long.
constexpr std::size_t kMaxWork = 1 << 21;
constexpr int kMaxNesting = 256;
constexpr Id kNoBlock = 0;

bool is_lookup(spv::Op op) {
  return (op >= spv::OpImageSampleImplicitLod && op <= spv::OpImageWrite) ||
         (op >= spv::OpImageQuerySizeLod && op <= spv::OpImageQuerySamples);
}

bool holds_floats(const Type& type) {
  return type.scalar == Scalar::kFloat && type.without_arrays().kind < Type::kArray;
}

Scalars with_precision(Scalars values, bool is_half) {
  for (shader::Real& value : values)
    value = is_half ? value.narrowed() : shader::Real{value.builder, value.value};
  return values;
}

class Translator {
 public:
  Translator(const MakeInstrument& make, const Executable& executable, Stage stage,
             const shader::InputKey& input, const shader::OutputKey& output)
      : module_(*executable.stage(stage).module),
        stage_(stage),
        output_(output),
        has_vector_shadows_(executable.stage(stage).calls_vector_shadows),
        honours_precision_(executable.is_es && module_.rounds_relaxed_values() && !ir::follows_doubts()),
        builder_(stage),
        storage_(builder_, executable, stage, input),
        instrument_(make ? make({executable, module_, builder_, storage_}) : nullptr) {
    builder_.set_source(module_.text());
  }

  shader::CompiledStage run() {
    for (const Variable& variable : module_.globals()) {
      if (!variable.is_used()) continue;
      const Pointer& pointer = pointers_[variable.id] = storage_.declare_global(variable);
      if (variable.initializer != 0 && pointer.space == Pointer::kVariable)
        storage_.store(pointer, scalars(variable.initializer));
      if (instrument_) instrument_->declare(variable.id, pointer, variable.initializer != 0);
    }
    call(module_.main(), nullptr);
    if (stage_ == Stage::kVertex || stage_ == Stage::kTessEvaluation) write_vertex();
    if (stage_ == Stage::kFragment) write_fragment();
    shader::CompiledStage compiled = builder_.finish();
    if (!compiled.program) too_large();
    return compiled;
  }

 private:
  struct Frame {
    ir::Label end;
    std::optional<Pointer> result;
  };

  [[noreturn]] void too_large() const {
    lack(std::string("a ") + stage_name(stage_) + " shader of this size");
  }

  const Scalars& scalars(Id id) {
    if (const auto kept = kept_.find(id); kept != kept_.end())
      return values_[id] = storage_.load(kept->second);
    const auto [entry, is_new] = values_.try_emplace(id);
    if (!is_new) return entry->second;
    const Type& type = module_.type_of_value(id);
    const std::vector<std::uint32_t>* words = module_.constant(id);
    entry->second.resize(type.components, builder_.number(0));
    if (words == nullptr) return entry->second;
    for (const Leaf& leaf : leaves_of("", type)) {
      for (int index = leaf.component; index < leaf.component + leaf.elements() * leaf.type->components;
           ++index) {
        const std::uint32_t word = words->at(index);
        entry->second[index].value =
            leaf.type->scalar == Scalar::kBool ? builder_.boolean(word != 0) : builder_.bits(word);
      }
    }
    return entry->second;
  }

  // glslang uses a value only where the IR allows it. Other compilers also use one behind the loop that made
  // it.
  void define(Id id, Scalars value) {
    if (!module_.is_foreign()) {
      values_[id] = std::move(value);
      return;
    }
    if (!kept_.contains(id)) kept_[id] = storage_.declare_local(module_.type_of_value(id));
    storage_.store(kept_[id], value);
  }

  [[nodiscard]] bool computes_in_half(Id id) const { return honours_precision_ && module_.is_relaxed(id); }

  void write_vertex() {
    shader::SlotValues outputs = storage_.outputs();
    if (instrument_) instrument_->complete(outputs, output_.wanted);
    builder_.write_vertex(outputs, output_);
  }

  void write_fragment() {
    const shader::SlotValues results = storage_.outputs();
    for (int index = 0; index < ir::result::kCount; ++index) {
      if (results[index]) builder_.output(index, results[index]);
    }
  }

  // `instruction` is null for main().
  Scalars call(const Function& function, const Instruction* instruction) {
    if (instrument_) instrument_->enter(instruction, pointer_of_);
    Frame frame{builder_.begin_block()};
    if (instruction != nullptr && module_.type(instruction->type).kind != Type::kVoid)
      frame.result = storage_.declare_local(module_.type(instruction->type));
    const Frame* caller = std::exchange(frame_, &frame);
    lower_region(function.first_block, kNoBlock);
    frame_ = caller;
    builder_.end();
    if (instrument_) instrument_->leave();
    return frame.result ? storage_.load(*frame.result) : Scalars();
  }

  // Lowers blocks from `label` on, until control reaches `until` or leaves an enclosing construct.
  void lower_region(Id label, Id until) {
    if (++depth_ > kMaxNesting) too_large();
    while (label != until && label != kNoBlock) {
      if (const auto exit = exits_.find(label); exit != exits_.end()) {
        builder_.leave(exit->second);
        break;
      }
      const Instruction* merge = merge_of(module_.block(label));
      label = merge != nullptr && merge->op == spv::OpLoopMerge ? lower_loop(label, *merge)
                                                                : lower_block(label, until);
    }
    --depth_;
  }

  static const Instruction* merge_of(const Block& block) {
    if (block.size() < 2) return nullptr;
    const Instruction& candidate = block[block.size() - 2];
    return candidate.op == spv::OpLoopMerge || candidate.op == spv::OpSelectionMerge ? &candidate : nullptr;
  }

  // This and the functions below return the block at which control goes on, or kNoBlock.
  Id lower_loop(Id header, const Instruction& merge) {
    const Id after = merge.operands[0];
    const Id continuation = merge.operands[1];
    exits_[after] = builder_.begin_loop();
    exits_[continuation] = builder_.begin_block();
    lower_region(lower_block(header, continuation), continuation);
    builder_.end();
    exits_.erase(continuation);
    lower_region(continuation, header);
    builder_.end();
    exits_.erase(after);
    return after;
  }

  Id lower_block(Id label, Id until) {
    const Block& block = module_.block(label);
    if (block.empty() || ++work_ > kMaxWork) too_large();
    if (instrument_) instrument_->begin_block();
    for (const Instruction& instruction : std::span(block).first(block.size() - 1)) {
      if (++work_ + builder_.size() > kMaxWork) too_large();
      instrument_ ? lower_with_instrument(instruction) : lower_instruction(instruction);
    }
    const Instruction& branch = block.back();
    if (instrument_) instrument_->before(branch);
    const Instruction* merge = merge_of(block);
    switch (branch.op) {
      case spv::OpBranch: pass_phi_values(label, branch.operands[0]); return branch.operands[0];
      case spv::OpBranchConditional:
        pass_phi_values(label, branch.operands[1]);
        pass_phi_values(label, branch.operands[2]);
        return merge != nullptr && merge->op == spv::OpSelectionMerge ? lower_if(branch, merge->operands[0])
                                                                      : lower_loop_test(branch, until);
      case spv::OpSwitch:
        if (merge == nullptr) lack("a switch without structure");
        for (std::size_t target = 1; target < branch.operands.size(); target += 2)
          pass_phi_values(label, branch.operands[target]);
        return lower_switch(branch, merge->operands[0]);
      case spv::OpTerminateInvocation:
      case spv::OpKill: builder_.discard(); return kNoBlock;
      case spv::OpReturnValue:
        storage_.store(frame_->result.value(), scalars(branch.operands[0]));
        [[fallthrough]];
      case spv::OpReturn: builder_.leave(frame_->end); return kNoBlock;
      default: return kNoBlock;
    }
  }

  // Each phi becomes a variable that the blocks before it store to.
  void pass_phi_values(Id from, Id to) {
    for (const Instruction& phi : module_.block(to)) {
      if (phi.op != spv::OpPhi) return;
      if (!pointers_.contains(phi.result))
        pointers_[phi.result] = storage_.declare_local(module_.type(phi.type));
      phis_.insert(phi.result);
      for (std::size_t pair = 0; pair < phi.operands.size(); pair += 2) {
        if (phi.operands[pair + 1] == from)
          storage_.store(pointers_[phi.result], scalars(phi.operands[pair]));
      }
    }
  }

  Id lower_if(const Instruction& branch, Id after) {
    builder_.begin_if(scalars(branch.operands[0])[0].value);
    lower_region(branch.operands[1], after);
    if (branch.operands[2] != after) {
      builder_.begin_else();
      lower_region(branch.operands[2], after);
    }
    builder_.end();
    return after;
  }

  // One side of a branch with no merge leaves the construct: mostly the second, as a loop's condition has it.
  Id lower_loop_test(const Instruction& branch, Id until) {
    const bool leaves_if_true = exits_.contains(branch.operands[1]) && !exits_.contains(branch.operands[2]);
    const ir::Value condition = scalars(branch.operands[0])[0].value;
    builder_.begin_if(leaves_if_true ? condition : builder_.invert(condition));
    const Id target = branch.operands[leaves_if_true ? 1 : 2];
    if (const auto exit = exits_.find(target); exit != exits_.end()) {
      builder_.leave(exit->second);
    } else {
      lower_region(target, until);
    }
    builder_.end();
    return branch.operands[leaves_if_true ? 2 : 1];
  }

  // Each case runs if it or one above it matches, and `break` leaves a block around them all.
  Id lower_switch(const Instruction& branch, Id after) {
    const ir::Value selector = scalars(branch.operands[0])[0].value;
    // glslang numbers the cases in the order of the source, which is the order of falling through.
    std::map<Id, ir::Value> cases;
    const auto add_case = [&](Id label, ir::Value match) {
      if (label != after) cases[label] = cases[label] ? builder_.op(ir::Op::kOr, cases[label], match) : match;
    };
    ir::Value matches_none = builder_.boolean(true);
    for (std::size_t pair = 2; pair < branch.operands.size(); pair += 2) {
      const ir::Value match = builder_.op(ir::Op::kIntEqual, selector, builder_.bits(branch.operands[pair]));
      add_case(branch.operands[pair + 1], match);
      matches_none = builder_.op(ir::Op::kAndNot, matches_none, match);
    }
    add_case(branch.operands[1], matches_none);

    exits_[after] = builder_.begin_block();
    ir::Value entered = builder_.boolean(false);
    for (auto entry = cases.begin(); entry != cases.end(); ++entry) {
      entered = builder_.op(ir::Op::kOr, entered, entry->second);
      builder_.begin_if(entered);
      lower_region(entry->first, std::next(entry) == cases.end() ? after : std::next(entry)->first);
      builder_.end();
    }
    builder_.end();
    exits_.erase(after);
    return after;
  }

  void lower_with_instrument(const Instruction& instruction) {
    builder_.set_line(instruction.line);
    instrument_->before(instruction);
    lower_instruction(instruction);
    builder_.set_line(instruction.line);
    if (instruction.op == spv::OpVariable)
      instrument_->declare(instruction.result, pointers_[instruction.result],
                           instruction.operands.size() > 1);
    const bool has_value = instruction.result != 0 && !pointers_.contains(instruction.result) &&
                           (values_.contains(instruction.result) || kept_.contains(instruction.result));
    Scalars value = has_value ? scalars(instruction.result) : Scalars();
    const ScalarsOf scalars_of = [this](Id id) -> const Scalars& { return scalars(id); };
    instrument_->after({builder_, module_, instruction, scalars_of}, pointer_of_, value);
    if (has_value) define(instruction.result, std::move(value));
  }

  void lower_instruction(const Instruction& instruction) {
    const auto operands = instruction.operands;
    switch (instruction.op) {
      case spv::OpVariable:
        pointers_[instruction.result] = storage_.declare_local(module_.type(instruction.type));
        pointers_[instruction.result].holds_halves =
            computes_in_half(instruction.result) && holds_floats(module_.type(instruction.type));
        if (operands.size() > 1) storage_.store(pointers_[instruction.result], scalars(operands[1]));
        return;
      case spv::OpAccessChain: pointers_[instruction.result] = follow_chain(operands); return;
      case spv::OpStore: storage_.store(pointers_.at(operands[0]), scalars(operands[1])); return;
      case spv::OpCopyMemory:
        storage_.store(pointers_.at(operands[0]), storage_.load(pointers_.at(operands[1])));
        return;
      case spv::OpLoad:
      case spv::OpImage:
      case spv::OpCopyObject:
        // The value of a sampler or an image is the place where it is kept.
        if (module_.type(instruction.type).is_opaque()) {
          pointers_[instruction.result] = pointers_.at(operands[0]);
          return;
        }
        break;
      case spv::OpEmitVertex:
      case spv::OpEmitStreamVertex:
        emit_vertex(operands.empty() ? nullptr : module_.constant(operands[0]));
        return;
      case spv::OpEndPrimitive:
      case spv::OpEndStreamPrimitive: builder_.end_primitive(); return;
      case spv::OpControlBarrier: builder_.call(ir::Routine::kBarrier, {}); return;
      case spv::OpImageWrite:
      case spv::OpAtomicStore:
      case spv::OpImageTexelPointer: evaluate(instruction); return;
      default: break;
    }
    if (instruction.type == 0 || instruction.op == spv::OpUndef) return;
    Scalars value = evaluate(instruction);
    value.resize(module_.type(instruction.type).components, builder_.number(0));
    define(instruction.result, std::move(value));
  }

  void emit_vertex(const std::vector<std::uint32_t>* stream) {
    const std::uint32_t number = stream != nullptr ? stream->at(0) : 0;
    if (number >= pipeline::kMaxStreams || (number != 0 && module_.modes().output_primitive != GL_POINTS))
      throw LinkError("vertices cannot be emitted to stream " + std::to_string(number));
    write_vertex();
    builder_.emit_vertex(static_cast<int>(number));
  }

  Pointer follow_chain(std::span<const Id> chain) {
    Pointer pointer = pointers_.at(chain[0]);
    for (const Id index : chain.subspan(1)) {
      const std::vector<std::uint32_t>* constant = module_.constant(index);
      if (constant != nullptr) {
        pointer = storage_.part_of(pointer, static_cast<int>(constant->at(0)));
        continue;
      }
      const ir::Value value = scalars(index)[0].value;
      pointer = storage_.part_of(pointer, instrument_ ? instrument_->index(pointer, value) : value);
    }
    return pointer;
  }

  Scalars evaluate(const Instruction& instruction) {
    const auto operands = instruction.operands;
    std::unordered_map<Id, Scalars> converted;
    const bool is_half = computes_in_half(instruction.result) && !is_lookup(instruction.op);
    const ScalarsOf scalars_of = [&](Id id) -> const Scalars& {
      if (!honours_precision_) return scalars(id);
      Scalars& values = converted[id];
      if (values.empty())
        values = with_precision(scalars(id), is_half && holds_floats(module_.type_of_value(id)));
      return values;
    };
    const Operation operation{builder_, module_, instruction, scalars_of};
    switch (instruction.op) {
      case spv::OpLoad: return storage_.load(pointers_.at(operands[0]));
      case spv::OpPhi: return storage_.load(pointers_.at(instruction.result));
      case spv::OpFunctionCall: return lower_call(instruction);
      case spv::OpExtInst: return lower_built_in(operation);
      case spv::OpArrayLength:
        return {
            builder_.real(storage_.array_length(pointers_.at(operands[0]), static_cast<int>(operands[1])))};
      case spv::OpImageTexelPointer:
        pointers_[instruction.result] = texel_pointer(operation, pointers_.at(operands[0]));
        return {};
      case spv::OpCompositeConstruct:
        if (is_widened_shadow(operands)) return shadow_texels_[operands[0]];
        break;
      default: break;
    }
    if (is_atomic(instruction.op)) return apply_atomic(operation, storage_, pointers_.at(operands[0]));
    return is_lookup(instruction.op) ? look_up(operation) : apply_operator(operation);
  }

  Scalars lower_call(const Instruction& instruction) {
    const Function& function = module_.function(instruction.operands[0]);
    for (std::size_t index = 0; index < function.parameters.size(); ++index) {
      const Id argument = instruction.operands[index + 1];
      if (pointers_.contains(argument) && !phis_.contains(argument)) {
        pointers_[function.parameters[index]] = pointers_[argument];
      } else {
        values_[function.parameters[index]] = scalars(argument);
      }
    }
    return call(function, &instruction);
  }

  Scalars lower_built_in(const Operation& operation) {
    const auto operands = operation.instruction.operands;
    if (is_interpolation(operation))
      return apply_interpolation(operation, storage_, pointers_.at(operands[2]));
    Scalars results = apply_built_in(operation);
    if (operands[1] == GLSLstd450Modf || operands[1] == GLSLstd450Frexp)
      storage_.store(pointers_.at(operands[3]),
                     Scalars(results.begin() + operation.result_type().components, results.end()));
    return results;
  }

  Scalars look_up(const Operation& operation) {
    const Pointer& sampler = pointers_.at(operation.instruction.operands[0]);
    if (sampler.type->kind == Type::kImage) return access_image(operation, storage_, sampler);
    Scalars texel = sample_texture(operation, sampler.type->sampler, [&](const ir::TextureRequest& request) {
      return storage_.sample(sampler, request);
    });
    const bool is_comparison = sampler.type->sampler.shadow && operation.instruction.op < spv::OpImageFetch;
    if (is_comparison && has_vector_shadows_) shadow_texels_[operation.instruction.result] = texel;
    return texel;
  }

  // shadow2D() and its kin return four channels, as GL_DEPTH_TEXTURE_MODE spreads them. glslang makes them
  // a scalar lookup that is repeated four times.
  bool is_widened_shadow(std::span<const Id> parts) const {
    return shadow_texels_.contains(parts[0]) && std::ranges::count(parts, parts[0]) == 4;
  }

  const Module& module_;
  Stage stage_;
  const shader::OutputKey& output_;
  bool has_vector_shadows_;
  // Drivers with 16-bit arithmetic use it for mediump and lowp. Doing the same costs time, and shows only
  // where such values are rounded: noise then comes out another way, and lookups land on other texels.
  bool honours_precision_;
  shader::StageBuilder builder_;
  Storage storage_;
  std::unique_ptr<Instrument> instrument_;
  const PointerOf pointer_of_ = [this](Id id) -> const Pointer& { return pointers_.at(id); };

  // By id. GLSL has no recursion, so each call of a function can overwrite the entries of the last.
  std::unordered_map<Id, Scalars> values_;
  std::unordered_map<Id, Pointer> pointers_;
  std::unordered_map<Id, Pointer> kept_;  // The variables that hold the values of foreign SPIR-V.
  std::unordered_set<Id> phis_;
  std::unordered_map<Id, Scalars> shadow_texels_;
  std::unordered_map<Id, ir::Label> exits_;  // The blocks that `break` and `continue` would go to now.
  const Frame* frame_ = nullptr;
  std::size_t work_ = 0;
  int depth_ = 0;
};

}  // namespace

shader::CompiledStage translate(const Executable& executable, Stage stage, const shader::InputKey& input,
                                const shader::OutputKey& output) {
  return translate_with(ir::follows_doubts() ? make_doubter : MakeInstrument(), executable, stage, input,
                        output);
}

shader::CompiledStage translate_with(const MakeInstrument& make, const Executable& executable, Stage stage,
                                     const shader::InputKey& input, const shader::OutputKey& output) {
  return Translator(make, executable, stage, input, output).run();
}

}  // namespace glw::soft::glsl
