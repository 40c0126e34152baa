#include "soft/inspect/tracer.h"
#include <utility>

namespace glw::soft::inspect {
namespace {

using glsl::Id;
using glsl::Instruction;
using glsl::Pointer;
using glsl::Scalars;
using glsl::Type;
using ir::Op;
using ir::System;

// A store to a part of a larger variable records only that part.
constexpr int kMostWords = 64;

class Tracer : public glsl::Instrument {
 public:
  Tracer(const glsl::Translation& translation, const gl::DrawQuestion& question, int memory,
         std::vector<Probe>& probes)
      : module_(translation.module),
        builder_(translation.builder),
        storage_(translation.storage),
        memory_(memory),
        probes_(probes),
        chosen_(builder_.variable()),
        cursor_(builder_.variable()) {
    builder_.store(cursor_, 0, builder_.bits(4 * kFirstRecord));
    builder_.begin_if(matches(question.invocation));
    const ir::Value run =
        builder_.call(ir::Routine::kAtomic, {builder_.integer(memory_), builder_.bits(0), builder_.bits(1)},
                      static_cast<std::uint8_t>(ir::Atomic::kAdd))[0];
    builder_.store(chosen_, 0, builder_.op(Op::kIntEqual, run, builder_.bits(question.run)));
    builder_.end();
  }

  void declare(Id id, const Pointer& pointer, bool has_initializer) override {
    const std::string name = module_.name_of(id);
    // glslang passes each argument through a variable of this name.
    paths_[id] = {
        .name = name == "param" ? "" : name, .root = pointer, .is_global = pointer.global != nullptr};
    paths_[id].root_name = paths_[id].name;
    if (has_initializer && pointer.space == Pointer::kVariable) record_whole(paths_[id]);
  }

  void enter(const Instruction* call, const glsl::PointerOf& pointer_of) override {
    const std::string name = call != nullptr ? module_.name_of(call->operands[0]) : "main";
    record({.kind = Probe::kEnter, .name = name.substr(0, name.find('('))});
    line_ = 0;
    if (call == nullptr) return;
    const std::vector<Id>& parameters = module_.function(call->operands[0]).parameters;
    for (std::size_t index = 0; index < parameters.size(); ++index) {
      if (!paths_.contains(call->operands[index + 1])) continue;
      const std::string own = module_.name_of(parameters[index]);
      const Path& path =
          paths_[parameters[index]] = {.name = own, .root_name = own, .root = pointer_of(parameters[index])};
      if (path.root.space == Pointer::kVariable) record_whole(path);
    }
  }

  void leave() override {
    record({.kind = Probe::kLeave});
    line_ = 0;
  }

  void begin_block() override { line_ = 0; }

  void before(const Instruction& instruction) override {
    // These have the line of whatever came before them.
    const bool is_structure = instruction.op == spv::OpVariable || instruction.op == spv::OpBranch ||
                              instruction.op == spv::OpLoopMerge || instruction.op == spv::OpSelectionMerge ||
                              instruction.op == spv::OpPhi || instruction.op == spv::OpReturn;
    if (!is_structure && instruction.line != 0 && std::exchange(line_, instruction.line) != instruction.line)
      record({.kind = Probe::kLine, .line = line_});
    if (instruction.op == spv::OpKill || instruction.op == spv::OpTerminateInvocation)
      record({.kind = Probe::kDiscard});
  }

  void after(const glsl::Operation& operation, const glsl::PointerOf& pointer_of, Scalars& result) override {
    const Instruction& instruction = operation.instruction;
    const auto found = instruction.operands.empty() ? paths_.end() : paths_.find(instruction.operands[0]);
    if (found == paths_.end()) return;
    const Path path = found->second;
    const bool is_lookup =
        instruction.op >= spv::OpImageSampleImplicitLod && instruction.op <= spv::OpImageRead;
    if (instruction.op == spv::OpAccessChain) {
      paths_[instruction.result] = extended(path, *pointer_of(instruction.operands[0]).type, operation);
    } else if ((instruction.op == spv::OpLoad || instruction.op == spv::OpImage) && result.empty()) {
      paths_[instruction.result] = path;
    } else if (instruction.op == spv::OpLoad && path.is_global &&
               path.root.global->storage != spv::StorageClassPrivate &&
               path.root.global->storage != spv::StorageClassOutput) {
      record_part(path, operation.result_type(), result);
    } else if (instruction.op == spv::OpStore) {
      path.root.space == Pointer::kVariable&& path.root.type->components <= kMostWords
          ? record_whole(path)
          : record_part(path, *pointer_of(instruction.operands[0]).type, operation.operand(1));
    } else if (is_lookup) {
      Scalars words = result;
      words.insert(words.end(), operation.operand(1).begin(), operation.operand(1).end());
      record({.kind = Probe::kLookup,
              .name = path.name,
              .type = &operation.result_type(),
              .coordinates = &module_.type_of_value(instruction.operands[1])},
             path.indices, words);
    }
  }

 private:
  // How the source would name what a pointer points to.
  struct Path {
    std::string name;
    std::vector<ir::Value> indices;
    std::string root_name;
    Pointer root;
    bool is_global = false;
  };

  ir::Value matches(const std::array<std::uint32_t, 3>& wanted) {
    const auto is = [&](System which, std::uint32_t value) {
      return builder_.op(Op::kIntEqual, builder_.system(which), builder_.bits(value));
    };
    const auto both = [&](ir::Value a, ir::Value b) { return builder_.op(Op::kAnd, a, b); };
    switch (builder_.stage()) {
      case ir::Stage::kVertex:
        return both(is(System::kVertexId, wanted[0]), is(System::kInstanceId, wanted[1]));
      // Only that pixel is drawn.
      case ir::Stage::kFragment:
        return wanted[2] == gl::DrawQuestion::kAnyPrimitive ? builder_.boolean(true)
                                                            : is(System::kPrimitiveId, wanted[2]);
      case ir::Stage::kCompute: {
        const auto [width, height, depth] = module_.modes().workgroup_size;
        return both(
            both(is(System::kGroupX, wanted[0] / width), is(System::kGroupY, wanted[1] / height)),
            both(is(System::kGroupZ, wanted[2] / depth),
                 is(System::kInvocationId,
                    wanted[0] % width + width * (wanted[1] % height + height * (wanted[2] % depth)))));
      }
      default: return builder_.boolean(false);
    }
  }

  Path extended(Path path, const Type& whole, const glsl::Operation& chain) {
    const Type* type = &whole;
    for (std::size_t place = 1; place < chain.instruction.operands.size(); ++place) {
      const std::vector<std::uint32_t>* constant = module_.constant(chain.instruction.operands[place]);
      const std::uint32_t index = constant != nullptr ? constant->at(0) : 0;
      if (type->kind == Type::kStruct) {
        path.name += (path.name.empty() ? "" : ".") + type->members.at(index).name;
      } else if (constant == nullptr) {
        path.name += {'[', Probe::kIndex, ']'};
        path.indices.push_back(chain.operand(place).at(0).value);
      } else {
        path.name += type->kind == Type::kVector ? std::string{'.', "xyzw"[index % 4]}
                                                 : "[" + std::to_string(index) + "]";
      }
      type = &type->part(static_cast<int>(index));
    }
    return path;
  }

  void record_whole(const Path& path) {
    // A block of built-in outputs has no name, but its members have.
    if ((path.root_name.empty() && !path.is_global) || path.root.type->components > kMostWords) return;
    record({.kind = path.is_global ? Probe::kGlobal : Probe::kLocal,
            .name = path.root_name,
            .type = path.root.type},
           {}, storage_.load(path.root));
  }

  void record_part(const Path& path, const Type& type, const Scalars& words) {
    if (!path.name.empty() && type.components <= kMostWords)
      record({.kind = path.is_global ? Probe::kGlobal : Probe::kLocal, .name = path.name, .type = &type},
             path.indices, words);
  }

  void record(Probe probe, const std::vector<ir::Value>& indices = {}, const Scalars& values = {}) {
    probe.indices = static_cast<int>(indices.size());
    probes_.push_back(std::move(probe));
    std::vector<ir::Value> words = {builder_.bits(probes_.size())};
    words.insert(words.end(), indices.begin(), indices.end());
    for (const shader::Real& value : values) words.push_back(value.value);
    builder_.begin_if(builder_.load(chosen_));
    const ir::Value cursor = builder_.load(cursor_);
    for (std::size_t first = 0; first < words.size(); first += 4) {
      const std::span<const ir::Value> part =
          std::span(words).subspan(first, std::min<std::size_t>(4, words.size() - first));
      std::vector<ir::Value> operands = {builder_.integer(memory_),
                                         builder_.op(Op::kIntAdd, cursor, builder_.bits(4 * first))};
      operands.insert(operands.end(), part.begin(), part.end());
      builder_.call(ir::Routine::kStore, std::move(operands), part.size());
    }
    // It must not wrap round into the log.
    builder_.store(
        cursor_, 0,
        builder_.op(Op::kUintMin, builder_.op(Op::kIntAdd, cursor, builder_.bits(4 * words.size())),
                    builder_.bits(1U << 30)));
    builder_.end();
  }

  const glsl::Module& module_;
  shader::StageBuilder& builder_;
  glsl::Storage& storage_;
  int memory_;
  std::vector<Probe>& probes_;
  ir::Variable chosen_;  // whether this is the invocation
  ir::Variable cursor_;  // in bytes
  std::unordered_map<Id, Path> paths_;
  std::uint32_t line_ = 0;  // that was recorded last, if no branch can have come between
};

}  // namespace

std::unique_ptr<glsl::Instrument> make_tracer(const glsl::Translation& translation,
                                              const gl::DrawQuestion& question, int memory,
                                              std::vector<Probe>& probes) {
  return std::make_unique<Tracer>(translation, question, memory, probes);
}

}  // namespace glw::soft::inspect
