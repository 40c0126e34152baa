// Turns a trace into a C++ program that needs only EGL and GL, and checks the recorded texels.
#pragma once

#include <functional>
#include <set>

#include "format/trace.h"

namespace glw::inspector {

struct Exported {
  std::uint64_t calls = 0;
  std::uint64_t image_checks = 0;
  std::uint64_t error_checks = 0;
  std::uint64_t unchecked = 0;     // observations that the program cannot check
  std::set<std::string> left_out;  // unsupported functions
};

// Throws UsageError, before it writes anything, if the trace needs what such a program cannot do.
Exported export_program(const format::Trace& trace, const std::string& folder,
                        const std::function<void(format::CallNumber)>& on_progress);

}  // namespace glw::inspector
