#include "soft/pipeline/routines.h"

#include "gl/pixels/convert.h"

namespace glw::soft::pipeline {
namespace {

using ir::Atomic;
using ir::Routine;

constexpr std::size_t kWordBytes = 4;

// The places of the operands of the routines on images.
enum ImageOperand : std::uint8_t { kImage, kX, kY, kZ, kSample, kValue };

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
  return {update(word, call.detail, in[2], in[3])};
}

// What lies beyond the buffer is not written.
void store_words(const Invocation& invocation, const ir::RoutineCall& call) {
  const auto* const registers = reinterpret_cast<const std::uint32_t*>(invocation.registers);
  const auto operand = [&](std::size_t index, int lane) {
    return call.operands[index] != ir::kNoRegister ? registers[call.operands[index] + lane] : 0;
  };
  std::uint32_t number = operand(0, 0);
  std::span<std::byte> buffer = buffer_of(invocation, number);
  const std::size_t count = std::min<std::size_t>(call.detail, 4);
  for (int lane = 0, end = invocation.lanes; lane < end; ++lane) {
    if (registers[call.mask + lane] == 0) continue;
    if (operand(0, lane) != number) {
      number = operand(0, lane);
      buffer = buffer_of(invocation, number);
    }
    std::size_t offset = operand(1, lane);
    for (std::size_t i = 0; i < count && offset + kWordBytes <= buffer.size(); ++i, offset += kWordBytes) {
      const std::uint32_t word = operand(2 + i, lane);
      std::memcpy(&buffer[offset], &word, kWordBytes);
    }
  }
}

// Null if the texel is outside the image.
std::byte* texel_of(const StorageImage& unit, const RoutineOperands& in) {
  const Image& image = unit.image;
  const auto within = [&](ImageOperand operand, int size) {
    return in[operand] < static_cast<std::uint32_t>(size);
  };
  if (!within(kX, image.width) || !within(kY, image.height) || !within(kZ, image.depth) ||
      !within(kSample, image.samples))
    return nullptr;
  std::byte* plane = unit.faces[0] != nullptr ? unit.faces[in[kZ]] : image.data + in[kZ] * image.layer_stride;
  return plane + in[kSample] * image.sample_stride + in[kY] * image.row_stride +
         std::size_t{in[kX]} * unit.layout.bytes;
}

RoutineResults load_texel(const gl::Layout& layout, const std::byte* texel) {
  const bool is_integer = layout.fields[0].is_integer();
  RoutineResults result = {0, 0, 0, is_integer ? 1 : std::bit_cast<std::uint32_t>(1.0F)};
  std::array<std::uint32_t, 4> words{};
  if (texel != nullptr) std::memcpy(words.data(), texel, layout.bytes);
  for (int i = 0; i < 4; ++i) {
    const gl::Field field = layout.fields[i];
    const std::uint32_t word = words[field.offset / 32];
    if (field.bits == 32) {
      result[i] = word;
    } else if (field.bits != 0) {
      const double value = gl::decode_field(field, word >> field.offset % 32 & ((1U << field.bits) - 1));
      result[i] = is_integer ? static_cast<std::int32_t>(value)
                             : std::bit_cast<std::int32_t>(static_cast<float>(value));
    }
  }
  return result;
}

double value_of(gl::Field field, std::uint32_t bits) {
  if (field.encoding == gl::Encoding::kUint) return bits;
  if (field.encoding == gl::Encoding::kInt) return std::bit_cast<std::int32_t>(bits);
  return std::bit_cast<float>(bits);
}

void store_texel(const gl::Layout& layout, const std::uint32_t* components, std::byte* texel) {
  std::array<std::uint32_t, 4> words{};
  for (int i = 0; i < 4; ++i) {
    const gl::Field field = layout.fields[i];
    if (field.bits == 32) {
      words[field.offset / 32] = components[i];
    } else if (field.bits != 0) {
      const std::uint32_t raw = gl::encode_field(field, value_of(field, components[i]));
      words[field.offset / 32] |= (raw & ((1U << field.bits) - 1)) << field.offset % 32;
    }
  }
  std::memcpy(texel, words.data(), layout.bytes);
}

RoutineResults access_image(const Invocation& invocation, const ir::RoutineCall& call,
                            const RoutineOperands& in) {
  if (invocation.memory == nullptr || in[kImage] >= invocation.memory->images.size()) return {};
  const StorageImage& unit = invocation.memory->images[in[kImage]];
  if (unit.image.data == nullptr) return {};
  if (call.routine == Routine::kImageSize) {
    const Image& image = unit.image;
    return std::bit_cast<RoutineResults>(
        std::array{image.width, image.height, image.depth / (unit.cube ? 6 : 1), image.samples});
  }
  std::byte* texel = texel_of(unit, in);
  if (call.routine == Routine::kImageLoad) return load_texel(unit.layout, texel);
  if (call.routine == Routine::kImageAtomic)
    return {
        update(unit.layout.bytes == kWordBytes ? texel : nullptr, call.detail, in[kValue], in[kValue + 1])};
  if (texel != nullptr) store_texel(unit.layout, &in[kValue], texel);
  return {};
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

void run_routine(const Invocation& invocation, const ir::RoutineCall& call) {
  switch (call.routine) {
    case Routine::kAny: {
      std::uint32_t any = 0;
      for_each_lane(invocation, call,
                    [&](const RoutineOperands& in) { return RoutineResults{any |= in[0]}; });
      return for_each_lane(invocation, call, [any](const RoutineOperands&) { return RoutineResults{any}; });
    }
    case Routine::kStore: return store_words(invocation, call);
    case Routine::kMemorySize:
    case Routine::kAtomic:
      return for_each_lane(invocation, call,
                           [&](const RoutineOperands& in) { return access_buffer(invocation, call, in); });
    case Routine::kImageLoad:
    case Routine::kImageSize:
    case Routine::kImageStore:
    case Routine::kImageAtomic:
      return for_each_lane(invocation, call,
                           [&](const RoutineOperands& in) { return access_image(invocation, call, in); });
    default:
      for_each_lane(invocation, call, [&](const RoutineOperands& in) { return compute_routine(call, in); });
  }
}

}  // namespace glw::soft::pipeline
