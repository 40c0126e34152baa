// An audit, for a person and for scripts.
#pragma once

#include "analysis/audit.h"

namespace glw::inspector {

// `against` names the other dialect, if there was one.
std::string audit_text(const replay::Audit& audit, const format::Trace& trace, const std::string& against);
std::string audit_json(const replay::Audit& audit, const std::string& against);

}  // namespace glw::inspector
