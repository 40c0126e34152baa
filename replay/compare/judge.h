// Decides which of the disagreements at one call count, and what is to blame for each.
#pragma once

#include <functional>

#include "replay/compare/verdict.h"

namespace glw::replay {

struct Judgement {
  std::vector<Difference> differences;  // the cause before its consequences
  std::uint64_t undefined_texels = 0;
  std::uint64_t incomparable = 0;  // observations that cannot be compared with a tolerance
};

// Gives a mask for each observation. It is called at most once, and only if something differs.
using FindUndefined = std::function<std::vector<TexelMask>()>;

// `observed.recorded` is what is expected, and `observed.replayed` what was obtained.
Judgement judge(const pb::Observed& observed, Tolerance tolerance, const FindUndefined& find_undefined);

Difference judge(const pb::WrongError& error);

}  // namespace glw::replay
