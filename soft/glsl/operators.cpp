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
    {spv::OpDPdxFine, Op::kDerivativeX},
    {spv::OpDPdyFine, Op::kDerivativeY},
    {spv::OpDPdxCoarse, Op::kDerivativeX},
    {spv::OpDPdyCoarse, Op::kDerivativeY},
    {spv::OpSRem, Op::kIntRem},
    {spv::OpFUnordEqual, Op::kEqual},
    {spv::OpFUnordLessThan, Op::kLessEqual, true, true},
    {spv::OpFUnordGreaterThan, Op::kLessEqual, false, true},
    {spv::OpFUnordLessThanEqual, Op::kLess, true, true},
    {spv::OpFUnordGreaterThanEqual, Op::kLess, false, true},
};

Real inverted(Real bits) { return {bits.builder, bits.builder->invert(bits.value)}; }

Real call(ir::Routine routine, Real a, Real b = {}, bool is_signed = false) {
  return {a.builder, a.builder->call(routine, {a.value, b.value}, is_signed ? 1 : 0)[0]};
}

Real integer(Real any, int value) { return {any.builder, any.builder->integer(value)}; }

// Shifts take their count modulo 32, so a field of no bits is a case of its own.
Real extract_field(Real bits, Real offset, Real count, Op shift_right) {
  const Real spare = integer(bits, 32).apply(Op::kIntSub, count);
  const Real field = bits.apply(Op::kShiftLeft, spare.apply(Op::kIntSub, offset)).apply(shift_right, spare);
  return select(count.apply(Op::kIntEqual, integer(bits, 0)).value, integer(bits, 0), field);
}

Real insert_field(Real base, Real insert, Real offset, Real count) {
  const Real mask = extract_field(integer(base, -1), integer(base, 0), count, Op::kShiftRight)
                        .apply(Op::kShiftLeft, offset);
  return base.apply(Op::kAndNot, mask)
      .apply(Op::kOr, insert.apply(Op::kShiftLeft, offset).apply(Op::kAnd, mask));
}

Real any_invocation(Real condition) { return call(ir::Routine::kAny, condition); }

Real convert_float(Real a, bool to_double) {
  if (to_double) return call_for_double(*a.builder, ir::Routine::kWiden, {a.value});
  return call(ir::Routine::kNarrow, a, {a.builder, a.high});
}

// One component of the result. An operand that is a scalar stands for all components.
Real apply_to_component(const Operation& operation, std::size_t component) {
  const auto operand = [&](std::size_t index) {
    const Reals numbers = operation.numbers(index);
    return numbers.at(numbers.size() == 1 ? 0 : component);
  };
  const spv::Op code = operation.instruction.op;
  const Real a = operand(0);
  const bool gives_double = operation.result_type().scalar == Scalar::kDouble;
  if (gives_double && (code == spv::OpConvertSToF || code == spv::OpConvertUToF))
    return call_for_double(operation.builder, ir::Routine::kDouble, {a.value},
                           code == spv::OpConvertSToF ? Op::kIntToFloat : Op::kUintToFloat);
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
    case spv::OpFConvert: return convert_float(a, gives_double);
    case spv::OpQuantizeToF16: return a.narrowed();
    case spv::OpFRem: return a - operand(1) * (a / operand(1)).apply(Op::kTrunc);
    case spv::OpBitCount: return call(ir::Routine::kBitCount, a);
    case spv::OpBitReverse: return call(ir::Routine::kBitReverse, a);
    case spv::OpBitFieldSExtract: return extract_field(a, operand(1), operand(2), Op::kShiftRightSigned);
    case spv::OpBitFieldUExtract: return extract_field(a, operand(1), operand(2), Op::kShiftRight);
    case spv::OpBitFieldInsert: return insert_field(a, operand(1), operand(2), operand(3));
    case spv::OpSubgroupAnyKHR: return any_invocation(a);
    case spv::OpSubgroupAllKHR: return inverted(any_invocation(inverted(a)));
    case spv::OpSubgroupAllEqualKHR: return any_invocation(a).apply(Op::kXor, any_invocation(inverted(a)));
    case spv::OpFwidthFine:
    case spv::OpFwidthCoarse:
    case spv::OpFwidth: return abs(a.apply(Op::kDerivativeX)) + abs(a.apply(Op::kDerivativeY));
    default: lack("SPIR-V instruction " + std::to_string(code));
  }
}

// The low words of all components, and then the carries, borrows or high words.
Scalars extended_arithmetic(const Operation& operation) {
  const spv::Op code = operation.instruction.op;
  const std::size_t count = operation.operand(0).size();
  Scalars result(2 * count);
  for (std::size_t i = 0; i < count; ++i) {
    const Real a = operation.operand(0)[i];
    const Real b = operation.operand(1).at(i);
    const Real low = result[i] = a.apply(code == spv::OpIAddCarry    ? Op::kIntAdd
                                         : code == spv::OpISubBorrow ? Op::kIntSub
                                                                     : Op::kIntMul,
                                         b);
    if (code == spv::OpIAddCarry || code == spv::OpISubBorrow) {
      const Real wraps = code == spv::OpIAddCarry ? low.apply(Op::kUintLess, a) : a.apply(Op::kUintLess, b);
      result[count + i] = wraps.apply(Op::kAnd, integer(a, 1));
    } else {
      result[count + i] = call(ir::Routine::kHighProduct, a, b, code == spv::OpSMulExtended);
    }
  }
  return result;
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
  Reals both = operation.numbers(0);
  for (const Real number : operation.numbers(1)) both.push_back(number);
  Scalars result;
  for (const std::uint32_t index : operation.instruction.operands.subspan(2))
    result.push_back(both[index < both.size() ? index : 0]);
  return result;
}

ir::Value is_index(StageBuilder& builder, Real index, int value) {
  return builder.op(Op::kIntEqual, index.value, builder.integer(value));
}

Scalars extract_dynamic(const Operation& operation) {
  const Reals vector = operation.numbers(0);
  Real chosen = vector[0];
  for (int i = 1; i < std::ssize(vector); ++i)
    chosen = select(is_index(operation.builder, operation.operand(1)[0], i), vector[i], chosen);
  return {chosen};
}

Scalars insert_dynamic(const Operation& operation) {
  Reals vector = operation.numbers(0);
  for (int i = 0; i < std::ssize(vector); ++i)
    vector[i] =
        select(is_index(operation.builder, operation.operand(2)[0], i), operation.numbers(1)[0], vector[i]);
  return vector;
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

Reals compute(const Operation& operation) {
  const Type& type = operation.result_type();
  const Reals first = operation.numbers(0);
  switch (operation.instruction.op) {
    case spv::OpVectorShuffle: return shuffle(operation);
    case spv::OpVectorExtractDynamic: return extract_dynamic(operation);
    case spv::OpVectorInsertDynamic: return insert_dynamic(operation);
    case spv::OpAny: return reduce(first, Op::kOr);
    case spv::OpAll: return reduce(first, Op::kAnd);
    case spv::OpDot: return {dot(first, operation.numbers(1))};
    case spv::OpMatrixTimesVector:
    case spv::OpMatrixTimesMatrix:
    case spv::OpVectorTimesMatrix:
      return multiply_columns(first, operation.numbers(1),
                              operation.module.type_of_value(operation.instruction.operands[1]).rows());
    case spv::OpOuterProduct: return multiply_columns(first, operation.numbers(1), 1);
    case spv::OpTranspose: return transpose(first, type);
    case spv::OpIAddCarry:
    case spv::OpISubBorrow:
    case spv::OpUMulExtended:
    case spv::OpSMulExtended: return extended_arithmetic(operation);
    default: break;
  }
  Reals result;
  for (int component = 0; component < type.components / type.scalar_words(); ++component)
    result.push_back(apply_to_component(operation, component));
  return result;
}

}  // namespace

Reals Operation::numbers(std::size_t index) const {
  if (index >= instruction.operands.size()) lack("SPIR-V instruction " + std::to_string(instruction.op));
  const Scalars& words = operand(index);
  if (module.type_of_value(instruction.operands[index]).scalar != Scalar::kDouble) return words;
  Reals joined;
  for (std::size_t i = 0; i + 1 < words.size(); i += 2)
    joined.push_back({.builder = &builder, .value = words[i].value, .high = words[i + 1].value});
  return joined;
}

Scalars words_of(const Reals& numbers) {
  Scalars words;
  for (const Real& number : numbers) {
    words.push_back({number.builder, number.value, number.is_half});
    if (number.high) words.push_back({number.builder, number.high});
  }
  return words;
}

Scalars apply_operator(const Operation& operation) {
  if (operation.instruction.operands.empty())
    lack("SPIR-V instruction " + std::to_string(operation.instruction.op));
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
    default: return words_of(compute(operation));
  }
}

}  // namespace glw::soft::glsl
