// Content hashes: XXH3.
#pragma once

#include "format/call.h"

namespace glw::format {

struct WideHash {
  std::uint64_t low = 0;
  std::uint64_t high = 0;

  bool operator==(const WideHash&) const = default;
};

std::uint64_t hash(Bytes bytes);
WideHash wide_hash(Bytes bytes);

}  // namespace glw::format
