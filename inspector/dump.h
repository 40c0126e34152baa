// Lists the calls of a trace.
#pragma once

#include <cstdio>
#include <functional>

#include "format/trace.h"

namespace glw::inspector {

// Both ends are included.
struct Range {
  std::uint64_t first = 0;
  std::uint64_t last = UINT64_MAX;
};

// Whether a line matches a POSIX extended regular expression. Throws replay::UsageError if it is malformed.
std::function<bool(const char*)> line_filter(const std::string& pattern);

struct DumpOptions {
  Range calls;
  Range frames;
  std::string pattern;  // empty for all
  bool json = false;
};

// Throws format::Error at damage, after it has written all before it.
void dump(const format::Trace& trace, const DumpOptions& options, std::FILE* stream);

}  // namespace glw::inspector
