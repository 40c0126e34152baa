// Faults that the tolerance between renderers would let through texel by texel, but that no sound renderer
// makes all over an image: it has moved by a pixel, it is a little darker, its thin lines are missing, or a
// smooth area is slightly off. Colours are taken at 8 bits, in levels from 0 to 255, and alpha is left out.
#pragma once

#include "replay/compare/images.h"

namespace glw::replay {

struct PatternFound {
  Pattern pattern = Pattern::kNone;  // only some have a name
  TexelMask differing;               // empty if there is none
};

// The two must be comparable. Texels that are set in `ignored` count for nothing.
PatternFound find_pattern(const pb::Observation& expected, const pb::Observation& actual,
                          const TexelMask& ignored);

// The texels that stand out on one side, where the other has nothing near them: a line or a point that is
// missing.
TexelMask one_sided_texels(const pb::Observation& expected, const pb::Observation& actual);

// Tells whether many values have gone the same way, by more than rounding does.
class Bias {
 public:
  void add(double expected, double actual);
  // `fewest` values must have changed.
  [[nodiscard]] Pattern pattern(std::uint64_t fewest) const;

 private:
  std::uint64_t all_ = 0;
  std::uint64_t lit_ = 0;
  std::uint64_t darker_ = 0;
  std::uint64_t brighter_ = 0;
};

}  // namespace glw::replay
