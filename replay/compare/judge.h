// Decides which of the disagreements at one call count, and what is to blame for each.
#pragma once

#include <functional>

#include "replay/compare/freedoms.h"
#include "replay/compare/verdict.h"

namespace glw::replay {

struct Judgement {
  std::vector<Difference> differences;  // the cause before its consequences
  std::uint64_t undefined_texels = 0;
  std::uint64_t incomparable = 0;  // observations that cannot be compared with a tolerance
  bool window_is_incomparable = false;
  std::set<pb::Freedom> freedoms;  // that account for differences which were left out
};

// Gives a mask for each observation. It is called at most once, and only if something differs.
using FindUndefined = std::function<std::vector<TexelMask>()>;
// The same for the freedoms, which is called only after that.
using FindFree = std::function<std::vector<std::vector<FreeTexels>>()>;

// `observed.recorded` is what is expected, and `observed.replayed` what was obtained.
Judgement judge(const pb::Observed& observed, Tolerance tolerance, const FindUndefined& find_undefined,
                const FindFree& find_free = {});

Difference judge(const pb::WrongError& error);

}  // namespace glw::replay
