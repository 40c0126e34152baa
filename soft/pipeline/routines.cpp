#include "soft/pipeline/routines.h"
#include "soft/ir/doubts.h"

namespace glw::soft::pipeline {
namespace {

using ir::Atomic;
using ir::Routine;

constexpr std::size_t kWordBytes = 4;

std::uint32_t combine(Atomic atomic, std::uint32_t old, std::uint32_t value, std::uint32_t comparand) {
  switch (atomic) {
    case Atomic::kAdd: return old + value;
    case Atomic::kFloatAdd:
      return std::bit_cast<std::uint32_t>(std::bit_cast<float>(old) + std::bit_cast<float>(value));
    case Atomic::kIntMin:
      return std::min<std::int32_t>(std::bit_cast<std::int32_t>(old), std::bit_cast<std::int32_t>(value));
    case Atomic::kIntMax:
      return std::max<std::int32_t>(std::bit_cast<std::int32_t>(old), std::bit_cast<std::int32_t>(value));
    case Atomic::kUintMin: return std::min(old, value);
    case Atomic::kUintMax: return std::max(old, value);
    case Atomic::kAnd: return old & value;
    case Atomic::kOr: return old | value;
    case Atomic::kXor: return old ^ value;
    case Atomic::kExchange: return value;
    case Atomic::kCompareExchange: return old == comparand ? value : old;
  }
  return old;
}

std::uint32_t update(std::byte* word, std::uint8_t atomic, std::uint32_t value, std::uint32_t comparand) {
  if (word == nullptr) return 0;
  std::uint32_t old = 0;
  std::memcpy(&old, word, kWordBytes);
  const std::uint32_t changed = combine(static_cast<Atomic>(atomic), old, value, comparand);
  std::memcpy(word, &changed, kWordBytes);
  return old;
}

RoutineResults access_buffer(const Invocation& invocation, const ir::RoutineCall& call,
                             const RoutineOperands& in) {
  const std::span<std::byte> buffer = buffer_of(invocation, in[0]);
  if (call.routine == Routine::kMemorySize) return {static_cast<std::uint32_t>(buffer.size())};
  std::byte* word = std::size_t{in[1]} + kWordBytes <= buffer.size() ? &buffer[in[1]] : nullptr;
  std::uint32_t old = 0;
  if (word != nullptr) std::memcpy(&old, word, kWordBytes);
  // What is made from an undefined word stays so.
  if (invocation.program->follows_doubts && ir::is_mark(old) &&
      call.detail != static_cast<int>(Atomic::kExchange))
    return {old};
  return {update(word, call.detail, in[2], in[3])};
}

RoutineResults access_image(const Invocation& invocation, const ir::RoutineCall& call,
                            const RoutineOperands& in) {
  if (image_of(invocation, in[0]) == nullptr) return {};
  const StorageImage& unit = *image_of(invocation, in[0]);
  if (call.routine == Routine::kImageSize) {
    const Image& image = unit.image;
    return std::bit_cast<RoutineResults>(
        std::array{image.width, image.height, image.depth / (unit.cube ? 6 : 1), image.samples});
  }
  std::byte* texel = unit.layout.bytes == kWordBytes ? texel_of(unit, {in[1], in[2], in[3], in[4]}) : nullptr;
  return {update(texel, call.detail, in[kImageValue], in[kImageValue + 1])};
}

template <typename Run>
void for_each_lane(const Invocation& invocation, const ir::RoutineCall& call, Run run) {
  auto* const registers = reinterpret_cast<std::uint32_t*>(invocation.registers);
  std::size_t operand_count = call.operands.size();
  while (operand_count > 0 && call.operands[operand_count - 1] == ir::kNoRegister) --operand_count;
  RoutineOperands operands{};
  for (int lane = 0; lane < invocation.lanes; ++lane) {
    RoutineResults results{};
    if (registers[call.mask + lane] != 0) {
      for (std::size_t i = 0; i < operand_count; ++i) {
        if (call.operands[i] != ir::kNoRegister) operands[i] = registers[call.operands[i] + lane];
      }
      results = run(operands);
    }
    for (std::size_t i = 0; i < results.size(); ++i) {
      if (call.results[i] != ir::kNoRegister) registers[call.results[i] + lane] = results[i];
    }
  }
}

}  // namespace

std::span<std::byte> buffer_of(const Invocation& invocation, std::uint32_t number) {
  if (number < ir::memory::kFirstBound)
    return invocation.own_memory != nullptr ? (*invocation.own_memory)[number] : std::span<std::byte>();
  number -= ir::memory::kFirstBound;
  const ShaderMemory* memory = invocation.memory;
  return memory != nullptr && number < memory->buffers.size() ? memory->buffers[number]
                                                              : std::span<std::byte>();
}

const StorageImage* image_of(const Invocation& invocation, std::uint32_t number) {
  const ShaderMemory* memory = invocation.memory;
  const bool is_bound =
      memory != nullptr && number < memory->images.size() && memory->images[number].image.data != nullptr;
  return is_bound ? &memory->images[number] : nullptr;
}

void run_routine(const Invocation& invocation, const ir::RoutineCall& call) {
  switch (call.routine) {
    case Routine::kAny: {
      std::uint32_t any = 0;
      for_each_lane(invocation, call,
                    [&](const RoutineOperands& in) { return RoutineResults{any |= in[0]}; });
      return for_each_lane(invocation, call, [any](const RoutineOperands&) { return RoutineResults{any}; });
    }
    case Routine::kMemorySize:
    case Routine::kAtomic:
      return for_each_lane(invocation, call,
                           [&](const RoutineOperands& in) { return access_buffer(invocation, call, in); });
    case Routine::kImageSize:
    case Routine::kImageAtomic:
      return for_each_lane(invocation, call,
                           [&](const RoutineOperands& in) { return access_image(invocation, call, in); });
    default:
      for_each_lane(invocation, call, [&](const RoutineOperands& in) { return compute_routine(call, in); });
  }
}

}  // namespace glw::soft::pipeline
