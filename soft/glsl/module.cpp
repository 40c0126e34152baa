#define SPV_ENABLE_UTILITY_CODE
#include "soft/glsl/module.h"

#include <spirv/unified1/GLSL.std.450.h>

#include "soft/glsl/source.h"

namespace glw::soft::glsl {
namespace {

constexpr std::size_t kHeaderWords = 5;
constexpr std::size_t kIdBoundWord = 3;
constexpr std::uint32_t kLargestNumber = 1 << 28;
constexpr int kMaxTypeDepth = 64;
constexpr std::uint32_t kStorageImage = 2;  // As the "sampled" operand of an image type.

constexpr std::pair<spv::BuiltIn, const char*> kBuiltInNames[] = {
    {spv::BuiltInPosition, "gl_Position"},
    {spv::BuiltInPointSize, "gl_PointSize"},
    {spv::BuiltInClipDistance, "gl_ClipDistance"},
    {spv::BuiltInCullDistance, "gl_CullDistance"},
    {spv::BuiltInVertexId, "gl_VertexID"},
    {spv::BuiltInInstanceId, "gl_InstanceID"},
    {spv::BuiltInVertexIndex, "gl_VertexID"},
    {spv::BuiltInInstanceIndex, "gl_InstanceID"},
    {spv::BuiltInPrimitiveId, "gl_PrimitiveID"},
    {spv::BuiltInInvocationId, "gl_InvocationID"},
    {spv::BuiltInLayer, "gl_Layer"},
    {spv::BuiltInViewportIndex, "gl_ViewportIndex"},
    {spv::BuiltInTessLevelOuter, "gl_TessLevelOuter"},
    {spv::BuiltInTessLevelInner, "gl_TessLevelInner"},
    {spv::BuiltInTessCoord, "gl_TessCoord"},
    {spv::BuiltInPatchVertices, "gl_PatchVerticesIn"},
    {spv::BuiltInFragCoord, "gl_FragCoord"},
    {spv::BuiltInPointCoord, "gl_PointCoord"},
    {spv::BuiltInFrontFacing, "gl_FrontFacing"},
    {spv::BuiltInSampleId, "gl_SampleID"},
    {spv::BuiltInSamplePosition, "gl_SamplePosition"},
    {spv::BuiltInSampleMask, "gl_SampleMask"},
    {spv::BuiltInFragDepth, "gl_FragDepth"},
    {spv::BuiltInHelperInvocation, "gl_HelperInvocation"},
    {spv::BuiltInNumWorkgroups, "gl_NumWorkGroups"},
    {spv::BuiltInWorkgroupSize, "gl_WorkGroupSize"},
    {spv::BuiltInWorkgroupId, "gl_WorkGroupID"},
    {spv::BuiltInLocalInvocationId, "gl_LocalInvocationID"},
    {spv::BuiltInGlobalInvocationId, "gl_GlobalInvocationID"},
    {spv::BuiltInLocalInvocationIndex, "gl_LocalInvocationIndex"},
    {spv::BuiltInBaseVertex, "gl_BaseVertex"},
    {spv::BuiltInBaseInstance, "gl_BaseInstance"},
    {spv::BuiltInDrawIndex, "gl_DrawID"}};

int bounded(std::uint32_t number) { return static_cast<int>(std::min(number, kLargestNumber)); }

void name_built_in(std::string& name, std::span<const std::uint32_t> decoration) {
  if (decoration[0] != spv::DecorationBuiltIn || !name.empty()) return;
  const auto* found = std::ranges::find(kBuiltInNames, decoration[1],
                                        [](const auto& entry) -> std::uint32_t { return entry.first; });
  name = found != std::end(kBuiltInNames) ? found->second : "gl_BuiltIn" + std::to_string(decoration[1]);
}

// Stages agree on a uniform by its location, and on anything else that the program binds by its binding.
std::string made_up_name(const Variable& variable) {
  const Qualifiers& qualifiers = variable.qualifiers;
  const bool is_uniform = variable.storage == spv::StorageClassUniformConstant;
  if (is_uniform && qualifiers.location >= 0) return "location " + std::to_string(qualifiers.location);
  if (qualifiers.binding < 0) return "variable " + std::to_string(variable.id);
  const Type& element = variable.type->without_arrays();
  return "binding " + std::to_string(qualifiers.binding) + " " +
         std::to_string(element.is_opaque() ? gl_type(element) : qualifiers.offset);
}

Instruction decode(std::span<const std::uint32_t> words) {
  Instruction instruction{.op = static_cast<spv::Op>(words[0] & spv::OpCodeMask)};
  if (instruction.op == spv::OpInBoundsAccessChain) instruction.op = spv::OpAccessChain;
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
    case spv::DecorationLocation: qualifiers.location = bounded(decoration[1]); break;
    case spv::DecorationComponent: qualifiers.component = static_cast<int>(decoration[1] % 4); break;
    case spv::DecorationBinding: qualifiers.binding = bounded(decoration[1]); break;
    case spv::DecorationOffset: qualifiers.offset = bounded(decoration[1]); break;
    case spv::DecorationMatrixStride: qualifiers.matrix_stride = bounded(decoration[1]); break;
    case spv::DecorationXfbBuffer: qualifiers.feedback_buffer = bounded(decoration[1]); break;
    case spv::DecorationXfbStride: qualifiers.feedback_stride = bounded(decoration[1]); break;
    case spv::DecorationStream: qualifiers.stream = bounded(decoration[1]); break;
    case spv::DecorationPatch: qualifiers.per_patch = true; break;
    case spv::DecorationSample: qualifiers.per_sample = true; break;
    case spv::DecorationIndex: qualifiers.index = bounded(decoration[1]); break;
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
    case spv::ExecutionModeOutputVertices: modes.max_vertices = bounded(mode[1]); break;
    case spv::ExecutionModeInvocations: modes.invocations = bounded(mode[1]); break;
    case spv::ExecutionModeQuads: modes.tessellation.domain = GL_QUADS; break;
    case spv::ExecutionModeIsolines: modes.tessellation.domain = GL_ISOLINES; break;
    case spv::ExecutionModeSpacingFractionalEven: modes.tessellation.spacing = GL_FRACTIONAL_EVEN; break;
    case spv::ExecutionModeSpacingFractionalOdd: modes.tessellation.spacing = GL_FRACTIONAL_ODD; break;
    case spv::ExecutionModeVertexOrderCw: modes.tessellation.clockwise = true; break;
    case spv::ExecutionModePointMode: modes.tessellation.points = true; break;
    case spv::ExecutionModeLocalSize:
      modes.workgroup_size = {bounded(mode[1]), bounded(mode[2]), bounded(mode[3])};
      break;
    case spv::ExecutionModePostDepthCoverage: modes.post_depth_coverage = true; [[fallthrough]];
    case spv::ExecutionModeEarlyFragmentTests: modes.early_tests = true; break;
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
  if (scalar == Scalar::kFloat && bits == 64)
    return {.kind = Type::kScalar, .scalar = Scalar::kDouble, .components = 2};
  if (bits != 32) lack("a number of " + std::to_string(bits) + " bits");
  return {.kind = Type::kScalar, .scalar = scalar, .components = 1};
}

// A type that is too large to be a value may still describe a buffer.
int checked_size(std::int64_t components) {
  return static_cast<int>(std::min<std::int64_t>(components, kMaxComponents + 1));
}

Type repeated_type(Type::Kind kind, const TypeRef& element, std::uint32_t count) {
  return {.kind = kind,
          .scalar = element->scalar,
          .count = bounded(count),
          .element = element,
          .components = checked_size(std::int64_t{element->components} * count),
          .depth = element->depth + 1};
}

}  // namespace

Module::Module(StageCode code) : code_(std::move(code)), value_types_(code_.words.at(kIdBoundWord)) {
  Function* function = nullptr;
  Block* block = nullptr;
  std::uint32_t line = 0;
  for (auto rest = std::span<const std::uint32_t>(code_.words).subspan(kHeaderWords); !rest.empty();) {
    const std::size_t length = rest[0] >> spv::WordCountShift;
    if (length == 0 || length > rest.size()) throw LinkError("a constant or a name is too long");
    Instruction instruction = decode(rest.first(length));
    rest = rest.subspan(length);
    if (instruction.op == spv::OpLine && !text().empty()) line = instruction.operands[1];
    instruction.line = line;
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
      if (instruction.op == spv::OpLine || instruction.op == spv::OpNoLine) continue;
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

std::string Module::name_of(Id id) const {
  const auto found = annotations_.find(id);
  return found != annotations_.end() ? found->second.name : "";
}

bool Module::is_relaxed(Id id) const {
  const auto found = annotations_.find(id);
  return found != annotations_.end() && found->second.qualifiers.relaxed_precision;
}

void Module::read_declaration(const Instruction& instruction) {
  const auto operands = instruction.operands;
  if (instruction.op == spv::OpEntryPoint) {
    if (!is_foreign() || name_in(operands.subspan(2)) == code_.entry_point) main_ = operands[1];
  } else if (instruction.op == spv::OpExecutionMode) {
    if (operands[0] == main_) set_mode(modes_, operands.subspan(1));
  } else if (instruction.op == spv::OpExtInstImport) {
    if (name_in(operands) == "SPV_AMD_shader_trinary_minmax") trinary_set_ = instruction.result;
  } else if (instruction.op == spv::OpVariable) {
    read_variable(instruction);
  } else if (instruction.type != 0) {
    read_constant(instruction);
  } else if (instruction.result != 0) {
    read_type(instruction);
  } else {
    read_annotation(instruction);
  }
}

void Module::read_variable(const Instruction& instruction) {
  const auto operands = instruction.operands;
  const Annotation& annotation = annotations_[instruction.result];
  global_indexes_[instruction.result] = globals_.size();
  Variable& variable = globals_.emplace_back(Variable{.id = instruction.result,
                                                      .name = annotation.name,
                                                      .storage = static_cast<spv::StorageClass>(operands[0]),
                                                      .type = types_.at(instruction.type),
                                                      .qualifiers = annotation.qualifiers,
                                                      .initializer = operands.size() > 1 ? operands[1] : 0});
  const Type& element = variable.type->without_arrays();
  if (element.is_buffer_block) variable.storage = spv::StorageClassStorageBuffer;
  if (variable.type->array_elements() == 0)
    throw LinkError("an array that is indexed with a variable has no size");
  if (variable.type->components > kMaxComponents && variable.storage != spv::StorageClassStorageBuffer)
    lack("a variable of more than " + std::to_string(kMaxComponents) + " scalars");
  if (!is_foreign() && !code_.declarations.bound.contains(element.is_block ? element.name : variable.name))
    variable.qualifiers.binding = -1;
  variable.is_external = code_.declarations.external.contains(variable.name);
  if (is_foreign() && variable.name.empty()) variable.name = made_up_name(variable);
}

void Module::read_annotation(const Instruction& instruction) {
  const auto operands = instruction.operands;
  if (is_foreign() && (instruction.op == spv::OpName || instruction.op == spv::OpMemberName)) return;
  switch (instruction.op) {
    case spv::OpName: annotations_[operands[0]].name = name_in(operands.subspan(1)); break;
    case spv::OpMemberName:
      annotations_[operands[0]].members[operands[1]].name = name_in(operands.subspan(2));
      break;
    case spv::OpDecorate: {
      Annotation& annotation = annotations_[operands[0]];
      annotation.is_buffer_block |= operands[1] == spv::DecorationBufferBlock;
      annotation.is_block |= operands[1] == spv::DecorationBlock || annotation.is_buffer_block;
      if (operands[1] == spv::DecorationArrayStride) annotation.array_stride = bounded(operands[2]);
      decorate(annotation.qualifiers, operands.subspan(1));
      name_built_in(annotation.name, operands.subspan(1));
      break;
    }
    case spv::OpMemberDecorate: {
      Member& member = annotations_[operands[0]].members[operands[1]];
      decorate(member.qualifiers, operands.subspan(2));
      name_built_in(member.name, operands.subspan(2));
      break;
    }
    default: break;
  }
}

Type Module::read_structure(const Instruction& instruction) {
  Annotation& annotation = annotations_[instruction.result];
  Type type = {.kind = Type::kStruct,
               .name = annotation.name,
               .is_block = annotation.is_block,
               .is_buffer_block = annotation.is_buffer_block};
  for (std::uint32_t index = 0; index < instruction.operands.size(); ++index) {
    Member& member = type.members.emplace_back(annotation.members[index]);
    if (member.name.empty()) member.name = std::to_string(index);
    member.type = types_.at(instruction.operands[index]);
    member.qualifiers.is_boolean = code_.declarations.boolean_members.contains(type.name + "." + member.name);
    type.components = checked_size(type.components + member.type->components);
    type.depth = std::max(type.depth, member.type->depth + 1);
  }
  return type;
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
    case spv::OpTypeRuntimeArray:
      type = repeated_type(Type::kArray, types_.at(operands[0]),
                           operands.size() > 1 ? constants_.at(operands[1]).at(0) : 0);
      type.stride = annotations_[instruction.result].array_stride;
      break;
    case spv::OpTypeImage:
      type = {.kind = operands[5] == kStorageImage ? Type::kImage : Type::kSampler,
              .scalar = types_.at(operands[0])->scalar,
              .components = 1};
      if (type.scalar > Scalar::kUint || operands[1] > spv::DimBuffer) lack("such an image type");
      type.sampler = {static_cast<Dimension>(operands[1]), operands[3] != 0, operands[4] != 0,
                      operands[2] == 1};
      break;
    case spv::OpTypeStruct: type = read_structure(instruction); break;
    case spv::OpTypeSampledImage: types_[instruction.result] = types_.at(operands[0]); return;
    case spv::OpTypePointer: types_[instruction.result] = types_.at(operands[1]); return;
    default: break;
  }
  if (type.depth > kMaxTypeDepth || (type.kind != Type::kArray && type.count > 4))
    lack("a type of this shape");
  types_[instruction.result] = std::make_shared<Type>(std::move(type));
}

void Module::read_constant(const Instruction& instruction) {
  if (instruction.op == spv::OpSpecConstantOp) lack("such an operation on specialisation constants");
  if (type(instruction.type).components > kMaxComponents) lack("a constant of this size");
  std::vector<std::uint32_t> scalars;
  if (instruction.op == spv::OpConstantComposite || instruction.op == spv::OpSpecConstantComposite) {
    for (const Id part : instruction.operands) {
      const std::vector<std::uint32_t>& values = constants_.at(part);
      scalars.insert(scalars.end(), values.begin(), values.end());
    }
  } else if (instruction.op == spv::OpConstant) {
    scalars.assign(instruction.operands.begin(), instruction.operands.end());
  } else {
    scalars.assign(type(instruction.type).components, instruction.op == spv::OpConstantTrue ? 1 : 0);
  }
  if (annotations_[instruction.result].name == "gl_WorkGroupSize" && scalars.size() == 3)
    std::ranges::transform(scalars, modes_.workgroup_size.begin(), bounded);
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
      instruction.op == spv::OpAccessChain || instruction.op == spv::OpArrayLength ||
      instruction.op == spv::OpImageTexelPointer || is_atomic(instruction.op)) {
    pointers = pointers.first(1);
  } else if (instruction.op == spv::OpCopyMemory) {
    pointers = pointers.first(2);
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
    const auto* element = is_array && instruction.op == spv::OpAccessChain && instruction.operands.size() > 1
                              ? constant(instruction.operands[1])
                              : nullptr;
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
