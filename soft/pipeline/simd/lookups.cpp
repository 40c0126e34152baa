// Finds the image, the filter and the share of the next level for each lane of a texture call.
#include "soft/pipeline/kernels.h"

#define HWY_TARGET_INCLUDE "soft/pipeline/simd/lookups.cpp"
#include <hwy/foreach_target.h>

#include "soft/pipeline/simd/footprint-inl.h"
#include "soft/pipeline/simd/keyed_lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace glw::soft::pipeline::HWY_NAMESPACE {
namespace {

constexpr int kQuadLanes = 4;

// The compiler's own vectors: a row of a block, or a value for each of its quads.
using Four = float __attribute__((vector_size(16)));

// The larger of the two results of flat_step, computed once for each quad.
HWY_INLINE void find_quad_steps(const TextureUnit& unit, const Lookups& lookups, int lanes, float* steps) {
  const std::array sizes = {static_cast<float>(unit.normalized ? unit.images[0].width : 1),
                            static_cast<float>(unit.normalized ? unit.images[0].height : 1)};
  const auto at = lookups.coordinates;
  for (int lane = 0; lane < lanes; lane += kBlockLanes) {
    Four across[2];
    Four up[2];
#pragma GCC unroll 2
    for (int axis = 0; axis < 2; ++axis) {
      const auto* rows = reinterpret_cast<const Four*>(at[axis] + lane);
      const Four corners = __builtin_shufflevector(rows[0], rows[2], 0, 2, 4, 6);
      across[axis] = (__builtin_shufflevector(rows[0], rows[2], 1, 3, 5, 7) - corners) * sizes[axis];
      up[axis] = (__builtin_shufflevector(rows[1], rows[3], 0, 2, 4, 6) - corners) * sizes[axis];
    }
    const Four x = across[0] * across[0] + across[1] * across[1];
    const Four y = up[0] * up[0] + up[1] * up[1];
    *reinterpret_cast<Four*>(steps + lane / kQuadLanes) = y < x ? x : y;
  }
}

// For the lanes from `first` on, the value of each one's quad.
HWY_INLINE Floats spread_quads(const float* quads, int first) {
  const Ints order = ((lane_numbers(0) >> 2) & 2) | ((lane_numbers(0) >> 1) & 1);
  const float* const own = quads + (first >> 3 << 1) + (first >> 1 & 1);
  return hn::TableLookupLanes(hn::LoadU(FloatTag(), own), hn::IndicesFromVec(FloatTag(), order));
}

class KeyWriter {
 public:
  HWY_INLINE KeyWriter(const TextureUnit& unit, const float* mask, float least_blend, Lookups& lookups)
      : mask_(mask), least_blend_(least_blend), to_next_(2 * unit.images_per_level), lookups_(lookups) {}

  HWY_INLINE void set(int lane, Ints key, Floats blend) const {
    const Ints idle = hn::Not(load_ints(mask_ + lane));
    lookups_.keys.set(lane, key | idle);
    lookups_.next_keys.set(lane, (key + to_next_) | idle | as_booleans(~less(least_blend_, blend)));
    store(blend, lookups_.blends + lane);
  }

 private:
  const float* mask_;
  float least_blend_;
  int to_next_;
  Lookups& lookups_;
};

// For a plain two-dimensional texture. Levels rise with the level of detail, so its range tells if all lanes
// have one key.
HWY_INLINE void find_levels(const TextureUnit& unit, const ir::TextureCall& call, float* registers, int lanes,
                            float least_blend, Lookups& lookups) {
  const LevelRule rule(unit);
  const bool has_steps = call.op != ir::TextureOp::kLod;
  alignas(64) float steps[kLanes / kQuadLanes + kBlockLanes];
  if (has_steps) find_quad_steps(unit, lookups, lanes, steps);
  const float* const operand = call.lod != ir::kNoRegister ? registers + call.lod : kZeroLanes.data();
  float* const lods = lookups.blends;
  Floats lowest = floats(kInfinity);
  Floats highest = floats(-kInfinity);
  for (int lane = 0; lane < lanes; lane += kWidth) {
    const Floats lod = has_steps ? rule.level_of_detail(load(operand + lane), spread_quads(steps, lane))
                                 : rule.level_of_detail(load(operand + lane));
    lowest = minimum(lod, lowest);
    highest = maximum(lod, highest);
    store(lod, lods + lane);
  }
  const Levels low = rule.choose(lowest);
  const Levels high = rule.choose(highest);
  const Ints key = ints(hn::GetLane(filter_key(low.level, low.linear)));
  if (all((filter_key(low.level, low.linear) == key) & (filter_key(high.level, high.linear) == key))) {
    lookups.shared_key = hn::GetLane(key);
    lookups.has_next = any(less(least_blend, high.blend));
    for (int lane = 0; lookups.has_next && lane < lanes; lane += kWidth)
      store(rule.choose(load(lods + lane)).blend, lookups.blends + lane);
    return;
  }
  const KeyWriter writer(unit, registers + call.mask, least_blend, lookups);
  for (int lane = 0; lane < lanes; lane += kWidth) {
    const Levels levels = rule.choose(load(lods + lane));
    writer.set(lane, filter_key(levels.level, levels.linear), levels.blend);
  }
  lookups.has_next = !lookups.next_keys.empty();
}

HWY_NOINLINE void find_footprints(const TextureUnit& unit, const ir::TextureCall& call, float* registers,
                                  int lanes, float least_blend, Lookups& lookups) {
  const KeyWriter writer(unit, registers + call.mask, least_blend, lookups);
  for (int lane = 0; lane < lanes; lane += kWidth) {
    const Footprint footprint = find_footprint(unit, {call, registers, lane});
    Ints key =
        filter_key(unit.cube ? add(footprint.level * 6, footprint.face) : footprint.level, footprint.linear);
    if (unit.layered) key = key | (layer_at(footprint.coordinates[2], unit.images[0].depth) << kLayerShift);
    writer.set(lane, key, footprint.blend);
    store(footprint.coordinates[0], lookups.on_face[0] + lane);
    store(footprint.coordinates[1], lookups.on_face[1] + lane);
  }
  lookups.coordinates = {lookups.on_face[0], lookups.on_face[1]};
  lookups.has_next = !lookups.next_keys.empty();
}

}  // namespace

void find_lookups(const TextureUnit& unit, const ir::TextureCall& call, float* registers, int lanes,
                  float least_blend, Lookups& lookups) {
  const std::array sources = {call.coordinates[0], call.coordinates[unit.axes - 1]};
  const bool is_plain = unit.axes == 2 && call.op != ir::TextureOp::kGradient;
  if (unit.cube || unit.layered || sources[0] == ir::kNoRegister || sources[1] == ir::kNoRegister ||
      (unit.needs_lod() && !is_plain))
    return find_footprints(unit, call, registers, lanes, least_blend, lookups);
  lookups.coordinates = {registers + sources[0], registers + sources[1]};
  if (unit.needs_lod()) return find_levels(unit, call, registers, lanes, least_blend, lookups);
  lookups.shared_key = unit.mag_linear ? 1 : 0;
}

}  // namespace glw::soft::pipeline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
