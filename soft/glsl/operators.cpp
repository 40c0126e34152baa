// SPIR-V's core instructions on values: arithmetic, comparisons, conversions, composites and matrices.
#include <limits>

#include "soft/glsl/operations.h"

namespace glw::soft::glsl {
namespace {

using namespace shader;
using ir::Op;

// An instruction that is one IR operation, perhaps with its operands swapped or its result inverted.
struct Direct {
  spv::Op instruction;
  Op op;
  bool swapped = false;
  bool inverted = false;
};

constexpr Direct kDirect[] = {
    {spv::OpFAdd, Op::kAdd},
    {spv::OpFSub, Op::kSub},
    {spv::OpFMul, Op::kMul},
    {spv::OpVectorTimesScalar, Op::kMul},
    {spv::OpMatrixTimesScalar, Op::kMul},
    {spv::OpFDiv, Op::kDiv},
    {spv::OpIAdd, Op::kIntAdd},
    {spv::OpISub, Op::kIntSub},
    {spv::OpIMul, Op::kIntMul},
    {spv::OpSDiv, Op::kIntDiv},
    {spv::OpUDiv, Op::kUintDiv},
    {spv::OpSMod, Op::kIntRem},
    {spv::OpUMod, Op::kUintRem},
    {spv::OpShiftLeftLogical, Op::kShiftLeft},
    {spv::OpShiftRightLogical, Op::kShiftRight},
    {spv::OpShiftRightArithmetic, Op::kShiftRightSigned},
    {spv::OpBitwiseAnd, Op::kAnd},
    {spv::OpBitwiseOr, Op::kOr},
    {spv::OpBitwiseXor, Op::kXor},
    {spv::OpLogicalAnd, Op::kAnd},
    {spv::OpLogicalOr, Op::kOr},
    {spv::OpLogicalNotEqual, Op::kXor},
    {spv::OpLogicalEqual, Op::kIntEqual},
    {spv::OpIEqual, Op::kIntEqual},
    {spv::OpINotEqual, Op::kIntEqual, false, true},
    {spv::OpSLessThan, Op::kIntLess},
    {spv::OpSGreaterThan, Op::kIntLess, true},
    {spv::OpSLessThanEqual, Op::kIntLess, true, true},
    {spv::OpSGreaterThanEqual, Op::kIntLess, false, true},
    {spv::OpULessThan, Op::kUintLess},
    {spv::OpUGreaterThan, Op::kUintLess, true},
    {spv::OpULessThanEqual, Op::kUintLess, true, true},
    {spv::OpUGreaterThanEqual, Op::kUintLess, false, true},
    {spv::OpFOrdEqual, Op::kEqual},
    {spv::OpFUnordNotEqual, Op::kNotEqual},
    {spv::OpFOrdNotEqual, Op::kNotEqual},
    {spv::OpFOrdLessThan, Op::kLess},
    {spv::OpFOrdGreaterThan, Op::kLess, true},
    {spv::OpFOrdLessThanEqual, Op::kLessEqual},
    {spv::OpFOrdGreaterThanEqual, Op::kLessEqual, true},
    {spv::OpConvertFToS, Op::kFloatToInt},
    {spv::OpConvertFToU, Op::kFloatToUint},
    {spv::OpConvertSToF, Op::kIntToFloat},
    {spv::OpConvertUToF, Op::kUintToFloat},
    {spv::OpDPdx, Op::kDerivativeX},
    {spv::OpDPdy, Op::kDerivativeY},
};

Real inverted(Real bits) { return {bits.builder, bits.builder->invert(bits.value)}; }

// One component of the result. An operand that is a scalar stands for all components.
Real apply_to_component(const Operation& operation, std::size_t component) {
  const auto operand = [&](std::size_t index) {
    const Scalars& scalars = operation.operand(index);
    return scalars[scalars.size() == 1 ? 0 : component];
  };
  const spv::Op code = operation.instruction.op;
  const Real a = operand(0);
  for (const Direct& direct : kDirect) {
    if (direct.instruction != code) continue;
    if (ir::operand_count(direct.op) == 1) return a.apply(direct.op);
    const Real result = direct.swapped ? operand(1).apply(direct.op, a) : a.apply(direct.op, operand(1));
    return direct.inverted ? inverted(result) : result;
  }
  switch (code) {
    case spv::OpFNegate: return -a;
    case spv::OpSNegate: return a.constant(0).apply(Op::kIntSub, a);
    case spv::OpNot:
    case spv::OpLogicalNot: return inverted(a);
    case spv::OpFMod: return a - operand(1) * (a / operand(1)).apply(Op::kFloor);
    case spv::OpSelect: return select(a.value, operand(1), operand(2));
    case spv::OpIsNan: return inverted(a.apply(Op::kEqual, a));
    case spv::OpIsInf: return abs(a).apply(Op::kEqual, a.constant(std::numeric_limits<float>::infinity()));
    case spv::OpFwidth: return abs(a.apply(Op::kDerivativeX)) + abs(a.apply(Op::kDerivativeY));
    default: lack("SPIR-V instruction " + std::to_string(code));
  }
}

int composite_offset(const Type* type, std::span<const std::uint32_t> indexes) {
  int offset = 0;
  for (const std::uint32_t index : indexes) {
    const int part = static_cast<int>(std::min<std::uint32_t>(index, type->parts() - 1));
    offset += type->part_offset(part);
    type = &type->part(part);
  }
  return offset;
}

Scalars concatenate(const Operation& operation, std::size_t operands) {
  Scalars all;
  for (std::size_t index = 0; index < operands; ++index) {
    all.insert(all.end(), operation.operand(index).begin(), operation.operand(index).end());
  }
  return all;
}

Scalars shuffle(const Operation& operation) {
  const Scalars both = concatenate(operation, 2);
  Scalars result;
  for (const std::uint32_t index : operation.instruction.operands.subspan(2))
    result.push_back(both.at(index));
  return result;
}

ir::Value is_index(StageBuilder& builder, Real index, int value) {
  return builder.op(Op::kIntEqual, index.value, builder.integer(value));
}

Scalars extract_dynamic(const Operation& operation) {
  const Scalars& vector = operation.operand(0);
  Real chosen = vector[0];
  for (int i = 1; i < std::ssize(vector); ++i)
    chosen = select(is_index(operation.builder, operation.operand(1)[0], i), vector[i], chosen);
  return {chosen};
}

// Each column of `right`, `inner` scalars long, is transformed by `left`.
Scalars multiply_columns(RealSpan left, RealSpan right, std::size_t inner) {
  Scalars product;
  for (; !right.empty(); right = right.subspan(inner)) {
    const Reals column = transform(left, right.first(inner));
    product.insert(product.end(), column.begin(), column.end());
  }
  return product;
}

Scalars transpose(const Scalars& matrix, const Type& result) {
  Scalars transposed;
  for (int column = 0; column < result.columns(); ++column) {
    for (int row = 0; row < result.rows(); ++row)
      transposed.push_back(matrix[row * result.columns() + column]);
  }
  return transposed;
}

Scalars reduce(const Scalars& vector, Op op) {
  Real result = vector[0];
  for (const Real component : RealSpan(vector).subspan(1)) result = result.apply(op, component);
  return {result};
}

}  // namespace

Scalars apply_operator(const Operation& operation) {
  const auto operands = operation.instruction.operands;
  const Type& type = operation.result_type();
  const Scalars& first = operation.operand(0);
  switch (operation.instruction.op) {
    case spv::OpBitcast:
    case spv::OpCopyObject: return first;
    case spv::OpCompositeConstruct: return concatenate(operation, operands.size());
    case spv::OpCompositeExtract: {
      const auto start =
          first.begin() + composite_offset(&operation.module.type_of_value(operands[0]), operands.subspan(1));
      return {start, start + type.components};
    }
    case spv::OpCompositeInsert: {
      Scalars whole = operation.operand(1);
      std::ranges::copy(first, whole.begin() + composite_offset(&type, operands.subspan(2)));
      return whole;
    }
    case spv::OpVectorShuffle: return shuffle(operation);
    case spv::OpVectorExtractDynamic: return extract_dynamic(operation);
    case spv::OpAny: return reduce(first, Op::kOr);
    case spv::OpAll: return reduce(first, Op::kAnd);
    case spv::OpDot: return {dot(first, operation.operand(1))};
    case spv::OpMatrixTimesVector:
    case spv::OpMatrixTimesMatrix:
    case spv::OpVectorTimesMatrix:
      return multiply_columns(first, operation.operand(1),
                              operation.module.type_of_value(operands[1]).rows());
    case spv::OpOuterProduct: return multiply_columns(first, operation.operand(1), 1);
    case spv::OpTranspose: return transpose(first, type);
    default: break;
  }
  Scalars result;
  for (int component = 0; component < type.components; ++component)
    result.push_back(apply_to_component(operation, component));
  return result;
}

ir::TextureRequest texture_request(const Operation& operation, const SamplerKind& kind) {
  const spv::Op code = operation.instruction.op;
  const std::size_t operand_count = operation.instruction.operands.size();
  ir::TextureRequest request;
  if (code == spv::OpImageQuerySize || code == spv::OpImageQuerySizeLod) {
    request.op = ir::TextureOp::kSize;
    request.lod = operand_count > 1 ? operation.operand(1)[0].value : operation.builder.integer(0);
    return request;
  }
  const bool projects =
      code >= spv::OpImageSampleProjImplicitLod && code <= spv::OpImageSampleProjDrefExplicitLod;
  const bool compares =
      code == spv::OpImageSampleDrefImplicitLod || code == spv::OpImageSampleDrefExplicitLod ||
      code == spv::OpImageSampleProjDrefImplicitLod || code == spv::OpImageSampleProjDrefExplicitLod;
  constexpr int kDimensions[] = {1, 2, 3, 3, 2, 1};
  const int count = kDimensions[static_cast<int>(kind.dimension)] + (kind.arrayed ? 1 : 0);
  const Scalars& coordinates = operation.operand(1);
  const auto projected = [&](Real value) {
    return (projects ? value * (1 / coordinates.at(count)) : value).value;
  };
  for (int axis = 0; axis < count; ++axis) {
    (axis < 3 ? request.coordinates[axis] : request.cube_layer) = projected(coordinates.at(axis));
  }

  std::size_t next = 2;
  if (compares) request.reference = projected(operation.operand(next++)[0]);
  const std::uint32_t present = next < operand_count ? operation.instruction.operands[next++] : 0;
  const auto take = [&](std::uint32_t mask, std::span<ir::Value> into) {
    if ((present & mask) == 0) return;
    const Scalars& values = operation.operand(next++);
    for (std::size_t i = 0; i < std::min(values.size(), into.size()); ++i) into[i] = values[i].value;
  };
  take(spv::ImageOperandsBiasMask | spv::ImageOperandsLodMask, {&request.lod, 1});
  take(spv::ImageOperandsGradMask, request.ddx);
  take(spv::ImageOperandsGradMask, request.ddy);
  take(spv::ImageOperandsConstOffsetMask | spv::ImageOperandsOffsetMask, request.offset);
  take(spv::ImageOperandsSampleMask, {&request.lod, 1});

  if (code == spv::OpImageFetch) {
    request.op = ir::TextureOp::kFetch;
    if (!request.lod) request.lod = operation.builder.integer(0);
  } else if ((present & spv::ImageOperandsGradMask) != 0) {
    request.op = ir::TextureOp::kGradient;
  } else if ((present & spv::ImageOperandsLodMask) != 0) {
    request.op = ir::TextureOp::kLod;
  }
  return request;
}

}  // namespace glw::soft::glsl
