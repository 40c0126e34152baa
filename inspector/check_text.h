// What `glwitness check` prints.
#pragma once

#include "analysis/check.h"
#include "inspector/json.h"

namespace glw::inspector {

std::string check_text(const replay::Check& check);
Json check_json(const replay::Check& check);
// The rule, the call and the shader's line.
Json cause_json(const pb::Finding& finding);

}  // namespace glw::inspector
