// A program's loads from buffers and images, and its stores to them. Stores go lane by lane, in order.
#include "soft/pipeline/accesses.h"
#include "soft/pipeline/kernels.h"
#include "soft/pipeline/routines.h"

#define HWY_TARGET_INCLUDE "soft/pipeline/simd/memory.cpp"
#include <hwy/foreach_target.h>

#include "soft/pipeline/simd/entries-inl.h"
#include "soft/pipeline/simd/texel-inl.h"

HWY_BEFORE_NAMESPACE();
namespace glw::soft::pipeline::HWY_NAMESPACE {
namespace {

using ir::Routine;

constexpr std::size_t kWordBytes = 4;

// Up to four words for each lane, side by side as they are in memory.
struct Staged {
  alignas(64) std::array<std::uint32_t, 4> lanes[kLanes];

  HWY_INLINE void put(int lane, const Words& words) {
    hn::StoreInterleaved4(words[0], words[1], words[2], words[3], IntTag(),
                          reinterpret_cast<std::int32_t*>(lanes[lane].data()));
  }
  [[nodiscard]] HWY_INLINE Words get(int lane) const {
    Words words;
    hn::LoadInterleaved4(IntTag(), reinterpret_cast<const std::int32_t*>(lanes[lane].data()), words[0],
                         words[1], words[2], words[3]);
    return words;
  }
};

// The usual sizes become single instructions.
HWY_INLINE void copy_element(void* to, const void* from, std::size_t bytes) {
  switch (bytes) {
    case 4: std::memcpy(to, from, 4); break;
    case 8: std::memcpy(to, from, 8); break;
    case 12: std::memcpy(to, from, 12); break;
    case 16: std::memcpy(to, from, 16); break;
    case 0: break;  // nothing is bound
    default: std::memcpy(to, from, bytes);
  }
}

// One call, for the lanes of `mask`, all of which name the same buffer or image.
class MemoryCall {
 public:
  HWY_INLINE MemoryCall(const Invocation& invocation, const ir::RoutineCall& call, std::uint32_t number,
                        const float* mask)
      : invocation_(invocation),
        call_(call),
        number_(number),
        mask_(mask),
        lanes_(invocation.lanes),
        has_all_lanes_(mask == invocation.registers + call.mask) {}

  HWY_INLINE void note(Accesses& accesses) const {
    const bool is_image = ir::uses_image(call_.routine);
    if (!is_image && number_ < ir::memory::kFirstBound) return;
    Reach reach;
    for (int axis = 0; axis < 3; ++axis) {
      const bool is_used = is_image || axis == 0;
      auto low = as_uints(ints(is_used ? -1 : 0));
      auto high = as_uints(ints(0));
      for (int lane = 0; is_used && lane < lanes_; lane += kWidth) {
        const Ints place = load_ints(operand(1 + axis) + lane);
        low = hn::Min(low, as_uints(place | hn::Not(load_ints(mask_ + lane))));
        high = hn::Max(high, as_uints(place & load_ints(mask_ + lane)));
      }
      reach.low[axis] = hn::GetLane(hn::MinOfLanes(UintTag(), low));
      reach.high[axis] = hn::GetLane(hn::MaxOfLanes(UintTag(), high));
    }
    if (reach.empty()) return;
    const std::uint32_t words = call_.routine == Routine::kAtomic ? 1 : call_.detail;
    if (!is_image) reach.high[0] = std::min(reach.high[0], 1U << 31) + words * kWordBytes - 1;
    accesses.note(is_image, number_, reach, ir::has_effect(call_.routine));
  }

  HWY_INLINE void load_words() const {
    const Bytes buffer = buffer_of(invocation_, number_);
    if (const auto offset = common_index(operand(1), mask_, lanes_)) {
      std::array<std::int32_t, 4> words{};
      copy_element(words.data(), buffer.data() + (fitting(buffer, *offset) != 0 ? *offset : 0),
                   fitting(buffer, *offset));
      for (int i = 0; i < std::min<int>(call_.detail, 4); ++i) {
        if (call_.results[i] == ir::kNoRegister) continue;
        float* const result = invocation_.registers + call_.results[i];
        const Ints word = ints(words[i]);
        for_each_vector(lanes_, [&](int lane) GLW_INLINE_LAMBDA { keep(word, result, lane); });
      }
      return;
    }
    Staged staged;
    for (int lane = 0; lane < lanes_; ++lane) {
      const std::size_t offset = bits(operand(1), lane);
      if (HWY_LIKELY(offset + sizeof staged.lanes[0] <= buffer.size())) {
        std::memcpy(&staged.lanes[lane], &buffer[offset], sizeof staged.lanes[0]);
        continue;
      }
      staged.lanes[lane] = {};
      if (const std::size_t bytes = fitting(buffer, offset))
        std::memcpy(&staged.lanes[lane], &buffer[offset], bytes);
    }
    for (int lane = 0; lane < lanes_; lane += kWidth) give(lane, staged.get(lane));
  }

  HWY_INLINE void store_words() const {
    const std::span<std::byte> buffer = buffer_of(invocation_, number_);
    Staged staged;
    for (int lane = 0; lane < lanes_; lane += kWidth) staged.put(lane, operands(2, lane));
    for (int lane = 0; lane < lanes_; ++lane) {
      const std::size_t offset = bits(operand(1), lane);
      const std::size_t bytes = fitting(buffer, offset);
      if (bits(mask_, lane) != 0 && bytes != 0) copy_element(&buffer[offset], &staged.lanes[lane], bytes);
    }
  }

  HWY_INLINE void load_texels(const StorageImage& unit) const {
    const TexelCodec codec(unit.layout, false);
    Staged staged;
    for (int lane = 0; lane < lanes_; ++lane) {
      staged.lanes[lane] = {};
      if (const std::byte* texel = texel_at(unit, lane))
        copy_element(&staged.lanes[lane], texel, codec.bytes);
    }
    for (int lane = 0; lane < lanes_; lane += kWidth) {
      Color color = decode(codec, staged.get(lane));
      if (codec.fields[gl::kAlpha].bits == 0)
        color[gl::kAlpha] = codec.is_integer() ? as_floats(ints(1)) : floats(1);
      give(lane, {{as_ints(color[0]), as_ints(color[1]), as_ints(color[2]), as_ints(color[3])}});
    }
  }

  HWY_INLINE void store_texels(const StorageImage& unit) const {
    const TexelCodec codec(unit.layout, false);
    Staged staged;
    for (int lane = 0; lane < lanes_; lane += kWidth) {
      const Words values = operands(kImageValue, lane);
      staged.put(lane, encode(codec, {{as_floats(values[0]), as_floats(values[1]), as_floats(values[2]),
                                       as_floats(values[3])}}));
    }
    for (int lane = 0; lane < lanes_; ++lane) {
      if (std::byte* texel = texel_at(unit, lane)) copy_element(texel, &staged.lanes[lane], codec.bytes);
    }
  }

 private:
  static std::uint32_t bits(const float* lanes, int lane) {
    return std::bit_cast<std::uint32_t>(lanes[lane]);
  }

  [[nodiscard]] const float* operand(int index) const {
    const ir::Register source = call_.operands[index];
    return source != ir::kNoRegister ? invocation_.registers + source : kZeroLanes.data();
  }

  [[nodiscard]] HWY_INLINE Words operands(int first, int lane) const {
    return {{load_ints(operand(first) + lane), load_ints(operand(first + 1) + lane),
             load_ints(operand(first + 2) + lane), load_ints(operand(first + 3) + lane)}};
  }

  // The bytes of those of the call's words that lie inside the buffer.
  [[nodiscard]] std::size_t fitting(Bytes buffer, std::size_t offset) const {
    const std::size_t room = offset < buffer.size() ? (buffer.size() - offset) / kWordBytes : 0;
    return kWordBytes * std::min<std::size_t>({call_.detail, 4, room});
  }

  [[nodiscard]] HWY_INLINE std::byte* texel_at(const StorageImage& unit, int lane) const {
    if (bits(mask_, lane) == 0) return nullptr;
    return texel_of(unit, {bits(operand(1), lane), bits(operand(2), lane), bits(operand(3), lane),
                           bits(operand(4), lane)});
  }

  HWY_INLINE void give(int lane, const Words& words) const {
    const int count = call_.routine == Routine::kLoad ? call_.detail : 4;
#pragma GCC unroll 4
    for (int i = 0; i < 4; ++i) {
      if (call_.results[i] == ir::kNoRegister || i >= count) continue;
      keep(words[i], invocation_.registers + call_.results[i], lane);
    }
  }

  // Idle lanes get 0. Those that name another memory keep what they have.
  HWY_INLINE void keep(Ints word, float* result, int lane) const {
    const Ints mask = load_ints(mask_ + lane);
    store(has_all_lanes_ ? mask & word : merge_bits(mask, word, load_ints(result + lane)), result + lane);
  }

  const Invocation& invocation_;
  const ir::RoutineCall& call_;
  const std::uint32_t number_;
  const float* const mask_;
  const int lanes_;
  const bool has_all_lanes_;
};

HWY_NOINLINE void access_one(const Invocation& invocation, const ir::RoutineCall& call, std::uint32_t number,
                             const float* mask) {
  const MemoryCall access(invocation, call, number, mask);
  if (invocation.accesses != nullptr) access.note(*invocation.accesses);
  if (call.routine == Routine::kLoad) return access.load_words();
  if (call.routine == Routine::kStore) return access.store_words();
  const StorageImage* unit = image_of(invocation, number);
  if (unit != nullptr && call.routine == Routine::kImageLoad) access.load_texels(*unit);
  if (unit != nullptr && call.routine == Routine::kImageStore) access.store_texels(*unit);
}

}  // namespace

void access_memory(const Invocation& invocation, const ir::RoutineCall& call) {
  if (call.routine == Routine::kMemorySize || call.routine == Routine::kImageSize)
    return run_routine(invocation, call);
  float* const registers = invocation.registers;
  const float* const numbers = registers + call.operands[0];
  const std::optional<std::uint32_t> number =
      call.has_one_memory ? std::bit_cast<std::uint32_t>(numbers[0])
                          : common_index(numbers, registers + call.mask, invocation.lanes);
  const bool gives_all = number && call.routine == Routine::kLoad;
  for (int i = gives_all ? call.detail : 0; i < 4; ++i) {
    if (call.results[i] != ir::kNoRegister) clear_lanes(registers + call.results[i], invocation.lanes);
  }
  if (number) {
    access_one(invocation, call, *number, registers + call.mask);
  } else {
    alignas(64) float left[kLanes];
    alignas(64) float mask[kLanes];
    std::copy_n(registers + call.mask, invocation.lanes, left);
    for (int first = 0; first < invocation.lanes; ++first) {
      if (std::bit_cast<std::uint32_t>(left[first]) == 0) continue;
      const auto own = std::bit_cast<std::uint32_t>(numbers[first]);
      for (int lane = 0; lane < invocation.lanes; lane += kWidth) {
        const Ints same = as_booleans(load_ints(numbers + lane) == ints(own)) & load_ints(left + lane);
        store(same, mask + lane);
        store(same ^ load_ints(left + lane), left + lane);
      }
      access_one(invocation, call, own, mask);
    }
  }
  if (call.routine == Routine::kAtomic || call.routine == Routine::kImageAtomic)
    run_routine(invocation, call);
}

}  // namespace glw::soft::pipeline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
