// One web page that holds all it shows, to attach to a bug report.
#pragma once

#include "inspector/web/comparisons.h"

namespace glw::inspector {

inline constexpr std::size_t kLargestReport = 10'000'000;

// Smaller than kLargestReport. What had to be left out for that is listed in it.
std::string report_html(const format::Trace& trace, std::span<const Comparison> comparisons);

}  // namespace glw::inspector
