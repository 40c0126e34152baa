// Goes back from a texel on which two drivers differ, through the images and buffers that fed it, to the
// first call whose inputs agree and whose output does not.
#pragma once

#include "analysis/diff/driver_pair.h"

namespace glw::replay {

struct Chase {
  // From the given texel to the one that the culprit wrote. Empty if the drivers agree on the texel.
  std::vector<Link> chain;
  // Nothing if the trail is lost, as when reading the texel after each draw mends it.
  std::optional<Mismatch> culprit;
};

// `until` is a number of calls after which the texel differs. The pair is restarted, several times.
Chase chase(const format::Trace& trace, const PairOptions& options, DriverPair& pair,
            const pb::TexelName& texel, format::CallNumber until);

}  // namespace glw::replay
