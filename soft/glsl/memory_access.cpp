#include "soft/glsl/memory_access.h"

#include <spirv/unified1/GLSL.std.450.h>

namespace glw::soft::glsl {
namespace {

using ir::Atomic;

constexpr std::size_t kFirstAtomicValue = 3;  // After the pointer, the scope and the semantics.

constexpr std::pair<spv::Op, Atomic> kPlainAtomics[] = {
    {spv::OpAtomicIAdd, Atomic::kAdd},      {spv::OpAtomicFAddEXT, Atomic::kFloatAdd},
    {spv::OpAtomicSMin, Atomic::kIntMin},   {spv::OpAtomicSMax, Atomic::kIntMax},
    {spv::OpAtomicUMin, Atomic::kUintMin},  {spv::OpAtomicUMax, Atomic::kUintMax},
    {spv::OpAtomicAnd, Atomic::kAnd},       {spv::OpAtomicOr, Atomic::kOr},
    {spv::OpAtomicXor, Atomic::kXor},       {spv::OpAtomicExchange, Atomic::kExchange},
    {spv::OpAtomicStore, Atomic::kExchange}};

std::array<ir::Value, 4> texel_at(const Scalars& coordinates, ir::Value sample) {
  std::array<ir::Value, 4> texel = {ir::Value(), ir::Value(), ir::Value(), sample};
  for (std::size_t axis = 0; axis < std::min<std::size_t>(coordinates.size(), 3); ++axis)
    texel[axis] = coordinates[axis].value;
  return texel;
}

}  // namespace

Scalars apply_atomic(const Operation& operation, Storage& storage, const Pointer& target) {
  shader::StageBuilder& builder = operation.builder;
  const auto value = [&](std::size_t index) {
    return operation.operand(kFirstAtomicValue + index).at(0).value;
  };
  const auto apply = [&](Atomic atomic, ir::Value operand, ir::Value comparand = {}) -> Scalars {
    return {builder.real(storage.atomic(target, atomic, operand, comparand))};
  };
  for (const auto& [code, atomic] : kPlainAtomics) {
    if (code == operation.instruction.op) return apply(atomic, value(0));
  }
  switch (operation.instruction.op) {
    case spv::OpAtomicLoad:
      return target.texel ? apply(Atomic::kOr, builder.integer(0)) : storage.load(target);
    case spv::OpAtomicIIncrement: return apply(Atomic::kAdd, builder.integer(1));
    case spv::OpAtomicIDecrement: return apply(Atomic::kAdd, builder.integer(-1));
    case spv::OpAtomicISub:
      return apply(Atomic::kAdd, builder.op(ir::Op::kIntSub, builder.integer(0), value(0)));
    // It has a second operand for semantics.
    default: return apply(Atomic::kCompareExchange, value(1), value(2));
  }
}

Scalars access_image(const Operation& operation, Storage& storage, const Pointer& image) {
  shader::StageBuilder& builder = operation.builder;
  const Instruction& instruction = operation.instruction;
  std::vector<ir::Value> operands = {storage.image_unit(image)};
  ir::Routine routine = ir::Routine::kImageSize;
  if (instruction.op == spv::OpImageRead || instruction.op == spv::OpImageWrite) {
    const bool writes = instruction.op == spv::OpImageWrite;
    routine = writes ? ir::Routine::kImageStore : ir::Routine::kImageLoad;
    const std::size_t mask = writes ? 3 : 2;
    const bool has_sample = mask < instruction.operands.size() &&
                            (instruction.operands[mask] & spv::ImageOperandsSampleMask) != 0;
    for (const ir::Value part :
         texel_at(operation.operand(1), has_sample ? operation.operand(mask + 1).at(0).value : ir::Value()))
      operands.push_back(part);
    for (std::size_t i = 0; writes && i < std::min<std::size_t>(operation.operand(2).size(), 4); ++i)
      operands.push_back(operation.operand(2)[i].value);
  }
  const std::array<ir::Value, 4> results = builder.call(routine, std::move(operands));
  if (instruction.op == spv::OpImageQuerySamples) return {builder.real(results[3])};
  return {builder.real(results[0]), builder.real(results[1]), builder.real(results[2]),
          builder.real(results[3])};
}

Pointer texel_pointer(const Operation& operation, Pointer image) {
  image.texel = texel_at(operation.operand(1), operation.operand(2).at(0).value);
  return image;
}

bool is_interpolation(const Operation& operation) {
  const auto operands = operation.instruction.operands;
  return !operation.module.is_trinary_set(operands[0]) && operands[1] >= GLSLstd450InterpolateAtCentroid &&
         operands[1] <= GLSLstd450InterpolateAtOffset;
}

Scalars apply_interpolation(const Operation& operation, Storage& storage, const Pointer& input) {
  shader::StageBuilder& builder = operation.builder;
  const std::uint32_t function = operation.instruction.operands[1];
  if (input.global == nullptr || input.global->storage != spv::StorageClassInput)
    throw LinkError("only an input can be interpolated");
  if (function == GLSLstd450InterpolateAtCentroid) return storage.interpolate(input, std::nullopt);
  const Scalars& place = operation.operand(3);
  if (function == GLSLstd450InterpolateAtOffset)
    return storage.interpolate(input, {{place.at(0), place.at(1)}});

  const auto& offsets = shader::StageBuilder::kStateLayout.sample_offsets;
  const ir::Value sample = builder.op(ir::Op::kUintMin, place.at(0).value, builder.bits(offsets.size() - 1));
  const ir::Value bytes = builder.op(ir::Op::kIntMul, sample, builder.bits(sizeof offsets[0]));
  const auto along = [&](std::size_t axis) {
    return builder.real(
        builder.read_state(offsetof(shader::StateUniforms, sample_offsets) + axis * sizeof(float), bytes));
  };
  return storage.interpolate(input, {{along(0), along(1)}});
}

}  // namespace glw::soft::glsl
