// Holds the result of a copy to its source, by the copy rules alone. No second driver is needed, and the only
// tolerance is the rounding that the specification allows.
#pragma once

#include "replay/compare/images.h"

namespace glw::replay {

inline constexpr const char* kCopyIsAtFault =
    "The copy is at fault: the texels that it wrote do not follow from the pixels that it read.";

struct CopyCheck {
  // The result as it should be. Texels that the copy does not define are as they were observed.
  pb::Observation predicted;
  ImageDifference difference;
};

// Nothing if the rules cannot tell: the evidence is missing or was overtaken, or the texture is compressed.
std::optional<CopyCheck> check_copy(const pb::Copy& copy, const pb::Observation& source,
                                    const pb::Observation& result);

// The observation of this kind for one of a call's copies; null if there is none.
const pb::Observation* find_observation(const std::vector<pb::Observation>& observations,
                                        pb::Observation::Kind kind, std::uint32_t copy);

}  // namespace glw::replay
