// The lanes of a batch may sample different images. Each lane gets a key that names its image and filter, and
// the samplers go through the keys one at a time.
#if defined(GLW_SIMD_KEYED_LANES) == defined(HWY_TARGET_TOGGLE)
#ifdef GLW_SIMD_KEYED_LANES
#undef GLW_SIMD_KEYED_LANES
#else
#define GLW_SIMD_KEYED_LANES
#endif

#include "soft/pipeline/invocation.h"
#include "soft/pipeline/simd/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace glw::soft::pipeline::HWY_NAMESPACE {

inline constexpr int kVectors = kLanes / kWidth;
inline constexpr int kNoKey = -1;  // of a lane that needs nothing
inline constexpr int kLayerShift = 8;

// The vectors that have lanes with one key. A sampler takes them through each step before it starts the next:
// the steps of one vector wait for each other, but in a short loop the processor overlaps several vectors.
struct Chosen {
  int key;
  int count;
  bool is_whole;  // all lanes are chosen, and `masks` is not filled
  int firsts[kVectors];
  Mask masks[kVectors];

  [[nodiscard]] HWY_INLINE Mask mask(int index) const { return is_whole ? every_lane(true) : masks[index]; }

  // Stores `value_of(index)` in the chosen lanes of each vector.
  template <typename ValueOf>
  HWY_INLINE void keep(void* all_lanes, ValueOf value_of) const {
    auto* const kept = static_cast<std::int32_t*>(all_lanes);
    const bool keeps_all = is_whole;
    for (int i = 0, end = count; i < end; ++i) {
      const Ints value = value_of(i);
      store(keeps_all ? value : select(masks[i], value, load_ints(kept + firsts[i])), kept + firsts[i]);
    }
  }
};

class Keys {
 public:
  HWY_INLINE explicit Keys(int lanes) : lanes_(lanes), highest_(ints(kNoKey)) {}

  // Call for each vector.
  HWY_INLINE void set(int lane, Ints keys) {
    store(keys, keys_ + lane);
    highest_ = hn::Max(highest_, keys);
  }

  [[nodiscard]] HWY_INLINE bool empty() const { return all(negative(highest_)); }

  // Takes away the highest key.
  HWY_INLINE void choose(Chosen& chosen) {
    chosen.key = hn::GetLane(hn::MaxOfLanes(IntTag(), highest_));
    int count = 0;
    Ints highest = ints(kNoKey);
    for (int lane = 0, end = lanes_; lane < end; lane += kWidth) {
      const Mask same = load_ints(keys_ + lane) == ints(chosen.key);
      const Ints left = select(same, ints(kNoKey), load_ints(keys_ + lane));
      highest = hn::Max(highest, left);
      store(left, keys_ + lane);
      chosen.firsts[count] = lane;
      chosen.masks[count] = same;
      count += any(same) ? 1 : 0;
    }
    chosen.count = count;
    chosen.is_whole = false;
    highest_ = highest;
  }

 private:
  int lanes_;
  Ints highest_;
  alignas(64) std::int32_t keys_[kLanes];
};

// The vectors with a lane that runs, for a call in which all lanes have one key.
HWY_INLINE void choose_running(const float* mask, int lanes, int key, Chosen& chosen) {
  chosen.key = key;
  chosen.is_whole = all_run(mask, lanes);
  if (chosen.is_whole) {
#pragma GCC unroll 16
    for (int i = 0; i < kVectors; ++i) chosen.firsts[i] = i * kWidth;
    chosen.count = lanes / kWidth;
    return;
  }
  int count = 0;
  for (int lane = 0; lane < lanes; lane += kWidth) {
    chosen.firsts[count] = lane;
    chosen.masks[count] = negative(load_ints(mask + lane));
    count += sign_bits(load_ints(mask + lane)) != 0 ? 1 : 0;
  }
  chosen.count = count;
}

// Where each lane of a call samples. A key is a filter_key, with the layer from kLayerShift on.
struct Lookups {
  std::array<const float*, 2> coordinates{};
  int shared_key = kNoKey;  // if all lanes have one, `keys` and `next_keys` are not filled
  bool has_next = false;    // whether some lane blends with the next level. If not, `blends` is not filled
  Keys keys;
  Keys next_keys;
  alignas(64) float blends[kLanes];
  alignas(64) float on_face[2][kLanes];  // room for the coordinates, if they are not the call's own

  HWY_INLINE explicit Lookups(int lanes) : keys(lanes), next_keys(lanes) {}

  // Calls `filter(chosen)` for each key of the first level, or of the next. Before that it calls `clear()`,
  // unless every lane will be chosen.
  template <typename Clear, typename Filter>
  HWY_INLINE void for_each_image(bool is_next, const float* mask, int lanes, Clear clear, Filter filter) {
    Chosen chosen;
    Keys& left = is_next ? next_keys : keys;
    if (shared_key != kNoKey) choose_running(mask, lanes, shared_key + (is_next ? 2 : 0), chosen);
    if (shared_key == kNoKey || !chosen.is_whole) clear();
    if (shared_key != kNoKey) filter(chosen);
    while (!left.empty()) {
      left.choose(chosen);
      filter(chosen);
    }
  }
};

// For a unit that is packed or flat. A share of the next level up to `least_blend` counts as none.
void find_lookups(const TextureUnit& unit, const ir::TextureCall& call, float* registers, int lanes,
                  float least_blend, Lookups& lookups);

}  // namespace glw::soft::pipeline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
