// Where workers keep the snapshots that they seek with.
#pragma once

#include <replay/worker/worker.proto.h>

namespace glw::replay {

// From XDG_CACHE_HOME, GLWITNESS_CACHE_SIZE and GLWITNESS_CACHE_INTERVAL. Nothing if it is turned off, or the
// user has no home. Throws UsageError for a value that makes no sense.
std::optional<pb::Cache> users_cache();

// What a verdict says of a replay that did not start from the beginning.
std::string skipping_text(std::uint64_t skipped_to);

}  // namespace glw::replay
