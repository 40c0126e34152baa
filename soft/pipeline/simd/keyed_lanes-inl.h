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

// The vectors that have lanes with one key. A sampler takes them through each step before it starts the next:
// the steps of one vector wait for each other, but in a short loop the processor overlaps several vectors.
struct Chosen {
  int key;
  int count;
  int firsts[kVectors];
  Mask lanes[kVectors];

  HWY_INLINE void keep(int index, Ints values, void* all_lanes) const {
    std::int32_t* const kept = static_cast<std::int32_t*>(all_lanes) + firsts[index];
    store(select(lanes[index], values, load_ints(kept)), kept);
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
      chosen.lanes[count] = same;
      count += any(same) ? 1 : 0;
    }
    chosen.count = count;
    highest_ = highest;
  }

 private:
  int lanes_;
  Ints highest_;
  alignas(64) std::int32_t keys_[kLanes];
};

// The vectors with a lane that runs, for a call in which all lanes have one key.
HWY_INLINE void choose_running(const float* mask, int lanes, int key, Chosen& chosen) {
  int count = 0;
  for (int lane = 0; lane < lanes; lane += kWidth) {
    const Mask running = negative(load_ints(mask + lane));
    chosen.firsts[count] = lane;
    chosen.lanes[count] = running;
    count += any(running) ? 1 : 0;
  }
  chosen.key = key;
  chosen.count = count;
}

}  // namespace glw::soft::pipeline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
