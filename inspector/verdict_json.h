// A verdict, for scripts. docs/commands.md lists the keys, which only ever grow.
#pragma once

#include "inspector/json.h"
#include "replay/compare/verdict.h"

namespace glw::inspector {

Json difference_json(const replay::Difference& difference);
Json verdict_json(const replay::Verdict& verdict);

}  // namespace glw::inspector
