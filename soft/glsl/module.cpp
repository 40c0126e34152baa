#define SPV_ENABLE_UTILITY_CODE
#include "soft/glsl/module.h"

#include <spirv/unified1/GLSL.std.450.h>

#include "soft/glsl/source.h"

namespace glw::soft::glsl {
namespace {

constexpr std::size_t kHeaderWords = 5;
constexpr std::size_t kIdBoundWord = 3;
// Keeps every offset, in scalars or in std140 bytes, far inside an int.
constexpr std::int64_t kMaxComponents = 1 << 18;

Instruction decode(std::span<const std::uint32_t> words) {
  Instruction instruction{.op = static_cast<spv::Op>(words[0] & spv::OpCodeMask)};
  bool has_result = false;
  bool has_type = false;
  spv::HasResultAndType(instruction.op, &has_result, &has_type);
  std::size_t next = 1;
  if (has_type) instruction.type = words[next++];
  if (has_result) instruction.result = words[next++];
  instruction.operands = words.subspan(next);
  return instruction;
}

std::string name_in(std::span<const std::uint32_t> words) {
  return original_names(reinterpret_cast<const char*>(words.data()));
}

void decorate(Qualifiers& qualifiers, std::span<const std::uint32_t> decoration) {
  switch (decoration[0]) {
    case spv::DecorationLocation: qualifiers.location = static_cast<int>(decoration[1]); break;
    case spv::DecorationIndex: qualifiers.index = static_cast<int>(decoration[1]); break;
    case spv::DecorationFlat: qualifiers.flat = true; break;
    case spv::DecorationNoPerspective: qualifiers.noperspective = true; break;
    case spv::DecorationCentroid: qualifiers.centroid = true; break;
    case spv::DecorationRowMajor: qualifiers.row_major = true; break;
    case spv::DecorationRelaxedPrecision: qualifiers.relaxed_precision = true; break;
    default: break;
  }
}

void set_mode(ExecutionModes& modes, std::span<const std::uint32_t> mode) {
  switch (mode[0]) {
    case spv::ExecutionModeInputPoints: modes.input_primitive = GL_POINTS; break;
    case spv::ExecutionModeInputLines: modes.input_primitive = GL_LINES; break;
    case spv::ExecutionModeInputLinesAdjacency: modes.input_primitive = GL_LINES_ADJACENCY; break;
    case spv::ExecutionModeInputTrianglesAdjacency: modes.input_primitive = GL_TRIANGLES_ADJACENCY; break;
    case spv::ExecutionModeOutputPoints: modes.output_primitive = GL_POINTS; break;
    case spv::ExecutionModeOutputLineStrip: modes.output_primitive = GL_LINE_STRIP; break;
    case spv::ExecutionModeOutputVertices: modes.max_vertices = static_cast<int>(mode[1]); break;
    case spv::ExecutionModeOriginUpperLeft: modes.origin_upper_left = true; break;
    case spv::ExecutionModePixelCenterInteger: modes.pixel_center_integer = true; break;
    default: break;
  }
}

bool is_rounding(const Instruction& instruction) {
  if (instruction.op != spv::OpExtInst) return instruction.op == spv::OpFMod;
  return instruction.operands[1] == GLSLstd450Floor || instruction.operands[1] == GLSLstd450Fract;
}

Type scalar_type(Scalar scalar, std::uint32_t bits) {
  if (bits != 32) throw LinkError("only 32-bit numbers are part of GLSL 3.30");
  return {.kind = Type::kScalar, .scalar = scalar, .components = 1};
}

int checked_size(std::int64_t components) {
  if (components > kMaxComponents)
    lack("a variable of more than " + std::to_string(kMaxComponents) + " scalars");
  return static_cast<int>(components);
}

Type repeated_type(Type::Kind kind, const TypeRef& element, std::uint32_t count) {
  return {.kind = kind,
          .scalar = element->scalar,
          .count = checked_size(count),
          .element = element,
          .components = checked_size(std::int64_t{element->components} * count)};
}

}  // namespace

Module::Module(std::vector<std::uint32_t> words)
    : words_(std::move(words)), value_types_(words_.at(kIdBoundWord)) {
  Function* function = nullptr;
  Block* block = nullptr;
  for (auto rest = std::span<const std::uint32_t>(words_).subspan(kHeaderWords); !rest.empty();) {
    const std::size_t length = rest[0] >> spv::WordCountShift;
    if (length == 0 || length > rest.size()) throw LinkError("a constant or a name is too long");
    const Instruction instruction = decode(rest.first(length));
    rest = rest.subspan(length);
    if (instruction.type != 0) value_types_.at(instruction.result) = instruction.type;
    if (instruction.op == spv::OpFunction) {
      function = &functions_[instruction.result];
    } else if (function == nullptr) {
      read_declaration(instruction);
    } else if (instruction.op == spv::OpFunctionParameter) {
      function->parameters.push_back(instruction.result);
    } else if (instruction.op == spv::OpLabel) {
      block = &blocks_[instruction.result];
      if (function->first_block == 0) function->first_block = instruction.result;
    } else if (instruction.op != spv::OpFunctionEnd && block != nullptr) {
      block->push_back(instruction);
      note_uses(instruction);
      note_rounding(instruction);
    }
  }
}

const std::vector<std::uint32_t>* Module::constant(Id id) const {
  const auto found = constants_.find(id);
  return found == constants_.end() ? nullptr : &found->second;
}

bool Module::is_relaxed(Id id) const {
  const auto found = annotations_.find(id);
  return found != annotations_.end() && found->second.qualifiers.relaxed_precision;
}

void Module::read_declaration(const Instruction& instruction) {
  const auto operands = instruction.operands;
  if (instruction.op == spv::OpEntryPoint) {
    main_ = operands[1];
  } else if (instruction.op == spv::OpExecutionMode) {
    set_mode(modes_, operands.subspan(1));
  } else if (instruction.op == spv::OpVariable) {
    const Annotation& annotation = annotations_[instruction.result];
    global_indexes_[instruction.result] = globals_.size();
    globals_.push_back({instruction.result, annotation.name, static_cast<spv::StorageClass>(operands[0]),
                        types_.at(instruction.type), annotation.qualifiers,
                        operands.size() > 1 ? operands[1] : 0});
  } else if (instruction.type != 0) {
    read_constant(instruction);
  } else if (instruction.result != 0) {
    read_type(instruction);
  } else {
    read_annotation(instruction);
  }
}

void Module::read_annotation(const Instruction& instruction) {
  const auto operands = instruction.operands;
  switch (instruction.op) {
    case spv::OpName: annotations_[operands[0]].name = name_in(operands.subspan(1)); break;
    case spv::OpMemberName:
      annotations_[operands[0]].members[operands[1]].name = name_in(operands.subspan(2));
      break;
    case spv::OpDecorate:
      annotations_[operands[0]].is_block |= operands[1] == spv::DecorationBlock;
      decorate(annotations_[operands[0]].qualifiers, operands.subspan(1));
      break;
    case spv::OpMemberDecorate:
      decorate(annotations_[operands[0]].members[operands[1]].qualifiers, operands.subspan(2));
      break;
    default: break;
  }
}

void Module::read_type(const Instruction& instruction) {
  const auto operands = instruction.operands;
  Type type;
  switch (instruction.op) {
    case spv::OpTypeBool: type = scalar_type(Scalar::kBool, 32); break;
    case spv::OpTypeFloat: type = scalar_type(Scalar::kFloat, operands[0]); break;
    case spv::OpTypeInt:
      type = scalar_type(operands[1] != 0 ? Scalar::kInt : Scalar::kUint, operands[0]);
      break;
    case spv::OpTypeVector: type = repeated_type(Type::kVector, types_.at(operands[0]), operands[1]); break;
    case spv::OpTypeMatrix: type = repeated_type(Type::kMatrix, types_.at(operands[0]), operands[1]); break;
    case spv::OpTypeArray:
      type = repeated_type(Type::kArray, types_.at(operands[0]), constants_.at(operands[1]).at(0));
      break;
    case spv::OpTypeRuntimeArray: throw LinkError("an array that is indexed with a variable has no size");
    case spv::OpTypeImage:
      type = {.kind = Type::kSampler, .scalar = types_.at(operands[0])->scalar, .components = 1};
      type.sampler = {static_cast<Dimension>(operands[1]), operands[3] != 0, operands[4] != 0,
                      operands[2] == 1};
      break;
    case spv::OpTypeStruct: {
      Annotation& annotation = annotations_[instruction.result];
      type = {.kind = Type::kStruct, .name = annotation.name, .is_block = annotation.is_block};
      for (std::uint32_t index = 0; index < operands.size(); ++index) {
        Member& member = type.members.emplace_back(annotation.members[index]);
        member.type = types_.at(operands[index]);
        type.components = checked_size(type.components + member.type->components);
      }
      break;
    }
    case spv::OpTypeSampledImage: types_[instruction.result] = types_.at(operands[0]); return;
    case spv::OpTypePointer: types_[instruction.result] = types_.at(operands[1]); return;
    default: break;
  }
  types_[instruction.result] = std::make_shared<Type>(std::move(type));
}

void Module::read_constant(const Instruction& instruction) {
  std::vector<std::uint32_t> scalars;
  if (instruction.op == spv::OpConstantComposite) {
    for (const Id part : instruction.operands) {
      const std::vector<std::uint32_t>& values = constants_.at(part);
      scalars.insert(scalars.end(), values.begin(), values.end());
    }
  } else if (instruction.op == spv::OpConstant) {
    scalars = {instruction.operands[0]};
  } else {
    scalars.assign(type(instruction.type).components, instruction.op == spv::OpConstantTrue ? 1 : 0);
  }
  constants_[instruction.result] = std::move(scalars);
}

void Module::note_rounding(const Instruction& instruction) {
  const auto operands = instruction.operands;
  if (instruction.op == spv::OpLoad && global_indexes_.contains(operands[0]))
    values_of_globals_.insert(instruction.result);
  if (instruction.op >= spv::OpImageSampleImplicitLod &&
      instruction.op <= spv::OpImageSampleProjDrefExplicitLod) {
    rounds_relaxed_values_ |= is_relaxed(operands[1]) && !values_of_globals_.contains(operands[1]);
  }
  rounds_relaxed_values_ |= is_rounding(instruction) && is_relaxed(instruction.result);
}

void Module::note_uses(const Instruction& instruction) {
  auto pointers = instruction.operands;
  if (instruction.op == spv::OpLoad || instruction.op == spv::OpStore ||
      instruction.op == spv::OpAccessChain) {
    pointers = pointers.first(1);
  } else if (instruction.op == spv::OpExtInst) {
    pointers = pointers.subspan(2);
  } else if (instruction.op != spv::OpFunctionCall) {
    return;
  }
  for (const Id pointer : pointers) {
    const auto found = global_indexes_.find(pointer);
    if (found == global_indexes_.end()) continue;
    Variable& variable = globals_[found->second];
    for (const Id index : instruction.operands.subspan(1)) {
      variable.has_variable_index |= instruction.op == spv::OpAccessChain && constant(index) == nullptr;
    }
    const bool is_array = variable.type->kind == Type::kArray;
    const auto* element =
        is_array && instruction.op == spv::OpAccessChain ? constant(instruction.operands[1]) : nullptr;
    const auto length = static_cast<std::uint32_t>(variable.type->count);
    variable.used_elements = std::max<int>(
        variable.used_elements, element != nullptr ? std::min(element->at(0) + 1, length) : length);
    const std::size_t member_operand = is_array ? 2 : 1;
    const bool names_member = instruction.op == spv::OpAccessChain &&
                              member_operand < instruction.operands.size() &&
                              (is_array ? *variable.type->element : *variable.type).kind == Type::kStruct;
    variable.used_members |= names_member ? std::uint64_t{1} << std::min(
                                                constants_.at(instruction.operands[member_operand])[0], 63U)
                                          : ~std::uint64_t{0};
  }
}

}  // namespace glw::soft::glsl
