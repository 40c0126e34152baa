// The names of the elements of a shader's arrays.
#pragma once

#include <cstdint>
#include <cstdlib>
#include <string>

namespace glw::gl {

// "light[2]" and 3 give "light[5]".
inline std::string element_name(const std::string& first, std::uint32_t offset) {
  const std::size_t bracket = first.rfind('[');
  if (offset == 0 || bracket == std::string::npos) return first;
  return first.substr(0, bracket + 1) +
         std::to_string(std::strtoul(&first[bracket + 1], nullptr, 10) + offset) + "]";
}

}  // namespace glw::gl
