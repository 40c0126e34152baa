#include "format/hash.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace glw::format {

std::uint64_t hash(Bytes bytes) { return XXH3_64bits(bytes.data(), bytes.size()); }

WideHash wide_hash(Bytes bytes) {
  const XXH128_hash_t value = XXH3_128bits(bytes.data(), bytes.size());
  return {value.low64, value.high64};
}

}  // namespace glw::format
