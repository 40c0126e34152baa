// The results of many replays: for a terminal, for scripts, and for a CI system.
#pragma once

#include "replay/suite.h"

namespace glw::inspector {

std::string suite_line(const replay::SuiteEntry& entry);
// "3 traces: 2 same, 1 different."
std::string suite_summary(const std::vector<replay::SuiteEntry>& entries);

std::string suite_json(const std::vector<replay::SuiteEntry>& entries);

// A difference or a crash is a failure, an unreadable trace an error, and one that cannot run is skipped.
std::string junit_xml(const std::vector<replay::SuiteEntry>& entries, const std::string& driver);

}  // namespace glw::inspector
